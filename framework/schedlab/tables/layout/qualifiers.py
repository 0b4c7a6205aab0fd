"""What a header may add to its field: a part of a triangular number, a format, or what is counted."""

import re

from schedlab.tables.layout import vocabulary
from schedlab.tables.names import by_spelling, key

_PARTS = by_spelling(
    {
        0: "l low lower lo min minimum optimistic",
        1: "m mode mid middle modal likely mostlikely",
        2: "u up upper high hi max maximum pessimistic",
    }
)
_PIECES = by_spelling({"pieces": vocabulary.PIECES})
_DAY, _YEAR = "(?:dd?|tt|gg|jj)", "(?:yy|yyyy|jj|jjjj|aa|aaaa)"
_FORMS = {
    "dmy": rf"{_DAY}\W?(?:m+|aa)\W?{_YEAR}(?: hh?:\w\w(?::ss)?)?",
    "mdy": rf"mm?\W?{_DAY}\W?{_YEAR}(?: hh?:\w\w(?::ss)?)?",
    "ymd": rf"{_YEAR}\W?(?:mm|aa)\W?{_DAY}(?: hh?:\w\w(?::ss)?)?",
    "h:mm": r"(?:hh?:mm?|ss:dd)(?::ss?)?|h:min|std:min",
    "mm:ss": r"mm?:ss?|min:sec",
}


def part_named(word: str) -> int | None:
    return _PARTS.get(key(word))


def form_in(header: str) -> str | None:
    return next(
        (form for form, pattern in _FORMS.items() if re.search(rf"(?i)\b(?:{pattern})\b", header)), None
    )


def measure_named(word: str) -> str:
    return _PIECES.get(key(word), key(word))


def without_form(header: str, form: str) -> str:
    return re.sub(rf"(?i)[(\[]?\b(?:{_FORMS[form]})\b[)\]]?", "", header).strip()


def is_measure(word: str) -> bool:
    return key(word) in _PIECES or key(word) in ("kg", "t", "ton", "m", "l")
