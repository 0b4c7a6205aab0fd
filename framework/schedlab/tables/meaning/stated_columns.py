"""The columns of jobs and operations that the user names, and those that a message may suggest."""

import re
from dataclasses import replace
from difflib import get_close_matches

from schedlab.errors import InputError, suggestion
from schedlab.tables import units
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.finding import Terms
from schedlab.tables.layout.headers import Header, Trust, meaning
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.fields import stated_header
from schedlab.tables.names import key, words_of
from schedlab.tables.pointers import StatedColumns, column_key
from schedlab.tables.values import dates, is_value

WORK = ("processing_time", "unit_time", "rate")
"""The fields from which a processing time can come."""
_STEMS = {
    "processing_time": "time durat proc run load zeit dauer sure temp",
    "due_date": "due deliver ship promis need want termin liefer teslim entreg livr",
}
_SAMPLE = 50


def job_terms(stated: StatedColumns) -> Terms:
    """Recognises the usual headers of jobs and operations, and those that the user names."""
    named = {header: field_of(name) for name, header in without_route_fields(stated).items() if header}
    return Terms(meaning, WORK).with_stated(named)


def without_route_fields(stated: StatedColumns) -> dict[str, str | None]:
    return {name: header for name, header in stated.items() if name not in vocabulary.ROUTE_WORDS}


def field_of(name: str, table: str = "jobs") -> Header:
    """A key of `columns`: a field, perhaps with a machine or a part, as in `processing_time:M1`."""
    found = meaning(name)
    if found is None or found.field not in vocabulary.FIELDS or not name.startswith(found.field):
        fields = [*vocabulary.FIELDS, *vocabulary.ROUTE_WORDS]
        raise InputError(f"{column_key(table, name)}: there is no such field. {suggestion(name, fields)}")
    return replace(found, trust=Trust.STATED, rank=0)


def stated_columns(table: Table, stated: StatedColumns) -> list[tuple[int, Header]]:
    found = []
    for name, header in stated.items():
        field = field_of(name)
        if header is not None:
            column = table.column_named(header, f"data.columns.{name}")
            found.append((column, stated_header(table, column, header, field)))
    return found


def suggested_column(table: Table, free: list[int], name: str) -> int | None:
    """The one column whose header and cells both suggest processing times, or due dates."""
    fitting = [column for column in free if _suggests(table, column, name)]
    return fitting[0] if len(fitting) == 1 else None


def near_field(header: str) -> str | None:
    """The field that a header may be a misspelling of."""
    names = {key(name): name for name in vocabulary.SYNONYMS if name != "job"}
    near = get_close_matches(key(header), names, n=1, cutoff=0.75)
    return names[near[0]] if near and not meaning(header) else None


def _suggests(table: Table, column: int, name: str) -> bool:
    header = table.header[column]
    cells = [row.cells[column] for row in table.rows[:_SAMPLE] if row.cells[column] != ""]
    words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    fields = {found.field for word in words if len(word) > 2 and (found := meaning(word))}
    fields |= {
        each for each, stems in _STEMS.items() for word in words if word.startswith(tuple(stems.split()))
    }
    if 2 * sum(map(is_value, cells)) <= len(cells) or fields & {"quantity", "setup_time", "release_date"}:
        return False
    if name == "due_date":
        return name in fields or near_field(header) == name
    is_timed = name in fields or near_field(header) == name or bool(units.unit_within(header))
    return is_timed and "due_date" not in fields and not any(map(dates.is_date, cells))
