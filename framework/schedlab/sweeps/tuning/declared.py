"""The space that a solver's annotations declare, for a tuning that is given none."""

import math
import re
from collections.abc import Collection, Mapping
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from schedlab.extension.parameters import Range, Seed, alternatives, hints
from schedlab.sweeps.tuning.space import Choice, Interval, Space

NEVER_TUNED = re.compile(
    r"(^|_)(threads?|workers?|cores?|cpus?|processes|n_jobs|gpus?|device|memory|mb|gb|seeds?|random_state"
    r"|seconds|time_limit|timeout|verbose|verbosity|quiet|debug|log|logging|progress|plot|export|save)($|_)"
)
"""Parameters for resources, seeds and output. A gain from these would be more hardware, or luck."""
OPEN_END_FACTOR = 10
"""An open end of a range is this factor away from the default."""
LOG_SCALE_RATIO = 100
"""A range whose ends are this factor apart is searched on a log scale."""


def declared_space(solver: type, defaults: Mapping[str, Any], fixed: Collection[str] = ()) -> Space:
    """Text, lists and numbers that are null are left as they are, and so are the `fixed` parameters."""
    space = {}
    for name, hint in hints(solver).items():
        if name in fixed or NEVER_TUNED.search(name.lower()) or hint in (Seed, Seed | None):
            continue
        if (values := _values(hint, defaults[name])) and values.size > 1:
            space[name] = values
    return space


def declared_range(hint: Any) -> Range:
    """The first range in an annotation, or else the one without ends."""
    arguments = get_args(hint)
    if get_origin(hint) is Annotated:
        return next((rule for rule in arguments[1:] if isinstance(rule, Range)), Range())
    if get_origin(hint) in (Union, UnionType):
        return next((each for each in map(declared_range, arguments) if each != Range()), Range())
    return Range()


def is_whole(hint: Any) -> bool:
    return int in alternatives(hint) and float not in alternatives(hint)


def just_above(low: float, high: float) -> float:
    """A closed lower end for an interval that is open at `low`."""
    return low + (high - low) / 1000


def _values(hint: Any, default: Any) -> Choice | Interval | None:
    types = alternatives(hint)
    is_number = isinstance(default, int | float) and not isinstance(default, bool)
    if is_number and (int in types or float in types):
        return _numeric_range(declared_range(hint), default, is_whole(hint))
    choices = [value for each in types if get_origin(each) is Literal for value in get_args(each)]
    if bool in types:
        choices += [False, True]
    if choices and NoneType in types:
        choices.append(None)
    return Choice(tuple(choices)) if default in choices else None


def _numeric_range(allowed: Range, default: float, whole: bool) -> Interval | None:
    low, high = allowed.low, allowed.high
    if math.isinf(high - low):
        near_low, near_high = _around(default, whole)
        low, high = max(low, near_low), min(high, near_high)
    if whole:
        low, high = math.ceil(low), math.floor(high)
    if low not in allowed:
        low = low + 1 if whole else min(just_above(low, high), default)
    if low >= high:
        return None
    is_scale = allowed.low != 0 or math.isinf(allowed.high)  # and not a share that must be above 0
    log = low > 0 and is_scale and (math.isinf(allowed.high) or high >= LOG_SCALE_RATIO * low)
    return Interval(low, high, 1 if whole else None, log)


def _around(default: float, whole: bool) -> tuple[float, float]:
    if default == 0:
        return 0, OPEN_END_FACTOR if whole else 1
    low, high = sorted((default / OPEN_END_FACTOR, default * OPEN_END_FACTOR))
    return min(default, float(f"{low:.10g}")), max(default, float(f"{high:.10g}"))
