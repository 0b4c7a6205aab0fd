"""CP-SAT knows only whole numbers. This finds the factor that makes a model's times or costs whole."""

import math
from fractions import Fraction

import numpy as np

from schedlab import Model

LARGEST_DENOMINATOR = 1_000_000
LATEST_STEP = 1e9
STEPS_PER_OPERATION = 1000
"""Times that no factor makes whole are rounded to this share of a mean operation."""


def exact_scale(values: np.ndarray, largest: float) -> float | None:
    """The least factor that makes all values whole, unless it is above `largest`."""
    sizes = np.unique(np.abs(values[np.isfinite(values) & (values != 0)]))
    denominator = 1
    while len(broken := sizes[~_is_whole(sizes * denominator)]):
        part = Fraction(broken[0] * denominator).limit_denominator(LARGEST_DENOMINATOR).denominator
        denominator *= part
        if part == 1 or denominator > 1e9:
            return None
    scale = denominator / (math.gcd(*map(round, (sizes * denominator).tolist())) or 1)
    return scale if scale <= largest else None


def _is_whole(values: np.ndarray) -> np.ndarray:
    return np.abs(values - values.round()) <= 1e-9 * np.minimum(values, 1) + 1e-14 * values


def time_scale(model: Model, horizon: float) -> tuple[float, bool]:
    """The factor for the model's times, and whether rounding then loses nothing."""
    durations = (
        model.processing_time,
        model.setup_time,
        model.changeover_time,
        model.job_setup_time,
        model.lag,
    )
    dates = (model.earliest_begin, model.release_date, model.due_date, model.deadline, model.fixed_start)
    edges = [
        edge
        for calendar in model.calendars
        for period in (
            *calendar.first_periods,
            *calendar.repeated_periods,
            (0, calendar.cycle * bool(calendar.repeated_periods)),
        )
        for edge in period
    ]
    values = np.concatenate([np.unique(each) for each in (*durations, *dates, edges) if each is not None])
    largest = LATEST_STEP / (horizon or 1.0)
    if scale := exact_scale(values, largest):
        return scale, True
    return min(STEPS_PER_OPERATION / (model.processing_time.min(axis=1).mean() or 1.0), largest), False
