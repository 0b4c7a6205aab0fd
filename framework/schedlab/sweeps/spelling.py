"""Repairs overrides that Hydra's parser would refuse or misread. Hydra then parses the result.

data.path=Müşteri/*.csv             ->  data.path='Müşteri/*.csv'               accents need quotes
data.columns.due_date=Due (days)    ->  ++data.columns.due_date='Due (days)'    or it is a function call
data.priorities={High:3,Low:1}      ->  ++data.priorities.High=3 ++data.priorities.Low=1    new keys need ++
data.priorities.Çok=5               ->  ++data.priorities._utf8_c3876f6b=5      keys can't be quoted

Only `data.path` and the parameters that are mappings are touched.
"""

import os
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, get_origin

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException

from schedlab.extension import registry
from schedlab.extension.parameters import alternatives, hints, mapping_values

_PARSER = OverridesParser.create()
_ENCODED_KEY = re.compile(r"\b_utf8_((?:[0-9a-f]{2})*)\b")
_CONSTANTS = ("null", "true", "false", "inf", "nan")
_PARAMETER = re.compile(r"\+{0,2}((?:weighting\.(?=criteria\.))?(\w+)\.(\w+))(?:\.([^=]+))?=(.*)", re.DOTALL)
_PIECES = re.compile(r"""(?:^|(?<=[,:{\[]))\s*(?:'(?:\\.|[^'])*'|"(?:\\.|[^"])*")|\\?.""", re.DOTALL)
"""A quoted text where a value may start, or else one character. So an apostrophe in a word quotes nothing."""


def spelled(overrides: Iterable[str], sweep: bool) -> list[str]:
    """The overrides, repaired; this is idempotent. Only in a `sweep` does a comma split a mapping's text."""
    return [line for typed in overrides for line in _mapping_lines(_quote_paths(typed), sweep)]


@lru_cache(maxsize=4096)
def parse(override: str) -> Override:
    """One override, as Hydra's parser reads it."""
    return _PARSER.parse_overrides([override])[0]


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def readable(override: str) -> str:
    """An override for display, without the escapes that only Hydra needs."""
    return decode_keys(_unescaped(override.removeprefix("++")))


def literal(text: str) -> str:
    """Text as a value in which nothing is interpolated."""
    return _quoted(re.sub(r"(\\*)\$\{", r"\1\1\\${", text))


def encode_key(key: str) -> str:
    """A mapping's key in a form that Hydra's grammar accepts: as it is, or else in hexadecimal."""
    if re.fullmatch(r"[A-Za-z][\w-]*", key, re.ASCII) and key.lower() not in _CONSTANTS:
        return key
    return f"_utf8_{key.encode(errors='replace').hex()}"


def has_encoded_key(text: str) -> bool:
    return _ENCODED_KEY.search(text) is not None


def decode_keys(text: str) -> str:
    return _ENCODED_KEY.sub(lambda found: bytes.fromhex(found[1]).decode(errors="replace"), text)


def _quote_paths(override: str) -> str:
    """Quotes patterns and paths that exist, whose commas and accents Hydra would refuse or misread."""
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
    """An override of a mapping parameter as one `++` override for each key. Any other stays as it is."""
    if not (found := _PARAMETER.fullmatch(override)):
        return [override]
    parameter, kind, name, key, value = found.groups()
    if key is None and (":" not in value or value.startswith(("[", "'", '"', "${"))):
        return [override]
    if (accepted := _values_accepted(kind, name, whole=key is None and not value.startswith("{"))) is None:
        return [override]
    if key is not None:
        is_nested = any(each is Any or mapping_values(each) for each in accepted)
        if dict in accepted and (entries := _entries(value)):
            own = (f"{parameter}.{key}.{name}={item}" for name, item in entries)
            return [line for each in own for line in _mapping_lines(each, sweep)]
        values = _split(value, ",") if sweep or str not in accepted else [value]
        path = ".".join(map(_key, key.split(".") if is_nested else [key]))
        return [f"++{parameter}.{path}={','.join(_value(each, accepted) for each in values)}"]
    # Without quotes, a shell turns key={a:1,b:2} into key=a:1 key=b:2.
    mappings = [_entries(each) for each in _split(value if value.startswith("{") else f"{{{value}}}", ",")]
    if not all(entries is not None for entries in mappings):
        return [override]
    if len(mappings) == 1 and dict in accepted:
        return [
            line
            for key, item in mappings[0] or ()
            for line in _mapping_lines(f"{parameter}.{key}={item}", sweep)
        ]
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
    accepted = [each for hint in values for each in alternatives(hint)]
    for each in accepted:  # which grows by the values of mappings within it
        accepted += alternatives(inner) if (inner := mapping_values(each)) else []
    return [get_origin(each) or each for each in accepted]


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
    if has_encoded_key(key):
        return key
    in_quotes = re.fullmatch(r"""(['"])(.*)\1""", key, re.DOTALL)
    return encode_key(in_quotes[2] if in_quotes else _unescaped(key))


def _value(typed: str, accepted: list[Any]) -> str:
    """Quotes a value if the mapping takes text, or Hydra would read `1.50` as 1.5 and `[min]` as a list."""
    text = typed.strip()
    is_list = text.startswith("[") and text.endswith("]") and (tuple in accepted or list in accepted)
    if is_list and str in accepted:
        return f"[{','.join(_value(each, [str]) for each in _split(text[1:-1], ',') if each.strip())}]"
    if (
        str not in accepted
        or text == "null"
        or text.startswith("choice(")
        or (dict in accepted and text[:1] == "{")
    ):
        return text
    if (int in accepted or float in accepted) and re.fullmatch(r"-?[\d.]+", text):
        return text
    if _is_quoted(text):
        return text
    return _quoted(_unescaped(text) if "${" not in text else text)


def _split(text: str, separator: str) -> list[str]:
    """Splits outside brackets and quotes. Hydra's lexer can't: it stops at the first accent or apostrophe."""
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
    """Whether Hydra reads the text as one quoted string, or as several with commas between them."""
    if not text.startswith(("'", '"')):
        return False
    try:
        sweep: Any = parse(f"key={text},''").value()  # only a sweep tells which of its values had quotes
    except HydraException:
        return False
    return all(isinstance(each, QuotedString) for each in sweep.list)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(\W)", r"\1", text)


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()
