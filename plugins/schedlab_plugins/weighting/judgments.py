"""Reads pairwise matrices: an upper triangle or a full matrix, from one expert or several."""

import numpy as np

from schedlab import InputError, Judgments, limits
from schedlab.errors import listing
from schedlab.tables.matrix import Matrix
from schedlab.tables.names import Labels
from schedlab.tables.numbers import CellError
from schedlab.tables.table import Faults, Grid, text


def read_judgments(grids: list[Grid]) -> Judgments:
    """One matrix per expert, merged by the geometric mean."""
    first, *others = experts = [_read(grid) for grid in grids]
    logs = np.log(first.values)
    for other in others:
        order = [Labels(other.labels).find(label) for label in first.labels]
        if None in order or len(order) != len(other.labels):
            odd = sorted(set(first.labels) ^ set(other.labels))
            raise InputError(
                f"{first.name} and {other.name} must compare the same items; only one has {listing(odd)}."
            )
        logs += np.log(other.values[np.ix_(order, order)])  # type: ignore[arg-type]
    if not others:
        return first
    return Judgments(" and ".join(each.name for each in experts), first.labels, np.exp(logs / len(experts)))


def _read(grid: Grid) -> Judgments:
    faults = Faults()
    matrix = Matrix.of(grid, faults)
    table, labels = matrix.table, list(matrix.columns)
    if not labels:
        raise InputError(
            f"{table.where}, row {table.header_row}: the header must name the items that are compared."
        )
    # A column that no row names and that holds no judgment, such as notes, is not an item.
    named = Labels(matrix.rows)
    labels = [a for a in labels if named.find(a) is not None or _has_numbers(matrix, a)]
    if not 0 < len(labels) <= limits.MATRIX_ITEMS:
        raise InputError(
            f"{table.where} compares {len(labels)} items; the limit is 1 to {limits.MATRIX_ITEMS}."
        )
    known, size = Labels(labels), len(labels)
    values, places, seen = np.full((size, size, 3), np.nan), {}, set()
    for label, row in matrix.rows.items():
        if (i := known.find(label)) is None or i in seen:
            faults.add(table.place(row.number, matrix.corner), f"'{label}' has no column of its own")
            continue
        seen.add(i)
        for j, column in enumerate(map(matrix.columns.__getitem__, labels)):
            if row.cells[column] not in ("", "-", "–"):
                places[i, j] = table.place(row.number, column)
                with faults.at(table, row, column):
                    values[i, j] = _on_scale(table.triangle(row, column), text(row.cells[column]), i == j)
    for i, j in zip(*map(np.ndarray.tolist, np.triu_indices(size, 1))):
        forward, backward = values[i, j].copy(), 1 / values[j, i, ::-1]
        if (i, j) not in places and (j, i) not in places:
            faults.add(table.where, f"the judgment in row {labels[i]}, column {labels[j]} is missing")
        # The side above 1 is believed; its reciprocal may have been rounded to two decimals.
        believed = backward if np.isnan(forward[1]) or forward[1] < 1 > backward[1] else forward
        slip = np.minimum(abs(forward - backward), abs(1 / forward - 1 / backward))
        if (slip > 0.0101).any():
            faults.add(
                places[i, j], f"this contradicts {places[j, i]}; each must be the reciprocal of the other"
            )
        values[i, j], values[j, i] = believed, 1 / believed[::-1]
    faults.raise_any()
    values[np.diag_indices(size)] = 1.0
    return Judgments(table.where, tuple(labels), values)


def _has_numbers(matrix: Matrix, label: str) -> bool:
    cells = (text(row.cells[matrix.columns[label]]) for row in matrix.table.rows)
    return any(cell.lstrip("([")[:1].isdigit() for cell in cells)


def _on_scale(triangle: tuple[float, float, float], typed: str, diagonal: bool) -> list[float]:
    """Also makes 0.33 into 1/3."""
    if diagonal and triangle[1] != 1:
        raise CellError(f"an item against itself must be 1, not '{typed}'")
    if triangle[0] <= 0 or not 0.105 <= triangle[1] <= 9:
        raise CellError(f"'{typed}' is not on the scale from 1/9 to 9")
    return [1 / round(1 / x) if 0.1 < x < 0.6 and abs(x - 1 / round(1 / x)) < 0.0068 else x for x in triangle]
