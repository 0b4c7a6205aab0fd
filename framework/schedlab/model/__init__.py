"""The scheduling model: jobs, machines, schedules, objectives, and the independent schedule check."""

from schedlab.model.crisp import (
    JOB_DEFAULTS,
    MORE_IS_BETTER,
    NUMBERS,
    OBJECTIVES,
    PER_JOB,
    SETUP_NUMBERS,
    Model,
    Objective,
)
from schedlab.model.schedule import with_tolerance

__all__ = [
    "JOB_DEFAULTS",
    "MORE_IS_BETTER",
    "NUMBERS",
    "OBJECTIVES",
    "PER_JOB",
    "SETUP_NUMBERS",
    "Model",
    "Objective",
    "with_tolerance",
]
