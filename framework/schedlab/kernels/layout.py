"""The records that kernels read, and the places in their rows of totals and keys.

A kernel is a function that Numba compiles. Kernels count in machine time: the working time that has
passed on a machine. In a model without breaks that is the same as the time on the clock.
"""

import os
from typing import Any

import numpy as np

# A row of totals: sums first, then maxima, then the objectives written in Python.
OVERRUN, TIE_BREAK = 0, 1
TARDINESS, EARLINESS, TARDY_JOBS, COMPLETION, FLOW, SETUP, COST, REVENUE = range(2, 10)
MAKESPAN, MAX_TARDINESS, CUSTOM = range(10, 13)
# A key, by which schedules are compared: the overrun of deadlines, the surrogate objective `Score.guide`,
# the score's levels, and last a tie-break for the search.
GUIDE, FIRST_LEVEL = 1, 2
SUM, MAX, NORM = range(3)
MAX_POINTS = 24
NOT_FIXED = -1.0
LATEST = 1e140
"""Deterioration can push a bad sequence past any float. Times stop here, so that costs stay finite."""
NEVER = 1e16
"""Under a calendar, the end of a job that fits into no shift. It is past every deadline."""


DEBUG = os.environ.get("SCHEDLAB_DEBUG_KERNELS", "") not in ("", "0")
"""Whether kernels run as plain Python."""


class _Record(np.void):  # type: ignore[misc]
    """Has its fields as attributes, as a record has in compiled code."""

    def __getattribute__(self, name: str) -> Any:
        return (
            self[name] if name in super().__getattribute__("dtype").names else super().__getattribute__(name)
        )

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def records(floats: str = "", integers: str = "", *others: Any) -> np.dtype:
    """A record type from two lists of field names."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return record_type([*fields, *others])


def record_type(fields: list[Any]) -> np.dtype:
    dtype = np.dtype(fields, align=True)
    return np.dtype((_Record, dtype)) if DEBUG else dtype


JOB = records(
    "release due on_time deadline weight earliness_weight revenue deterioration own_setup fixed_start "
    # The score's cost per unit of time (`Score.slopes`), and the cost of being tardy at all.
    "tardy_rate early_rate end_rate tardy_cost old_start",
    # The changeover from job i to job j is `setup[machine.matrix + i.row + j.column]`.
    "row column old_machine",
)
OPTION = records("time cost release fixed_cost")
"""A job on a machine. `release` is in machine time, and `fixed_cost` does not depend on its end."""
MACHINE = records(
    "free longest_period regular_from cycle work_per_cycle buckets_per_time busy_until",
    "matrix initial_row first_period last_period first_bucket last_bucket first_fixed stop_fixed "
    "last_job next_fixed",
)
"""`busy_until`, `last_job` and `next_fixed` change while jobs are dealt to the machines."""
PERIOD = records("begin end offset")
"""A stretch without a break, in machine time. Adding `offset` gives the time on the clock."""
TERM = records(
    "",
    "level combine total points",
    ("x", "f8", MAX_POINTS),
    ("slope", "f8", MAX_POINTS),
    ("y", "f8", MAX_POINTS),
)
STEP = records("start end machine_end earliest base growth best")
BREAKPOINT = records("point slope_change")
RULES = records(
    "makespan_rate max_tardiness_rate even_loads little_tardiness short_setups horizon target",
    "setups optional breaks avoid fixed deadlines waits maxima guided near_baseline reported callback work",
    ("random", "u8"),
)
