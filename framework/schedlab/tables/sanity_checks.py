"""Sanity checks on imported data. A valid but implausible model usually means a misread column or unit."""

import logging
from collections.abc import Iterator

import numpy as np

from schedlab.errors import InputError
from schedlab.extension.contracts import Problem
from schedlab.model.instance import Instance
from schedlab.model.reading import Reading

log = logging.getLogger("schedlab")
_TARDINESS = ("weighted_tardiness", "weighted_tardy_jobs", "max_tardiness")
_FAR_BEYOND = 1000
_MUCH_LARGER = 10
_EXCEL_DAYS = (36_526, 55_000)
"""Excel's day numbers for the years 2000 to 2050."""


def log_sanity_warnings(posed: Instance) -> None:
    for warning in sanity_warnings(posed):
        log.warning(warning)


def preview_warnings(instance: Instance, problem: Problem) -> list[str]:
    """The warnings that a run of `problem` would give, or else the reason why it would be refused."""
    try:
        return sanity_warnings(problem.pose(instance))
    except InputError as error:
        reading = instance.reading
        advice = reading.advice("due_date") if reading and "no due_date" in str(error) else ""
        return [f"A run would be refused: {error}" + (f" {advice}" if advice not in str(error) else "")]


def sanity_warnings(posed: Instance) -> list[str]:
    """Warnings that each name the likely column and setting. Generated and benchmark data get none."""
    reading = posed.reading
    if reading is None or reading.form:
        return []
    shortest = posed.mode.processing_time.min(axis=1)
    return [
        *_due_dates(posed, reading, shortest),
        *_setups(posed, reading, shortest),
        *_machines(posed, reading),
    ]


def _due_dates(posed: Instance, reading: Reading, shortest: np.ndarray) -> Iterator[str]:
    model, header = posed.mode, reading.header_of("due_date")
    dues = model.due_date[np.isfinite(model.due_date)]
    if not set(model.objectives) & set(_TARDINESS) and header is None:
        return
    if not dues.size:
        if set(model.objectives) & set(_TARDINESS):
            cause = f"Check the column '{header}', or name another with data.columns.due_date=HEADER."
            yield (
                "Tardiness is minimised, but no job has a due date, so every schedule is as good as any "
                "other. " + (cause if header else reading.advice("due_date"))
            )
        return
    work = float(shortest.sum()) + (0.0 if model.lag is None else float(model.lag.sum()))
    lead_time = float(np.median(dues - model.release_date[np.isfinite(model.due_date)]))
    is_dated = any(column.field == "due_date" and column.unit == "dates" for column in reading.columns)
    like_days = not is_dated and _EXCEL_DAYS[0] <= dues.min() and dues.max() <= _EXCEL_DAYS[1]
    if work and (lead_time > _FAR_BEYOND * work or (like_days and lead_time > _MUCH_LARGER * work)):
        advice = (
            "If they are dates, write them as 2026-03-25 and set data.start; if they are in another unit, "
        )
        advice += "put it in the header, as in (min), and set data.time_unit."
        yield (
            f"The due dates under '{header}' lie {lead_time / work:,.0f} times beyond the total work of "
            f"{work:.6g}, so no job can be late. "
            f"{'Check data.start and data.time_unit.' if is_dated else advice}"
        )
    elif is_dated and dues.max() < 0:
        yield (
            f"Every due date under '{header}' is before data.start, {reading.start}. Is that the day of the "
            "plan?"
        )
    if set(model.objectives) & set(_TARDINESS[:2]) and not model.weight.any():
        yield (
            f"Every weight under '{reading.header_of('weight')}' is 0, so lateness costs nothing. See "
            "data.columns.weight."
        )


def _setups(posed: Instance, reading: Reading, shortest: np.ndarray) -> Iterator[str]:
    model, longest = posed.mode, float(shortest.max())
    own = reading.header_of("setup_time")
    for times, what, place in (
        (model.setup_time, "in the setups table", "its corner or header"),
        (model.changeover_time, "in the setups table", "its corner or header"),
        (model.job_setup_time, f"under '{own}'", "that header"),
    ):
        sample = np.zeros(0) if times is None else times[..., :200, :200] if times.ndim > 1 else times
        typical = float(np.median(sample[sample > 0])) if sample.any() else 0.0
        if longest and typical > longest and typical >= _MUCH_LARGER / 2 * float(np.median(shortest)):
            yield (
                f"The setups {what} are longer than every job: a typical one takes {typical:.6g}, and the "
                f"longest job {longest:.6g}. If they are in another unit, put it in {place}, as in "
                "'setup (min)', and set data.time_unit. If the jobs' times are per piece, set "
                "data.columns.unit_time."
            )


def _machines(posed: Instance, reading: Reading) -> Iterator[str]:
    header = reading.header_of("machine")
    if header and len(posed.mode.machines) > len(reading.machines):
        yield (
            f"problem.machines makes {len(posed.mode.machines)} equal machines, so the column '{header}' "
            "has no effect. To keep jobs on their machines, list all of them in a machines table."
        )
