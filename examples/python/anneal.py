"""Simulated annealing for a random travelling salesman problem. Prints the length of the best tour.

python3 anneal.py --cities 40 --seed 1 --temperature 0.1 --cooling 0.01 --move reverse
"""

import argparse
import math
import random

STEPS = 6000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, required=True)
    parser.add_argument("--seed", type=int, required=True)
    parser.add_argument("--temperature", type=float, required=True, help="at the first step")
    parser.add_argument("--cooling", type=float, required=True, help="the last temperature over the first")
    parser.add_argument("--move", choices=["reverse", "shift"], required=True)
    parser.add_argument("--longest", type=int, default=1, help="the most cities that one shift moves")
    args = parser.parse_args()

    # The map depends on its size alone, so that each size is one instance.
    layout, rng = random.Random(args.cities), random.Random(args.seed)
    tour = [complex(layout.random(), layout.random()) for _ in range(args.cities)]
    length = best = sum(abs(city - tour[index - 1]) for index, city in enumerate(tour))
    for step in range(STEPS):
        turn = rng.randrange(len(tour))
        tour = tour[turn:] + tour[:turn]
        if args.move == "reverse":
            end = rng.randrange(2, len(tour) - 1)
            moved = tour[end - 1 :: -1] + tour[end:]
            added = [(-1, end - 1), (0, end)]
            removed = [(-1, 0), (end - 1, end)]
        else:
            count = rng.randint(1, args.longest)
            end = rng.randrange(count + 1, len(tour))
            moved = tour[count:end] + tour[:count] + tour[end:]
            added = [(-1, count), (end - 1, 0), (count - 1, end)]
            removed = [(-1, 0), (count - 1, count), (end - 1, end)]
        change = sum(abs(tour[a] - tour[b]) for a, b in added)
        change -= sum(abs(tour[a] - tour[b]) for a, b in removed)
        temperature = args.temperature * args.cooling ** (step / STEPS)
        if change < -temperature * math.log(1 - rng.random()):
            tour, length = moved, length + change
            best = min(best, length)
    print(f"length {best:.6f}")


if __name__ == "__main__":
    main()
