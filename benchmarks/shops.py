"""A solver on the public sets of shops, as a Markdown table.

python benchmarks/shops.py FOLDER --workers 2
python benchmarks/shops.py FOLDER --only lawrence --solver cp

FOLDER/shops/reference.csv has each file's `set`, its best known `value`, and the `seconds` that a run gets.
"""

import argparse
import csv
import os
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from schedlab import Budget, build, plugin, solve


def gaps(folder: Path, row: dict[str, str], solver: str, seconds: float, seed: int) -> list[float]:
    """Of the best dispatch rule and of the solver, in percent of the best known value."""
    objective = "weighted_tardiness" if row["set"] == "tardiness" else "makespan"
    problem = plugin(
        "problem", "flow_shop" if row["set"] == "flow_shop" else "job_shop", objectives=[objective]
    )
    model, known = build(folder / row["file"], problem=problem), float(row["value"])
    results = (
        solve(model, solver="dispatch"),
        solve(model, solver=solver, budget=Budget(seconds, target=known), seed=seed),
    )
    return [100 * (each.objective / known - 1) for each in results]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds shops/")
    parser.add_argument("--only", nargs="+", help="these sets alone")
    parser.add_argument("--solver", default="ils")
    parser.add_argument("--seconds", type=float, help="for each run, in place of the set's own")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--workers", type=int, default=1, help="runs at a time")
    options = parser.parse_args()
    folder, runs = options.folder / "shops", defaultdict(list)
    print(
        "| set | instances | seconds | best dispatch rule, % | mean gap, % | worst, % |\n" + "|---" * 6 + "|"
    )
    with (folder / "reference.csv").open() as file, ProcessPoolExecutor(options.workers) as workers:
        for row in csv.DictReader(file):
            if row["set"] in (options.only or [row["set"]]):
                seconds = options.seconds or float(row["seconds"])
                runs[row["set"], seconds].append(
                    workers.submit(gaps, folder, row, options.solver, seconds, options.seed)
                )
        for (name, seconds), own in runs.items():
            rule, found = np.array([each.result() for each in own]).T
            cells = f"{rule.mean():.1f} | {found.mean():.2f} | {found.max():.2f}"
            print(f"| {name} | {len(own)} | {seconds:g} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
