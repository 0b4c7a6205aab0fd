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

from rows import Rows, per_seed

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
_PLANT = """
import json, re, schedlab as s
model = s.build(s.plugin("data", "plant", jobs={}, machines={}, families={}), problem="parallel_machines")
rule, search = s.solve(model, solver="dispatch"), s.solve(model, budget=s.Budget(10), seed=1)
peak = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(json.dumps([rule.objective, search.objective, search.seconds, int(peak) / 1024]))
"""
_START = """
import json, time, schedlab as s
began = time.perf_counter()
settings = {settings}
kind = settings.pop("problem", "parallel_machines")
copies = dict(machines=settings.pop("copies")) if "copies" in settings else dict()
problem = s.plugin("problem", kind, objectives={objectives}, **copies)
s.solve(s.plugin("data", {data!r}, **settings), problem=problem, budget=s.Budget(iterations=600))
print(json.dumps(time.perf_counter() - began))
"""
_FIRST_RUNS = {
    "one machine": ("orlib", {}, ["weighted_tardiness"]),
    "identical machines": ("orlib", {"copies": 3, "tardiness_factor": 0.9}, ["weighted_tardiness"]),
    "unrelated machines": ("orlib", {"machines": 3}, ["weighted_tardiness"]),
    "setups": ("orlib", {"jobs": 60, "max_setup": 50}, ["weighted_tardiness"]),
    "the largest tardiness with setups": ("orlib", {"jobs": 60, "max_setup": 50}, ["max_tardiness"]),
    "earliness": ("orlib", {}, ["weighted_earliness", "weighted_tardiness"]),
    "a plant": ("plant", {"jobs": 40}, ["weighted_tardiness"]),
    "a shop's makespan": ("shop", {"problem": "job_shop"}, ["makespan"]),
    "a shop with due dates": ("shop", {"problem": "job_shop", "families": 4}, ["weighted_tardiness"]),
    "a plant with a crew and tools": ("plant", {"jobs": 40, "crew": 1, "tools": 3}, ["weighted_tardiness"]),
}
_RATE = """
import json, sys, schedlab as s
model = s.build(s.read({path!r}, **{settings}), problem={problem!r})
s.solve(model, budget=s.Budget(iterations=10))
results = [s.solve(model, budget=s.Budget(1), seed=seed) for seed in (1, 2)]
print(json.dumps(sum(each.iterations for each in results) / sum(each.seconds for each in results)))
"""


def _in_new_process(code: str, python: str = sys.executable, **environment: str) -> tuple[Any, str]:
    reply = subprocess.run(
        [python, "-c", code], env=os.environ | environment, capture_output=True, text=True, check=True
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
    for size in ((2000, 20, 30), (20_000, 50, 200)):
        (rule, search, seconds, peak), _ = _in_new_process(_PLANT.format(*size))
        measured = (
            f"{100 * (1 - search / rule):.2f}% below the best dispatch rule in {seconds:.2f} s; {peak:.0f} MB"
        )
        name = "A plant of {:,} orders, {} machines and {} families".format(*size)
        yield name, "beats dispatch in 10 s, under 600 MB", measured, search < rule and peak < 600


def rates(options: Namespace) -> Rows:
    """Iterations a second on the oldest sets, beside another installation."""
    for name, pattern, settings, problem in (
        ("wt100", "orlib_wt/wt100.txt", [{"index": 21}, {"index": 61}, {"index": 116}], "single_machine"),
        ("wtsds", "wtsds/wt_sds_?1.instance", [{}], "single_machine"),
        ("OAS", "oas/Dataslack_100orders_Tao?R5_1.txt", [{}], "oas"),
    ):
        programs = [
            _RATE.format(path=str(path), settings=each, problem=problem)
            for path in sorted(options.folder.glob(pattern))[-3:]
            for each in settings
        ]
        pythons = (sys.executable, options.old_python or sys.executable)
        ratios = [
            ours / old for code in programs for ours, old in [[_in_new_process(code, x)[0] for x in pythons]]
        ]
        yield (
            f"Iterations a second, {name}",
            "0.9 of --old-python",
            per_seed(ratios, ".2f"),
            min(ratios) >= 0.9,
        )


def budget(options: Namespace) -> Rows:
    problem = plugin("problem", "parallel_machines", objectives=FOUR)
    models = [build(plugin("data", "orlib", jobs=jobs)) for jobs in (10, 1000, 10_000)]
    models += [
        build(plugin("data", "orlib", jobs=2000, max_setup=50)),
        build(plugin("data", "cesaret", jobs=1000), problem="oas"),
    ]
    for objectives in (["weighted_tardy_jobs"], ["weighted_earliness", "weighted_tardiness"]):
        one_machine = plugin("problem", "single_machine", objectives=objectives)
        models.append(build(plugin("data", "orlib", jobs=150), problem=one_machine))
    models.append(build(plugin("data", "plant", jobs=2000, machines=20), problem="parallel_machines"))
    models.append(build(plugin("data", "asghari", jobs=500, machines=200), problem=problem))
    for objective in ("makespan", "weighted_tardiness"):
        shop = plugin("data", "shop", jobs=1250, operations=8, machines=20)
        models.append(build(shop, problem=plugin("problem", "job_shop", objectives=[objective])))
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
    for name, (data, settings, objectives) in _FIRST_RUNS.items():
        code = _START.format(data=data, settings=settings, objectives=objectives)
        with tempfile.TemporaryDirectory() as cache:
            (first, said), (second, said_again) = (
                _in_new_process(code, NUMBA_CACHE_DIR=cache) for _ in range(2)
            )
        # The message is tied to Numba's own compile events, so silence means that nothing was compiled.
        met = first - second < 28 and "Compiling" in said and not said_again
        yield f"Compiling for {name}", "once, in under 28 s", f"{first - second:.0f} s", met
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "schedlab", "--help"], capture_output=True, check=True)
    yield "`--help`", "under 0.5 s", f"{(seconds := time.perf_counter() - began):.2f} s", seconds < 0.5
