"""Decides which columns of the jobs, operations and routes name resources.

Many exports call the machine a resource. So the header `Resource` keeps meaning the machine, unless the data
has a resources table and the work has somewhere else to run.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import Faults
from schedlab.tables.layout.headers import meaning
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import TOOL_WORDS
from schedlab.tables.meaning.columns import Columns, assign
from schedlab.tables.meaning.machines import machine_labels, names_in
from schedlab.tables.meaning.resources import ResourceTable
from schedlab.tables.meaning.route_tables import WorkTable, find_column, stated_for, usual_columns
from schedlab.tables.meaning.routes import listed_names
from schedlab.tables.meaning.stated_columns import stated_columns
from schedlab.tables.names import key_set, words_of
from schedlab.tables.pointers import StatedColumns
from schedlab.tables.source import Settings

_TOOLS = key_set(f"{TOOL_WORDS} resource resources")
ADD_TABLE = "a table named resources, with the columns resource and count"


def assign_with_resources(
    work: WorkTable,
    settings: Settings,
    stated: StatedColumns,
    resources: ResourceTable | None,
    grids: Mapping[str, Grid],
    faults: Faults,
) -> tuple[Columns, list[int]]:
    """The column of each field, and the columns that name resources. `stated` is all of `data.columns`."""
    table = work.table
    taken = {column for column, _ in stated_columns(table, settings.columns)}
    named, usual = _candidates(table, stated)
    usual = [k for k in usual if k not in taken] if resources else []

    def assigned(needs: list[int]) -> tuple[Columns, list[int]]:
        hidden = {k for k in needs if k not in taken and _field(table, k) not in (None, "family")}
        header = [f"{name} as a resource" if k in hidden else name for k, name in enumerate(table.header)]
        return assign(replace(table, header=header) if hidden else table, settings, faults), needs

    columns, needs = assigned(named + usual)
    rival = next((k for k in usual if _field(table, k) == "machine"), None)
    has_machines = "machine" in settings.columns or columns.machines or columns.of("machine") is not None
    if (
        resources
        and rival is not None
        and not has_machines
        and _names_machines(work, rival, resources, grids)
    ):
        return assigned([k for k in needs if k != rival])
    return columns, needs


def _candidates(table: Table, stated: StatedColumns) -> tuple[list[int], list[int]]:
    """The columns that `data.columns.resource` names, and in a table without one, those headed as such."""
    named, usual = list[int](), list[int]()
    for first in (k for k in range(len(table.header)) if table.source(k)[1] == 0):
        source = table.source(first)[0]
        own = stated_for(source.grid, stated)
        if own.get("resource") and (found := find_column(source, "resource", own)):
            named.append(first + found[0])
        elif own.get("resource", "") is not None:
            usual += [first + k for k, _ in usual_columns(source, "resource")]
    return named, usual


def _field(table: Table, column: int) -> str | None:
    return found.field if (found := meaning(table.header[column])) else None


def _names_machines(
    work: WorkTable, column: int, resources: ResourceTable, grids: Mapping[str, Grid]
) -> bool:
    """Whether the work has nowhere to run but on what this column names, where no other gives machines.

    Plain jobs run on the machines of their table. Without one, they run on the problem's if the resources
    table gives these names a `count`.
    """
    if work.has_steps:
        return True
    table = work.table
    cells = set(table.texts(column))
    names = {name for cell in cells if cell for name in (cell, *names_in(cell), *listed_names(cell))}
    if "machines" in grids:
        machines = machine_labels(grids["machines"])
        return any(name in machines for name in names)
    if not resources.is_meant_by(names):
        return True
    if all(cell in resources for cell in cells) and {*resources.table.texts(resources.count_column)} == {"1"}:
        table.grid.notes.warn(
            f"{table.where}: '{table.header[column]}' is read as the tool or operator that each job needs. "
            f"If it is the job's machine, set {table.setting('machine', column)}."
        )
    return False


def tool_columns(table: Table, used: set[int]) -> Iterator[int]:
    """The columns such as `Mould` or `Operator name` that nothing reads."""
    for column in table.filled:
        source, own = table.source(column)
        words = words_of(source.header[own])
        if column not in used and _TOOLS & {*words[:1], *words[-1:]}:
            yield column
