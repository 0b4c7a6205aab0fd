"""The import report for the jobs table: how each column was read, and warnings about likely mistakes."""

import re

from schedlab.errors import listing
from schedlab.model.reading import ColumnReading
from schedlab.tables.layout.headers import Trust, meaning
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import CLOSED, INSTANTS
from schedlab.tables.meaning import related_columns
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.meaning.jobs import JobNumbers
from schedlab.tables.meaning.machines import Machines, names_in
from schedlab.tables.meaning.stated_columns import likeliest, near_field, setting
from schedlab.tables.names import Labels, key, key_set, words_of

_PARTS = {None: "", 0: "_low", 1: "_mode", 2: "_high"}
_WHOLE_JOB = key_set("total duration dauer gesamt toplam duracion duree needed required")
_STATUS = key_set("status state durum durumu estado etat statut")
_CLOSED = key_set(CLOSED)


def column_readings(numbers: JobNumbers) -> tuple[ColumnReading, ...]:
    table, columns, scale = numbers.table, numbers.columns, numbers.scale
    fields: dict[int, tuple[str, str | None]] = {}
    for (name, machine), group in columns.fields.items():
        for column, header in group:
            unit = None
            if name in related_columns.TIMES or name == "rate":
                met = scale.units_of.get(scale.name_of(table, column), {None: None})
                unit = listing(dict.fromkeys(filter(None, (each or scale.unit for each in met)))) or None
                unit = unit and (f"per {unit.removesuffix('s')}" if name == "rate" else unit)
            if name in INSTANTS and numbers.instants[column].dated:
                unit = "dates"
            field = name + _PARTS[header.part] + (f":{machine}" if machine else "")
            if column not in fields or name == "job":
                fields[column] = ("weight", "by data.priorities") if name == "priority" else (field, unit)
    fields |= {
        clock: (fields[date][0], "time of day") for date, clock in columns.clocks.items() if date in fields
    }
    fields |= {unit: (fields[owner][0], "its unit") for owner, unit in columns.units.items()}
    readings = []
    for column, name in enumerate(table.header):
        read_as, unit = fields.get(column, (None, None))
        example = next(filter(None, table.texts(column)), "")
        if name or example:
            source, own = table.source(column)
            readings.append(ColumnReading(own, source.header[own], read_as, unit, example, source.grid.name))
    return tuple(readings)


def advice(table: Table, columns: Columns) -> dict[str, str]:
    """The setting that would read the likeliest column of due dates, if none is read."""
    free = [k for k in table.filled if k not in columns.used]
    guesses = likeliest(table, free, ["due_date"]) if columns.of("due_date") is None else {}
    if columns.of("due_date") is None and (deadline := columns.of("deadline")) is not None:
        guesses = {"due_date": deadline}
    return {name: setting(name, table, column) for name, column in guesses.items()}


def warn_about_columns(table: Table, columns: Columns) -> None:
    notes, used = table.grid.notes, columns.used
    ignored = [k for k in table.filled if k not in used]
    names = [table.header[k] or "one without a header" for k in ignored]
    empty = [
        f"{name} (empty)" for k, name in enumerate(table.header) if name and k not in (*used, *table.filled)
    ]
    if names or empty:
        hinted = [name + _hint(name, columns) for name in names]
        notes.skip(
            f"column{'s' * (len(names + empty) > 1)} {listing(names + empty)}",
            f"{table.where}: ignored columns: {listing(hinted + empty, 30)}.",
        )
    for column in ignored:
        _warn_of_closed_orders(table, column)
    if group := columns.fields.get(("processing_time", None)):
        if group[0][1].trust != Trust.STATED:
            _warn_of_processing_time(table, group[0][0], ignored)
        if len(key(table.header[group[0][0]])) > 2:
            _warn_of_single_letters(table, columns)


def warn_about_machine_column(table: Table, columns: Columns, machines: Machines) -> None:
    """Warns of an ignored column, such as `Line`, whose cells are all names of machines."""
    if columns.of("machine") is not None or len(machines.names) < 2:
        return
    known = Labels(machines.names)
    for column in (k for k in table.filled if k not in columns.used):
        names = {name for cell in set(table.texts(column)) for name in names_in(cell)}
        is_numbered = all(name.isdecimal() for name in names)
        if not is_numbered and all(name in known for name in names):
            table.grid.notes.warn(
                f"{table.where}: '{table.header[column]}' names machines but is not used, so any machine may "
                f"take any job. To use it, set {setting('machine', table, column)}."
            )


def _hint(name: str, columns: Columns) -> str:
    near = near_field(name)
    is_mass = re.search(r"(?i)\b(kg|g|t|lbs?|tons?)\b", name)
    return f" (did you mean {near}?)" if near and columns.of(near) is None and not is_mass else ""


def _warn_of_closed_orders(table: Table, column: int) -> None:
    if not set(words_of(table.header[column])) & _STATUS:
        return
    if closed := [row.number for row, word in zip(table.rows, table.texts(column)) if key(word) in _CLOSED]:
        table.grid.notes.warn(
            f"{table.where}: '{table.header[column]}' marks {table.grid.name_rows(closed)} as finished or "
            "cancelled, but every row is scheduled. Delete the orders that need no more work."
        )


def _warn_of_processing_time(table: Table, column: int, ignored: list[int]) -> None:
    name = table.header[column]
    quantities = [k for k in ignored if (found := meaning(table.header[k])) and found.field == "quantity"]
    if quantities and name != "processing_time" and not set(words_of(name)) & _WHOLE_JOB:
        table.grid.notes.warn(
            f"{table.where}: is '{name}' the time per piece? It is read as the whole job's, and "
            f"'{table.header[quantities[0]]}' is not used. To multiply them, set "
            f"{setting('unit_time', table, column)}."
        )
    if key(name) in related_columns.CLOCK_WORDS and related_columns.holds_clocks(table, column):
        table.grid.notes.warn(
            f"{table.where}: '{name}' is read as durations. If it holds times of day, name the column of "
            "durations with data.columns.processing_time=HEADER."
        )


def _warn_of_single_letters(table: Table, columns: Columns) -> None:
    """Warns of one-letter headers among worded ones: w and d may be a width and a depth."""
    letters = {
        name: table.header[column]
        for (name, _), ((column, header), *_) in columns.fields.items()
        if len(table.header[column]) == 1 and header.trust != Trust.STATED and name != "job"
    }
    if letters:
        read = listing(f"'{letter}' as {name}" for name, letter in letters.items())
        undo = " ".join(f"data.columns.{name}=null" for name in letters)
        table.grid.notes.warn(f"{table.where}: read {read}. If that is wrong, set {undo}.")
