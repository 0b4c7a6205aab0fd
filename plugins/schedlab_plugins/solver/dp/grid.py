"""The common step of some numbers, such as the quarter in 0.5, 1.25 and 3."""

from fractions import Fraction

import numpy as np

FINEST = 10**7
"""The most parts into which the smallest number is cut."""


def common_step(numbers: np.ndarray, tolerance: float) -> float | None:
    """The largest step of which each finite number is a multiple, to a relative tolerance, or None."""
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    if not len(sizes):
        return 1.0
    if sizes.max() < 2**50 and (sizes == sizes.round()).all():
        return float(np.gcd.reduce(sizes.astype(np.int64)))
    smallest, parts = sizes.min(), 1
    # With more steps than this, every number would be within the tolerance of a multiple.
    while parts <= FINEST and sizes.max() * parts * tolerance < 0.01 * smallest:
        steps = sizes / smallest * parts
        between = np.abs(steps - steps.round()) > tolerance * steps
        if not between.any():
            return float(smallest / parts * np.gcd.reduce(steps.round().astype(np.int64)))
        more = _denominator(steps[between].min(), tolerance)
        if more is None:
            return None
        parts *= more
    return None


def _denominator(number: float, tolerance: float) -> int | None:
    for most in (100, 10_000, FINEST):
        fraction = Fraction(number).limit_denominator(most)
        if fraction.denominator > 1 and abs(fraction - number) <= tolerance * number:
            return fraction.denominator
    return None
