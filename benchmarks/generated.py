"""Targets that need no public data: scale, budgets, exact solvers and start-up."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from argparse import Namespace
from typing import Any

from public_sets import Rows, per_seed

from schedlab import Budget, build, plugin, solve

FOUR = ["weighted_earliness", "weighted_tardiness", "flow_time", "machine_cost"]
WEIGHTS = [0.27, 0.23, 0.29, 0.21]
_SCALE = """
import json, re, schedlab as s
model = s.build(s.plugin("data", "orlib", jobs={}))
rule, search = s.solve(model, solver="dispatch"), s.solve(model, budget=s.Budget(10), seed=1)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([rule.objective, search.objective, search.seconds, int(peak) / 1024]))
"""
_START = """
import json, time, schedlab as s
began = time.perf_counter()
for name in ("ils", "sa", "ga", "dp", "nsga2", "dispatch"):
    s.plugin("solver", name).prepare()
print(json.dumps(time.perf_counter() - began))
"""


def _in_new_process(code: str, **environment: str) -> tuple[Any, str]:
    reply = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=True
    )
    return json.loads(reply.stdout), reply.stderr


def asghari(options: Namespace) -> Rows:
    model = build(
        plugin("data", "asghari", jobs=500, machines=200),
        problem=plugin("problem", "parallel_machines", objectives=FOUR),
    )
    goal, found = plugin("goal", "weighted_sum", weights=WEIGHTS), {}
    for name, seconds in (("ils", 10), ("ga_asghari", 60), ("sa_asghari", 60)):
        found[name] = [
            solve(model, goal=goal, solver=name, budget=Budget(seconds), seed=seed).objective
            for seed in options.seeds
        ]
    measured = "; ".join(f"`{name}` {per_seed(values, ',.0f')}" for name, values in found.items())
    met = max(found["ils"]) < min(found["ga_asghari"] + found["sa_asghari"])
    yield "500 jobs on 200 machines", "`ils` in 10 s beats Asghari's two in 60 s", measured, met


def scale(options: Namespace) -> Rows:
    """The peak memory of a whole process, as Linux reports it."""
    for jobs in (100, 1000, 5000, 10_000):
        (rule, search, seconds, peak), _ = _in_new_process(_SCALE.format(jobs))
        measured = (
            f"{100 * (1 - search / rule):.2f}% below the best dispatch rule in {seconds:.2f} s; {peak:.0f} MB"
        )
        target = "beats dispatch in 10 s, under 600 MB" if jobs == 5000 else ""
        yield f"{jobs:,} jobs", target, measured, search < rule and peak < 600 if target else None


def budget(options: Namespace) -> Rows:
    problem = plugin("problem", "parallel_machines", objectives=FOUR)
    models = [build(plugin("data", "orlib", jobs=jobs)) for jobs in (10, 1000, 10_000)]
    models += [
        build(plugin("data", "orlib", jobs=2000, max_setup=50)),
        build(plugin("data", "cesaret", jobs=1000), problem="oas"),
    ]
    models.append(build(plugin("data", "asghari", jobs=500, machines=200), problem=problem))
    over = max(
        (
            solve(model, solver=solver, budget=Budget(seconds)).seconds - 1.05 * seconds,
            solver,
            len(model.jobs),
        )
        for model in models
        for solver in ("ils", "sa", "ga")
        for seconds in (0.2, 1)
    )
    measured = f"at worst 5% {1000 * over[0]:+.0f} ms (`{over[1]}`, {over[2]:,} jobs)"
    yield "`budget.seconds`", "kept within 5% + 50 ms", measured, over[0] <= 0.05
    delays = []
    for model in models:
        threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
        began = time.perf_counter()
        solve(model, budget=Budget(30))
        delays.append(time.perf_counter() - began - 1)
    yield (
        "Ctrl-C",
        "stops within 1 s",
        f"at worst {1000 * max(delays):.0f} ms, with the check",
        max(delays) < 1,
    )


def exact(options: Namespace) -> Rows:
    four = {
        "problem": plugin("problem", "parallel_machines", objectives=FOUR),
        "goal": plugin("goal", "weighted_sum", weights=WEIGHTS),
    }
    for name, limit, result in (
        ("`milp`, textile", 5, solve("example:textile", solver="milp")),
        (
            "`milp`, parallel10 with waits",
            30,
            solve("example:parallel10", ranking="modal", solver="milp", **four),
        ),
        ("`dp`, 22 jobs", 5, solve(plugin("data", "orlib", jobs=22), solver="dp")),
    ):
        yield (
            name,
            f"proved in under {limit} s",
            f"{result.status} in {result.seconds:.1f} s",
            result.status == "optimal" and result.seconds < limit,
        )


def startup(options: Namespace) -> Rows:
    with tempfile.TemporaryDirectory() as cache:
        (first, said), (second, said_again) = (
            _in_new_process(_START, NUMBA_CACHE_DIR=cache) for _ in range(2)
        )
    # The message is tied to Numba's own compile events, so silence means that nothing was compiled.
    met = first < 40 and "Compiling" in said and not said_again
    yield (
        "Compilation",
        "once, in under 40 s",
        f"{first:.0f} s; a later process loads all solvers in {second:.1f} s",
        met,
    )
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "schedlab", "--help"], capture_output=True, check=True)
    yield "`--help`", "under 0.5 s", f"{(seconds := time.perf_counter() - began):.2f} s", seconds < 0.5
