#!/bin/sh
# Lends cores to a standing `orthotune serve`, and gives them back when there is no work:
#   sbatch --array=1-20 worker.sbatch orthotune.db.join [--allow-commands]
# For a single campaign, `orthotune run CAMPAIGN --slurm 20` needs no script.
#SBATCH --job-name=orthotune
#SBATCH --nodes=1
#SBATCH --cpus-per-task=1
#SBATCH --time=4:00:00

join=${1:?give the join file after the name of this script}
shift
exec orthotune worker --join "$join" --exit-when-idle="${IDLE:-5m}" --give-up-after=30m "$@"
