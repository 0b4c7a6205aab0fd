"""A plugin's parameters as the fields of a form, and typed text as their values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from types import NoneType
from typing import Any, Literal, get_args, get_origin

import yaml

from schedlab.errors import InputError
from schedlab.extension.parameters import alternatives, convert, describe, mapping_values
from schedlab.solving.result import strict
from schedlab.tracking.record import as_text

MAX_VALUES = 1000
_NAMES_A_FILE = re.compile(r"(^|[._])(path|file|filename|folder|dir|directory|export)$")


@dataclass(frozen=True)
class Field:
    """`hint` is the parameter's annotation."""

    key: str
    hint: Any
    default: Any = None

    @property
    def title(self) -> str:
        return self.key.rpartition(".")[2].replace("_", " ")

    @property
    def accepts(self) -> str:
        return describe(self.hint).replace(" or null", "")

    @property
    def is_offered(self) -> bool:
        """Whether the form shows the field. Paths are hidden, so that the browser can't name a file."""
        return not (_NAMES_A_FILE.search(self.key) and {str, Any} & set(self._types))

    @property
    def is_list(self) -> bool:
        return all(get_origin(each) in (list, tuple) for each in self._types)

    @property
    def options(self) -> list[Any]:
        """What a menu can offer for the value, or for a list's items. Empty if it has to be typed."""
        types = alternatives(get_args(self._types[0])[0]) if self.is_list else self._types
        if types == [bool]:
            return [True, False]
        if all(get_origin(each) is Literal for each in types):
            return [option for each in types for option in get_args(each)]
        return []

    def parse(self, typed: str) -> list[Any]:
        """The checked values: none for empty text, and several for "1 2 5" or "1..10"."""
        if not (typed := typed.strip()):
            return []
        if set(self._types) <= {int, float}:
            values = self._numbers(typed)
        elif self._types == [str]:
            values = [typed]
        else:
            values = [self._structure(typed)]
        return [strict(convert(self.key, value, self.hint)) for value in values]

    def text(self, values: list[Any]) -> str:
        """The inverse of `parse`."""
        if len(values) == 1 and isinstance(values[0], list | Mapping):
            flow = yaml.safe_dump(values[0], default_flow_style=True, allow_unicode=True, sort_keys=False)
            return " ".join(flow.split())[1:-1]
        return " ".join(map(as_text, values))

    @property
    def _types(self) -> list[Any]:
        return [each for each in alternatives(self.hint) if each is not NoneType]

    def _numbers(self, typed: str) -> list[Any]:
        if re.search(r"(^|\s)-?\d+,\d+($|\s)", typed):
            raise InputError("Write a decimal with a point, and put spaces between several values.")
        values: list[Any] = []
        for word in re.split(r"[\s,;]+", typed.strip(",; ")):
            span = re.fullmatch(r"(\d+)\.\.(\d+)", word)
            more = range(int(span[1]), int(span[2]) + 1)[: MAX_VALUES + 1] if span else ()
            values += more or [_typed(word)]
        if len(values) > MAX_VALUES:
            raise InputError(f"{self.key} can take up to {MAX_VALUES:,} values.")
        return list(dict.fromkeys(values))

    def _structure(self, typed: str) -> Any:
        """A list or a mapping. The outer brackets may be left out."""
        takes_mapping = any(mapping_values(each) is not None for each in self._types)
        takes_list = any(get_origin(each) in (list, tuple) for each in self._types)
        if takes_mapping and ":" in typed:
            readings = [typed if typed.startswith("{") else f"{{{typed}}}"]
        elif takes_list:
            readings = [f"[{typed}]", typed]
        else:
            return _typed(typed)
        failure = InputError(f"{self.key} must be {self.accepts}.")
        for reading in readings:
            try:
                # The base loader leaves every word as text, so that a priority called "No" stays a word.
                spaced = re.sub(r":(?=\d)", ": ", reading) if reading.startswith("{") else reading
                return convert(self.key, _typed(yaml.load(spaced, yaml.BaseLoader)), self.hint)
            except InputError as error:
                failure = error
            except (yaml.YAMLError, RecursionError):
                continue
        raise failure


def _typed(node: Any) -> Any:
    if isinstance(node, list):
        return [_typed(item) for item in node]
    if isinstance(node, dict):
        return {key: _typed(item) for key, item in node.items()}
    for number in (int, float):
        try:
            return number(node)
        except (TypeError, ValueError):
            continue
    return {"null": None, "true": True, "false": False}.get(node, node)
