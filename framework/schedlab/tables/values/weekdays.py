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
    if key(cell) in _SETS:
        return list(_SETS[key(cell)])
    joined = re.sub(_UNTIL, "-", cell, flags=re.IGNORECASE)
    spans = [span.split("-") for span in re.split(r"(?:[,;/+&\s]|\b(?:and|und|ve|y|et)\b)+", joined) if span]
    for week in _WEEKS if spans else ():
        days: set[int] = set()
        for span in spans:
            first, last = _day(span[0], week), _day(span[-1], week)
            if first is None or last is None or len(span) > 2:
                break
            days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
        else:
            return sorted(days)
    raise CellError(
        f"'{cell}' names no days; write Mon-Fri, Sat or daily" if cell else "the days are missing"
    )


def _day(word: str, week: str) -> int | None:
    word, names = key(word), week.split()
    if word in _CONTRACTED:
        return _CONTRACTED[word]
    if re.fullmatch("[1-7]", word):
        return int(word) - 1
    fitting = [day for day, name in enumerate(names) if word in (name, name + "s")]
    fitting = fitting or [day for day, name in enumerate(names) if len(word) > 1 and name.startswith(word)]
    return fitting[0] if len(fitting) == 1 else None
