"""How a draft's data is read, or why it can't be: what `schedlab inspect` says, with the cells."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

from schedlab.app.work.book import Book
from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.app.work.sheets import has_steps
from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.model.reading import ColumnReading, Reading
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import Fault, FaultyCells, column_letters
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.route_tables import states_work
from schedlab.tables.meaning.table_kinds import headed_table, likely_fields
from schedlab.tables.sanity_checks import preview_warnings
from schedlab.tables.table_names import WORK_TABLES
from schedlab.tracking.inputs import load_instance, read_input

SEVERAL_MACHINES, ROUTES = "parallel_machines", "job_shop"


@dataclass(frozen=True)
class Preview:
    """With an `error` there is no `instance`, and `columns` says only what the headers suggest.

    `headed` has the tables that have columns. `spare` has the sheets that are not read, by their labels, and
    `labels` the sheet of each table. `alerts` are the notes of something that would change the schedule.
    """

    tables: dict[str, Grid] = field(default_factory=dict)
    instance: Instance | None = None
    summary: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    columns: tuple[ColumnReading, ...] = ()
    headed: dict[str, Table] = field(default_factory=dict)
    spare: dict[str, Grid] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    error: str | None = None
    faults: tuple[Fault, ...] = ()

    @property
    def work_tables(self) -> list[str]:
        """The jobs, and then their operations or routes."""
        return [name for name in WORK_TABLES if name in self.headed]

    def with_columns_from(self, readable: "Preview") -> "Preview":
        """After an error, keeps the column mapping of the last readable data if the headers are the same."""
        same = [each.header for each in self.columns] == [each.header for each in readable.columns]
        return replace(self, columns=readable.columns) if self.error and same else self

    def name_of(self, column: ColumnReading) -> str:
        """For a setting. What is said of the jobs' columns is looked for among their operations too."""
        rivals = [x for x in self.columns if x.table in self.work_tables and x.header == column.header]
        if column.table == "jobs" and len(rivals) > 1:
            return f"column {column_letters(column.index)}"
        return self.headed[column.table].name_of(column.index)

    def header_row(self, table: str) -> int | None:
        """None for a table without a column mapping, or whose headers run down a column."""
        found = self.headed.get(table)
        return found.header_row if found and not found.grid.turned else None


def preview_of(lab: Lab, draft: Draft) -> Preview:
    found = Preview()
    with suppress(InputError):  # loading the instance reports it below; benchmark files have no tables
        found = _of_cells(Book.of(draft))
    try:
        config = lab.first_config(draft)
        instance = load_instance(config, read_input(config))
    except InputError as error:
        faults = error.faults if isinstance(error, FaultyCells) else ()
        return replace(found, error=with_data_name(draft, str(error)), faults=faults)
    reading = instance.reading or Reading.of(instance.mode, "the generator", instance.calendar)
    found = Preview() if reading.form else found
    notes = [*reading.alerts, *preview_warnings(instance, config.plugin("problem")), *reading.notes]
    read = {each.table for each in reading.columns}
    return replace(
        found,
        instance=instance,
        summary=[with_data_name(draft, line) for line in reading.summary()],
        notes=[with_data_name(draft, note) for note in dict.fromkeys(notes)],
        alerts=[with_data_name(draft, note) for note in reading.alerts],
        columns=(*reading.columns, *(each for each in found.columns if each.table not in read)),
    )


def _of_cells(book: Book) -> Preview:
    tables, stated = book.tables, book.choice.settings.columns
    has_times = not any(states_work(tables[name], stated) for name in WORK_TABLES[1:] if name in tables)
    headed, columns = {}, []
    for name in sorted(tables, key=lambda name: [*WORK_TABLES, name].index(name)):
        with suppress(InputError):
            if table := headed_table(tables[name], stated, has_times or name != "jobs"):
                headed[name], fields = table, {}
                with suppress(InputError):
                    fields = likely_fields(table, stated)
                shown = [k for k, header in enumerate(table.header) if header or k in table.filled]
                columns += [ColumnReading(k, table.header[k], fields.get(k), table=name) for k in shown]
    return Preview(tables, columns=tuple(columns), headed=headed, spare=book.spare, labels=book.labels)


def with_matching_problem(lab: Lab, draft: Draft, preview: Preview) -> Draft:
    """With the problem that the data's routes or machines call for, unless the user has chosen one."""
    if preview.instance is None or ("problem" in draft.choices and not draft.problem_follows_data):
        return draft
    model = preview.instance.mode
    names = [ROUTES] if has_steps(model) else [SEVERAL_MACHINES] if len(model.machines) > 1 else []
    if names == draft.choices.get("problem", []):
        return draft
    return replace(lab.choose(draft, "problem", names), problem_follows_data=True)


def with_data_name(draft: Draft, message: str) -> str:
    """The message, with the user's name for the data in place of the path of its stored copy."""
    if draft.path is None:
        return message
    return message.replace(f"{draft.path}/", "").replace(draft.path, draft.label)


def without_stored_paths(message: str) -> str:
    """For a stored run's message, which names the app's copy of its data."""
    return re.sub(r"\S*upload-[0-9a-f]{12}/(jobs\.xlsx, )?", "", message)
