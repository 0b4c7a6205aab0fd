"""Which method suits a model. Nothing here loads Numba."""

from typing import Literal

from schedlab import Model, Score
from schedlab.model.idle_time import idle_time_pays
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.timeline import Timeline, lay_out

PLAIN_JOBS, LABELLED_JOBS, SETUP_JOBS = 25, 20, 16
SUBSET_BYTES, LABELLED_BYTES = 9, 100
"""About how much memory each set of jobs takes."""
QUICK_LISTING_BYTES, QUICK_JOBS = 4e7, 150
DEFAULT_MEMORY_MB = 3000


def proves_quickly(model: Model, score: Score) -> bool:
    """Whether `dp` can be expected to prove this model's optimum within seconds."""
    memory = DEFAULT_MEMORY_MB * 1e6
    if (
        obstacle_to_listing(model, score, memory) is None
        and listing_bytes(model, score) <= QUICK_LISTING_BYTES
    ):
        return True
    if score.reference is not None or not score.linear or in_python(model, score):
        return False
    if len(model.machines) > 1 or len(model.jobs) > QUICK_JOBS:
        return False
    timeline = lay_out(model, score, memory)
    return timeline.flaw is None and timeline.extra_setup is None and timeline.cells <= tuning.QUICK_CELLS


def in_python(model: Model, score: Score) -> bool:
    return bool(score.objectives & {each.name for each in model.custom_objectives})


def program_for(model: Model, score: Score) -> Literal["subsets", "labels"]:
    """One cost per set of jobs is enough if the set ends at the same time in any order."""
    varies = model.setup_time is not None or model.release_date.any() or model.deterioration_rate.any()
    plain = score.linear and not (varies or model.optional or "max_tardiness" in score.objectives)
    return "subsets" if plain and score.reference is None else "labels"


def listing_bytes(model: Model, score: Score) -> int:
    sets = 2 ** min(len(model.jobs), 64)
    if program_for(model, score) == "subsets":
        return SUBSET_BYTES * sets
    return LABELLED_BYTES * sets * (1 if model.setup_time is None else len(model.jobs))


def obstacle_to_listing(model: Model, score: Score, memory: float) -> str | None:
    """Why the sets of jobs can't be listed, if they can't."""
    most = LABELLED_JOBS if model.setup_time is None else SETUP_JOBS
    if program_for(model, score) == "subsets":
        most = PLAIN_JOBS
    plant = (model.changeover_time, model.job_setup_time, model.fixed_start)
    obstacles = {
        "there are several machines": len(model.machines) > 1,
        "an objective is written in Python": in_python(model, score),
        "idle time pays (problem.idle=false forbids it)": idle_time_pays(model, score),
        "there are calendars, changeovers or fixed starts": (
            bool(model.calendars or model.now) or any(each is not None for each in plant)
        ),
        f"there are more than {most} jobs": len(model.jobs) > most,
        "the sets of jobs don't fit the memory limit": listing_bytes(model, score) > memory,
    }
    return next((obstacle for obstacle, present in obstacles.items() if present), None)


def listing_is_quicker(model: Model, score: Score, timeline: Timeline) -> bool:
    if timeline.flaw is not None or timeline.extra_setup is not None or len(model.jobs) <= tuning.FEW_JOBS:
        return True
    return listing_bytes(model, score) < tuning.LISTING_BYTES_PER_CELL * timeline.cells
