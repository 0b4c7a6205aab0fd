"""The space that Hydra's sweep syntax gives: `range`, `interval`, `choice` and `tag(log, ...)`."""

import math
from collections.abc import Sequence
from typing import Any

from hydra.core.override_parser.types import IntervalSweep, Override, RangeSweep, Transformer

from schedlab.errors import InputError, suggestion
from schedlab.extension.parameters import alternatives, convert, hints, mapping_values
from schedlab.solving.result import strict
from schedlab.sweeps.spelling import decode_keys, readable
from schedlab.sweeps.tuning.declared import declared_range, is_whole, just_above
from schedlab.sweeps.tuning.space import Choice, Interval, Space


def swept_space(solver: type, overrides: Sequence[Override]) -> Space:
    """The search space of these overrides. Invalid values are refused now, and not in some later trial."""
    space = {}
    for override in overrides:
        key = decode_keys(override.key_or_group)
        name = key.removeprefix("solver.")
        space[name] = _values(override, key, _hint(solver, name))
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


def _values(override: Override, key: str, hint: Any) -> Choice | Interval:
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
    allowed = declared_range(hint)
    excludes_low = allowed.above_low and low == allowed.low
    if is_whole(hint):
        first = math.floor(low) + 1 if excludes_low else math.ceil(low)
        return Interval(first, math.floor(high), 1, "log" in sweep.tags)
    return Interval(just_above(low, high) if excludes_low else low, high, None, "log" in sweep.tags)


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
