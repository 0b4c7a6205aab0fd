"""Switches off each part of the default search in turn, and prints a Markdown table of what that loses.

python benchmarks/ablation.py FOLDER --workers 2
python benchmarks/ablation.py FOLDER --only plants wt250

A run's gap is to the best value known or found for its instance. A part's loss is the rise in the mean gap,
and the spread is the standard deviation over the seeds of the whole search's mean gap.
"""

import argparse
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from search_sets import PUBLIC, Case

from schedlab import Budget, build, plugin, solve
from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.large_steps import LargeSteps
from schedlab_plugins.solver.ils.search import StrategySearch
from schedlab_plugins.solver.search.driver import drive


@dataclass(frozen=True)
class Variant:
    """A solver: the default search with other parameters, other weights of its moves, or another strategy."""

    changes: dict[str, Any]

    def solve(self, model, score, clock, seed):
        def begin(stream):
            changes = dict(self.changes)
            search = StrategySearch(Engine(model, score), score, stream, changes.pop("strategy", "auto"))
            search.strategy = _changed(search.strategy, changes)
            return search

        return drive(begin, clock, seed)


def _changed(parameters: Any, changes: dict[str, Any]) -> Any:
    if isinstance(parameters, LargeSteps):
        return replace(parameters, local_search=_changed(parameters.local_search, changes))
    if "defaults" in changes:
        return type(parameters)()
    if "moves_off" in changes:
        return replace(parameters, mix=parameters.mix._replace(**dict.fromkeys(changes["moves_off"], 0)))
    return replace(parameters, **changes)


class Trial(NamedTuple):
    cases: Callable[[Path], list[Case]]
    seconds: float
    parts: dict[str, dict[str, Any]]
    """For each part, the changes that switch it off."""


def public(name: str, part: slice) -> Callable[[Path], list[Case]]:
    return lambda folder: PUBLIC[name](folder)[part]


def generated(data: str, objectives: str, *settings: dict[str, Any]) -> Callable[[Path], list[Case]]:
    def case(seed: int, breaks: str = "pause", identical: int | None = None, **sizes: Any) -> Case:
        problem = plugin(
            "problem",
            "parallel_machines",
            objectives=objectives.split(),
            breaks=breaks,
            tie_break=[],
            machines=identical,
        )
        return Case(data, build(plugin("data", data, seed=seed, **sizes), problem=problem), 0)

    return lambda folder: [case(seed, **each) for seed, each in enumerate(settings, 1)]


def without(*moves: str) -> dict[str, Any]:
    return {"moves_off": moves}


TARDINESS = "weighted_tardiness"
PLANTS = {"jobs": 200}, {"jobs": 400, "machines": 6, "families": 25, "shifts": 1}
AVOIDING = tuple({"jobs": 300, "machines": 6, "shifts": shifts, "breaks": "avoid"} for shifts in (2, 3))
MEMETIC, DEFAULTS = {"strategy": "memetic"}, {"parameters for this kind of model": {"defaults": True}}
TRIALS = {
    "plants": Trial(
        generated("plant", TARDINESS, *PLANTS, *AVOIDING),
        1,
        {
            "`batching`, against `annealing`": {"strategy": "annealing"},
            "smoothed tardiness": {"smoothing": (-1, 0)},
            "spanning breaks while hot": {"pausing_until": 0},
            "ever longer epochs": {"growth": 1},
            **{f"move `{name}`": without(name) for name in ("join", "near_family", "exchange")},
            "moves `swap` and `shift`": without("swap", "shift"),
        },
    ),
    "a large plant": Trial(
        generated("plant", TARDINESS, {"jobs": 2000, "machines": 20, "families": 30}),
        7,
        {"setup penalty": {"setup_penalty": (0, 0)}},
    ),
    "plants, tardy jobs too": Trial(
        generated("plant", f"{TARDINESS} weighted_tardy_jobs", *PLANTS),
        1,
        {
            "`annealing`, against `memetic`": MEMETIC,
            "moves to candidates": without("relocate_to_candidate", "swap_with_candidate"),
        },
    ),
    "plants, only tardy jobs": Trial(
        generated("plant", "weighted_tardy_jobs", *PLANTS),
        1,
        {"`memetic`, against `annealing`": {"strategy": "annealing"}},
    ),
    "vallada_ruiz": Trial(
        public("vallada_ruiz", slice(0, None, 4)),
        1,
        {
            "`annealing` on a surrogate, against `memetic`": MEMETIC,
            "scan for short setups": {"scan": 0},
            "moves of several jobs": {"longest": 1},
        },
    ),
    "wt250": Trial(
        public("wt250", slice(None)),
        0.5,
        {
            "population": {"population": 1},
            "long moves": {"long_move_share": 0},
            **DEFAULTS,
        },
    ),
    "oas": Trial(
        public("oas", slice(5, 16, 2)),
        0.5,
        {
            "ruin and recreate": {"ruin_share": 0},
            "accepting worse optima": {"acceptance": 0},
            **DEFAULTS,
        },
    ),
    "windows": Trial(
        public("windows", slice(None)),
        1,
        {"`beam`, against `memetic`": MEMETIC},
    ),
    "parallel100": Trial(
        public("parallel100", slice(0, None, 2)),
        1,
        {"`beam`, against `memetic`": MEMETIC, "annealing before each epoch": {"annealing": None}},
    ),
    "one machine, setups": Trial(
        generated("orlib", TARDINESS, {"jobs": 200, "max_setup": 50}, {"jobs": 300, "max_setup": 50}),
        2,
        {"`resequencing`, against `memetic`": MEMETIC, **DEFAULTS},
    ),
    "common_due_date": Trial(
        public("common_due_date", slice(0, None, 8)), 0.5, {"`v_shape`, against `memetic`": MEMETIC}
    ),
    "tardy jobs": Trial(
        generated(
            "orlib", "weighted_tardy_jobs", {"jobs": 500}, {"jobs": 1000}, {"jobs": 300, "identical": 2}
        ),
        0.5,
        {"`knapsack`, against `memetic`": MEMETIC, **DEFAULTS},
    ),
}


def cost(case: Case, changes: dict[str, Any], seconds: float, seed: int) -> float:
    budget = Budget(seconds, target=case.value)
    value = solve(case.model, solver=Variant(changes), budget=budget, seed=seed).objective
    return case.model.sign(case.model.objectives[0]) * value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="holds the public sets")
    parser.add_argument("--only", nargs="+", choices=list(TRIALS), default=list(TRIALS))
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    parser.add_argument("--workers", type=int, default=1, help="runs at a time; each uses one thread")
    options = parser.parse_args()
    print("| models | part | loss without it, % | seeds' spread, % |\n|---|---|---|---|")
    with ProcessPoolExecutor(options.workers) as workers:
        for name in options.only:
            trial, cases = TRIALS[name], TRIALS[name].cases(options.folder)
            runs = [
                workers.submit(cost, case, changes, trial.seconds, seed)
                for changes in ({}, *trial.parts.values())
                for seed in range(options.seeds)
                for case in cases
            ]
            costs = np.reshape([each.result() for each in runs], (-1, options.seeds, len(cases)))
            best = np.fmin(costs.min(axis=(0, 1)), np.array([case.value for case in cases], float))
            whole, *others = (100 * (costs - best) / np.abs(best).clip(1)).mean(axis=2)
            for part, gaps in zip(trial.parts, others):
                print(
                    f"| {name} | {part} | {gaps.mean() - whole.mean():.3g} | {whole.std(ddof=1):.2g} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
