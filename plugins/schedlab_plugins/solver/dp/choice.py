"""Chooses between the two methods of `dp`, without loading Numba.

The DP over subsets of jobs takes any objective, on few jobs. It keeps several labels (time, cost) for a
subset where one is not enough. Successive sublimation (Tanaka et al. 2009) takes hundreds of jobs with a sum
of costs: it tightens a Lagrangian relaxation until that gives a schedule.
"""

from typing import Literal

from schedlab import Model, Score
from schedlab.model.score_properties import idle_time_can_help
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.time_grid import discretise

PLAIN_JOBS, LABELLED_JOBS, SETUP_JOBS = 25, 20, 16
SUBSET_BYTES, LABELLED_BYTES = 9, 100
"""The approximate memory per subset of jobs."""
QUICK_SUBSET_BYTES, QUICK_JOBS = 4e7, 150
DEFAULT_MEMORY_MB = 3000
OUT_OF_BUDGET = "the budget ran out"
OUT_OF_MEMORY = "it needs more memory than solver.memory_mb allows"


def proves_quickly(model: Model, score: Score) -> bool:
    """Whether `dp` can be expected to prove this model's optimum within seconds."""
    if model.routes:
        return False
    memory = DEFAULT_MEMORY_MB * 1e6
    small = subset_bytes(model, score) <= QUICK_SUBSET_BYTES
    if small and obstacle_to_subsets(model, score, memory) is None:
        return True
    if score.reference is not None or not score.linear or has_python_objective(model, score):
        return False
    if len(model.machines) > 1 or len(model.jobs) > QUICK_JOBS:
        return False
    grid = discretise(model, score, memory)
    return grid.why_relaxed is None and grid.extra_setup is None and grid.cells <= tuning.QUICK_CELLS


def has_python_objective(model: Model, score: Score) -> bool:
    return bool(score.objectives & {each.name for each in model.custom_objectives})


def program_for(model: Model, score: Score) -> Literal["subsets", "labels"]:
    """One cost per subset is enough if its completion time doesn't depend on the order; else labels."""
    varies = model.setup_time is not None or model.release_date.any() or model.deterioration_rate.any()
    plain = score.linear and not (varies or model.optional or "max_tardiness" in score.objectives)
    return "subsets" if plain and score.reference is None else "labels"


def subset_bytes(model: Model, score: Score) -> int:
    sets = 2 ** min(len(model.jobs), 64)
    if program_for(model, score) == "subsets":
        return SUBSET_BYTES * sets
    return LABELLED_BYTES * sets * (1 if model.setup_time is None else len(model.jobs))


def obstacle_to_subsets(model: Model, score: Score, memory: float) -> str | None:
    """Why the DP over subsets can't solve this model, in words for the user. None if it can."""
    most = LABELLED_JOBS if model.setup_time is None else SETUP_JOBS
    if program_for(model, score) == "subsets":
        most = PLAIN_JOBS
    plant = (model.changeover_time, model.job_setup_time, model.fixed_start)
    obstacles = {
        "there are several machines": len(model.machines) > 1,
        "an objective is written in Python": has_python_objective(model, score),
        "idle time can lower the cost (problem.idle=false forbids it)": idle_time_can_help(model, score),
        "there are calendars, changeovers or fixed starts": (
            bool(model.calendars or model.now) or any(each is not None for each in plant)
        ),
        f"there are more than {most} jobs": len(model.jobs) > most,
        OUT_OF_MEMORY: subset_bytes(model, score) > memory,
    }
    return next((obstacle for obstacle, present in obstacles.items() if present), None)


def subsets_are_quicker(model: Model, score: Score, memory: float) -> bool:
    if not score.linear or len(model.jobs) <= tuning.FEW_JOBS:
        return True
    grid = discretise(model, score, memory)
    if grid.why_relaxed is not None or grid.extra_setup is not None:
        return True
    return subset_bytes(model, score) < tuning.SUBSET_BYTES_PER_CELL * grid.cells
