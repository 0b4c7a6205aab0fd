"""Columns whose meaning depends on others: units, times of day, and the l, m and u of a fuzzy number."""

import re
from dataclasses import replace

from schedlab.tables import units
from schedlab.tables.cells.grid import DASHES
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header, Trust, meaning, measure_named
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.stated_columns import WORK, near_field
from schedlab.tables.names import key_set, words_of
from schedlab.tables.values import dates, durations

TIMES = vocabulary.DURATIONS + vocabulary.INSTANTS
CLOCK_WORDS = key_set("time uhrzeit zeit saat saati hora heure hour at")
_LETTER_MEASURE = re.compile(r"(?i)\b([mlu])\W*$")
"""Metres, litres or units, unless the other parts of a triangular number stand beside it."""
_UNIT_WORDS = key_set("unit units uom um einheit zeiteinheit me birim birimi unidad unite")


def resolve_headers(table: Table, headers: dict[int, Header]) -> dict[int, Header]:
    """Resolves ambiguous headers by the rest of the table, such as "min" as minutes or minimum."""
    spread = {(header.field, header.machine) for header in headers.values() if header.part is not None}
    has_symbols = any(header.has_symbol for header in headers.values())
    general = next(
        (units.unit_within(title) for title in table.titles if units.states_time_unit(title)), None
    )
    quantity_parts = [k for k, each in headers.items() if each.field == "quantity" and each.part is not None]
    found = {}
    for column, header in headers.items():
        if header.unit == "min" and (header.field, header.machine) in spread:
            header = replace(header, part=0, unit=None)
        elif header.unit == "min":
            header = replace(header, unit="minutes")
        elif has_symbols and header.field == "due_date" and table.header[column].endswith("(d)"):
            header = replace(header, unit=None)
        if header.unit is None and header.field in TIMES and not _holds_dates(table, column):
            header = replace(header, unit=general)
        if quantity_parts == [column] and (measure := _LETTER_MEASURE.search(table.header[column])):
            header = replace(header, part=None, measure=measure_named(measure[1]))
        found[column] = header
    # In `p_low, p, p_high` the plain column is the mode.
    for column, header in found.items():
        parts = [
            each.part
            for each in found.values()
            if (each.field, each.machine) == (header.field, header.machine)
        ]
        if header.part is None and len(parts) == 3 and {0, 2} <= set(parts):
            found[column] = replace(header, part=1)
    return found


def clock_columns(table: Table, candidates: list[tuple[int, Header]]) -> dict[int, int]:
    """For each column of dates, the column that holds their times of day."""
    fields, found = dict(candidates), {}
    for column, header in candidates:
        if header.field not in vocabulary.INSTANTS or holds_clocks(table, column):
            continue
        others = [k for k, each in candidates if each.field == header.field and k != column]
        beside = column + 1
        if beside < len(table.header) and _may_be_clock(table, beside, fields):
            others.append(beside)
        clock = next((k for k in others if holds_clocks(table, k)), None)
        if clock is not None and _holds_dates(table, column):
            found[column] = clock
    return found


def holds_clocks(table: Table, column: int) -> bool:
    cells = [row.cells[column] for row in table.rows if row.cells[column] not in DASHES]
    return bool(cells) and all(durations.time_of_day(cell) is not None for cell in cells)


def unit_columns(table: Table, times: dict[int, Header], used: set[int]) -> dict[int, int]:
    """Maps columns of times to a column of units: one named after the field, or else to their right."""
    found: dict[int, int] = {}
    numbers = [k for k in sorted(times) if not _holds_dates(table, k)]
    for column in table.filled:
        words = words_of(table.header[column])
        cells = [cell for cell in table.texts(column) if cell]
        is_named = not words or bool(set(words) & _UNIT_WORDS) or words[-1].endswith("unit")
        if (
            column in used
            or not is_named
            or 2 * sum(bool(units.time_unit(cell)) for cell in cells) < len(cells)
        ):
            continue
        named = meaning(" ".join(word for word in words if word not in _UNIT_WORDS))
        owners = [k for k in numbers if named and times[k].field == named.field]
        if not owners and numbers:
            nearest = max((k for k in numbers if k < column), default=numbers[0])
            owners = [k for k in numbers if times[k].field == times[nearest].field]
        found |= {owner: column for owner in owners if owner not in found}
    return found


def may_name_jobs(table: Table, column: int, used: set[int]) -> bool:
    own = meaning(table.header[column])
    is_field = own is not None and own.trust == Trust.STANDARD and own.field != "job"
    return column not in used and not is_field and not near_field(table.header[column])


def _may_be_clock(table: Table, column: int, fields: dict[int, Header]) -> bool:
    """`time` after `due date` is its time of day, unless nothing else gives the processing time."""
    words = words_of(table.header[column])
    if words and not set(words) & CLOCK_WORDS:
        return False
    if column not in fields:
        return True
    other_work = any(header.field in WORK for k, header in fields.items() if k != column)
    return other_work and len(words) == 1 and fields[column].trust != Trust.STATED


def _holds_dates(table: Table, column: int) -> bool:
    cells = table.texts(column)[:50]
    return any(dates.is_date(row.cells[column]) for row in table.rows) or any(
        re.fullmatch(r"20\d{6}", c) for c in cells
    )
