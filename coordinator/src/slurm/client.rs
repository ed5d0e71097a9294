//! Slurm's commands: sbatch, squeue and scancel. Every call here blocks.

use std::env;
use std::io::{ErrorKind, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, anyhow, bail, ensure};
use tracing::warn;

use super::Plan;
use super::queue::{self, Task};

/// Credentials stay out of the environment that Slurm stores. The rest describe the allocation that
/// the coordinator may itself be in, and would be taken for the worker's own.
const NOT_PASSED_ON: [&str; 5] = [
    "ORTHOTUNE_JOIN",
    "ORTHOTUNE_DASHBOARD_TOKEN",
    "SLURM_CPUS_PER_TASK",
    "SLURM_MEM_PER_CPU",
    "SLURM_MEM_PER_NODE",
];

/// A submitted job array, cancelled when dropped.
pub(super) struct Array {
    pub job: u64,
    pub size: u32,
    /// Set when the job went to another cluster than the local one.
    pub cluster: Option<String>,
    queued: bool,
}

impl Array {
    /// For an array whose tasks have all ended.
    pub fn forget(mut self) {
        self.queued = false;
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        cancel(std::slice::from_mut(self));
    }
}

pub(super) fn refuse_conflicts(sbatch_args: &[String]) -> Result<()> {
    for argument in sbatch_args {
        let option = argument.split(['=', ' ']).next().unwrap_or_default();
        ensure!(
            !["--array", "--wrap", "--wait", "-W"].contains(&option) && !option.starts_with("-a"),
            "--sbatch-arg {argument} clashes with the job array that --slurm submits; leave it out"
        );
    }
    Ok(())
}

pub(super) fn submit(plan: &Plan, size: u32) -> Result<Array> {
    let utf8 = |path: &Path| path.to_str().map(String::from).ok_or_else(|| anyhow!("{path:?} is not UTF-8"));
    let worker = [&[utf8(&plan.program)?], &plan.worker_args[..]].concat();
    // `exec`, so that Slurm's signals and exit code are the worker's own.
    let script = format!("#!/bin/sh\nexec {}\n", runner::shell_line(&worker));
    let mut sbatch = command("sbatch", None);
    sbatch.args(["--parsable", "--job-name=orthotune", "--nodes=1", "--open-mode=append"]);
    sbatch.arg(format!("--array=0-{}", size - 1));
    sbatch.arg(format!("--output={}/%A_%a.log", utf8(&plan.log_dir)?.replace('%', "%%")));
    let (printed, remarks) = run(sbatch.args(&plan.sbatch_args), &script)?;
    let Some((job, cluster)) = printed.lines().rev().find_map(job_and_cluster) else {
        bail!("sbatch submitted no job:\n{}", format!("{printed}{remarks}").trim_end());
    };
    remarks.lines().for_each(|remark| warn!("{remark}"));
    Ok(Array { job, size, cluster, queued: true })
}

fn job_and_cluster(line: &str) -> Option<(u64, Option<String>)> {
    let mut parts = line.trim().split(';');
    Some((parts.next()?.parse().ok()?, parts.next().map(String::from)))
}

/// This user's tasks, with those that ended in the last minutes, which spares the need for sacct.
pub(super) fn list(cluster: Option<&str>) -> Result<Vec<Task>> {
    // SAFETY: `getuid` cannot fail and touches no memory.
    let user = format!("--user={}", unsafe { libc::getuid() });
    let format = format!("--Format={}", queue::FORMAT);
    let mut squeue = command("squeue", cluster);
    squeue.args(["--noheader", "--all", "--array", "--states=all", &user, &format]);
    queue::parse(&run(&mut squeue, "")?.0)
}

pub(super) fn cancel(arrays: &mut [Array]) {
    for together in arrays.chunk_by_mut(|one, next| one.cluster == next.cluster) {
        let queued =
            together.iter_mut().filter_map(|array| std::mem::take(&mut array.queued).then_some(array.job));
        let jobs: Vec<String> = queued.map(|job| job.to_string()).collect();
        let mut scancel = command("scancel", together[0].cluster.as_deref());
        if !jobs.is_empty()
            && let Err(error) = run(scancel.arg("--quiet").args(&jobs), "")
        {
            warn!("{error:#}\nfree the workers' allocation with: scancel {}", jobs.join(" "));
        }
    }
}

fn command(program: &str, cluster: Option<&str>) -> Command {
    let mut command = Command::new(program);
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    for (name, _) in env::vars_os() {
        // A user's own defaults for these two commands would hide jobs from them.
        let text = name.to_string_lossy();
        if text.starts_with("SQUEUE_") || text.starts_with("SCANCEL_") || NOT_PASSED_ON.contains(&&*text) {
            command.env_remove(name);
        }
    }
    // Out of reach of Ctrl-C, which could stop sbatch between submitting a job and naming it.
    command.process_group(0).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Standard output and standard error of a command that succeeds.
fn run(command: &mut Command, input: &str) -> Result<(String, String)> {
    let program = command.get_program().display().to_string();
    let mut child = command.spawn().map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            anyhow!("{program} is not on PATH; use --slurm on a login node of a Slurm cluster")
        }
        _ => anyhow!("cannot start {program}: {error}"),
    })?;
    // A command that refuses its arguments ends without reading, and says why below.
    let _ = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
    let ended = child.wait_with_output().with_context(|| format!("cannot wait for {program}"))?;
    let [stdout, stderr] = [&ended.stdout, &ended.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    ensure!(ended.status.success(), "{program} failed ({}):\n{}", ended.status, stderr.trim_end());
    Ok((stdout.into_owned(), stderr.into_owned()))
}
