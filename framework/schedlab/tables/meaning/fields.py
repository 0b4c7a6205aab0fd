"""Which column holds which field, in the tables other than the jobs and their operations."""

from schedlab.errors import InputError, suggestion
from schedlab.tables.layout.finding import Terms
from schedlab.tables.layout.headers import Header, Trust, as_field
from schedlab.tables.layout.table import Table
from schedlab.tables.pointers import column_key

Column = tuple[int, Header]


def columns_of(table: Table, terms: Terms) -> list[Column]:
    """The columns that the user names, and then for the other fields those with their usual headers."""
    stated, found = table.grid.pointer.columns, []
    for name, header in stated.items():
        setting = column_key(table.grid.name, name)
        if name not in terms.fields:
            raise InputError(f"{setting}: there is no such field. {suggestion(name, terms.fields)}")
        if header is not None:
            column = table.column_named(header, setting)
            found.append((column, stated_header(table, column, header, Header(name, trust=Trust.STATED))))
    taken = {column for column, _ in found}
    usual = ((k, terms.meaning(name)) for k, name in enumerate(table.header) if name and k not in taken)
    return found + [(k, header) for k, header in usual if header and header.field not in stated]


def stated_header(table: Table, column: int, typed: str, field: Header) -> Header:
    """The setting may add the unit or the format that the header lacks, as in `Rok (days)`."""
    return as_field(typed if typed.endswith((")", "]")) else table.header[column], field)


def columns_by_field(table: Table, terms: Terms, *required: str) -> dict[str, Column]:
    """The first column of each field."""
    found: dict[str, Column] = {}
    for column, header in columns_of(table, terms):
        found.setdefault(header.field, (column, header))
    if missing := [name for name in required if name not in found]:
        raise table.header_error(asking_for(table.grid.name, missing))
    return found


def asking_for(table: str, fields: list[str]) -> str:
    names = " and ".join(f"'{name}'" for name in fields)
    settings = " ".join(f"{column_key(table, name)}=HEADER" for name in fields)
    if len(fields) == 1:
        return f"the {table} table needs a column {names}. Which is it? Set {settings}."
    return f"the {table} table needs the columns {names}. Which are they? Set {settings}."
