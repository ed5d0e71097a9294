"""Runs a second with a trivial command, against `xargs -P2` and irace. Prints a Markdown table.

    cargo build --release && python3 bench/commands.py

Each tuner is timed from its start to its exit, with a new database. xargs then starts the same
program as often, so both meet the machine in the same state.
"""

import argparse
import os
import resource
import shutil
import sqlite3
import statistics
import subprocess
import tempfile
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FACTORS = "abcdef"
JOBS = 2

# The runner notes each call with a shell builtin, which is how irace's runs are counted.
RUNNER = '#!/bin/sh\necho >> calls\necho "$6"\n'


@dataclass(frozen=True)
class Case:
    name: str
    file: str
    text: str
    tuner: str = "orthotune"


@dataclass(frozen=True)
class Timing:
    seconds: float
    cpu_seconds: float


def campaign(name: str, head: str, domain: str) -> Case:
    command = ["/bin/echo", "{seed}", *(f"{{{factor}}}" for factor in FACTORS)]
    factors = "".join(f"{factor} = {domain}\n" for factor in FACTORS)
    return Case(name, "campaign.toml", f"{head}\n[target]\ncommand = {command}\n[factors]\n{factors}")


def scenario(tuner: str, budget: int) -> Case:
    text = f'trainInstancesDir = ""\ntrainInstancesFile = "instances.txt"\nmaxExperiments = {budget}\n'
    return Case(f"Shell runner, scenario of {budget:,} runs", "scenario.txt", text, tuner)


CASES = (
    campaign("`echo`, L27 with 100 replicates", "replicates = 100\narray = 'L27'", "[1, 2, 3]"),
    campaign("`echo`, budget 2,000", "budget = 2000", "{ min = 1, max = 100 }"),
    campaign("`echo`, budget 500", "budget = 500", "{ min = 1, max = 100 }"),
    scenario("orthotune", 1000),
    scenario("irace", 1000),
)


def timed(command: list[str], folder: Path, given: str = "") -> Timing:
    def children_cpu() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    env = os.environ | {"XDG_CACHE_HOME": str(folder / "cache"), "XDG_STATE_HOME": str(folder / "state")}
    with (folder / "log").open("w") as log:
        cpu, started = children_cpu(), time.perf_counter()
        done = subprocess.run(
            command, cwd=folder, env=env, input=given, text=True, stdout=log, stderr=log, check=False
        )
        timing = Timing(time.perf_counter() - started, children_cpu() - cpu)
    if done.returncode != 0:
        raise SystemExit(f"{command[0]} failed:\n{(folder / 'log').read_text()[-2000:]}")
    return timing


def lay_out(case: Case, folder: Path) -> None:
    (folder / case.file).write_text(case.text)
    (folder / "target-runner").write_text(RUNNER)
    (folder / "target-runner").chmod(0o755)
    (folder / "instances.txt").write_text("".join(f"{number}\n" for number in range(20)))
    (folder / "parameters.txt").write_text("".join(f'{name} "--{name} " r (1, 100)\n' for name in FACTORS))


def measure(case: Case, binary: Path) -> tuple[int, Timing, Timing]:
    """The number of runs, the tuner's time for them and xargs's."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lay_out(case, folder)
        if case.tuner == "irace":
            call = "irace::irace.cmdline(commandArgs(TRUE))"
            tuner = timed(["Rscript", "-e", call, "--seed", "1", "--parallel", str(JOBS)], folder)
            runs = len((folder / "calls").read_text())
        else:
            tuner = timed([str(binary), "run", case.file, f"--jobs={JOBS}"], folder)
            with closing(sqlite3.connect(folder / "orthotune.db")) as database:
                (runs,) = database.execute("SELECT count(*) FROM results WHERE status = 'ok'").fetchone()
        program = "./target-runner" if case.file == "scenario.txt" else "/bin/echo"
        return runs, tuner, timed(["xargs", f"-P{JOBS}", "-L1", program], folder, "7 1 2 3 4 5 6\n" * runs)


def row(case: Case, trials: list[tuple[int, Timing, Timing]]) -> str:
    shares = [xargs.seconds / tuner.seconds for _, tuner, xargs in trials]
    cells = [
        case.name,
        case.tuner,
        f"{trials[0][0]:,}",
        f"{statistics.median(runs / tuner.seconds for runs, tuner, _ in trials):,.0f}",
        f"{statistics.median(runs / xargs.seconds for runs, _, xargs in trials):,.0f}",
        f"{statistics.median(shares):.0%} ({min(shares):.0%} to {max(shares):.0%})",
        f"{statistics.median(tuner.cpu_seconds / xargs.cpu_seconds for _, tuner, xargs in trials):.2f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/orthotune")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--without-irace", action="store_true")
    args = parser.parse_args()
    if not args.without_irace and not shutil.which("Rscript"):
        parser.error("irace needs Rscript; install r-cran-irace, or pass --without-irace")
    print("| Work | Tuner | Runs | Runs a second | xargs | Share of xargs (range) | CPU time over xargs's |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for case in CASES:
        if case.tuner != "irace" or not args.without_irace:
            print(row(case, [measure(case, args.binary.resolve()) for _ in range(args.repeats)]), flush=True)


if __name__ == "__main__":
    main()
