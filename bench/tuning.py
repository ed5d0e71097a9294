"""Compares orthotune with irace and Optuna's TPE at equal budgets, and prints Markdown tables.

    python3 bench/tuning.py --surfaces FOLDER [--problems surfaces minisat gasa] [--keep FOLDER]

A cell is one tuner on one problem with one seed. With --keep, finished cells are stored and not run again;
orthotune's cells are run again whenever its binary has changed.
"""

import argparse
import hashlib
import json
import math
import statistics
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from scipy import stats
from tuning_problems import ROOT, Gasa, MiniSat, Problem, Surface
from tuning_tuners import tune_with_irace, tune_with_orthotune, tune_with_tpe

SHAPES = ("separable", "rotated", "cliff", "rugged")


@dataclass(frozen=True)
class Tuner:
    program: str
    budget: int
    runs_a_trial: int = 0

    def __str__(self) -> str:
        trials = f" ({self.budget // self.runs_a_trial} trials)" if self.runs_a_trial else ""
        return f"{self.program}, {self.budget} runs{trials}"


OURS = Tuner("orthotune", 500)
ON_SURFACES = (OURS, Tuner("orthotune", 150), Tuner("irace", 500), Tuner("TPE", 500, 1), Tuner("TPE", 500, 5))
ON_SOLVERS = (OURS, Tuner("irace", 500), Tuner("TPE", 500, 5))


@dataclass(frozen=True)
class Bench:
    binary: Path
    folder: Path
    programs: Sequence[str]
    seeds: range

    def chosen(self, tuners: Sequence[Tuner]) -> list[Tuner]:
        return [tuner for tuner in tuners if tuner.program in self.programs]

    def score(self, problem: Problem, tuner: Tuner, seed: int) -> float:
        version = (
            hashlib.sha256(self.binary.read_bytes()).hexdigest()[:8] if tuner.program == "orthotune" else ""
        )
        name = f"{problem.name}-{tuner.program}{version}-{tuner.budget}-{tuner.runs_a_trial}-{seed}.json"
        stored = self.folder / name
        if not stored.exists():
            with tempfile.TemporaryDirectory() as scratch:
                if tuner.program == "irace":
                    setting, runs = tune_with_irace(problem, tuner.budget, seed, Path(scratch))
                elif tuner.program == "TPE":
                    setting, runs = tune_with_tpe(problem, tuner.budget, seed, tuner.runs_a_trial)
                else:
                    setting, runs = tune_with_orthotune(
                        problem, tuner.budget, seed, Path(scratch), self.binary
                    )
            if runs > tuner.budget:
                raise RuntimeError(f"{tuner} made {runs} runs on {problem.name}")
            stored.write_text(json.dumps({"setting": setting, "runs": runs, "score": problem.score(setting)}))
        score = float(json.loads(stored.read_text())["score"])
        print(f"{problem.name}, seed {seed}, {tuner}: {score:.3f}", file=sys.stderr)
        return score


def interval(scores: Sequence[float]) -> str:
    """The mean and half the width of its 95% t interval."""
    half = stats.t.ppf(0.975, len(scores) - 1) * statistics.stdev(scores) / math.sqrt(len(scores))
    return f"{statistics.fmean(scores):.2f} ± {half:.2f}"


def print_table(heads: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for row in (heads, ["---"] * len(heads), *rows):
        print("| " + " | ".join(row) + " |")
    print(flush=True)


def compare_on_surfaces(bench: Bench, folder: Path) -> None:
    rows = []
    for tuner in bench.chosen(ON_SURFACES):
        scores = [
            [bench.score(Surface(folder, shape, seed), tuner, seed) for seed in bench.seeds]
            for shape in SHAPES
        ]
        rows.append([str(tuner), *map(interval, scores), interval([s for shape in scores for s in shape])])
    print_table(["True excess cost, %", *SHAPES, "all"], rows)


def compare_on_solver(bench: Bench, problem: MiniSat | Gasa) -> None:
    scores = {
        tuner: [bench.score(problem, tuner, seed) for seed in bench.seeds]
        for tuner in bench.chosen(ON_SOLVERS)
    }
    rows = [["its defaults", f"{problem.score(problem.defaults):.2f}", "", ""]]
    for tuner, own in scores.items():
        difference = ""
        if tuner != OURS and OURS in scores:
            low, high = stats.ttest_ind(own, scores[OURS], equal_var=False).confidence_interval()
            difference = f"{low:+.2f} to {high:+.2f}"
        rows.append([str(tuner), interval(own), f"{max(own):.2f}", difference])
    print_table([problem.name, "Score", "Worst seed", "Minus orthotune's, 95% interval"], rows)


def main() -> None:
    problems, programs = ["surfaces", "minisat", "gasa"], ["orthotune", "irace", "TPE"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--surfaces", type=Path, help="the folder of the surfaces scenario")
    parser.add_argument("--problems", nargs="+", choices=problems, default=problems)
    parser.add_argument("--tuners", nargs="+", choices=programs, default=programs)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--binary", type=Path, default=ROOT / "target/release/orthotune")
    parser.add_argument("--solver", type=Path, help="a binary to run GASA with, so kept cells stay valid")
    parser.add_argument("--keep", type=Path, help="a folder for instances and finished cells")
    args = parser.parse_args()
    if "surfaces" in args.problems and args.surfaces is None:
        parser.error("give --surfaces FOLDER, or leave surfaces out of --problems")
    if args.seeds < 2:
        parser.error("an interval needs --seeds 2 or more")
    with tempfile.TemporaryDirectory() as scratch:
        folder = (args.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        bench = Bench(args.binary.resolve(), folder, args.tuners, range(1, args.seeds + 1))
        if "surfaces" in args.problems:
            compare_on_surfaces(bench, args.surfaces)
        if "minisat" in args.problems:
            compare_on_solver(bench, MiniSat(folder / "minisat"))
        if "gasa" in args.problems:
            compare_on_solver(bench, Gasa(folder / "gasa", (args.solver or args.binary).resolve()))


if __name__ == "__main__":
    main()
