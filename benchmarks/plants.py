"""The default search on generated plants, beside another installation that gets ten times as long.

python benchmarks/plants.py --other-python OLD_VENV/bin/python --workers 2

None of these plants was used to choose the search's constants.
"""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from rows import per_seed

FACTOR = 10


class Plant(NamedTuple):
    jobs: int
    machines: int
    families: int
    shifts: int
    breaks: str
    seconds: float


PLANTS = [
    Plant(200, 4, 8, 1, "pause", 3),
    Plant(300, 6, 12, 3, "avoid", 3),
    Plant(400, 5, 25, 2, "avoid", 4),
    Plant(600, 10, 16, 3, "pause", 5),
    Plant(800, 8, 10, 1, "avoid", 6),
    Plant(1000, 15, 40, 2, "pause", 8),
    Plant(1500, 12, 20, 2, "avoid", 10),
    Plant(2000, 25, 35, 3, "pause", 10),
]
FIRST_DATA_SEED = 101
PROGRAM = """
import json, sys
from schedlab import Budget, plugin, solve
data, breaks, solver, seconds, seed = json.loads(sys.argv[1])
problem = plugin("problem", "parallel_machines", breaks=breaks)
instance = plugin("data", "plant", **data)
print(solve(instance, problem=problem, solver=solver, budget=Budget(seconds), seed=seed).objective)
"""


def value(python: str, plant: Plant, solver: str, seconds: float, seed: int) -> float:
    """The weighted tardiness that one installation reaches."""
    data = {name: getattr(plant, name) for name in ("jobs", "machines", "families", "shifts")}
    data["seed"] = FIRST_DATA_SEED + PLANTS.index(plant)
    command = [python, "-c", PROGRAM, json.dumps([data, plant.breaks, solver, seconds, seed])]
    one_thread = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return float(subprocess.run(command, env=one_thread, capture_output=True, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--other-python", required=True, help="has another version of schedlab")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3], help="the other gets the first")
    parser.add_argument("--workers", type=int, default=1, help="runs at a time; each uses one thread")
    options = parser.parse_args()
    with ThreadPoolExecutor(options.workers) as workers:
        others = {
            plant: workers.submit(
                value, options.other_python, plant, "ils", FACTOR * plant.seconds, options.seeds[0]
            )
            for plant in reversed(PLANTS)
        }
        rules = [workers.submit(value, sys.executable, plant, "dispatch", 60, 0) for plant in PLANTS]
        runs = [
            [
                workers.submit(value, sys.executable, plant, "ils", plant.seconds, seed)
                for seed in options.seeds
            ]
            for plant in PLANTS
        ]
    found = np.array([[each.result() for each in row] for row in runs])
    other = np.array([others[plant].result() for plant in PLANTS])
    rule = np.array([each.result() for each in rules])
    print(f"| {' | '.join(Plant._fields)} | best rule | this version | the other, {FACTOR} times as long |")
    print("|---" * 9 + "|")
    for plant, ruled, row, theirs in zip(PLANTS, rule, found, other):
        print(f"| {' | '.join(map(str, plant))} | {ruled:,.0f} | {per_seed(row, ',.0f')} | {theirs:,.0f} |")
    ratios = np.exp(np.log(found / other[:, None]).mean(axis=0))
    print(f"\nGeometric mean of this version over the other: {per_seed(ratios, '.3f')}")
    print(f"Mean saving against the best dispatch rule: {np.mean(1 - found / rule[:, None]):.0%}")


if __name__ == "__main__":
    main()
