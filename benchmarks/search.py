"""Measures the default search, and prints Markdown tables. Figures between slashes are per seed.

python benchmarks/search.py FOLDER --workers 2
python benchmarks/search.py FOLDER --only wt250 parallel100 --seeds 1 --half tuning

Choose the search's constants on every other instance of each set: `--half` runs those, or the rest.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from rows import per_seed
from search_sets import GENERATED, PUBLIC, Case

from schedlab import Budget, solve

SHORT, LONG = 10, 100


class Found(NamedTuple):
    """`early` is the value after the short time. A long run passes through what a short one would find."""

    value: float
    early: float
    seconds: float


def run(case: Case, seed: int) -> Found:
    """A run may stop at the best known value. For a peer's value it stops at a tie, which hides any win."""
    target = case.peer if case.value is None else case.value
    if case.value is None and target is not None:
        target -= 1e-3  # the peer's revenues are rounded
    result = solve(case.model, budget=Budget(case.seconds, target=target), seed=seed)
    early = [np.inf, *(value for when, _, value in result.curve if when <= SHORT)][-1]
    return Found(result.objective, early, result.seconds)


def public_row(name: str, cases: list[Case], found: list[list[Found]], held_out: slice) -> str:
    values = np.array([[each.value for each in row] for row in found])
    limits = sorted({case.seconds for case in cases})
    cells = [
        name,
        str(len(cases)),
        " to ".join(f"{each:g}" for each in dict.fromkeys((limits[0], limits[-1]))),
    ]
    if cases[0].value is None:
        cells += [""] * 4
    else:
        known = np.array([case.value for case in cases])
        gaps = 100 * (values - known) / known.clip(1)
        cells += [per_seed((gaps < 1e-7).sum(axis=1)), per_seed(gaps.mean(axis=1), ".3f")]
        cells += [f"{gaps.max():.2f}", f"{gaps[:, held_out].mean():.3f}"]
    if cases[0].peer is not None:
        sign = cases[0].model.sign(cases[0].model.objectives[0])
        cells.append(per_seed((sign * (values - [case.peer for case in cases]) <= 1e-3).sum(axis=1)))
    else:
        cells.append("")
    cells.append(f"{1000 * np.median([each.seconds for row in found for each in row]):.0f}")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="holds the public sets")
    parser.add_argument("--only", nargs="+", choices=[*PUBLIC, *GENERATED], default=[*PUBLIC, *GENERATED])
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--half", choices=["tuning", "held_out"])
    parser.add_argument(
        "--long-runs", type=int, default=5, help=f"how many seeds get {LONG} s on a generated model"
    )
    parser.add_argument("--workers", type=int, default=1, help="runs at a time; each uses one thread")
    options = parser.parse_args()
    part = {"tuning": slice(0, None, 2), "held_out": slice(1, None, 2), None: slice(None)}[options.half]
    held_out = slice(None) if options.half else slice(1, None, 2)
    with ProcessPoolExecutor(options.workers) as workers:
        if names := [name for name in options.only if name in PUBLIC]:
            header = "set | instances | seconds | best known reached | mean gap, % | worst, %"
            print(f"| {header} | mean held out, % | no worse than the peer | median ms |\n{'|---' * 9}|")
        for name in names:
            cases = PUBLIC[name](options.folder)[part]
            runs = [[workers.submit(run, case, seed) for case in cases] for seed in options.seeds]
            print(
                public_row(name, cases, [[each.result() for each in row] for row in runs], held_out),
                flush=True,
            )
        cases = [Case(name, GENERATED[name](), LONG) for name in options.only if name in GENERATED]
        if cases:
            header = f"best of {options.long_runs} × {LONG} s | mean gap after {SHORT} s, % | worst, %"
            print(f"\n| model | best dispatch rule | {header} |\n{'|---' * 5}|")
        rules = [solve(case.model, solver="dispatch").objective for case in cases]
        seconds = dict.fromkeys(options.seeds, SHORT) | dict.fromkeys(range(1, options.long_runs + 1), LONG)
        runs = [
            [workers.submit(run, case._replace(seconds=limit), seed) for seed, limit in seconds.items()]
            for case in cases
        ]
        for case, rule, row in zip(cases, rules, runs):
            best = min(each.result().value for each in row)
            gaps = [100 * (each.result().early / best - 1) for each in row]
            print(
                f"| {case.name} | {rule:.6g} | {best:.6g} | {np.mean(gaps):.2f} | {max(gaps):.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
