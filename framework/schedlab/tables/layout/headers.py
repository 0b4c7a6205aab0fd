"""Parses a column header into a field, with any machine, part (l, m or u), unit or format that it adds."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import lru_cache

from schedlab.tables import units
from schedlab.tables.faults import CellError
from schedlab.tables.layout import vocabulary
from schedlab.tables.names import by_spelling, key, words_of
from schedlab.tables.values.numbers import plain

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


class Trust(IntEnum):
    """How a header was recognised. Of two columns for one field, the one with the lower value is read."""

    STATED = 0  # named in data.columns
    STANDARD = 1  # a standard scheduling term
    USUAL = 2  # a synonym or a translation
    GUESSED = 3  # followed by a remark that is not understood


@dataclass(frozen=True)
class Header:
    field: str
    rank: int = 0
    trust: Trust = Trust.STANDARD
    machine: str | None = None
    part: int | None = None
    """0, 1 or 2 in a column that holds the l, m or u of a triangular number."""
    unit: str | None = None
    """A unit of time, or "min" while it is undecided between minutes and minimum."""
    form: str | None = None
    """A format: "dmy", "mdy" or "ymd" for dates; "h:mm" or "mm:ss"."""
    measure: str | None = None
    """What is counted, such as "kg", in a quantity, a rate or a time per piece."""
    per: float = 1.0
    """How many pieces a time per piece is for."""
    has_symbol: bool = False
    """Whether it is like `Processing time (p)`."""

    def with_unit(self, word: str) -> "Header":
        """This header with the unit that a row gives in a column of units, if it gives one."""
        if word and not units.time_unit(word):
            raise CellError(f"its unit, '{word}', is not a unit of time such as min or h")
        return replace(self, unit=units.time_unit(word)) if word else self


_FIELDS = {
    key(word): Header(name, rank, trust)
    for trust, terms in ((Trust.USUAL, vocabulary.OTHER_WORDS), (Trust.STANDARD, vocabulary.SYNONYMS))
    for name, words in terms.items()
    for rank, word in enumerate(words.split())
}
_MONEY = ("eur", "usd", "gbp", "try", "tl", "€", "$", "£", "₺")
_QUALITIES = vocabulary.QUALITIES.split()
_FILLERS = _QUALITIES + vocabulary.SUBJECTS.split()
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_RATIO = re.compile(r"(.*?)\s*(?:/|\b(?:per|pro|je|por|par)\b)\s*(\d*)\s*([^\W\d]+)\W*", re.IGNORECASE)
_BARE_UNITS = ("hours", "hrs", "minutes", "mins", "stunden", "minuten", "horas", "heures")
"""A header that is only one of these words holds processing times."""
_MAX_HEADER_LENGTH = 120


@lru_cache(maxsize=20_000)
def meaning(header: str) -> Header | None:
    """Reads headers such as `Due date`, `p (hours)`, `processing_time:M1`, `duration_low` and `Stück/h`."""
    if len(header) > _MAX_HEADER_LENGTH:
        return None
    if found := _direct(header):
        return found
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|_|,", " ", plain(header))
    found = _with_form(spaced) or _ratio(spaced) or _reworded(spaced) or _with_remarks(spaced)
    return found and replace(found, trust=max(found.trust, Trust.USUAL))


def as_field(header: str, field: Header) -> Header:
    """Parses only the unit and format of a header whose field is already known."""
    own = meaning(header) or _ratio(header) or Header(field.field)
    unit = own.unit or units.unit_within(header)
    if own.unit == "min":
        unit = "minutes" if field.part is None else None
    return replace(field, unit=unit, form=own.form or form_in(header), measure=own.measure, per=own.per)


def _direct(header: str) -> Header | None:
    """Parses a known name that is followed by nothing but a machine, a part and a unit."""
    if key(header) in _FIELDS:
        return _FIELDS[key(header)]
    for cut in reversed([match.start() for match in re.finditer(r"[\s_:(\[.-]+", header[:80])]):
        if key(header[:cut]) in _FIELDS:
            return _qualified(_FIELDS[key(header[:cut])], header[cut:])
    return None


def _qualified(found: Header, rest: str) -> Header | None:
    before, colon, after = rest.partition(":")
    if not colon and (numbered := re.search(r"(?i)\b(m|machine ?)\d+\b", rest.replace("_", " "))):
        before, after = rest[: numbered.start()] + rest[numbered.end() :], numbered[0]
        before = before.replace(" on ", " ")
    machine, words = after.strip(), re.findall(r"most.likely|[^\W_]+|[€$£₺]", before.lower())
    if suffix := re.fullmatch(r"(.*?)(?:^|[\s_:(\[]+)(\w+?)[)\]]?", machine):
        # `:M` is a machine, but `:m` is a part; `M1:low` and `M1 (hours)` are a machine and more.
        is_part = part_named(suffix[2]) is not None and suffix[2] not in "LMU"
        is_unit = (
            suffix[1]
            and suffix[0][-1] in ")]"
            and (units.time_unit(suffix[2]) or suffix[2].lower() in _MONEY)
        )
        if is_part or is_unit:
            machine, words = suffix[1], [*words, suffix[2].lower()]
    if found.field in vocabulary.TEXTS or (machine and found.field not in vocabulary.PER_MACHINE):
        return None
    if form_in(rest) or "/" in before or (machine and "/" in machine and machine.endswith((")", "]"))):
        return None
    for word in words:
        if found.part is None and part_named(word) is not None:
            found = replace(found, part=part_named(word))
        elif word == "std" and found.trust == Trust.STANDARD and not _BRACKETS.search(rest):
            return None  # in English, a standard deviation
        elif unit := units.time_unit(word):
            trust = found.trust if word in units.ENGLISH else max(found.trust, Trust.USUAL)
            found = replace(found, unit=unit, trust=trust)
        elif word not in ("in", "en", *_MONEY):
            return None
    if found.part == 0 and found.unit is None and "min" in words:
        found = replace(found, part=None, unit="min")
    return replace(found, machine=machine or None)


def _with_form(header: str) -> Header | None:
    """Parses a header with a format, such as `Due date (dd/mm/yyyy)`."""
    if not (form := form_in(header)):
        return None
    rest = without_form(header, form)
    found = meaning(rest) if rest != header.strip() else None
    return found and replace(found, form=form)


def _ratio(header: str) -> Header | None:
    """Parses `rate (pcs/h)`, `units per hour`, `Run time (min/pc)` and `Duration / min`."""
    outside = _BRACKETS.sub(lambda found: "" if units.time_unit(found[1]) else found[0], header)
    outside = re.sub(r"(?i)(?:/|\b(?:per|pro|je|por|par) )\s*(10+)(?=\W*$)", r"/\1 pcs", outside)
    if not (ratio := _RATIO.fullmatch(outside.strip())):
        return None
    above, below = ratio[1], ratio[3]
    last = re.search(r"[(\[]?([^\W\d]*)\.?$", above)
    assert last
    name, counted = above[: last.start()].strip(), last[1]
    whole, named = _reworded(above), _reworded(name)
    if period := units.time_unit(below):
        if (
            whole
            and whole.field in ("rate", *vocabulary.DURATIONS, *vocabulary.INSTANTS)
            and "(" not in above
        ):
            return replace(whole, unit=period)
        is_rate = named.field == "rate" if named else not name
        if is_rate and (is_measure(counted) or key(counted) in ("qty", "quantity")):
            measure = None if counted.lower().startswith("q") else measure_named(counted)
            return Header("rate", machine=named.machine if named else None, unit=period, measure=measure)
        return None
    timed = whole or named or (_FIELDS["unittime"] if not name and units.time_unit(counted) else None)
    if not (timed and is_measure(below) and timed.field in ("processing_time", "unit_time")):
        return None
    unit = units.time_unit(counted) or units.unit_within(header)
    per = float(ratio[2] or 1) or 1.0
    return Header("unit_time", machine=timed.machine, unit=unit, measure=measure_named(below), per=per)


def _reworded(header: str) -> Header | None:
    """Parses `Estimated duration`, `DueDateHours`, `M1 time`, `Hours needed` and `Days until due`."""
    words = header.split()
    if found := _direct(header):
        return found
    if len(words) > 1 and key(words[0]) in _FILLERS and (found := _reworded(" ".join(words[1:]))):
        return None if found.field in ("job", "customer") else replace(found, rank=found.rank + 100)
    if len(words) > 1 and key(words[-1]) in _QUALITIES and (found := _reworded(" ".join(words[:-1]))):
        return None if found.field in vocabulary.TEXTS else replace(found, rank=found.rank + 100)
    if len(words) > 1 and re.fullmatch(r"(?i)m\d+", words[0]):
        return _direct(" ".join([*words[1:], words[0]]))
    keys = words_of(header)
    unit = units.time_unit(keys[0]) if keys and len(keys[0]) > 2 else None
    if unit and keys[1:] in (["until", "due"], ["to", "due"], ["till", "due"]):
        return Header("due_date", 100, Trust.USUAL, unit=unit)
    if len(keys) == 1 and keys[0] in _BARE_UNITS:
        return Header("processing_time", 200, Trust.USUAL, unit=unit)
    return None


def _with_remarks(header: str) -> Header | None:
    """Parses `Processing time (pj)`, `Quantity (kg)`, `Due date (confirmed)` and `Süre / Duration`."""
    remarks = [remark.strip() for remark in _BRACKETS.findall(header)]
    name = _BRACKETS.sub(" ", header).strip()
    found = _reworded(name) or _ratio(name)
    if found is None:
        halves = [_direct(half.strip()) for half in header.split("/")]
        agree = len(halves) == 2 and halves[0] and halves[1] and halves[0].field == halves[1].field
        return halves[1] if agree else None
    for remark in remarks:
        same = _FIELDS.get(key(remark))
        if unit := units.unit_within(f"({remark})"):
            found = replace(found, unit=unit)
        elif same and same.field == found.field:
            found = replace(found, has_symbol=len(remark) <= 2)
        elif found.field == "quantity":
            found = replace(found, measure=measure_named(remark))
        elif found.field == "weight" and not re.search(r"\d|[€$£₺]", remark):
            return None  # kilograms, most likely
        elif found.field in vocabulary.DURATIONS + vocabulary.INSTANTS and any(
            map(units.time_unit, words_of(remark))
        ):
            return None  # a unit that is not understood
        elif key(remark) not in (*_MONEY, "date", "datum", "tarih", "fecha"):
            found = replace(found, trust=Trust.GUESSED)
    return found


def part_named(word: str) -> int | None:
    """0, 1 or 2 if the word names the l, m or u of a triangular fuzzy number."""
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
