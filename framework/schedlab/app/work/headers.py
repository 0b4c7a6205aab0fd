"""Where the jobs, operations and routes have their headers, and what those suggest, even in faulty data."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import stated_columns, work_terms
from schedlab.errors import InputError
from schedlab.model.reading import ColumnReading
from schedlab.tables.cells.grid import Grid
from schedlab.tables.layout.finding import Terms, find_table, has_table
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import ROUTE_WORDS
from schedlab.tables.table_names import WORK_TABLES

_ROUTE_TERMS = Terms.of(ROUTE_WORDS)


def work_tables(grids: Mapping[str, Grid], draft: Draft) -> dict[str, Table]:
    """The tables whose columns `data.columns` names, in the order in which the reader joins them."""
    terms = work_terms(draft)
    timed = [name for name in WORK_TABLES if name in grids and has_table(grids[name], terms)]
    # The reader ignores operations without times. If no table has any, the user has yet to name them.
    steps = [name for name in ("operations", "routes") if name in (timed or grids)][:1]
    # Beside their operations, the jobs have no times by which to recognise their header.
    of_jobs = replace(terms, required=("job", "due_date", "quantity")) if steps else terms
    tables = {}
    for name in filter(grids.__contains__, ("jobs", *steps)):
        with suppress(InputError):  # reading the data reports it
            tables[name] = find_table(grids[name], of_jobs if name == "jobs" else terms)
    return tables


def likely_columns(tables: Mapping[str, Table], draft: Draft) -> Iterator[ColumnReading]:
    stated, terms = stated_columns(draft), work_terms(draft)
    own = {header: Header(name) for name, header in stated.items() if header and name in ROUTE_WORDS}
    for name, table in tables.items():
        machines = sum(each.field == "machine" for each in terms.known(table.header))
        for index, header in enumerate(table.header):
            meanings = own.get(header), terms.meaning(header), _ROUTE_TERMS.meaning(header)
            fields = [_field_name(each) for each in meanings if each and stated.get(each.field, header)]
            if "resource" in fields and (machines > 1 or (name == "jobs" and len(tables) > 1)):
                fields = ["resource"]  # another column has the machine
            if header or index in table.filled:
                yield ColumnReading(index, header, next(iter(fields), None), table=name)


def _field_name(header: Header) -> str:
    part = "" if header.part is None else ("_low", "_mode", "_high")[header.part]
    return header.field + part + (f":{header.machine}" if header.machine else "")
