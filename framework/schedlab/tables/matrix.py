"""Matrices, whose rows and columns are matched by label and never by position."""

import logging
from dataclasses import dataclass

import numpy as np

from schedlab.errors import InputError, listing
from schedlab.tables.names import Labels, key
from schedlab.tables.numbers import CellError
from schedlab.tables.table import Faults, Grid, Row, Table, text

log = logging.getLogger("schedlab")
_START = ("start", "initial", "init", "begin", "0")


@dataclass(frozen=True)
class Matrix:
    """A table with its rows and its columns by label. `corner` is the column of the rows' labels."""

    table: Table
    corner: int
    rows: dict[str, Row]
    columns: dict[str, int]

    @classmethod
    def of(cls, grid: Grid, faults: Faults) -> "Matrix":
        leading = (next(text(cell) for cell in row.cells if cell != "") for row in grid.rows)
        labels = Labels(leading)

        def fit(cells: list[str]) -> float:
            filled = [cell for cell in cells if cell]
            known = sum(labels.find(cell) is not None for cell in filled[1:])
            return (len(filled) > 1) + (known > 0 and 2 * known >= len(filled) - 1) / 2

        # Jobs are often numbered, so a row of numbers can look like a header: take the first that fits.
        table = grid.table(lambda cells: fit(cells) >= 1 if _wide(cells, grid) else fit(cells) > 1)
        if not table.rows:
            raise InputError(f"{table.where} has no rows under its header.")
        corner = max(table.filled[0], table.filled[-1], key=lambda column: _names_rows(table, column))
        table.refuse_stray_numbers(faults)
        columns: dict[str, int] = {}
        for column, label in enumerate(table.header):
            if column != corner and label and columns.setdefault(label, column) != column:
                faults.add(table.place(table.header_row, column), "two columns have this label")
        return cls(table, corner, dict(zip(table.labels(corner, "row", faults), table.rows)), columns)


def _names_rows(table: Table, column: int) -> bool:
    """Whether a column holds the labels of all the others. It is the first, unless they were reordered."""
    cells = Labels(text(row.cells[column]) for row in table.rows)
    return all(cells.find(table.header[other]) is not None for other in table.filled if other != column)


def _wide(cells: list[str], grid: Grid) -> bool:
    """Whether a row is about as long as the matrix's last, which a title is not."""
    return sum(map(bool, cells)) >= max(3, sum(cell != "" for cell in grid.rows[-1].cells) - 1)


def read_setups(grid: Grid, jobs: list[str], faults: Faults) -> np.ndarray:
    """(n + 1) × n × (l, m, u), with the initial setups in row 0."""
    matrix, names = Matrix.of(grid, faults), Labels(jobs)
    table = matrix.table
    columns: dict[int, int] = {}
    for label, column in matrix.columns.items():
        if (j := names.find(label)) is not None and columns.setdefault(j, column) != column:
            faults.add(table.place(table.header_row, column), f"job '{jobs[j]}' has two columns")
    rows: dict[int, Row] = {}
    for label, row in matrix.rows.items():
        if (j := names.find(label)) is None and key(label) in _START:
            j = -1
        if j is not None and rows.setdefault(j, row) is not row:
            faults.add(table.place(row.number, matrix.corner), f"this repeats row {rows[j].number}")
        elif j is None and label and label not in matrix.columns:
            faults.add(table.place(row.number, matrix.corner), f"'{label}' is neither a job nor 'start'")
    for kind, found in (("column", columns), ("row", rows)):
        if missing := [job for j, job in enumerate(jobs) if j not in found and names.find(job) == j and job]:
            faults.add(
                f"{table.where}, row {table.header_row}", f"there is no {kind} for job {listing(missing)}"
            )
    if (extra := [label for label in matrix.columns if names.find(label) is None]) and not faults.found:
        log.warning(f"{table.where}: ignored, since they are not in the jobs table: {listing(extra)}.")

    setups = np.zeros((len(jobs) + 1, len(jobs), 3))
    for i, row in rows.items():
        line = [(0.0, 0.0, 0.0)] * len(jobs)
        for j, column in columns.items():
            try:
                if i != j:
                    line[j] = table.triangle(row, column)
                if line[j][0] < 0:
                    raise CellError(f"'{text(row.cells[column])}' is negative")
            except CellError as error:
                faults.add(table.place(row.number, column), str(error))
        setups[i + 1] = line
    return setups
