"""PyVRP on a multi-period instance, on one thread: the peer of bench/solver.py.

usage: python3 bench/pyvrp_peer.py INSTANCE.json SECONDS SEED > PLAN.json
Each period is a vehicle type whose profile puts the other periods' requests out of reach.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.stop import MaxRuntime

# PyVRP counts in integers.
SCALE = 1000
ENDS = ("pickup", "delivery")


def scaled(value: float) -> int:
    return round(value * SCALE)


def shipment(index: int, request: dict[str, Any]) -> pyvrp.Shipment:
    times = [scaled(request[end][key]) for end in ENDS for key in ("earliest", "latest", "service")]
    prize = 0 if request["reserved"] else scaled(request["price"])
    fields: list[Any] = [*times, [scaled(request["quantity"])], prize, request["reserved"]]
    return pyvrp.Shipment(2 * index + 1, 2 * index + 2, *fields)


def problem(instance: dict[str, Any], points: NDArray[Any], legs: NDArray[Any]) -> pyvrp.ProblemData:
    day = scaled(instance["depot"]["latest"])
    costs, times, fleets = [], [], []
    for period in range(1, instance["periods"] + 1):
        # Times round up, so that a plan on time for PyVRP is on time.
        cost, time = np.rint(legs * SCALE).astype(int), np.ceil(legs * SCALE - 1e-9).astype(int)
        for index, request in enumerate(instance["requests"]):
            if not request["first_period"] <= period <= request["last_period"]:
                cost[:, 2 * index + 1 : 2 * index + 3] = time[:, 2 * index + 1 : 2 * index + 3] = 10 * day
        np.fill_diagonal(cost, 0)
        np.fill_diagonal(time, 0)
        costs.append(cost)
        times.append(time)
        capacity = [scaled(instance["capacity"])]
        fleets.append(pyvrp.VehicleType(instance["vehicles"], capacity, tw_late=day, profile=period - 1))
    shipments = [shipment(index, request) for index, request in enumerate(instance["requests"])]
    locations = [pyvrp.Location(*point) for point in points]
    return pyvrp.ProblemData(locations, [], [pyvrp.Depot(0)], fleets, costs, times, shipments=shipments)


def solve(instance: dict[str, Any], seconds: float, seed: int) -> dict[str, Any]:
    requests = instance["requests"]
    places = [instance["depot"], *(request[end] for request in requests for end in ENDS)]
    points = np.array([[place["x"], place["y"]] for place in places])
    legs = np.linalg.norm(points[:, None] - points[None], axis=2)
    data = problem(instance, points, legs)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False, display=False).best
    profit, routes = 0.0, []
    for route in best.routes():
        visits = [(visit.idx, int(not visit.is_pickup())) for visit in route if visit.is_shipment()]
        path = [0, *(2 * index + 1 + end for index, end in visits), 0]
        profit += sum(requests[index]["price"] for index, end in visits if end)
        profit -= legs[path[:-1], path[1:]].sum()
        stops = [{"request": requests[index]["id"], "action": ENDS[end]} for index, end in visits]
        routes.append({"period": route.vehicle_type() + 1, "stops": stops})
    return {"profit": profit, "routes": routes}


if __name__ == "__main__":
    print(json.dumps(solve(json.loads(Path(sys.argv[1]).read_text()), float(sys.argv[2]), int(sys.argv[3]))))
