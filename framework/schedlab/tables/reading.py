"""From an input's files to its tables."""

from pathlib import Path

from schedlab.errors import InputError
from schedlab.tables.decoding import decode
from schedlab.tables.delimited import read_delimited
from schedlab.tables.names import table_name
from schedlab.tables.source import Source
from schedlab.tables.table import Grid
from schedlab.tables.workbook import is_workbook, read_workbook


def read_grids(source: Source, encoding: str | None = None, decimal: str | None = None) -> dict[str, Grid]:
    """The tables by name. A lone file that is no workbook is the jobs table."""
    grids: dict[str, Grid] = {}
    for file, content in source.files.items():
        where = source.where(file)
        main = (source.folder and table_name(Path(file).stem)) or "jobs"
        if is_workbook(content):
            found = read_workbook(content, where, decimal, main)
        else:
            found = [(main, read_delimited(decode(content, where, encoding), where, decimal))]
        for name, grid in found:
            if name in grids:
                raise InputError(
                    f"{grids[name].where} and {grid.where} are both the {name} table. Remove one."
                )
            grids[name] = grid
    return grids
