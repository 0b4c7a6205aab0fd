"""The `data.columns` setting: applies the user's column mapping, and suggests one for missing fields."""

import re
from collections.abc import Mapping
from dataclasses import replace
from difflib import SequenceMatcher, get_close_matches

from schedlab.errors import InputError, listing, suggestion
from schedlab.tables import units
from schedlab.tables.faults import column_letters
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.finding import Terms
from schedlab.tables.layout.headers import Header, Trust, as_field, meaning
from schedlab.tables.layout.table import Table
from schedlab.tables.names import key, words_of
from schedlab.tables.values import dates, durations, is_value

WORK = ("processing_time", "unit_time", "rate")
"""The fields from which a processing time can come."""
_HINTS = {
    "processing_time": "time dur hour min zeit dauer sure temp proc run work load",
    "due_date": "due deliver ship promis need requir finish end termin liefer teslim entreg livr deadline",
    "job": "job order id no nr name task auftrag siparis pedido command",
}
_NO_TIMES = ("qty", "quant", "prio", "price", "cost", "weight", "amount")
_SAMPLE = 50


def job_terms(stated: Mapping[str, str | None]) -> Terms:
    """Recognises a jobs table's usual headers, and those that the user names in `data.columns`."""
    own = {key(header): field_of(name) for name, header in stated.items() if header is not None}
    own |= {key(_bare(header)): field_of(name) for name, header in stated.items() if header and _bare(header)}

    def own_or_usual(header: str) -> Header | None:
        found = own.get(key(header)) or own.get(key(_bare(header)))
        return as_field(header, found) if found else meaning(header)

    return Terms(own_or_usual, WORK)


def field_of(name: str) -> Header:
    """A key of `data.columns`: a field, perhaps with a machine or a part, as in `processing_time:M1`."""
    found = meaning(name)
    if found is None or found.field not in vocabulary.FIELDS or not name.startswith(found.field):
        fields = [*vocabulary.FIELDS, *vocabulary.ROUTE_WORDS]
        raise InputError(f"data.columns.{name}: there is no such field. {suggestion(name, fields)}")
    return replace(found, trust=Trust.STATED, rank=0)


def stated_columns(table: Table, stated: Mapping[str, str | None]) -> list[tuple[int, Header]]:
    found = []
    for name, header in stated.items():
        field = field_of(name)
        if header is not None:
            column = column_named(table, header, f"data.columns.{name}")
            # The setting may add the unit or the format that the header lacks.
            fuller = max(table.header[column], header, key=lambda each: (each != _bare(each), each != header))
            found.append((column, as_field(fuller, field)))
    return found


def setting(name: str, table: Table, column: int) -> str:
    """The override that reads this column as this field, ready to be pasted into a shell."""
    header = table.header[column]
    if not header or table.header.count(header) > 1 or re.search(r"""["'`$\\!]""", header):
        header = f"column {column_letters(column)}"
    if re.fullmatch(r"[A-Za-z_]\w*", header, re.ASCII):
        return f"data.columns.{name}={header}"
    if re.fullmatch(r"[A-Za-z_][\w ]*", header, re.ASCII):
        return f"data.columns.{name}='{header}'"
    return f"\"data.columns.{name}='{header}'\""


def likeliest(table: Table, free: list[int], missing: list[str]) -> dict[str, int]:
    """For each missing field, the free column whose header and cells fit best; of equals, the first."""
    scores = [(_score(table, k, name), -missing.index(name), -k, name) for name in missing for k in free]
    chosen: dict[str, int] = {}
    for score, _, column, name in sorted(scores, reverse=True):
        if score > 0 and name not in chosen and -column not in chosen.values():
            chosen[name] = -column
    return {name: chosen[name] for name in missing if name in chosen}


def near_field(header: str) -> str | None:
    """The field that a header may be a misspelling of."""
    names = {key(name): name for name in vocabulary.SYNONYMS if name != "job"}
    near = get_close_matches(key(header), names, n=1, cutoff=0.75)
    return names[near[0]] if near and not meaning(header) else None


def _score(table: Table, column: int, name: str) -> float:
    header = table.header[column]
    cells = [row.cells[column] for row in table.rows[:_SAMPLE] if row.cells[column] != ""]
    numeric, dated = 2 * sum(map(is_value, cells)) > len(cells), any(map(dates.is_date, cells))
    counts = table.texts(column)[:_SAMPLE] == [str(k + 1) for k in range(len(cells))]
    hinted = any(hint in key(header) for hint in _HINTS[name].split())
    alike = max(
        SequenceMatcher(None, key(header), word).ratio() for word in vocabulary.SYNONYMS[name].split()
    )
    score = 1.0 + 2 * hinted + (3 * alike if alike > 0.75 else 0)
    if any(word in key(header) for word in _NO_TIMES) and name != "job":
        return 0.1 if numeric else 0
    if name == "job":
        if dated or len(set(cells)) < len(cells):
            return 0
        return score + (1 if counts or not numeric else -0.9)
    if not numeric or (dated and name == "processing_time") or (counts and len(cells) > 2 and not hinted):
        return 0
    if name == "due_date":
        return score + (2 if dated else 0)
    if all(durations.time_of_day(cell) is not None for cell in cells) and meaning(header):
        return 0.5  # it was passed over as a time of day
    is_timed = any(map(units.time_unit, words_of(header))) or any(map(durations.elapsed, cells))
    return score + (1 if is_timed else 0)


def column_named(table: Table, wanted: str, setting: str) -> int:
    places = range(len(table.header))
    for fitting in (
        [k for k in places if table.header[k] == wanted],
        [k for k in places if key(table.header[k]) == key(wanted)],
        [k for k in places if key(_bare(table.header[k])) == key(wanted)],
        [k for k in places if key(table.header[k]) == key(_bare(wanted).strip() or wanted)],
        [k for k in places if _bare(wanted).strip() == f"column {column_letters(k)}"],
    ):
        if len(fitting) == 1:
            return fitting[0]
        if fitting:
            raise InputError(
                f"{setting}: {table.where} has {len(fitting)} columns '{wanted}'. Name one by its letter, "
                f"as in {setting}='column {column_letters(fitting[0])}'."
            )
    headers = listing(filter(None, table.header), 30)
    raise InputError(f"{setting}: {table.header_place} has no header '{wanted}'. It has: {headers}.")


def _bare(header: str) -> str:
    return re.sub(r"[(\[].*", "", header)
