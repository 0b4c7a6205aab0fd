"""Days of the week, numbered from Monday = 0."""

import re

from schedlab.tables.faults import CellError
from schedlab.tables.names import by_spelling, key

_WEEKS = (
    "monday tuesday wednesday thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag sonntag",
    "pazartesi sali carsamba persembe cuma cumartesi pazar",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
)
WEEKDAYS = tuple(_WEEKS[0].split())
_CONTRACTED = {"pzt": 0, "cum": 4, "cmt": 5, "cts": 5, "paz": 6, "weds": 2, "sonnabend": 5}
_SETS = by_spelling(
    {
        (0, 1, 2, 3, 4, 5, 6): "daily everyday all alldays * täglich hergün diario todoslosdías touslesjours",
        (0, 1, 2, 3, 4): "weekdays weekday workdays wochentags haftaiçi laborables ensemaine",
        (5, 6): "weekend weekends wochenende haftasonu findesemana",
    }
)
_UNTIL = r"\s*(?:[-–—]|\.\.|\s(?:to|through|thru|bis|a|à|au)\s)\s*"


def weekdays_named(word: str) -> set[int]:
    """The days that a name or its abbreviation can mean, in any of the languages."""
    return {day for week in _WEEKS if (day := _day(word, week)) is not None}


def days_in(cell: str) -> list[int]:
    """Reads `Mon-Fri`, `Sat`, `Mon, Wed`, `Fri-Mon`, `1-5` and `daily`."""
    if days := next(filter(None, (_days(cell, week) for week in _WEEKS)), None):
        return days
    raise CellError(
        f"'{cell}' names no days; write Mon-Fri, Sat or daily" if cell else "the days are missing"
    )


def weekday_headers(headers: dict[int, str]) -> dict[int, list[int]]:
    """The days of the columns that are headed like `Mon` or `Mon-Fri`, in the language that fits best."""
    worded = {k: name for k, name in headers.items() if not any(map(str.isdigit, name))}
    letters = {k: key(name) for k, name in worded.items() if len(name) == 1}
    for week in _WEEKS:
        if len(letters) >= 5 and "".join(name[0] for name in week.split()).startswith(
            "".join(letters.values())
        ):
            return {k: [day] for day, k in enumerate(letters)}
    readings = [{k: days for k, name in worded.items() if (days := _days(name, week))} for week in _WEEKS]
    best = max(readings, key=lambda each: len({day for days in each.values() for day in days}))
    return best if len(best) > 1 else {}


def _days(cell: str, week: str) -> list[int]:
    """In one language. There are none if any word is no day."""
    if key(cell) in _SETS:
        return list(_SETS[key(cell)])
    joined, days = re.sub(_UNTIL, "-", cell, flags=re.IGNORECASE), set[int]()
    for span in filter(None, re.split(r"(?:[,;/+&\s]|\b(?:and|und|ve|y|et)\b)+", joined)):
        first, last = _day(span.split("-")[0], week), _day(span.split("-")[-1], week)
        if first is None or last is None or span.count("-") > 1:
            return []
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return sorted(days)


def _day(word: str, week: str) -> int | None:
    word, names = key(word), week.split()
    if word in _CONTRACTED:
        return _CONTRACTED[word]
    if re.fullmatch("[1-7]", word):
        return int(word) - 1
    fitting = [day for day, name in enumerate(names) if word in (name, name + "s")]
    fitting = fitting or [day for day, name in enumerate(names) if len(word) > 1 and name.startswith(word)]
    return fitting[0] if len(fitting) == 1 else None
