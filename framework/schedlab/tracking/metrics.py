"""The numbers of a result that are logged as MLflow's metrics."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

CURVE_POINTS, CURVE_MATRICES = 100, 8
Point = tuple[str, float, int]
"""A metric's name, value and step."""


def metrics(result: Mapping[str, Any]) -> Iterator[Point]:
    """From the content of result.json. What is not a finite number is left out: plugins may log anything."""
    values = {name: result.get(name) for name in ("objective", "bound", "seconds", "iterations")}
    values |= {name: value for name, value in result.get("objectives", {}).items() if name not in values}
    if curve := [(seconds, value) for seconds, _, value in result.get("curve") or () if _is_number(value)]:
        values["seconds_to_best"] = curve[-1][0]
        # The step is in microseconds, since not every solver counts iterations.
        yield from _curve("best_so_far", [(round(seconds * 1e6), value) for seconds, value in curve])
    if matrices := result.get("weights", {}).get("matrices"):
        values["consistency_ratio"] = max(_numbers(matrices, "consistency_ratio"), default=0.0)
        values["G"] = min(_numbers(matrices, "G"), default=None)
        for each in matrices[:CURVE_MATRICES]:
            if isinstance(convergence := each.get("convergence"), list):
                yield from _curve(f"weighting.{each.get('name')}", list(enumerate(convergence)))
    numbers: dict[str, Any] = {name: value for name, value in values.items() if _is_number(value)}
    yield from ((name, float(value), 0) for name, value in numbers.items())


def _curve(name: str, points: Sequence[tuple[int, Any]]) -> Iterator[Point]:
    """Evenly thinned, with the last point kept."""
    kept = points[::-1][:: 1 + len(points) // CURVE_POINTS][::-1]
    return ((name, float(value), step) for step, value in kept if _is_number(value))


def _numbers(matrices: Sequence[Mapping[str, Any]], key: str) -> list[float]:
    return [each[key] for each in matrices if _is_number(each.get(key))]


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and abs(value) <= sys.float_info.max
