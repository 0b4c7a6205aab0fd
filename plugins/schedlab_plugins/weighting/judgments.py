"""Reads pairwise comparison matrices, full or triangular, and checks Saaty's consistency ratio."""

import numpy as np

from schedlab import InputError, Judgments, limits
from schedlab.errors import listing
from schedlab.tables.cells.grid import DASHES, Grid, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.matrix import Matrix
from schedlab.tables.layout.pairwise import compared_items, is_result_row, labelled_both_ways, verbal_judgment
from schedlab.tables.names import Labels
from schedlab.tables.values.numbers import Triangle
from schedlab_plugins.criteria.classic import principal

RANDOM_INDEX = (0, 0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
"""For 1 to 15 items; larger matrices take the last."""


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
    matrix = Matrix.of(labelled_both_ways(grid), faults)
    table, labels = matrix.table, list(matrix.columns)
    if not labels:
        raise InputError(
            f"{table.where}, row {table.header_row}: the header must name the items that are compared."
        )
    labels = compared_items(matrix)
    if others := [label for label in matrix.columns if label not in labels]:
        grid.notes.warn(f"{table.where}: ignored columns, which hold results or notes: {listing(others)}.")
    if not 0 < len(labels) <= limits.MATRIX_ITEMS:
        raise InputError(
            f"{table.where} compares {len(labels)} items; the limit is 1 to {limits.MATRIX_ITEMS}."
        )
    known, size = Labels(labels), len(labels)
    values, places, seen = np.full((size, size, 3), np.nan), {}, set[int]()
    for label, row in matrix.rows.items():
        if label in others or (label not in known and len(seen) == size and is_result_row(row, matrix)):
            grid.skip([row.number], "results")
            continue
        if (i := known.find(label)) is None or i in seen:
            faults.add(table.place(row.number, matrix.corner), f"'{label}' has no column of its own")
            continue
        seen.add(i)
        for j, column in enumerate(map(matrix.columns.__getitem__, labels)):
            if row.cells[column] not in DASHES and not (i == j and text(row.cells[column]) in ("x", "X")):
                places[i, j] = table.place(row.number, column)
                with faults.at(table, row, column):
                    values[i, j] = _on_scale(_judgment(matrix, row, column), text(row.cells[column]), i == j)
    for i, j in zip(*map(np.ndarray.tolist, np.triu_indices(size, 1))):
        forward, backward = values[i, j].copy(), 1 / values[j, i, ::-1]
        if (i, j) not in places and (j, i) not in places:
            faults.add(table.where, f"the judgment in row {labels[i]}, column {labels[j]} is missing")
        # The side above 1 is kept, since its reciprocal may have been rounded to two decimals.
        kept = backward if np.isnan(forward[1]) or forward[1] < 1 > backward[1] else forward
        mismatch = np.minimum(abs(forward - backward), abs(1 / forward - 1 / backward))
        if (mismatch > 0.0101).any():
            faults.add(
                places[i, j], f"this contradicts {places[j, i]}; each must be the reciprocal of the other"
            )
        values[i, j], values[j, i] = kept, 1 / kept[::-1]
    faults.raise_any()
    values[np.diag_indices(size)] = 1.0
    return Judgments(table.where, tuple(labels), values)


def _judgment(matrix: Matrix, row: Row, column: int) -> Triangle:
    if matrix.span == 3:
        low, mode, high = (matrix.table.triangle(row, column + part)[1] for part in range(3))
        if not low <= mode <= high:
            raise CellError("the three columns must hold l ≤ m ≤ u")
        return low, mode, high
    if strength := verbal_judgment(text(row.cells[column])):
        return (strength,) * 3
    return matrix.table.triangle(row, column)


def _on_scale(triangle: tuple[float, float, float], typed: str, diagonal: bool) -> list[float]:
    """Also makes 0.33 into 1/3."""
    if diagonal and triangle[1] != 1:
        raise CellError(f"an item against itself must be 1, not '{typed}'")
    if triangle[0] <= 0 or not 0.105 <= triangle[1] <= 9:
        raise CellError(f"'{typed}' is not on the scale from 1/9 to 9")
    return [1 / round(1 / x) if 0.1 < x < 0.6 and abs(x - 1 / round(1 / x)) < 0.0068 else x for x in triangle]


def consistency_ratio(judgments: Judgments) -> float:
    """CI / RI, with CI = (λmax - n) / (n - 1). Triangular judgments count by their modes."""
    n = len(judgments.labels)
    if n < 3:
        return 0.0
    largest, _ = principal(judgments.values[..., 1])
    return max(0.0, largest - n) / (n - 1) / RANDOM_INDEX[min(n, 15) - 1]


def require_consistent(judgments: Judgments, most: float) -> float:
    """The consistency ratio, if it is at most `most`."""
    if (ratio := consistency_ratio(judgments)) <= most + 1e-12:
        return ratio
    logs, labels = np.log(judgments.values[..., 1]), judgments.labels
    # What the paths through each third item say about a pair, on average.
    implied = (logs.sum(axis=1)[:, None] + logs.sum(axis=0) - 2 * logs) / (len(labels) - 2)
    pairs = sorted(zip(*np.triu_indices(len(labels), 1)), key=lambda pair: -abs(logs[pair] - implied[pair]))
    # A judgment that is already at the end of the scale can't be moved any further.
    pairs = [pair for pair in pairs if _saaty(logs[pair]) != _saaty(implied[pair], 0)] or pairs
    advice = [
        f"{labels[i]} against {labels[j]} is {_saaty(logs[i, j])}; {_saaty(implied[i, j], 0)} would fit"
        for i, j in pairs[:3]
    ]
    raise InputError(
        f"{judgments.name} is inconsistent: CR = {ratio:.3f}, above weighting.max_cr = {most:g}. "
        "These judgments disagree most with the others:\n  " + "\n  ".join(advice)
    )


def _saaty(logarithm: float, decimals: int = 2) -> str:
    size = min(9, round(float(np.exp(abs(logarithm))), decimals))
    return f"{size:g}" if logarithm > 0 or size == 1 else f"1/{size:g}"
