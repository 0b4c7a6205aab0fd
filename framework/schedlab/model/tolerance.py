"""Times are compared with a tolerance, so that rounding never makes a job late."""

from typing import Any


def with_tolerance(date: Any) -> Any:
    """The latest end that still meets a date, or each of an array of dates."""
    return date + 1e-7 + 1e-12 * abs(date)
