"""Writes SAT formulas that MiniSat decides in some tens of milliseconds.

    python3 generate.py FOLDER COUNT SEED

They alternate between random 3-SAT and graph colouring, both near the threshold where they are hardest.
"""

import itertools
import random
import sys
from pathlib import Path

Formula = list[list[int]]


def three_sat(rng: random.Random) -> Formula:
    variables = rng.randint(110, 135)
    return [
        [rng.choice((-1, 1)) * variable for variable in rng.sample(range(1, variables + 1), 3)]
        for _ in range(round(4.4 * variables))
    ]


def colouring(rng: random.Random) -> Formula:
    nodes, colours = rng.randint(48, 60), range(1, 5)
    edges = rng.sample(list(itertools.combinations(range(nodes), 2)), round(4.2 * nodes))
    coloured = [[4 * node + colour for colour in colours] for node in range(nodes)]
    return coloured + [[-4 * a - colour, -4 * b - colour] for a, b in edges for colour in colours]


def write_formulas(folder: Path, count: int, seed: int) -> list[Path]:
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for number in range(count):
        family = (three_sat, colouring)[number % 2]
        clauses = family(random.Random(f"{seed}/{number}"))
        variables = max(abs(literal) for clause in clauses for literal in clause)
        lines = [f"p cnf {variables} {len(clauses)}"]
        lines += [" ".join(map(str, [*clause, 0])) for clause in clauses]
        paths.append(folder / f"{number + 1:03}-{family.__name__}.cnf")
        paths[-1].write_text("\n".join(lines) + "\n")
    return paths


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    write_formulas(Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]))
