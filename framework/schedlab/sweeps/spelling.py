"""Rewrites overrides from how people type them to how Hydra's grammar wants them.

data.path=Müşteri/*.csv             ->  data.path='Müşteri/*.csv'
data.columns.due_date=Due (days)    ->  ++data.columns.due_date='Due (days)'
data.priorities={High:3,Low:1}      ->  ++data.priorities.High=3 ++data.priorities.Low=1
"""

import os
import re
from collections.abc import Iterable
from typing import Any, get_origin

from hydra.core.override_parser.types import Quote, QuotedString

from schedlab.extension import registry
from schedlab.extension.parameters import alternatives, hints, mapping_values
from schedlab.sweeps import odd_keys

_PARAMETER = re.compile(r"\+{0,2}((?:weighting\.(?=criteria\.))?(\w+)\.(\w+))(?:\.([^=]+))?=(.*)", re.DOTALL)
_PIECES = re.compile(r"""(?:^|(?<=[,:{\[]))\s*(?:'(?:\\.|[^'])*'|"(?:\\.|[^"])*")|\\?.""", re.DOTALL)
"""A quoted text where a value may start, or else one character. So an apostrophe in a word quotes nothing."""


def spelled(overrides: Iterable[str], sweep: bool) -> list[str]:
    """Only in a `sweep` does a comma in a mapping's text separate values. Spelling twice changes nothing."""
    return [line for typed in overrides for line in _mapping_lines(quote_paths(typed), sweep)]


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def readable(override: str) -> str:
    """Without the escapes that only Hydra needs."""
    return odd_keys.decoded(re.sub(r"\\(\W)", r"\1", override.removeprefix("++")))


def literal(text: str) -> str:
    """Text as a value in which nothing is interpolated."""
    return _quoted(re.sub(r"(\\*)\$\{", r"\1\1\\${", text))


def quote_paths(override: str) -> str:
    """Quotes patterns and paths that exist, whose commas and accents Hydra's grammar would trip over."""
    key, _, value = override.partition("=")
    if key != "data.path" or re.fullmatch(r"[A-Za-z0-9_/.-]*[A-Za-z_/]", value):
        return override
    if os.path.exists(value):
        return f"{key}={literal(value)}"
    if re.match(r"""['"]|(choice|sort|shuffle|glob)\(""", value):
        return override
    if "${" not in value and os.path.isdir(folder := re.split(r"/[^/]*[*?[]", value)[0]) and "," in folder:
        return f"{key}={literal(value)}"
    for paths in (value.split(","), [value]):
        if all(os.path.exists(path) or is_pattern(path) for path in paths):
            quoted = (literal(path) if os.path.exists(path) else _quoted(path) for path in paths)
            return f"{key}={','.join(quoted)}"
    return override


def is_pattern(path: str) -> bool:
    return re.search(r"[*?]|\[.+\]", path) is not None and not os.path.exists(os.path.expanduser(path))


def _mapping_lines(override: str, sweep: bool) -> list[str]:
    if not (found := _PARAMETER.fullmatch(override)):
        return [override]
    parameter, kind, name, key, value = found.groups()
    if key is None and (":" not in value or value.startswith(("[", "'", '"', "${"))):
        return [override]
    if (accepted := _values_accepted(kind, name, whole=key is None and not value.startswith("{"))) is None:
        return [override]
    if key is not None:
        values = _split(value, ",") if sweep or str not in accepted else [value]
        is_nested = any(each is Any or mapping_values(each) for each in accepted)
        path = ".".join(map(_key, key.split(".") if is_nested else [key]))
        return [f"++{parameter}.{path}={','.join(_value(each, accepted) for each in values)}"]
    # Without quotes, a shell turns key={a:1,b:2} into key=a:1 key=b:2.
    mappings = [_entries(each) for each in _split(value if value.startswith("{") else f"{{{value}}}", ",")]
    if not all(entries is not None for entries in mappings):
        return [override]
    spelled_entries = [[(_key(key), _value(item, accepted)) for key, item in each or ()] for each in mappings]
    if len(spelled_entries) == 1:
        return [f"++{parameter}.{key}={item}" for key, item in spelled_entries[0]]
    texts = (",".join(f"{key}:{item}" for key, item in entries) for entries in spelled_entries)
    return [f"++{parameter}={','.join(f'{{{text}}}' for text in texts)}"]


def _values_accepted(kind: str, name: str, whole: bool) -> list[Any] | None:
    """The types of a mapping parameter's values. None if no plugin of the kind has such a parameter.

    With `whole`, also None if the parameter may be text, which may well have a colon in it.
    """
    if kind not in registry.METHODS:
        return None
    plugins = registry.available(kind).values()
    types = [each for found in plugins for each in alternatives(hints(found.cls).get(name))]
    values = [mapping_values(each) for each in types if mapping_values(each) is not None]
    if not values or (whole and str in types):
        return None
    return [get_origin(each) or each for hint in values for each in alternatives(hint)]


def _entries(mapping: str) -> list[tuple[str, str]] | None:
    """The keys and values of `{key:value,...}`, or None if it is something else."""
    if not (found := re.fullmatch(r"\s*\{(.*)\}\s*", mapping, re.DOTALL)):
        return None
    parts = [_split(entry, ":") for entry in _split(found[1], ",") if entry.strip()]
    if any(len(each) < 2 for each in parts):
        return None
    return [(key, ":".join(rest)) for key, *rest in parts]


def _key(typed: str) -> str:
    key = typed.strip()
    if odd_keys.occur_in(key):
        return key
    return odd_keys.encoded(key[1:-1] if _is_quoted(key) else re.sub(r"\\(\W)", r"\1", key))


def _value(typed: str, accepted: list[Any]) -> str:
    text = typed.strip()
    is_list = text.startswith("[") and text.endswith("]") and (tuple in accepted or list in accepted)
    if is_list and str in accepted:
        return f"[{','.join(_value(each, [str]) for each in _split(text[1:-1], ',') if each.strip())}]"
    if str not in accepted or text == "null" or text.startswith("choice("):
        return text
    if (int in accepted or float in accepted) and re.fullmatch(r"-?[\d.]+", text):
        return text
    if all(map(_is_quoted, _split(text, ","))):
        return text
    return _quoted(re.sub(r"\\(\W)", r"\1", text) if "${" not in text else text)


def _split(text: str, separator: str) -> list[str]:
    """At each separator that is outside brackets and quotes."""
    parts, depth = [""], 0
    for piece in _PIECES.findall(text):
        if piece in ("(", "[", "{"):
            depth += 1
        elif piece in (")", "]", "}"):
            depth = max(depth - 1, 0)
        if piece == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += piece
    return parts


def _is_quoted(text: str) -> bool:
    text = text.strip()
    return len(text) > 1 and text[0] == text[-1] and text[0] in "'\""


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()
