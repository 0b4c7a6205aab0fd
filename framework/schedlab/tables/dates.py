"""Calendar dates, and their place on the schedule's time axis."""

import re
from datetime import datetime, time

from schedlab.tables.numbers import CellError

_MONTHS = "january february march april may june july august september october november december"
_CLOCK = re.compile(r"[ T,]+(\d{1,2}):(\d\d)(?::(\d\d)(?:\.0+)?)?\s*([ap]m)?$", re.IGNORECASE)
_NUMERIC = re.compile(r"(\d{1,4})([-./])\s?(\d{1,2})\2\s?(\d{4}|\d{1,2})\.?")
_NAMED = re.compile(r"(?:(\d\d?)[-. ]+([a-z]{3,})|([a-z]{3,})\.? (\d\d?))[-., ]+(\d{4}|\d\d)", re.IGNORECASE)


def is_date(text: str) -> bool:
    day = _CLOCK.sub("", text)
    numeric = _NUMERIC.fullmatch(day)
    return bool(numeric or _NAMED.fullmatch(day) or re.match(r"\d{4}-\d\d-\d\d[T ]\d", text))


def shown_order(text: str) -> bool | None:
    """Whether a date proves that the day comes first (25/03/2026), or the month; None if neither."""
    match = _NUMERIC.fullmatch(_CLOCK.sub("", text))
    if not match or len(match[4]) < 4 or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return int(match[1]) > 12


def parse_date(text: str, day_first: bool | None) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        pass
    try:
        return datetime.combine(_day(_CLOCK.sub("", text), day_first), _time_of_day(text))
    except CellError:
        raise
    except ValueError:
        raise CellError(f"'{text}' is not a date; write it as 2026-03-25 or 2026-03-25 14:30") from None


def _day(text: str, day_first: bool | None) -> datetime:
    if named := _NAMED.fullmatch(text):
        word = (named[2] or named[3]).lower()
        month = [name.startswith(word) for name in _MONTHS.split()].index(True) + 1
        return datetime(_year(named[5]), month, int(named[1] or named[4]))
    if not (match := _NUMERIC.fullmatch(text)):
        raise ValueError(text)
    first, second = int(match[1]), int(match[3])
    if len(match[1]) == 4:
        return datetime(first, second, int(match[4]))
    if day_first is None and (day_first := shown_order(text)) is None and first != second:
        raise CellError(f"in '{text}' the day or the month may come first: set data.day_first=true or false")
    return datetime(_year(match[4]), *((second, first) if day_first else (first, second)))


def _year(text: str) -> int:
    return int(text) + (2000 if len(text) <= 2 else 0)


def _time_of_day(text: str) -> time:
    if not (clock := _CLOCK.search(text)):
        return time()
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
    return time(hour, int(clock[2]), int(clock[3] or 0))
