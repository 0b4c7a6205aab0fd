"""OR-Library's files of many instances: weighted tardiness (`wt`) and a common due date (`sch`)."""

import math
import re
from fractions import Fraction
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.benchmarks.lines import Line, exactly, numbers_in

WT_INSTANCES = 125


def is_wt(lines: list[Line]) -> bool:
    return bool(re.fullmatch(r"[\d\s]+", lines[0].text))


def is_sch(lines: list[Line]) -> bool:
    return is_wt(lines) and [len(line.text.split()) for line in lines[:3]] == [1, 1, 3]


def read_wt(lines: list[Line], where: str, jobs: int | None) -> list[dict[str, Any]]:
    """Each instance is n processing times, n weights and n due dates."""
    values = np.array([value for line in lines for value in numbers_in(line, where)])
    n = jobs or len(values) // (3 * WT_INSTANCES)
    whole = len(values) % (3 * n) == 0 if jobs else len(values) == 3 * n * WT_INSTANCES
    if whole and not jobs:
        # A file cut at an unlucky place still divides by 125, but its columns then make no sense.
        times, _, dues = values.reshape(-1, 3, n).transpose(1, 0, 2)
        whole = bool((dues.max(axis=1) <= 3 * times.sum(axis=1)).all())
    if not whole:
        what = f"instances of {jobs} jobs" if jobs else f"{WT_INSTANCES} instances"
        raise InputError(
            f"{where}, row {lines[-1].number}: its {len(values)} numbers don't make whole {what} in "
            "OR-Library's format. The file is truncated, or data.jobs must state the jobs per instance."
        )
    return [dict(zip(("processing_time", "weight", "due_date"), rows)) for rows in values.reshape(-1, 3, n)]


def read_sch(lines: list[Line], where: str) -> list[dict[str, Any]]:
    """The number of instances; then for each, n and a line per job. The due date is not in the file."""
    instances: list[dict[str, Any]] = []
    rest = lines[1:]
    count = int(lines[0].text)
    while rest and len(instances) < count:
        n = int(exactly(1, rest[0], where)[0])
        limits.require_size(n, 1, False, where)
        rows = [exactly(3, line, where) for line in rest[1 : n + 1]]
        if not rows or len(rows) < n:
            break
        instances.append(dict(zip(("processing_time", "earliness_weight", "weight"), np.array(rows).T)))
        rest = rest[n + 1 :]
    if rest or len(instances) < count:
        raise InputError(
            f"{where}, row {lines[-1].number}: its first line promises {count} instances, which is not "
            "what follows. Is the file truncated?"
        )
    return instances


def common_due_date(processing_times: np.ndarray, due_factor: float | None, where: str) -> float:
    """floor(h · Σp), after Biskup and Feldmann (2001)."""
    if due_factor is None:
        raise InputError(
            f"{where} has one due date for all jobs, as a share of the total work: set data.due_factor. "
            "The published values are for 0.2, 0.4, 0.6 and 0.8."
        )
    return math.floor(Fraction(str(due_factor)) * Fraction(processing_times.sum()))
