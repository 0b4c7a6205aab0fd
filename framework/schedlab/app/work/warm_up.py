"""Compiles the search for a draft while the user still looks at the data.

The work is done by a process of its own, which stores nothing: `python -m schedlab.app.work.warm_up`.
"""

import atexit
import logging
import subprocess
import sys
from dataclasses import replace

from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.extension.budget import Budget
from schedlab.extension.study import Study
from schedlab.model import Model
from schedlab.solving.old_plan import OldPlan, plan_of
from schedlab.solving.replanning import Replanning
from schedlab.solving.solver_run import run_solver
from schedlab.sweeps.composer import Composer
from schedlab.tracking.inputs import prepared_data, read_input

SECONDS = 0.5
_started: dict[str, subprocess.Popen[bytes]] = {}
"""By the kind of model."""


def start(lab: Lab, draft: Draft, model: Model) -> None:
    """Once for each kind of model, and one at a time."""
    features = model.routes is None, model.has_resources, model.has_setups, model.has_breaks
    size = len(model.machines) > 1, len(str(model.operation_count))
    kind = repr((features, size, sorted(draft.choices.items()), draft.value("problem.objectives")))
    if kind not in _started and not is_running():
        command = [sys.executable, "-P", "-m", __name__, lab.config_dir or "", *draft.overrides()]
        quiet = subprocess.DEVNULL
        _started[kind] = process = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
        atexit.register(process.kill)


def is_running() -> bool:
    return any(process.poll() is None for process in [*_started.values()])


def _solve_and_replan(config_dir: str, *overrides: str) -> None:
    config = Composer(Study.open(config_dir or None)).single(overrides)[0]
    prepared = prepared_data(config, read_input(config))
    methods = config.plugin("goal"), config.plugin("solver"), Budget(seconds=SECONDS), config.stream
    result = run_solver(prepared, *methods)
    if result.schedule and result.schedule.operations:
        starts = sorted(each.start for each in result.schedule.operations)
        plan = OldPlan.of(plan_of(result), prepared.axis)
        # An old plan that lacks an operation also starts the search for the nearest schedule.
        plan = replace(plan, schedule=replace(plan.schedule, operations=plan.schedule.operations[:-1]))
        run_solver(Replanning(plan, starts[len(starts) // 3], same_data=True).applied_to(prepared), *methods)


if __name__ == "__main__":
    logging.disable()
    _solve_and_replan(*sys.argv[1:])
