"""Step 1, bytes to cells: CSV, xlsx, xls and ods alike become grids."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from schedlab.errors import InputError
from schedlab.tables.cells.decoding import decode
from schedlab.tables.cells.delimited import read_delimited
from schedlab.tables.cells.grid import Grid
from schedlab.tables.cells.workbook import Workbook, is_workbook
from schedlab.tables.faults import Notes
from schedlab.tables.source import Settings, Source
from schedlab.tables.table_names import WORK_TABLES, table_name


def read_cells(
    source: Source, settings: Settings, holds_jobs: Callable[[Grid], bool] | None = None
) -> dict[str, Grid]:
    """The tables by name. A lone file that is no workbook is the jobs table.

    `holds_jobs` picks the jobs among sheets whose names say nothing. With it, the limit on jobs applies.
    """
    grids: dict[str, Grid] = {}
    notes = Notes()
    for file, content in source.files.items():
        where, stem = source.where(file), Path(file).stem
        main = (source.folder and table_name(stem)) or "jobs"
        if is_workbook(content):
            found = Workbook(content, where, settings.hidden_rows == "skip").tables(main, holds_jobs, notes)
        else:
            text = decode(content, where, settings.encoding, notes)
            grid = read_delimited(text, where, main in WORK_TABLES and holds_jobs is not None)
            found = [(main, replace(grid, title=stem))]
        for name, grid in found:
            if name in grids:
                raise InputError(
                    f"{grids[name].where} and {grid.where} are both the {name} table. Remove one."
                )
            grids[name] = replace(
                grid, name=name, notes=notes, decimal=settings.decimal, on_hidden=settings.hidden_rows
            )
    return grids
