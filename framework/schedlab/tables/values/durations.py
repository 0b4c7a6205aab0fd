"""Parses durations and times of day."""

import re
from datetime import datetime, time, timedelta
from typing import NamedTuple

from schedlab.model.calendar import SECONDS
from schedlab.tables.cells.grid import Cell, since_midnight, text
from schedlab.tables.faults import CellError
from schedlab.tables.units import unit_after_number
from schedlab.tables.values.numbers import DecimalMark, number, plain

_ELAPSED = re.compile(
    r"(?:(\d{1,6})(?: days?,? |d |\.(?=\d\d:\d\d:)))?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
)
_CLOCK = re.compile(
    r"(\d\d?)(?:[:h]([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?)? ?(?:([ap])\.?m\.?|uhr)?", re.IGNORECASE
)
_ISO = re.compile(r"P(?:([\d.]+)W)?(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
_PIECE = re.compile(r"(\d[\d.,]*) ?([^\W\d]+|')\.?,? ?")
_OVERFLOWED = re.compile(r"(?:1900-01-(\d\d)|(\d\d?)[./]0?1[./]1900|0?1/(\d\d?)/1900)(?:[ T](.+))?")
_EXCEL_ZERO, _MAC_ZERO = datetime(1899, 12, 31), datetime(1904, 1, 1)


class Amount(NamedTuple):
    """A number, still as text, and the unit that followed it."""

    number: str
    unit: str


def elapsed(cell: Cell) -> timedelta | None:
    """A duration that is written like a clock: 1:30, 26:00:00, `1 day, 2:00:00`."""
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return since_midnight(cell)
    if isinstance(cell, datetime):
        return _overflowed(cell)
    if not isinstance(cell, str) or (":" not in cell and "：" not in cell and "1900" not in cell):
        return None
    cell = re.sub(r"(?i) ?(h|hrs?|hours?|std\.?)$", "", plain(cell))
    if found := _ELAPSED.fullmatch(cell):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups())
        return timedelta(days, seconds, minutes=minutes, hours=hours)
    if (found := _OVERFLOWED.fullmatch(cell)) and (rest := time_of_day(found[4] or "0:00")) is not None:
        return timedelta(int(found[1] or found[2] or found[3])) + rest
    return None


def _overflowed(cell: datetime) -> timedelta | None:
    """Excel counts days from 1900, so 30 hours in the format h:mm come as 06:00 on 1 January 1900."""
    if cell.year == _MAC_ZERO.year:
        return cell - _MAC_ZERO
    if cell.year != 1900:
        return None
    missing_leap_day = timedelta(days=1 if cell.month > 2 else 0)  # Excel has a 29 February 1900
    return cell - _EXCEL_ZERO + missing_leap_day


def time_of_day(cell: Cell) -> timedelta | None:
    """The time since midnight, for 14:30, 2:30 PM, 6am, 14h30 and 24:00."""
    if isinstance(cell, time):
        return since_midnight(cell)
    if not isinstance(cell, str) or cell.isdecimal() or not (found := _CLOCK.fullmatch(plain(cell))):
        return None
    hour = int(found[1])
    if found[4]:
        if hour > 12:
            return None
        hour = hour % 12 + (12 if found[4].lower() == "p" else 0)
    since = timedelta(hours=hour, minutes=int(found[2] or 0), seconds=int(found[3] or 0))
    return since if since <= timedelta(days=1) else None


def with_unit(cell: str) -> Amount | None:
    """Splits `90 min` or `(1, 2, 3) h`."""
    found = re.fullmatch(r"([-+(\[]?[\d.,;/ ]*\d[)\]]?) ?([^\W\d]+(?: [^\W\d]+)?|')[.?]?", plain(cell))
    unit = unit_after_number(found[2]) if found else None
    return Amount(found[1], unit) if found and unit else None


def compound_seconds(cell: str, mark: DecimalMark) -> float | None:
    """The seconds in `1h 30min`, `1h30` and ISO 8601's `PT1H30M`."""
    cell = plain(cell)
    if (iso := _ISO.fullmatch(cell)) and any(iso.groups()):
        lengths = sorted(SECONDS.values(), reverse=True)
        return sum(
            number(part, lambda _: ".") * length for part, length in zip(iso.groups(), lengths) if part
        )
    cell = re.sub(r"(?i)^(\d+ ?h ?[0-5]\d)$", r"\1min", cell)
    if not cell[:1].isdigit() or _PIECE.sub("", cell):
        return None
    pieces = [(amount, unit_after_number(word) or "") for amount, word in _PIECE.findall(cell)]
    if not all(unit in SECONDS for _, unit in pieces):
        return None
    return sum(number(amount, mark) * SECONDS[unit] for amount, unit in pieces)


def clock_reading(cell: Cell) -> timedelta:
    """A cell that can only be a time of day, such as a shift's start. It may also be 6, 0600 or 0.25."""
    if (since := time_of_day(cell)) is not None:
        return since
    if (since := elapsed(cell)) is not None and timedelta() <= since <= timedelta(days=2):
        return since
    typed = plain(text(cell))
    if isinstance(cell, float) and 0 < cell < 1:
        return timedelta(seconds=round(cell * SECONDS["days"]))
    if found := re.fullmatch(r"([01]?\d|2[0-4])(?:\.?([0-5]\d))?(?: ?h)?", typed):
        return timedelta(hours=int(found[1]), minutes=int(found[2] or 0))
    raise CellError(f"'{typed}' is not a time of day, such as 06:00" if typed else "the time is missing")


def clock_ranges(cell: Cell) -> list[tuple[timedelta, timedelta]]:
    """The periods in `06:00-14:00` or `8:00 to 12:00, 13:00 to 17:00`. There are none in any other cell."""
    pairs = [
        re.split(r"\s*(?:[-–—]|\bto\b|\bbis\b)\s*", each.strip()) for each in re.split(r"[,;/&+]", text(cell))
    ]
    try:
        return [(clock_reading(begin), clock_reading(end)) for begin, end in pairs]
    except ValueError:  # a faulty time, or no pair
        return []
