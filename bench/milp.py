"""Compare GASA with HiGHS on the exported MILP, as the paper's Tables 4 and 5 compare it with CPLEX.

usage: python3 bench/milp.py DATA [--time-limit 20] [--gasa-time-limit 1]
DATA is a folder of JSON instances. Both solvers get one thread. Prints a Markdown table.
"""

import argparse
import json
import math
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import highspy

COLUMNS = ["Instance", "LB MILP", "UB MILP", "Profit GASA", "Gap GASA %", "Gap MILP %", "GASA s", "MILP s"]


@dataclass
class Result:
    """A profit or a bound is None where the solver found none."""

    profit: float | None
    seconds: float
    bound: float | None = None


def run_gasa(binary: Path, instance: Path, seconds: float) -> Result:
    command = [str(binary), "solve", str(instance), "--json", "--threads", "1", "--time-limit", str(seconds)]
    ended = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    # 1 means that no feasible plan was found, which is a result.
    if ended.returncode != 1:
        ended.check_returncode()
    plan = json.loads(ended.stdout)
    return Result(plan.get("profit"), plan["seconds"])


def run_highs(binary: Path, instance: Path, seconds: float) -> Result:
    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", seconds)
    highs.setOptionValue("mip_rel_gap", 0.0)
    with tempfile.TemporaryDirectory() as folder:
        model = f"{folder}/model.lp"
        subprocess.run([binary, "milp", instance, "-o", model], check=True)
        if highs.readModel(model) == highspy.HighsStatus.kError:
            raise SystemExit(f"HiGHS cannot read the model of {instance}")
    started = time.perf_counter()
    highs.run()
    elapsed = time.perf_counter() - started
    info = highs.getInfo()
    has_plan = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None
    return Result(info.objective_function_value if has_plan else None, elapsed, bound)


def gap(bound: float | None, profit: float | None) -> float | None:
    """The paper's Table 3: the distance to the upper bound, as a share of it."""
    if not bound or profit is None:
        return None
    return 100 * (bound - profit) / abs(bound)


def cell(value: float | None) -> str:
    return "-" if value is None else f"{value:z.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="a folder of JSON instances")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds for HiGHS on each instance")
    parser.add_argument("--gasa-time-limit", type=float, default=1, help="seconds for GASA on each instance")
    parser.add_argument("--binary", type=Path, default=Path(__file__).parents[1] / "target/release/orthotune")
    args = parser.parse_args()
    instances = sorted(
        args.data.glob("*.json"), key=lambda path: len(json.loads(path.read_bytes())["requests"])
    )
    if not instances:
        parser.error(f"{args.data} holds no JSON instance")

    print("|", " | ".join(COLUMNS), "|")
    print("|---" + "|--:" * (len(COLUMNS) - 1) + "|")
    for instance in instances:
        gasa = run_gasa(args.binary.resolve(), instance, args.gasa_time_limit)
        milp = run_highs(args.binary.resolve(), instance, args.time_limit)
        gaps = [gap(milp.bound, gasa.profit), gap(milp.bound, milp.profit)]
        figures = [milp.profit, milp.bound, gasa.profit, *gaps, gasa.seconds, milp.seconds]
        print("|", instance.stem, "|", " | ".join(map(cell, figures)), "|", flush=True)
        if gaps[0] is not None and gaps[0] < -1e-3:
            raise SystemExit(f"{instance}: a verified plan beats the model's bound, so the model is wrong")


if __name__ == "__main__":
    main()
