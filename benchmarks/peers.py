"""schedlab beside PyJobShop and pymoo, in the same run."""

import json
import subprocess
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from rows import Rows
from search_sets import wtsds

from schedlab import Budget, Evaluator, Model, plugin, read, solve

SECONDS = 10
WT100 = (11, 21, 36, 46, 61, 71, 86, 96, 111, 121)


def pyjobshop(options: Namespace) -> Rows:
    """The peer's order is timed again without waits, which can only favour it."""
    if not options.peer_python:
        yield "PyJobShop", "", "skipped: needs --peer-python", None
        return
    sets = {
        "wt100": [read(options.folder / "orlib_wt" / "wt100.txt", index=index).mode for index in WT100],
        "wtsds": [case.model for case in wtsds(options.folder)[::6]],
        "100 jobs on 5 machines": [
            plugin("data", "orlib", jobs=100, machines=5, seed=k).load(None).mode for k in range(5)
        ],
    }
    for name, models in sets.items():
        times, unsolved = [], 0
        for model in models:
            target = _peer_value(model, options.peer_python)
            unsolved += target is None
            for seed in options.seeds:
                result = solve(
                    model, budget=Budget(SECONDS, target=1e15 if target is None else target), seed=seed
                )
                times.append(1000 * result.seconds)
        measured = (
            f"{sum(each <= SECONDS for each in times)} of {len(times)} runs; "
            f"median {np.median(times):.1f} ms, slowest {max(times):.1f} ms"
        )
        measured += f"; the peer had no schedule for {unsolved}" * bool(unsolved)
        yield f"PyJobShop, {name}", "its 10 s result in 10 ms", measured, max(times) <= SECONDS


def _peer_value(model: Model, python: str) -> float | None:
    names = ("processing_time", "due_date", "weight", "setup_time")
    data = {
        name: None if (values := getattr(model, name)) is None else values.astype(int).tolist()
        for name in names
    }
    script = Path(__file__).with_name("pyjobshop_peer.py")
    reply = subprocess.run(
        [python, script],
        input=json.dumps(data | {"seconds": SECONDS}),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    found = json.loads(reply.stdout)
    score = solve(model, solver="dispatch").score
    return Evaluator(model, score)(found["order"], found["machines"])[1] if found["order"] else None


def pymoo(options: Namespace) -> Rows:
    """Both start from random orders with 100 members. pymoo skips its check for duplicates, which is slow."""
    ours = plugin("solver", "ga", start="random", population=100)
    rates, values = [], []
    for index in WT100[:5]:
        model = read(options.folder / "orlib_wt" / "wt100.txt", index=index).mode
        for seed in options.seeds:
            result = solve(model, solver=ours, budget=Budget(2), seed=seed)
            value, rate = _pymoo_ga(model, 2, seed)
            rates.append((result.details["evaluations"] / result.seconds, rate))
            values.append((result.objective, value))
    (fast, slow), wins = np.median(rates, axis=0), sum(a < b for a, b in values)
    measured = (
        f"{fast:,.0f} against {slow:,.0f} evaluations a second ({fast / slow:.0f}×); "
        f"better in {wins} of {len(values)} runs of 2 s"
    )
    yield (
        "`ga` and pymoo's GA, wt100",
        "20× the evaluations, a better result",
        measured,
        fast >= 20 * slow and wins == len(values),
    )


def _pymoo_ga(model: Model, seconds: float, seed: int) -> tuple[float, float]:
    from pymoo.algorithms.soo.nonconvex.ga import GA
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    class Tardiness(Problem):
        def _evaluate(self, orders: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            late = model.processing_time[orders, 0].cumsum(axis=1) - model.due_date[orders]
            out["F"] = (model.weight[orders] * late.clip(0)).sum(axis=1)

    algorithm = GA(
        100,
        PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=False,
    )
    began = time.perf_counter()
    found = minimize(
        Tardiness(n_var=len(model.jobs), vtype=int), algorithm, TimeBasedTermination(seconds), seed=seed
    )
    return float(found.F[0]), found.algorithm.evaluator.n_eval / (time.perf_counter() - began)
