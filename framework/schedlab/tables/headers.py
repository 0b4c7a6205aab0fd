"""What a header of the jobs table means."""

import re
from dataclasses import dataclass

from schedlab.tables.names import key

SYNONYMS = {
    "job": "job jobid jobindex jobno jobnumber jobname jobs order orderid orderno ordernumber task taskid "
    "id name j no index",
    "customer": "customer customerid customername client",
    "processing_time": "processingtime processingtimes processtime proctime processing duration p pj pi pt "
    "runtime time",
    "due_date": "duedate duedates due duetime d dj di dd deliverydate",
    "release_date": "releasedate releasedates release releasetime r rj ri readytime ready arrival "
    "arrivaltime arrivaldate earlieststart",
    "deadline": "deadline deadlines harddeadline latestend",
    "weight": "weight weights w wj wi tardinessweight tardinessunittimecost tardinesscost tardinesspenalty "
    "jobweight",
    "earliness_weight": "earlinessweight earlinessunittimecost earlinesscost earlinesspenalty",
    "revenue": "revenue revenues profit",
    "deterioration_rate": "deteriorationrate deterioration",
    "machine_cost": "machinecost processingcost",
}
"""In a table with several columns that could name the job, the earliest of these wins."""
PER_MACHINE = ("processing_time", "machine_cost")
_FIELDS = {word: (name, rank) for name, words in SYNONYMS.items() for rank, word in enumerate(words.split())}
_PARTS = ("l low lower lo min minimum optimistic", "m mode mid middle modal likely mostlikely",
          "u up upper high hi max maximum pessimistic")  # fmt: skip
_UNITS = {
    "seconds": "s sec secs second seconds",
    "minutes": "min mins minute minutes",
    "hours": "h hr hrs hour hours",
    "days": "d day days",
    "weeks": "wk week weeks",
    "money": "eur usd gbp try tl € $ £ ₺",
}


@dataclass(frozen=True)
class Header:
    """`part` is 0, 1 or 2 in a column that holds the l, m or u of a triangular number."""

    field: str
    rank: int
    machine: str | None = None
    part: int | None = None
    unit: str | None = None


def meaning(header: str) -> Header | None:
    """Reads headers such as `Due date`, `p (hours)`, `processing_time:M1` and `duration_low`."""
    if key(header) in _FIELDS:
        return Header(*_FIELDS[key(header)])
    for cut in reversed([match.start() for match in re.finditer(r"[\s_:(\[.-]+", header[:80])]):
        if key(header[:cut]) in _FIELDS:
            return _qualified(*_FIELDS[key(header[:cut])], header[cut:])
    return None


def _qualified(field: str, rank: int, rest: str) -> Header | None:
    before, colon, after = rest.partition(":")
    if not colon and (numbered := re.search(r"(?i)\b(m|machine ?)\d+\b", rest.replace("_", " "))):
        before, after = rest[: numbered.start()] + rest[numbered.end() :], numbered[0]
    machine, words = after.strip(), re.findall(r"most.likely|[^\W_]+|[€$£₺]", before.lower())
    if suffix := re.fullmatch(r"(.*?)(?:^|[\s_:(\[]+)(\w+?)[)\]]?", machine):
        # `:M` is a machine, but `:m` is a part; `M1:low` and `M1 (hours)` are a machine and more.
        is_part = _part(suffix[2]) is not None and suffix[2] not in "LMU"
        is_unit = suffix[1] and suffix[0][-1] in ")]" and _unit(suffix[2])
        if is_part or is_unit:
            machine, words = suffix[1], [*words, suffix[2].lower()]
    if field in ("job", "customer") or (machine and field not in PER_MACHINE):
        return None
    part = unit = None
    for word in words:
        if part is None and _part(word) is not None:
            part = _part(word)
        elif _unit(word):
            unit = _unit(word)
        elif word != "in":
            return None
    # A lone "min" means minutes; the jobs reader makes it a part again if "max" is there too.
    if part == 0 and unit is None and "min" in words:
        part, unit = None, "min"
    return Header(field, rank, machine or None, part, unit)


def _part(word: str) -> int | None:
    return next((part for part, words in enumerate(_PARTS) if key(word) in words.split()), None)


def _unit(word: str) -> str | None:
    return next((unit for unit, words in _UNITS.items() if word.lower() in words.split()), None)
