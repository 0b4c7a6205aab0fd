"""`ils` on the public sets, against their reference values. Figures with slashes are per seed."""

import csv
from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from schedlab import Budget, Result, read, solve

Rows = Iterator[tuple[str, str, str, bool | None]]
"""The set, the target, what was measured, and whether that meets it."""


def per_seed(values: Iterable[float], style: str = "g") -> str:
    return " / ".join(format(value, style) for value in values)


def value_at(result: Result, seconds: float) -> float:
    """A search's course doesn't depend on its budget, so a long run shows what a short one would find."""
    return [np.inf, *(value for when, _, value in result.curve if when <= seconds)][-1]


def references(folder: Path) -> list[tuple[Path, float, float]]:
    """Each instance's file, reference value and seconds."""
    with (folder / "reference.csv").open() as file:
        _, *rows = csv.reader(file)
    return [(next(folder.glob(f"{name}.*")), float(value), float(seconds)) for name, value, seconds in rows]


def orlib(options: Namespace) -> Rows:
    for name, listed in (("wt40", "wtopt40"), ("wt100", "wtbest100b")):
        folder = options.folder / "orlib_wt"
        best = list(map(float, (folder / f"{listed}.txt").read_text().split()[:125]))
        instances = [read(folder / f"{name}.txt", index=index + 1) for index in range(125)]
        hits, times = [], []
        for seed in options.seeds:
            results = [
                solve(each, budget=Budget(1, target=value), seed=seed) for each, value in zip(instances, best)
            ]
            hits.append(sum(value_at(result, 1) <= value for result, value in zip(results, best)))
            times += [1000 * result.seconds for result in results]
        target = "all 125 values within 1 s" + ", median at most 50 ms" * (name == "wt100")
        measured = f"{per_seed(hits)} reached; median {np.median(times):.1f} ms, slowest {max(times):.0f} ms"
        yield name, target, measured, min(hits) == 125 and np.median(times) <= 50


def wtsds(options: Namespace) -> Rows:
    cases, scale = references(options.folder / "wtsds"), 0.1 if options.quick else 1
    results = [
        [solve(path, budget=Budget(scale * seconds), seed=seed) for path, _, seconds in cases]
        for seed in options.seeds
    ]
    reference = np.array([value for _, value, _ in cases])
    excess = np.array([[result.objective for result in row] for row in results]) - reference
    wins, losses = (excess < 0).sum(axis=1), (excess > 0).sum(axis=1)
    measured = (
        f"no worse on {per_seed(len(cases) - losses)}; wins {per_seed(wins)}, losses {per_seed(losses)}"
    )
    yield (
        "wtsds, 10 s",
        "no worse on 54 of 60, more wins than losses",
        measured,
        losses.max() <= 6 and all(wins > losses),
    )
    early = (np.array([[value_at(result, 2 * scale) for result in row] for row in results]) <= reference).sum(
        axis=1
    )
    yield "wtsds, 2 s", "no worse on 40 of 60", f"no worse on {per_seed(early)}", early.min() >= 40


def oas(options: Namespace) -> Rows:
    cases, scale = references(options.folder / "oas"), 0.1 if options.quick else 1
    found = np.array(
        [
            [
                solve(path, problem="oas", budget=Budget(scale * seconds), seed=seed).objective
                for path, _, seconds in cases
            ]
            for seed in options.seeds
        ]
    )
    reference = np.array([value for _, value, _ in cases])
    level, wins = (found >= reference - 1e-3).sum(axis=1), (found > reference + 1e-3).sum(axis=1)
    totals = f"revenue {per_seed(found.sum(axis=1), '.1f')} against {reference.sum():.1f}"
    met = level.min() >= 68 and found.sum(axis=1).min() > reference.sum()
    yield (
        "OAS, 2 to 10 s",
        "no worse on 68 of 75, higher total",
        f"no worse on {per_seed(level)}; wins {per_seed(wins)}; {totals}",
        met,
    )
