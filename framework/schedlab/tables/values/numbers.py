"""Parses numbers with decimal commas or thousands separators, fractions and triangular fuzzy numbers."""

import re
from collections.abc import Callable
from unicodedata import normalize

from schedlab.tables.faults import CellError

Triangle = tuple[float, float, float]
DecimalMark = Callable[[str], str | None]
"""Given the separator in a number such as 1,234, the table's decimal mark if that can be known."""

_SIMPLE = re.compile(r"\d+(\.(\d\d?|\d{4,}))?")
_MONEY = "(?:[$€£₺¥₹]|EUR|USD|GBP|CHF|TRY|TL)"
_CURRENCY = re.compile(rf"^{_MONEY}\s*|\s*{_MONEY}$")
_SPACED = re.compile(r"[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    ".": re.compile(r"(?:(?:\d+|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"),
    ",": re.compile(r"(?:(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?|,\d+)(?:[eE][-+]?\d+)?"),
}
_UNIT = re.compile(r"(?<=[\d)]) ?(?:h|hrs?|hours?|mins?|minutes?|[Ss]td|saat|dk)\.?$")
_DATE_LIKE = re.compile(
    r"\d+[-./]+ ?[^\W\d]{3,9}\b.*|\d+ [^\W\d]{3,9} \d+|[^\W\d]{3}[-. /]\d+|\d+([-./])\d+\1\d+.*"
)


def plain(text: str) -> str:
    """Full-width digits and signs as ordinary ones, and ½ as 1/2."""
    if text.isascii():
        return text
    text = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    return re.sub(r"[\uff01-\uff5e¼-¾⅐-⅞]", lambda found: normalize("NFKC", found[0]), text).replace("⁄", "/")


def triangle(text: str, mark: DecimalMark) -> Triangle:
    """A crisp number x as (x, x, x), or `(l, m, u)`, or `l;m;u`."""
    if _SIMPLE.fullmatch(text):
        return (float(text),) * 3
    text = plain(text)
    parts = _parts(text, mark)
    if len(parts) == 1:
        return (number(parts[0], mark),) * 3
    if len(parts) != 3:
        raise CellError(f"'{text}' is not a triangular number, which has three parts, as in (1, 2, 3)")
    low, mode, high = (number(part, mark) for part in parts)
    return low, mode, high


def number(text: str, mark: DecimalMark) -> float:
    body = _CURRENCY.sub("", text.strip().replace("−", "-"))
    if mixed := re.fullmatch(r"(\d+) (\d\d?/\d\d?)", body):
        return float(mixed[1]) + number(mixed[2], mark)
    if re.fullmatch(r"[^/]*\d[^/]*/[^/]*\d", body):
        above, below = (number(part, mark) for part in body.split("/"))
        if below == 0:
            raise CellError(f"'{text}' divides by zero")
        return above / below
    scale = (-1.0 if body.startswith("-") else 1.0) / (100 if "%" in (body[:1], body[-1:]) else 1)
    body = _CURRENCY.sub("", re.sub(r"^[-+]?%?|\s*%$", "", body))
    if _SPACED.fullmatch(body):
        body = re.sub("[ '’]", "", body)
    marks = [each for each, form in _FORMS.items() if form.fullmatch(body)]
    if not marks:
        raise CellError(date_fault(text) if _DATE_LIKE.fullmatch(text) else f"'{text}' is not a number")
    decimal = mark(either[1]) if (either := _EITHER.fullmatch(body)) else marks[0]
    if decimal is None:
        raise CellError(
            f"'{text}' may have a decimal or a thousands separator: set data.decimal=point or comma"
        )
    return scale * float(body.replace("," if decimal == "." else ".", "").replace(",", "."))


def date_fault(text: str) -> str:
    return f"'{text}' is a date, not a number. If Excel made it from a fraction such as 1/3, type =1/3"


def implied_marks(text: str) -> set[str]:
    """The decimal marks that a cell implies: 2,5 and 1.234.567 imply the comma, and 1,234 neither."""
    try:
        parts = _parts(_UNIT.sub("", plain(text)), lambda separator: None)
    except CellError:
        return set()
    fits = (
        [mark for mark, form in _FORMS.items() if form.fullmatch(part.strip(" -+%$€£₺"))] for part in parts
    )
    return {marks[0] for marks in fits if len(marks) == 1}


def _parts(text: str, mark: DecimalMark) -> list[str]:
    bracketed = text[:1] + text[-1:] in ("()", "[]", "{}", "<>")
    inside = text[1:-1].strip() if bracketed else text
    for separator in (";", ", "):
        if inside.count(separator) == 2:
            return inside.split(separator)
    if bracketed:
        parts = inside.split("," if inside.count(",") == 2 else None)
        return parts if len(parts) > 1 else [text]
    if inside.count(",") == 2:
        parts = inside.split(",")
        if not _FORMS["."].fullmatch(inside.strip("-+$€£₺")):
            return parts
        rising = all(part.isdecimal() for part in parts) and float(parts[0]) <= float(parts[1]) <= float(
            parts[2]
        )
        if rising and len(parts[0]) > 1 and mark(",") is None:
            raise CellError(f"'{text}' may be one number or three: use brackets, or set data.decimal=point")
    return [text]
