"""Parses dates written as text. The order of day and month is never guessed."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

from schedlab.tables.cells.grid import Cell
from schedlab.tables.faults import CellError
from schedlab.tables.values.durations import elapsed, time_of_day
from schedlab.tables.values.numbers import plain
from schedlab.tables.values.weekdays import weekdays_named

_MONTHS = "january february march april may june july august september october november december"
_LANGUAGES = ["en", "de", "tr", "es", "fr", "it", "pt", "nl", "pl"]
_CLOCK = re.compile(
    r"[ T,]+(\d\d?(?:[:h]\d\d(?::\d\d(?:\.0+)?)?)\s*(?:[ap]\.?m\.?|uhr)?|\d\d? ?[ap]m)$", re.I
)
_NUMERIC = re.compile(r"(\d{1,4})([-./])\s?(\d{1,2})\2\s?(\d{4}|\d{1,2})\.?")
_NAMED = re.compile(
    r"(?:(?P<day>\d\d?)(?:st|nd|rd|th|er)?[-./ ]*(?:de |of )?(?P<month>[^\W\d]{3,})"
    r"|(?P<first_month>[^\W\d]{3,})[-./ ]+(?P<second_day>\d\d?)(?:st|nd|rd|th)?(?=\D))"
    r"[-./, ]*(?:del? )?(?P<year>\d{4}|\d\d)",
    re.IGNORECASE,
)
_WEEKDAY = re.compile(r"([^\W\d]{2,})[., ]+(?P<after>.+)|(?P<before>.+?)[, ]+\(?([^\W\d]{2,})\)?\.?")
_NEAR_YEARS = 5


def is_date(cell: Cell) -> bool:
    if isinstance(cell, datetime):
        return elapsed(cell) is None
    if not isinstance(cell, str) or not 5 <= len(cell) <= 60:
        return False
    return (
        bool(_is_day(_parts(cell)[0]) or re.match(r"\d{4}-\d\d-\d\d[T ]\d", cell)) and elapsed(cell) is None
    )


def has_ambiguous_order(text: str) -> bool:
    """Whether a date is written like 05/03/2026, and so depends on the reader's country."""
    found = _NUMERIC.fullmatch(_parts(text)[0])
    return bool(found and len(found[1]) < 4)


def implied_order(text: str, year: int) -> bool | None:
    """Whether a date proves that the day comes first (25/03/2026), or the month; None if neither."""
    if not has_ambiguous_order(text):
        return None
    orders = set(_readings(text, year))
    return orders.pop() if len(orders) == 1 else None


def parse_date(text: str, day_first: bool | None, year: int) -> datetime:
    """`year` is the plan's. It tells which part of 26/03/25 can be a year."""
    with suppress(ValueError):
        return datetime.fromisoformat(text)
    day, weekdays, clock = _parts(text)
    date = _by_order(text, day_first, year) if has_ambiguous_order(text) else _unambiguous_date(day)
    if date is None or clock is None or (date.year == datetime.max.year and clock.days):
        raise CellError(f"'{text}' is not a date; write it as 2026-03-25 or 2026-03-25 14:30")
    if weekdays and date.weekday() not in weekdays:
        raise CellError(f"'{text}' contradicts itself: {date:%Y-%m-%d} is a {date:%A}")
    return date + clock


def _by_order(text: str, day_first: bool | None, year: int) -> datetime | None:
    readings = _readings(text, year)
    if day_first is not None:
        return _readings(text, None).get(day_first)
    if len(set(readings.values())) > 1 or (not readings and _readings(text, None)):
        raise CellError(f"in '{text}' the day or the month may come first: set data.day_first=true or false")
    return next(iter(readings.values()), None)


def _readings(text: str, year: int | None) -> dict[bool | None, datetime]:
    """The date with the day, the month or (None) the year first. With `year`, only the likely ones."""
    day, weekdays, _ = _parts(text)
    found = _NUMERIC.fullmatch(day)
    assert found
    first, second, last = int(found[1]), int(found[3]), _year(found[4])
    orders: dict[bool | None, tuple[int, int, int]] = {
        True: (last, second, first),
        False: (last, first, second),
    }
    if len(found[4]) < 4 and first != int(found[4]):
        orders[None] = (_year(found[1]), second, int(found[4]))
    dates = {}
    for order, parts in orders.items():
        with suppress(ValueError):
            dates[order] = datetime(*parts)
    if year is None:
        return dates
    if len(found[4]) < 4:
        near = {order: date for order, date in dates.items() if abs(date.year - year) <= _NEAR_YEARS}
        dates = {order: date for order, date in near.items() if date.year == year} or near
    return {order: date for order, date in dates.items() if date.weekday() in weekdays} or dates


def _unambiguous_date(day: str) -> datetime | None:
    """A date with its year first, or with its month's name."""
    with suppress(ValueError):
        if numeric := _NUMERIC.fullmatch(day):
            return datetime(int(numeric[1]), int(numeric[3]), int(numeric[4]))
        if (named := _NAMED.fullmatch(day)) and (month := _month(named["month"] or named["first_month"])):
            return datetime(_year(named["year"]), month, int(named["day"] or named["second_day"]))
    return None


@lru_cache(maxsize=1000)
def _month(word: str) -> int | None:
    for number, name in enumerate(_MONTHS.split(), start=1):
        if name.startswith(word.lower()):
            return number
    import dateparser

    settings = {"DATE_ORDER": "DMY", "STRICT_PARSING": True, "PARSERS": ["absolute-time"]}
    # In Turkish, the small letters of I and İ are ı and i.
    for spelling in (word, word.replace("I", "ı").replace("İ", "i")):
        found = dateparser.parse(f"15 {spelling} 2001", languages=_LANGUAGES, settings=settings)
        if found and (found.day, found.year) == (15, 2001):
            return found.month
    return None


@lru_cache(maxsize=50_000)
def _parts(text: str) -> tuple[str, set[int], timedelta | None]:
    """The day, the weekdays that its name may mean, and the time of day."""
    day = re.sub(r"(\d+) ?[年년] ?(\d+) ?[月월] ?(\d+) ?[日일]", r"\1-\2-\3", plain(text))
    clock: timedelta | None = timedelta()
    if found := _CLOCK.search(day):
        day, clock = day[: found.start()], time_of_day(found[1])
    named = None if _is_day(day) else _WEEKDAY.fullmatch(day)
    if named and (weekdays := weekdays_named(named[1] or named[4])):
        return named["after"] or named["before"], weekdays, clock
    return day, set(), clock


def _is_day(text: str) -> bool:
    return bool(_NUMERIC.fullmatch(text) or _NAMED.fullmatch(text))


def _year(text: str) -> int:
    return int(text) + (2000 if len(text) <= 2 else 0)
