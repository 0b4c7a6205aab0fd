"""The words for units of time, in English, German, Turkish, Spanish and French."""

import itertools
import re

from schedlab.tables.names import by_spelling, key, words_of

ENGLISH = by_spelling(
    {
        "seconds": "s sec secs second seconds",
        "minutes": "min mins minute minutes",
        "hours": "h hr hrs hour hours",
        "days": "d day days",
        "weeks": "wk week weeks",
    }
)
_ALL = ENGLISH | by_spelling(
    {
        "seconds": "sek sekunde sekunden sn saniye seg segundo segundos seconde secondes",
        "minutes": "mn minuten dk dak dakika minuto minutos",
        "hours": "std stunde stunden sa saat hora horas hs heure heures",
        "days": "tag tage tagen gün día días jour jours",
        "weeks": "wks woche wochen hafta semana semanas semaine semaines",
        # These have no fixed length. They are known so that they are never mixed with the others.
        "months": "month months monate meses mois",
        "years": "year years jahre yıl años",
        "shifts": "shifts schichten",
        "working days": "workdays workingdays businessdays arbeitstage işgünü",
    }
)
_SHORT = {"m": "minutes", "w": "weeks", "j": "days", "t": "days", "'": "minutes"}
_IN = ("in", "en")
_ONE = ("week", "woche", "semana", "semaine", "day", "month", "year", "wk")
"""`in week 12` is a date."""
_TIMES = re.compile(r"(?i)\b(times?|durations?|values|zeiten|süreler|tiempos|temps|durées)\b")


def time_unit(word: str) -> str | None:
    return _ALL.get(key(word))


def unit_after_number(word: str) -> str | None:
    """In a duration such as `1h 30m`, single letters are clear too."""
    return time_unit(word) or _SHORT.get(word.lower())


def states_time_unit(note: str) -> bool:
    """Whether a note is like `All times in minutes`."""
    return bool(_TIMES.search(note) and unit_within(note))


def unit_within(title: str) -> str | None:
    """The one unit that a title or a matrix's corner states: `setup (min)`, `Times in hours`, `minutes`."""
    words = words_of(title)
    stated = re.findall(r"[(\[]([^()\[\]]+)[)\]]", title)
    stated += [word for before, word in itertools.pairwise(words) if before in _IN and word not in _ONE]
    stated += [word for word, after in itertools.pairwise(words) if after in ("olarak", "cinsinden")]
    units = set(filter(None, map(time_unit, stated)))
    # Without brackets, "Week" and "Day" are more often part of a date.
    units = units or {time_unit(word) or "" for word in words[-1:]} & {"seconds", "minutes", "hours"}
    return units.pop() if len(units) == 1 else None
