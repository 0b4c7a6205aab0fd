"""The import report for the jobs table: how each column was read, and warnings about likely mistakes."""

import re
from collections.abc import Collection

from schedlab.errors import listing
from schedlab.model.reading import ColumnReading
from schedlab.tables.cells.grid import DASHES
from schedlab.tables.layout.headers import Trust, meaning
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import INSTANTS
from schedlab.tables.meaning import related_columns
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.meaning.jobs import JobNumbers
from schedlab.tables.meaning.machines import Machines, names_in
from schedlab.tables.meaning.routes import listed_names
from schedlab.tables.meaning.stated_columns import near_field, suggested_column
from schedlab.tables.meaning.unread_columns import ANY_MACHINE, ANY_ORDER, alert_of_rule, alert_of_rules
from schedlab.tables.names import Labels, key, key_set, words_of

_PARTS = {None: "", 0: "_low", 1: "_mode", 2: "_high"}
_WHOLE_JOB = key_set("total duration dauer gesamt toplam duracion duree needed required")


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
    """The setting that would read a column of due dates, if none is read and one has such a header."""
    free = [k for k in table.filled if k not in columns.used]
    column = suggested_column(table, free, "due_date")
    column = columns.of("deadline") if column is None else column
    if column is None or columns.of("due_date") is not None:
        return {}
    return {"due_date": table.setting("due_date", column)}


def warn_about_columns(table: Table, columns: Columns, stated: Collection[str]) -> None:
    """`stated` are the fields whose column the user has named or ruled out."""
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
    settled = {*stated, *(name for name, _ in columns.fields), *["machine"] * bool(columns.machines)}
    alert_of_rules(table, ignored, settled)
    if "after" not in settled and (job := columns.of("job")) is not None:
        _alert_of_named_jobs(table, job, ignored)
    if group := columns.fields.get(("processing_time", None)):
        if group[0][1].trust != Trust.STATED:
            _warn_of_processing_time(table, group[0][0], ignored)
        if len(key(table.header[group[0][0]])) > 2:
            _warn_of_single_letters(table, columns)


def warn_about_due_dates(numbers: JobNumbers, jobs: list[str]) -> None:
    """`jobs` has each row's."""
    table, column = numbers.table, numbers.columns.of("due_date")
    if column is not None and (
        undated := [job for job, row in zip(jobs, table.rows) if row.cells[column] in DASHES]
    ):
        names = listing(dict.fromkeys(undated), 20)
        table.grid.notes.alert(
            f"{table.source(column)[0].where}: '{table.header[column]}' is empty for {names}. "
            "An order without a due date is never late. If that is meant, write none."
        )
    if numbers.scale.settings.due_time is None and any(
        each.has_due_days for each in numbers.instants.values()
    ):
        table.grid.notes.warn(
            "A date without a time of day is due at 00:00, as that day begins. To allow the whole day, set "
            "data.due_time=end, or a time such as data.due_time=17:00."
        )


def warn_about_machine_column(table: Table, columns: Columns, machines: Machines) -> None:
    """Warns of an ignored column, such as `Line`, whose cells are all names of machines."""
    if columns.of("machine") is not None or len(machines.names) < 2:
        return
    known = Labels(machines.names)
    for column in (k for k in table.filled if k not in columns.used):
        names = {name for cell in set(table.texts(column)) for name in names_in(cell)}
        is_numbered = all(name.isdecimal() for name in names)
        if not is_numbered and all(name in known for name in names):
            alert_of_rule(table, column, ANY_MACHINE)


def _hint(name: str, columns: Columns) -> str:
    near = near_field(name)
    is_mass = re.search(r"(?i)\b(kg|g|t|lbs?|tons?)\b", name)
    return f" (did you mean {near}?)" if near and columns.of(near) is None and not is_mass else ""


def _alert_of_named_jobs(table: Table, job: int, ignored: list[int]) -> None:
    """Whatever its header, a column that names other jobs is likely to hold predecessors."""
    jobs = table.texts(job)
    known = Labels(jobs)
    for column in ignored:
        pairs = [(own, name) for own, cell in zip(jobs, table.texts(column)) for name in listed_names(cell)]
        if pairs and all(name in known and name != own and not name.isdecimal() for own, name in pairs):
            alert_of_rule(table, column, ANY_ORDER)


def _warn_of_processing_time(table: Table, column: int, ignored: list[int]) -> None:
    name = table.header[column]
    quantities = [k for k in ignored if (found := meaning(table.header[k])) and found.field == "quantity"]
    is_by_product = table.source(column)[0].grid.name == "routes"
    is_whole = name == "processing_time" or set(words_of(name)) & _WHOLE_JOB
    if quantities and (is_by_product or not is_whole):
        table.grid.notes.warn(
            f"{table.where}: is '{name}' the time per piece? It is read as the whole job's, and "
            f"'{table.header[quantities[0]]}' is not used. To multiply them, set "
            f"{table.setting('unit_time', column)}."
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
