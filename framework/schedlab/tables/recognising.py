"""Recognises tomorrow's file by its headers, whatever its sheets are named and wherever the headers stand."""

from collections.abc import Mapping
from contextlib import suppress

from schedlab.errors import InputError
from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.choosing import Choice
from schedlab.tables.meaning.table_kinds import headed_table
from schedlab.tables.names import key

Headers = dict[str, list[str]]
"""By table, the cells of its header row."""
_TOP_ROWS = 500
_TELLING_HEADERS = 3


def headers_of(choice: Choice) -> Headers:
    headers, has_times = {}, not choice.tables.keys() & {"operations", "routes"}
    for name in choice.tables:
        with suppress(InputError):
            table = headed_table(choice.grid(name), choice.settings.columns, has_times or name != "jobs")
            if table and table.header_row:
                headers[name] = _cells(next(row for row in table.grid.rows if row.number == table.header_row))
    return headers


def find_header(sheets: Mapping[str, Grid], header: list[str]) -> tuple[str, int] | None:
    """The first sheet with these headers in any order, and their row. It is 0 if they run down a column.

    Failing that, it may have further ones, as when an export gains a status.
    """
    wanted = sorted(map(key, header))
    for label, grid in sheets.items():
        rows = grid.rows[:_TOP_ROWS]
        if found := next((row for row in rows if sorted(map(key, _cells(row))) == wanted), None):
            return label, found.number
        if set(wanted) <= {key(text(row.cells[row.filled[0]])) for row in rows}:
            return label, 0
    for label, grid in sheets.items() if len(wanted) >= _TELLING_HEADERS else ():
        if found := next((x for x in grid.rows[:_TOP_ROWS] if {*wanted} <= {*map(key, _cells(x))}), None):
            return label, found.number
    return None


def _cells(row: Row) -> list[str]:
    return [text(row.cells[column]) for column in row.filled]
