"""How a draft's data is read, or why it can't be: what `schedlab inspect` says, with the cells."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import tables_of
from schedlab.app.work.headers import likely_columns, work_tables
from schedlab.app.work.lab import Lab
from schedlab.app.work.sheets import has_steps
from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.model.reading import ColumnReading, Reading
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import Fault, FaultyCells, column_letters
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import ROUTE_WORDS
from schedlab.tables.sanity_checks import preview_warnings
from schedlab.tracking.inputs import load_instance, read_input

SEVERAL_MACHINES, ROUTES = "parallel_machines", "job_shop"


@dataclass(frozen=True)
class Preview:
    """With an `error` there is no `instance`, and `columns` says only what the headers suggest.

    `headed` has the tables that those columns are in: the jobs, and then their operations or routes.
    """

    tables: dict[str, Grid] = field(default_factory=dict)
    instance: Instance | None = None
    summary: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: tuple[ColumnReading, ...] = ()
    headed: dict[str, Table] = field(default_factory=dict)
    error: str | None = None
    faults: tuple[Fault, ...] = ()

    def with_columns_from(self, readable: "Preview") -> "Preview":
        """After an error, keeps the column mapping of the last readable data if the headers are the same."""
        same = [each.header for each in self.columns] == [each.header for each in readable.columns]
        return replace(self, columns=readable.columns) if self.error and same else self

    def header_row(self, table: str) -> int | None:
        """None for a table without a column mapping, or whose headers run down a column."""
        found = self.headed.get(table)
        return found.header_row if found and not found.grid.turned else None

    def header_setting(self, column: ColumnReading, field: str | None) -> str:
        """How `data.columns` names this column as this field.

        The reader looks for the structure of routes in each table, and for the rest in both side by side.
        """
        is_joined = field not in ("job", *ROUTE_WORDS)
        rivals = [each.header for each in self.columns if is_joined or each.table == column.table]
        if column.header and rivals.count(column.header) == 1:
            return column.header
        jobs = self.headed.get("jobs") if is_joined and column.table != "jobs" else None
        return f"column {column_letters(column.index + (len(jobs.header) if jobs else 0))}"


def preview_of(lab: Lab, draft: Draft) -> Preview:
    found = Preview()
    with suppress(InputError):  # loading the instance reports it below; benchmark files have no tables
        found = replace(found, tables=tables_of(draft))
        headed = work_tables(found.tables, draft)
        found = replace(found, headed=headed, columns=tuple(likely_columns(headed, draft)))
    try:
        config = lab.first_config(draft)
        instance = load_instance(config, read_input(config))
    except InputError as error:
        faults = error.faults if isinstance(error, FaultyCells) else ()
        return replace(found, error=with_data_name(draft, str(error)), faults=faults)
    reading = instance.reading or Reading.of(instance.mode, "the generator", instance.calendar)
    notes = [*preview_warnings(instance, config.plugin("problem")), *reading.notes]
    return Preview(
        {} if reading.form else found.tables,
        instance,
        [with_data_name(draft, line) for line in reading.summary()],
        [with_data_name(draft, note) for note in notes],
        reading.columns,
        {} if reading.form else found.headed,
    )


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
