"""Builds a search space: from `range`, `interval` and `choice` overrides, or from annotations."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from hydra.core.override_parser.types import IntervalSweep, Override, RangeSweep, Transformer

from schedlab.errors import InputError, suggestion
from schedlab.extension.parameters import Range, Seed, alternatives, convert, hints, mapping_values
from schedlab.solving.result import strict
from schedlab.sweeps.spelling import decode_keys, readable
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


def swept_space(solver: type, overrides: Sequence[Override]) -> Space:
    """The search space of these overrides. Invalid values are refused now, and not in some later trial."""
    space = {}
    for override in overrides:
        key = decode_keys(override.key_or_group)
        name = key.removeprefix("solver.")
        space[name] = _swept_values(override, key, _hint(solver, name))
    return space


def _hint(solver: type, name: str) -> Any:
    parameter, _, entry = name.partition(".")
    if parameter not in hints(solver):
        raise InputError(f"Unknown key 'solver.{parameter}'. {suggestion(parameter, hints(solver))}")
    hint = hints(solver)[parameter]
    if not entry:
        return hint
    if entries := [each for each in map(mapping_values, alternatives(hint)) if each is not None]:
        return entries[0]
    raise InputError(f"Unknown key 'solver.{name}': solver.{parameter} has no keys of its own.")


def _swept_values(override: Override, key: str, hint: Any) -> Choice | Interval:
    sweep, line = override.value(), readable(override.input_line or key)
    takes_numbers = any(each in (int, float, Any) for each in alternatives(hint))
    if isinstance(sweep, IntervalSweep):
        if not takes_numbers:
            raise InputError(f"{line}: this parameter is no number. List its values, as in {key}=a,b.")
        interval = _interval(sweep, hint, line)
    elif isinstance(sweep, RangeSweep) and takes_numbers:
        interval = _range(sweep, line)
    else:
        return _choice(override, key, hint, line)
    if interval.low > interval.high:
        raise InputError(f"{line} has no values.")
    for number in (interval.low, interval.high, min(interval.low + (interval.step or 0), interval.high)):
        convert(key, number, hint)
    if interval.log and interval.low <= 0:
        raise InputError(f"{line}: a log scale must start above 0.")
    return Choice((convert(key, interval.low, hint),)) if interval.low == interval.high else interval


def _choice(override: Override, key: str, hint: Any, line: str) -> Choice:
    values = []
    for element in override.sweep_iterator(Transformer.identity):
        value = strict(convert(key, Override._convert_value(element), hint))
        if value not in values:
            values.append(value)
    if not values:
        raise InputError(f"{line} has no values.")
    return Choice(tuple(values))


def _interval(sweep: IntervalSweep, hint: Any, line: str) -> Interval:
    low, high = _finite(line, sweep.start, sweep.end)
    allowed = _declared_range(hint)
    excludes_low = allowed.above_low and low == allowed.low
    if _is_whole(hint):
        first = math.floor(low) + 1 if excludes_low else math.ceil(low)
        return Interval(first, math.floor(high), 1, "log" in sweep.tags)
    return Interval(_just_above(low, high) if excludes_low else low, high, None, "log" in sweep.tags)


def _range(sweep: RangeSweep, line: str) -> Interval:
    """As in a sweep, the end is left out."""
    start, stop, step = _finite(line, sweep.start, sweep.stop, sweep.step)
    if step == 0 or (count := math.ceil(round((stop - start) / step, 9))) < 1:
        raise InputError(f"{line} has no values.")
    last = start + (count - 1) * step
    if isinstance(last, float):
        start, last, step = float(start), float(f"{last:.12g}"), float(step)
    return Interval(min(start, last), max(start, last), abs(step), "log" in sweep.tags)


def _finite(line: str, *numbers: Any) -> tuple[Any, ...]:
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"{line} needs finite ends.")
    return numbers


def declared_space(solver: type, defaults: Mapping[str, Any], fixed: Collection[str] = ()) -> Space:
    """The space that the annotations declare, without text, lists, null numbers and `fixed` parameters."""
    space, fixed = {}, {*fixed, *getattr(solver, "_not_tuned", ())}
    for name, hint in hints(solver).items():
        if name in fixed or NEVER_TUNED.search(name.lower()) or hint in (Seed, Seed | None):
            continue
        if (values := _declared_values(hint, defaults[name])) and values.size > 1:
            space[name] = values
    return space


def _declared_range(hint: Any) -> Range:
    """The first range in an annotation, or else the one without ends."""
    arguments = get_args(hint)
    if get_origin(hint) is Annotated:
        return next((rule for rule in arguments[1:] if isinstance(rule, Range)), Range())
    if get_origin(hint) in (Union, UnionType):
        return next((each for each in map(_declared_range, arguments) if each != Range()), Range())
    return Range()


def _is_whole(hint: Any) -> bool:
    return int in alternatives(hint) and float not in alternatives(hint)


def _just_above(low: float, high: float) -> float:
    """A closed lower end for an interval that is open at `low`."""
    return low + (high - low) / 1000


def _declared_values(hint: Any, default: Any) -> Choice | Interval | None:
    types = alternatives(hint)
    is_number = isinstance(default, int | float) and not isinstance(default, bool)
    if is_number and (int in types or float in types):
        return _numeric_range(_declared_range(hint), default, _is_whole(hint))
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
        low = low + 1 if whole else min(_just_above(low, high), default)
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
