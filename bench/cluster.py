"""Measure the coordinator: throughput against Optuna, slot use, many workers and many runs.

usage: cluster.py [--keep FILE] [throughput] [slots] [workers] [scale]
Build first: cargo build --release --bins --examples
"""

import argparse
import json
import multiprocessing
import os
import resource
import shutil
import sqlite3
import statistics
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

RELEASE = Path(__file__).resolve().parent.parent / "target" / "release"
ORTHOTUNE = str(RELEASE / "orthotune")
CORES = len(os.sched_getaffinity(0))
ROWS = 27
FACTORS = """
[factors]
pc = [0.4, 0.6, 0.8]
pm = [0.05, 0.15, 0.3]
mutation_rate = [0.1, 0.26, 0.4]
"""


def orthotune(folder: Path, *arguments: str) -> float:
    """Run a command to its end and return its wall time."""
    started = time.perf_counter()
    subprocess.run([ORTHOTUNE, *arguments], cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - started


def query(folder: Path, sql: str) -> float:
    with closing(sqlite3.connect(folder / "orthotune.db")) as database:
        return float(database.execute(sql).fetchone()[0])


def stored(folder: Path) -> int:
    return int(query(folder, "SELECT done FROM campaigns"))


def gasa_campaign(root: Path, runs: int, size: str, target: str, fixed: str) -> Path:
    folder = Path(tempfile.mkdtemp(dir=root))
    orthotune(folder, "generate", size, "--seed", "1", "-o", "instance.json")
    (folder / "c.toml").write_text(
        f"instances = ['instance.json']\narray = 'L27'\nreplicates = {-(-runs // ROWS)}\n"
        f"confirmation_replicates = 10\n[target]\nsolver = 'gasa'\n{target}\n{FACTORS}\n[fixed]\n{fixed}\n"
    )
    return folder


def near_empty(root: Path, runs: int) -> Path:
    return gasa_campaign(root, runs, "1-1-0", "", "npop = 2\nnit = 1\nsa_iterations = 1")


def optuna_trials(storage: str, trials: int) -> None:
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(
        study_name="s", storage=storage, sampler=optuna.samplers.RandomSampler(), load_if_exists=True
    )
    study.optimize(lambda trial: sum(trial.suggest_float(name, 0, 1) for name in "abc"), n_trials=trials)


def optuna_rate(root: Path, processes: int, trials: int = 400) -> float:
    storage = f"sqlite:///{root}/optuna-{processes}.db"
    optuna_trials(storage, 1)
    with multiprocessing.get_context("fork").Pool(processes) as pool:
        started = time.perf_counter()
        pool.starmap(optuna_trials, [(storage, trials // processes)] * processes)
        return trials / (time.perf_counter() - started)


def throughput(root: Path) -> None:
    rates = []
    for _ in range(3):
        folder = near_empty(root, 100_000)
        seconds = orthotune(folder, "run", "c.toml")
        rates.append(stored(folder) / seconds)
    ours, peers = statistics.median(rates), [optuna_rate(root, processes) for processes in (1, 8)]
    print(f"near-empty runs a second: {ours:.0f} (from {min(rates):.0f} to {max(rates):.0f})")
    print(f"Optuna on SQLite: {peers[0]:.1f}, with 8 processes {peers[1]:.1f}; ratio {ours / max(peers):.0f}")


def slots(root: Path) -> None:
    def campaign(runs: int, work: int) -> Path:
        return gasa_campaign(root, runs, "100-50-50", f"work_limit = {work}", "")

    work, mean = 100_000, 0.0
    while not 0.045 < mean < 0.055:
        work = int(work * 0.05 / mean) if mean else work
        folder = campaign(ROWS, work)
        orthotune(folder, "run", "c.toml")
        mean = query(folder, "SELECT avg(seconds) FROM results")
    folder = campaign(600, work)
    seconds = orthotune(folder, "run", "c.toml")
    inside = query(folder, "SELECT sum(seconds) FROM results")
    share = inside / seconds / CORES
    print(f"{1000 * inside / stored(folder):.0f} ms runs: {share:.1%} of slot time inside the solver")


def wait_with_usage(process: subprocess.Popen[bytes]) -> resource.struct_rusage:
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{process.args!r} ended with status {status}")
    return usage


def crowd(root: Path, count: int, seconds_per_run: float, runs: int) -> None:
    folder = Path(tempfile.mkdtemp(dir=root))
    (folder / "c.toml").write_text(
        f"array = 'L27'\nreplicates = {-(-runs // ROWS)}\nconfirmation_replicates = 10\n[target]\n"
        f"command = ['echo', '{{seed}}', '{{pc}}', '{{pm}}', '{{mutation_rate}}']\ngoal = 'minimize'\n{FACTORS}"
    )
    arguments = ["run", "c.toml", "--jobs", "0", "--listen", "127.0.0.1:0", "--require-token"]
    with (folder / "log").open("wb") as log:
        coordinator = subprocess.Popen([ORTHOTUNE, *arguments], cwd=folder, stdout=log, stderr=log)
    join = folder / "orthotune.db.join"
    while not join.exists() and coordinator.poll() is None:
        time.sleep(0.01)
    started = time.perf_counter()
    simulator = RELEASE / "examples" / "simulated_workers"
    with subprocess.Popen([simulator, join, str(count), str(seconds_per_run)]):
        usage = wait_with_usage(coordinator)
    seconds, done = time.perf_counter() - started, stored(folder)
    right = query(folder, "SELECT count(*) FROM results WHERE value = seed")
    expected = ROWS * -(-runs // ROWS) + query(folder, "SELECT count(*) FROM results WHERE round > 1")
    lost_workers = (folder / "log").read_text().count("lost worker")
    print(
        f"{count} workers, {seconds_per_run} s runs, {lost_workers} workers lost: {expected - right:.0f} of "
        f"{expected:.0f} runs lost; {done / seconds:.0f} runs a second; coordinator {usage.ru_maxrss >> 10} MB, "
        f"{1e6 * (usage.ru_utime + usage.ru_stime) / done:.0f} microseconds of CPU a run"
    )


def workers(root: Path) -> None:
    _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(hard, 65_536), hard))
    crowd(root, 1000, 1.0, 30_000)
    # Long enough that no run is held in reserve, so each result is a message of its own.
    crowd(root, 1000, 0.2, 100_000)


def resume_seconds(folder: Path) -> tuple[int, float, float]:
    """Kill a run near its end; time `status` before that, and the first new result after it."""
    asked = []

    def done() -> int:
        started = time.perf_counter()
        status = subprocess.run([ORTHOTUNE, "status", "--json"], cwd=folder, capture_output=True, check=False)
        asked.append(time.perf_counter() - started)
        campaigns = json.loads(status.stdout)["campaigns"] if status.returncode == 0 else []
        return int(campaigns[0]["done"]) if campaigns else 0

    def run_until(count: int, pause: float) -> float:
        quiet, started = subprocess.DEVNULL, time.perf_counter()
        with subprocess.Popen([ORTHOTUNE, "run", "c.toml"], cwd=folder, stdout=quiet, stderr=quiet) as run:
            while done() <= count:
                time.sleep(pause)
            run.kill()
        return time.perf_counter() - started

    run_until(1_000_000, 0.5)
    before = done()
    return before, run_until(before, 0.01), max(asked)


def scale(root: Path, keep: Path | None) -> None:
    small, large = near_empty(root, 100_000), near_empty(root, 1_000_000)
    short, long = orthotune(small, "run", "c.toml"), orthotune(large, "run", "c.toml")
    print(f"100,000 runs: {short:.1f} s; 1,000,000 runs: {long:.1f} s; ratio {long / short:.1f}")
    print(f"database: {(large / 'orthotune.db').stat().st_size >> 20} MB")
    if keep:
        shutil.copy(large / "orthotune.db", keep)
    runs, resume, status = resume_seconds(near_empty(root, 1_200_000))
    print(f"slowest `status` during the campaign: {status:.3f} s")
    print(f"from kill -9 at {runs:,} runs to the next stored result: {resume:.2f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["throughput", "slots", "workers", "scale"])
    parser.add_argument("--keep", type=Path, help="copy the million-run database here")
    arguments = parser.parse_args()
    # Beside the build, since /tmp may be memory, where a sync costs nothing.
    with tempfile.TemporaryDirectory(dir=RELEASE) as folder:
        root = Path(folder)
        for part in arguments.parts:
            if part == "scale":
                scale(root, arguments.keep)
            else:
                {"throughput": throughput, "slots": slots, "workers": workers}[part](root)


if __name__ == "__main__":
    main()
