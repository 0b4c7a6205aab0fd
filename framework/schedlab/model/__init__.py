"""What is scheduled and how it is judged: jobs, machines, schedules, scores and the trusted check."""

from schedlab.model.crisp import (
    JOB_DEFAULTS,
    MORE_IS_BETTER,
    NUMBERS,
    OBJECTIVES,
    SETUP_NUMBERS,
    Model,
    Objective,
)
from schedlab.model.tolerance import with_tolerance

__all__ = [
    "JOB_DEFAULTS",
    "MORE_IS_BETTER",
    "NUMBERS",
    "OBJECTIVES",
    "SETUP_NUMBERS",
    "Model",
    "Objective",
    "with_tolerance",
]
