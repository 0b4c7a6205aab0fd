"""The default search on generated shops and plants with due dates, shifts and families, beside CP-SAT.

python benchmarks/real_shops.py routes --peer-python .venv-peers/bin/python
python benchmarks/real_shops.py resources

`routes` runs beside PyJobShop, and `resources` beside solver=cp. Each of those has two threads, and the
machine to itself. None of these instances was used to choose the search's constants.
"""

import argparse
import json
import os
import resource
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from rows import per_seed

from schedlab import Budget, Calendar, Evaluator, Model, Unsupported, build, plugin, solve

SECONDS, LONG_SECONDS, PEER_SECONDS = 10, 100, 60
PEER_PATIENCE, PEER_MEMORY = 120, 6 * 2**30
"""With the time to build its model, in seconds, and in bytes. A peer that needs more has no schedule."""
DATA_SEED = 2001
TICKS = {"shop": 1, "plant": 80}
"""Per unit of time, so that the peer's whole numbers lose nothing."""
TWO_SHIFTS = Calendar([(0, 960)], cycle=1440)


class Case(NamedTuple):
    generator: str
    settings: dict[str, Any]

    def model(self) -> Model:
        data = plugin("data", self.generator, seed=DATA_SEED, **self.settings)
        model = build(data, problem=plugin("problem", "job_shop", objectives=["weighted_tardiness"]))
        if self.generator == "plant":
            return model
        dates = {name: (1.5 * getattr(model, name)).round() for name in ("release_date", "due_date")}
        return replace(model, calendars=TWO_SHIFTS, **dates)


SHOP = {"flexibility": 0.15, "utilisation": 0.9, "due_factor": 2}
CASES = {
    "routes": [
        Case("shop", {"jobs": 20, "operations": 5, "machines": 6, "families": 4, **SHOP}),
        Case("shop", {"jobs": 200, "operations": 5, "machines": 10, "families": 8, **SHOP}),
        Case("shop", {"jobs": 1250, "operations": 8, "machines": 20, "families": 12, **SHOP}),
        Case("plant", {"jobs": 50, "stages": 2, "machines": 2, "families": 6}),
        Case("plant", {"jobs": 250, "stages": 4, "machines": 3, "families": 10}),
        Case("plant", {"jobs": 2000, "stages": 5, "machines": 8, "families": 20}),
    ],
    "resources": [
        Case("plant", {"jobs": 50, "machines": 4, "families": 6, "crew": 1, "tools": 3}),
        Case("plant", {"jobs": 200, "machines": 6, "families": 10, "crew": 1, "tools": 5}),
        Case("plant", {"jobs": 1000, "machines": 12, "families": 20, "crew": 2, "tools": 12}),
    ],
}


class Run(NamedTuple):
    value: float | None
    seconds: float
    megabytes: float


def run(case: Case, solver: str, budget: Budget, seed: int = 1) -> Run:
    """In a process of its own, so that the peak memory is this run's."""
    model, chosen = case.model(), plugin("solver", solver, **({"threads": 2} if solver == "cp" else {}))
    solve(model, budget=Budget(iterations=1))  # loads the compiled code
    began = time.perf_counter()
    try:
        value = solve(model, solver=chosen, budget=budget, seed=seed).objective
    except Unsupported:  # cp declines a model that is too large
        value = None
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return Run(value, time.perf_counter() - began, peak)


def pyjobshop_value(case: Case, python: str, with_breaks: bool) -> float | None:
    """Its setups may run during breaks, so its order is timed again by schedlab's rules.

    It seldom finds a first schedule by itself, and breaks slow it down. So it also gets the model without
    them, with all dates in working time, and the best dispatch rule's order to start from.
    """
    model = case.model()
    try:
        reply = subprocess.run(
            [python, Path(__file__).with_name("pyjobshop_shop_peer.py")],
            input=json.dumps(in_whole_numbers(model, TICKS[case.generator], with_breaks)).encode(),
            capture_output=True,
            timeout=PEER_PATIENCE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (PEER_MEMORY, PEER_MEMORY)),
        )
    except subprocess.TimeoutExpired:
        return None
    if b"MemoryError" in reply.stderr or b"bad_alloc" in reply.stderr:
        return None
    reply.check_returncode()
    found, score = json.loads(reply.stdout), plugin("goal", "weighted_sum").score(model, None)
    return Evaluator(model, score)(found["order"], found["machines"])[1] if found["order"] else None


def in_whole_numbers(model: Model, ticks: int, with_breaks: bool) -> dict[str, Any]:
    def whole(times: Any) -> list[Any]:
        return (ticks * np.asarray(times)).round().astype(int).tolist()

    first = sorted(solve(model, solver="dispatch").schedule.operations, key=lambda each: each.start)
    horizon = 2 * max(each.end for each in first)
    breaks = np.array([(0, 0), *model.calendars[0].breaks_until(horizon)] if not with_breaks else [(0, 0)])

    def dates(times: np.ndarray) -> list[int]:
        return whole(times - (times[:, None].clip(*breaks.T) - breaks[:, 0]).sum(axis=1))

    return {
        "seconds": PEER_SECONDS,
        "horizon": whole(horizon),
        "start": [(model.rows[x.key], model.machines.index(x.machine)) for x in first if not with_breaks],
        "jobs": list(zip(map(int, model.weight), dates(model.release_date), dates(model.due_date))),
        "job_of": model.job_of.tolist(),
        "predecessors": model.routes.predecessors,
        "times": [
            [(k, whole(time)) for k, time in enumerate(row) if np.isfinite(time)]
            for row in model.processing_time
        ],
        "family": list(map(int, model.family_numbers[0])),
        "changeovers": whole(model.changeover_time[0, 1:]),
        "breaks": [whole(each.breaks_until(horizon * with_breaks)) for each in model.calendars],
    }


def row(case: Case, options: argparse.Namespace) -> list[str]:
    model = case.model()
    with ProcessPoolExecutor(2, get_context("spawn"), max_tasks_per_child=1) as workers:
        first = workers.submit(run, case, "dispatch", Budget(PEER_SECONDS)).result()
        long = workers.submit(run, case, "ils", Budget(LONG_SECONDS), options.seeds[0])
        short = [workers.submit(run, case, "ils", Budget(SECONDS), seed) for seed in options.seeds]
        values, best = [each.result().value for each in short], long.result()
        if options.cases == "resources":
            peer = workers.submit(run, case, "cp", Budget(PEER_SECONDS)).result().value
        else:
            found = [pyjobshop_value(case, options.peer_python, with_breaks) for with_breaks in (True, False)]
            peer = min((each for each in found if each is not None), default=None)
    return [
        f"{case.generator}, {model.operation_count:,} operations, {len(model.machines)} machines",
        f"{first.value:,.0f} in {first.seconds:.2f} s",
        per_seed(values, ",.0f"),
        f"{best.value:,.0f}",
        "no schedule" if peer is None else f"{peer:,.0f}",
        f"{best.megabytes:.0f} MB",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", choices=CASES)
    parser.add_argument("--peer-python", help="has PyJobShop")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    options = parser.parse_args()
    if options.cases == "routes" and not options.peer_python:
        parser.error("routes needs --peer-python")
    print(f"| model | best rule | {SECONDS} s | {LONG_SECONDS} s | the peer, {PEER_SECONDS} s | memory |")
    print("|---" * 6 + "|")
    for case in CASES[options.cases]:
        print(f"| {' | '.join(row(case, options))} |", flush=True)


if __name__ == "__main__":
    main()
