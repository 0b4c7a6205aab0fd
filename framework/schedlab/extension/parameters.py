"""Typed plugin parameters: a dataclass's annotations say what each field accepts."""

import dataclasses
import math
import numbers
from collections.abc import Iterable, Mapping, MutableMapping
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from schedlab.errors import InputError, suggestion


@dataclass(frozen=True)
class Range:
    """The values that a number may take, as in `Annotated[float, Range(0, 1)]`."""

    low: float = -math.inf
    high: float = math.inf
    above_low: bool = False

    def __contains__(self, value: float) -> bool:
        return (value > self.low if self.above_low else value >= self.low) and value <= self.high

    def __str__(self) -> str:
        limits = [f"{'above' if self.above_low else 'at least'} {self.low}"] * (self.low > -math.inf)
        return " and ".join(limits + [f"at most {self.high}"] * (self.high < math.inf))


Share = Annotated[float, Range(0, 1)]
NonNegative = Annotated[float, Range(0)]
Positive = Annotated[float, Range(0, above_low=True)]
Count = Annotated[int, Range(1)]
Seed = Annotated[int, Range(0, 2**63 - 1)]


class ParameterError(InputError):
    """A bad parameter. The message starts with its name, so that a config key can be put in front."""


class Parameters:
    """A base for frozen dataclasses that reject bad values on construction."""

    def __post_init__(self) -> None:
        for name, hint in hints(type(self)).items():
            object.__setattr__(self, name, convert(name, getattr(self, name), hint))


def hints(cls: Any) -> dict[str, Any]:
    """The annotation of each constructor argument of a dataclass. Other classes have none."""
    return _hints(cls)


@cache
def _hints(cls: Any) -> dict[str, Any]:
    if not dataclasses.is_dataclass(cls):
        return {}
    annotations = get_type_hints(cls, include_extras=True)
    return {field.name: annotations[field.name] for field in dataclasses.fields(cls) if field.init}


def construct(cls: Any, values: Mapping[str, Any], key: str) -> Any:
    """Builds `cls` from config values; errors name them as `key.name`."""
    known = hints(cls)
    for name in values:
        if name not in known:
            raise InputError(f"Unknown key '{key}.{name}'. {suggestion(name, known)}")
    try:
        return cls(**{name: convert(name, value, known[name]) for name, value in values.items()})
    except ParameterError as error:
        raise InputError(f"{key}.{error}") from None
    except InputError:
        raise
    except (ValueError, TypeError) as error:  # an outside plugin's own check, or an argument it needs
        raise InputError(f"{key}: {error}") from None


def convert(name: str, value: Any, hint: Any) -> Any:
    """Validates a value and converts it to its annotated type: a list to a tuple, 2.0 to an integer."""
    origin, arguments = get_origin(hint), get_args(hint)
    wrong = ParameterError(f"{name} must be {describe(hint)}, not {value!r}.")
    if origin is Annotated:
        value = convert(name, value, arguments[0])
        if any(isinstance(rule, Range) and value not in rule for rule in arguments[1:]):
            raise wrong
        return value
    if origin in (Union, UnionType):
        if value is None and NoneType in arguments:
            return None
        options = [option for option in arguments if option is not NoneType]
        for option in options:
            try:
                return convert(name, value, option)
            except ParameterError:
                if len(options) == 1:
                    raise
        raise wrong
    if origin is Literal:
        for option in arguments:
            if value == option or str(value) == option:
                return option
        raise ParameterError(f"{name} can't be {value!r}. {suggestion(value, map(str, arguments))}")
    if origin in (tuple, list):
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            raise wrong
        return origin(convert(name, item, arguments[0]) for item in value)
    if (item_hint := mapping_values(hint)) is not None:
        if not isinstance(value, Mapping):
            raise wrong
        for key in value if arguments and get_origin(arguments[0]) is Literal else ():
            convert(f"{name}'s key", key, arguments[0])
        return {str(key): convert(f"{name}.{key}", item, item_hint) for key, item in value.items()}
    if hint in (int, float):
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
            raise wrong
        if hint is int and value % 1:
            raise wrong
        return hint(value)
    if hint is str and value is not None and not isinstance(value, bool | list | tuple | dict):
        return str(value)  # a path, or a name such as 2024 that YAML read as a number
    if hint in (bool, str) and not isinstance(value, hint):
        raise wrong
    return value


def alternatives(hint: Any) -> list[Any]:
    """The plain types that an annotation allows, without their ranges."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return alternatives(arguments[0])
    if origin in (Union, UnionType):
        return [each for option in arguments for each in alternatives(option)]
    return [hint]


def mapping_values(hint: Any) -> Any:
    """The annotation of a mapping's values, or None if this is no mapping."""
    if (get_origin(hint) or hint) not in (dict, Mapping, MutableMapping):
        return None
    return get_args(hint)[1] if get_args(hint) else Any


def describe(hint: Any) -> str:
    """An annotation in words."""
    origin, arguments = get_origin(hint), get_args(hint)
    if origin is Annotated:
        return ", ".join([describe(arguments[0]), *map(str, arguments[1:])])
    if origin in (Union, UnionType):
        return " or ".join(map(describe, arguments))
    if origin is Literal:
        return " | ".join(map(str, arguments))
    if origin in (tuple, list):
        return f"a list [{describe(arguments[0])}]"
    if (item_hint := mapping_values(hint)) is not None:
        return f"a mapping {{name: {describe(item_hint)}}}"
    if hint is Any:
        return "anything"
    words = {int: "a whole number", float: "a number", bool: "true or false", str: "text", NoneType: "null"}
    return words.get(hint, "a plugin")
