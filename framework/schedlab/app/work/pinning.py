"""Pins a job, or one operation of its route, by setting `fixed_start` and `machine` in the draft's data."""

from dataclasses import dataclass, replace

import numpy as np

from schedlab.app.work.book import stated_columns
from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit, edited, shown_cell, without_rows
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import Preview, preview_of
from schedlab.errors import InputError
from schedlab.model.calendar import TimeAxis
from schedlab.model.instance import Instance
from schedlab.model.reading import ColumnReading
from schedlab.solving.times import as_time
from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.faults import Faults
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.route_tables import work_table
from schedlab.tables.meaning.routes import RouteRows
from schedlab.tables.meaning.stated_columns import WORK

Key = tuple[str, str]
"""A job and the name of its operation, which is empty without a route."""
_OF_ALTERNATIVE = (*WORK, "machine", "machine_cost")


@dataclass(frozen=True)
class Entry:
    """Where the data states an operation. It has several `rows` if those are its alternative machines."""

    instance: Instance
    key: Key
    table: Table
    columns: list[ColumnReading]
    rows: list[Row]
    lists_machines: bool

    def column(self, field: str) -> int | None:
        return next((each.index for each in self.columns if (each.field or each.header) == field), None)

    @property
    def has_choice(self) -> bool:
        """Whether its cells name several machines, of which pinning leaves one."""
        model = self.instance.mode
        options = np.isfinite(model.processing_time[model.rows[self.key]]).sum()
        return bool(options > 1) and self.column("machine") is not None


def entry_of(lab: Lab, draft: Draft, key: Key) -> Entry:
    """Raises an `InputError` that says why, if the operation has no row of its own to be pinned in."""
    preview, (job, operation) = preview_of(lab, draft), key
    if (instance := preview.instance) is None or not preview.headed:
        raise InputError(preview.error or "Only data that has tables can be pinned.")
    *_, name = [each.table for each in instance.reading.columns] if instance.reading else ["jobs"]
    if name == "routes":
        if operation or any(each.table == name and each.field == "machine" for each in preview.columns):
            raise InputError(
                f"{job} can't be pinned, since all orders of its product share their rows in the routes "
                "table. To pin it, list each order's own operations in a table named operations."
            )
        name = "jobs"
    rows = _rows_of(preview, draft, name, key) if key in instance.mode.rows else []
    if not rows:
        what = f"operation {operation} of {job}" if operation else job
        raise InputError(f"The {name} table has no row of its own for {what}, so it can't be pinned.")
    columns = [each for each in preview.columns if each.table == name]
    return Entry(instance, key, preview.headed[name], columns, rows, "machines" in preview.tables)


def pinned(lab: Lab, draft: Draft, key: Key, start: str, machine: str) -> Draft:
    """A fixed start needs one machine, so of the operation's alternatives only that machine's row stays."""
    entry = entry_of(lab, draft, key)
    machines = lab.first_config(draft).plugin("problem").pose(entry.instance).mode.machines
    values = {"fixed_start": _as_cell(start, entry.instance.calendar, entry.table.grid)}
    values |= {"machine": machine} if len(machines) > 1 else {}
    listing = []
    if not entry.lists_machines and (entry.has_choice or len(machines) > len(entry.instance.mode.machines)):
        # Unless the data lists the machines, it has only those that some cell still names.
        listing = [Edit("machines", row, 0, name) for row, name in enumerate(["machine", *machines], 1)]
    if len(entry.rows) > 1 and entry.table.grid.turned:
        raise InputError("Delete the columns of its other machines first.")
    fault = f"It has no time on {machine}."
    # A row may name the machine through a group, so the reader is asked which row gives the same time.
    for row in entry.rows:
        revised = edited(lab, draft, [*listing, *_inherited(entry, row), *_edits(entry, row, values)])
        if others := [each.number for each in entry.rows if each is not row]:
            revised = without_rows(lab, revised, entry.table.grid.name, others)
        if (preview := preview_of(lab, revised)).instance is None:
            fault = preview.error or fault
        elif not others or _is_same_work(entry, preview.instance, machine):
            return replace(revised, edits=draft.edits + 1)
    raise InputError(f"{'/'.join(filter(None, key))} can't be pinned there. {fault}")


def unpinned(lab: Lab, draft: Draft, key: Key) -> Draft:
    entry = entry_of(lab, draft, key)
    edits = [edit for row in entry.rows for edit in _edits(entry, row, {"fixed_start": ""})]
    return edited(lab, draft, edits)


def _rows_of(preview: Preview, draft: Draft, name: str, key: Key) -> list[Row]:
    (job, operation), rows = key, preview.headed[name].rows
    grids = {each: preview.tables[each] for each in {"jobs", name} & {*preview.tables}}
    work = work_table(grids, stated_columns(draft), Faults())
    if work.has_row_per_job or "product" in work.columns:
        assert preview.instance is not None
        return [rows[preview.instance.mode.jobs.index(job)]]
    routes = RouteRows(work, work.table.texts(work.columns["job"][0]), Faults())
    # If no job has several operations, the model doesn't keep their names.
    places = routes.jobs[job][operation] if operation else next(iter(routes.jobs[job].values()))
    numbers = {work.table.rows[place].number for place in places}
    return [row for row in rows if row.number in numbers]


def _as_cell(start: str, axis: TimeAxis | None, grid: Grid) -> str:
    time = as_time("The start", start, axis)
    if axis and (date := axis.date(time)):
        return f"{date:%Y-%m-%d %H:%M:%S}".removesuffix(":00")
    return f"{time:.15g}".replace(".", grid.decimal or grid.usual_decimal or ".")


def _inherited(entry: Entry, row: Row) -> list[Edit]:
    """Copies to `row` what only the other alternatives state, such as the job's name or due date."""
    edits = []
    for column in entry.columns:
        given = [cell for each in entry.rows if (cell := each.at(column.index)) != ""]
        is_own = (column.field or "").startswith(_OF_ALTERNATIVE)
        if given and not is_own and not text(row.at(column.index)):
            edits.append(_edit(entry.table, row.number, column.index, shown_cell(given[0])))
    return edits


def _edits(entry: Entry, row: Row, values: dict[str, str]) -> list[Edit]:
    """`values` are by field. A field without a column gets one at the table's right."""
    table, edits, free = entry.table, [], max(each.index for each in entry.columns) + 1
    for name, value in values.items():
        if (column := entry.column(name)) is None and value:
            if any(each.at(free) != "" for each in table.grid.rows if each.number >= table.header_row):
                raise InputError(
                    f"There is no room beside the {table.grid.name} table. Add a column {name} to it."
                )
            column, free = free, free + 1
            edits.append(_edit(table, table.header_row, column, name))
        if column is not None:
            edits.append(_edit(table, row.number, column, value))
    return edits


def _edit(table: Table, row: int, column: int, value: str) -> Edit:
    place = table.grid.place(row, column)
    return Edit(place.table, place.row, place.column, value)


def _is_same_work(entry: Entry, revised: Instance, machine: str) -> bool:
    """Whether the routes are as they were, and the operation's time and cost on this machine too."""

    def work(instance: Instance) -> list[float]:
        return [
            numbers[model.rows[entry.key], model.machines.index(machine)]
            for model in (instance.lower, instance.mode, instance.upper)
            for numbers in (model.processing_time, model.machine_cost)
            if numbers is not None and machine in model.machines
        ]

    old, new = entry.instance.mode, revised.mode
    return (old.keys, old.predecessors) == (new.keys, new.predecessors) and work(entry.instance) == work(
        revised
    )
