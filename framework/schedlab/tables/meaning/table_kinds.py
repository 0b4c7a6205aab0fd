"""For each kind of table: whether a sheet looks like one, and how its columns would be read."""

from collections.abc import Iterator
from dataclasses import replace

from schedlab.tables.cells.grid import Grid
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.finding import Terms, find_table, has_table
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.downtime import DOWNTIME_TERMS
from schedlab.tables.meaning.fields import columns_of
from schedlab.tables.meaning.machines import MACHINE_TERMS
from schedlab.tables.meaning.resources import RESOURCE_TERMS, ResourceTable
from schedlab.tables.meaning.route_tables import find_work, stated_for, states_work
from schedlab.tables.meaning.setup_list import SETUP_TERMS, is_list
from schedlab.tables.meaning.shift_columns import SHIFT_TERMS, holds_shifts
from schedlab.tables.meaning.stated_columns import job_terms
from schedlab.tables.pointers import StatedColumns
from schedlab.tables.table_names import WORK_TABLES

_TERMS = {
    "setups": SETUP_TERMS,
    "machines": MACHINE_TERMS,
    "shifts": SHIFT_TERMS,
    "downtime": DOWNTIME_TERMS,
    "resources": RESOURCE_TERMS,
}
_ROUTE_TERMS = Terms.of(vocabulary.ROUTE_WORDS)
NEEDED = {
    "operations": ["processing_time"],
    "routes": ["processing_time"],
    "machines": ["machine"],
    "shifts": ["from", "to"],
    "downtime": ["from", "to"],
    "resources": ["resource", "count"],
}
"""Without these columns a sheet is about something else: one named Shifts may be a staff roster."""


def has_needed_columns(grid: Grid, name: str, stated: StatedColumns) -> bool:
    if name in WORK_TABLES:
        return states_work(grid, stated)
    if name == "resources":
        return ResourceTable.find(grid.quietly()) is not None
    return holds_shifts(grid) if name == "shifts" else name not in NEEDED or has_table(grid, _TERMS[name])


def has_field(grid: Grid, name: str, stated: StatedColumns) -> bool:
    """Whether a header has this field of the jobs."""
    return has_table(grid, replace(job_terms(stated), required=(name,)))


def kind_by_headers(grid: Grid, stated: StatedColumns) -> str | None:
    """The table that a sheet's headers suggest, whatever its name."""
    if not grid.rows:
        return None

    def fields(terms: Terms) -> set[str]:
        names = [name for name in find_table(grid.quietly(), terms).header if len(name) > 1]
        return {
            each.field for each in terms.known([name for name in names if name.lower() not in ("name", "id")])
        }

    work, periods = fields(job_terms(stated)), fields(SHIFT_TERMS)
    steps = fields(_ROUTE_TERMS)
    suggested = {
        "jobs": {"job", "due_date"} <= work or ("due_date" in work and "quantity" in work),
        "setups": {"from", "to", "setup_time"} <= fields(SETUP_TERMS),
        "shifts": {"from", "to"} <= periods and bool(periods & {"days", "monday"}) and "job" not in work,
        "downtime": {"from", "to", "machine"} <= periods and "job" not in work,
        "operations": "job" in work and bool(steps & {"after", "operation"}),
        "routes": "product" in steps and states_work(grid, stated),
        "machines": "machine" in periods and "job" not in work,
    }
    return next((name for name, fits in suggested.items() if fits), None)


def fields_of(name: str) -> list[str]:
    """What `data.tables.NAME.columns` accepts."""
    if name in WORK_TABLES:
        return [*vocabulary.FIELDS, *vocabulary.ROUTE_WORDS]
    terms = _TERMS.get(name.partition("@")[0])
    return list(terms.fields) if terms else []


def headed_table(grid: Grid, stated: StatedColumns, has_times: bool = True) -> Table | None:
    """The table as the reader finds it, even if its cells are faulty. A matrix is none."""
    if grid.name in WORK_TABLES:
        return find_work(grid.quietly(), stated, has_times)
    terms = _TERMS.get(grid.name.partition("@")[0])
    return (
        find_table(grid.quietly(), terms) if terms and (terms is not SETUP_TERMS or is_list(grid)) else None
    )


def likely_fields(table: Table, stated: StatedColumns) -> dict[int, str]:
    """What the settings and the headers say of each column, without a look at its cells."""
    if table.grid.name not in WORK_TABLES:
        return {k: each.field for k, each in columns_of(table, _TERMS[table.grid.name.partition("@")[0]])}
    own = stated_for(table.grid, stated)
    return dict(_usual_fields(table, own)) | {
        k: name
        for k in range(len(table.header))
        for name, header in own.items()
        if header == table.name_of(k)
    }


def _usual_fields(table: Table, stated: StatedColumns) -> Iterator[tuple[int, str]]:
    terms = job_terms(stated)
    machines = sum(each.field == "machine" for each in terms.known(table.header))
    for column, header in enumerate(table.header):
        meanings = terms.meaning(header), _ROUTE_TERMS.meaning(header)
        fields = [_field_name(each) for each in meanings if each and stated.get(each.field, header)]
        if fields:
            yield column, "resource" if "resource" in fields and machines > 1 else fields[0]


def _field_name(header: Header) -> str:
    part = "" if header.part is None else ("_low", "_mode", "_high")[header.part]
    return header.field + part + (f":{header.machine}" if header.machine else "")
