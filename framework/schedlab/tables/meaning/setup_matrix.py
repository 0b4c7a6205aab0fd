"""Reads setup times given as a matrix, which may run from row to column or from column to row."""

import re
from collections.abc import Callable
from operator import itemgetter

import numpy as np

from schedlab.tables import units
from schedlab.tables.cells.grid import DASHES, Cell, Grid, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.headers import Header, form_in
from schedlab.tables.layout.matrix import START, Matrix
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.names import Labels, label_key, words_of
from schedlab.tables.values.numbers import Triangle

_FROM_WORDS = "from previous prev predecessor preceding before current von vorganger onceki de desde anterior"
_TO_WORDS = "to next successor following after nach zu auf nachfolger sonraki a hacia hasta siguiente vers"
FROM, TO = _FROM_WORDS.split(), _TO_WORDS.split()
BLANK, FAULTY = np.nan, -1.0
"""What stands in an array for a time that isn't given, and for one that can't be read."""


def is_start(label: str) -> bool:
    return label_key(label) in START


class SetupMatrix:
    """`before` and `after` are the from and to labels. `machine` is "" if it is for all machines."""

    def __init__(self, grid: Grid, scale: TimeScale, faults: Faults) -> None:
        self._scale, self._faults = scale, faults
        self._matrix = matrix = Matrix.of(grid, faults)
        self.table = table = matrix.table
        self.machine = grid.name.partition("@")[2]
        self.machine_cells = [self.machine]
        remarks = [table.header[matrix.corner], *reversed(table.titles), grid.title.partition("@")[0]]
        unit = next(filter(None, map(units.unit_within, remarks)), None)
        self._header = Header("setup_time", unit=unit, form=next(filter(None, map(form_in, remarks)), None))
        self.column_to_row = self._runs_from_column_to_row()
        rows, columns = list(matrix.rows), list(matrix.columns)
        self.before, self.after = (columns, rows) if self.column_to_row else (rows, columns)
        self._places: tuple[dict[int, str], dict[int, str]] = {}, {}
        self._start_beside: str | None = None

    @property
    def content(self) -> str:
        unit = f" in {self._header.unit}" if self._header.unit else ""
        return f"a matrix{unit} from {'column to row' if self.column_to_row else 'row to column'}"

    def times(self, names: list[str]) -> np.ndarray:
        """(1 + names) × names × 1, or × 3 if any time is triangular. Row 0 is the start."""
        known = Labels(names)
        before, after = self._placed(self.before, known, True), self._placed(self.after, known, False)
        self._places = before, after
        rows, columns = (after, before) if self.column_to_row else (before, after)
        block = self._block(list(rows.values()), list(columns.values()))
        times = np.full((len(names) + 1, len(names), block.shape[2]), BLANK)
        times[np.ix_([i + 1 for i in before], list(after))] = (
            block.swapaxes(0, 1) if self.column_to_row else block
        )
        # Some put the initial setups in a column of a matrix that runs from row to column.
        beside = next((label for label in self.after if is_start(label) and label not in known), None)
        if beside and -1 not in before and not self.column_to_row and label_key(beside) != "0":
            self._start_beside = beside
            self.table.grid.notes.warn(
                f"{self.table.where}: the column '{beside}' is read as the initial setups, and the rest "
                "from row to column. If the matrix runs from column to row, write to\\from in its corner."
            )
            first = self._block(list(before.values()), [beside])
            times = np.repeat(times, 3, axis=2) if first.shape[2] > times.shape[2] else times
            times[0, list(before)] = first[:, 0]
        return times

    def report_cell(self, before: int, after: int) -> bool:
        """Reports the error in the cell from `before` to `after`. Returns False if there is no such cell."""
        labels = self._places[0].get(before), self._places[1].get(after)
        if before < 0 and self._start_beside:
            labels = self._places[0].get(after), self._start_beside
        row_label, column_label = labels[::-1] if self.column_to_row else labels
        if row_label is None or column_label is None:
            return False
        row, column = self._matrix.rows[row_label], self._matrix.columns[column_label]
        with self._faults.at(self.table, row, column):
            self._time(self._getter([column])(row)[0])
        return True

    def refuse_unknown_labels(self, names: list[str]) -> None:
        """Refuses an unknown label that is on one side only: it is probably a typing error."""
        known, after = Labels(names), Labels(self.after)
        for label in self.before:
            if label and label not in known and label not in after and not is_start(label):
                self._refuse_label(label, not self.column_to_row, f"'{label}' is neither a job nor 'start'")

    def has_start(self) -> bool:
        return -1 in self._places[0] or self._start_beside is not None

    def _runs_from_column_to_row(self) -> bool:
        """The corner names the rows first, as in `from\\to`, unless arrows or words above say otherwise."""
        corner = self.table.header[self._matrix.corner]
        sides = [word in TO for word in words_of(corner) if word in FROM + TO]
        if across := re.search(r"(\w+)\W*(?:→|\(col)", corner) if "↓" in corner or "(col" in corner else None:
            return words_of(across[1])[0] in FROM
        if len(set(sides)) == 2:
            return sides[0]
        grid = self.table.grid
        above = [row for row in grid.rows if row.number == self.table.header_row - 1]
        over_columns = [
            words_of(text(cell)) for row in above for cell in row.cells[self._matrix.corner + 1 :]
        ]
        over = {words[0] in FROM for words in over_columns if 0 < len(words) < 3 and words[0] in FROM + TO}
        if len(over) == 1:
            return over.pop()
        if sides == [True] and "→" not in corner and len(words_of(corner)[0]) > 1:
            grid.notes.warn(
                f"{grid.where}: its corner says '{corner}', and it is read from row to column. If it runs "
                "from column to row, write to\\from there."
            )
        return False

    def _placed(self, labels: list[str], known: Labels, with_start: bool) -> dict[int, str]:
        """The label of each name that has one, by the name's number. The start is -1."""
        places: dict[int, str] = {}
        for label in labels:
            place = known.find(label)
            place = -1 if place is None and with_start and is_start(label) else place
            if place is not None and places.setdefault(place, label) != label:
                self._refuse_label(label, with_start != self.column_to_row, f"this repeats '{places[place]}'")
        return places

    def _refuse_label(self, label: str, is_row: bool, fault: str) -> None:
        row = self._matrix.rows[label].number if is_row else self.table.header_row
        self._faults.add(
            self.table.place(row, self._matrix.corner if is_row else self._matrix.columns[label]), fault
        )

    def _block(self, rows: list[str], columns: list[str]) -> np.ndarray:
        """The times in these rows and columns. For speed, each distinct cell is parsed only once."""
        codes = _Codes(self._time)
        cells_of = self._getter([self._matrix.columns[label] for label in columns])
        coded = np.zeros((len(rows), len(columns)), np.int32)
        for i, label in enumerate(rows if columns else ()):
            coded[i] = np.fromiter(
                map(codes.__getitem__, cells_of(self._matrix.rows[label])), np.int32, len(columns)
            )
        values = np.array(codes.times).reshape(-1, 3)
        is_fuzzy = (values[:, 0] < values[:, 2]).any()
        return (values if is_fuzzy else values[:, :1])[coded]

    def _getter(self, columns: list[int]) -> Callable[[Row], list]:
        if self._matrix.span == 3:
            return lambda row: [tuple(row.cells[k : k + 3]) for k in columns]
        pick = itemgetter(*columns, 0, 0)
        return lambda row: list(pick(row.cells)[:-2])

    def _time(self, cell: Cell | tuple[Cell, ...]) -> Triangle:
        if isinstance(cell, tuple):
            low, mode, high = (self._time(part)[1] for part in cell)
            if not low <= mode <= high:
                raise CellError("the three columns must hold l ≤ m ≤ u")
            return low, mode, high
        value = self._scale.duration(self.table, cell, self._matrix.corner, self._header)
        if value[0] < 0:
            raise CellError(f"'{text(cell)}' is negative")
        return value


class _Codes(dict):
    """Gives each distinct cell an index into `times`, parsing it on first use."""

    def __init__(self, read: Callable[..., Triangle]) -> None:
        self._read = read
        self.times: list[Triangle] = []

    def __missing__(self, cell: Cell | tuple[Cell, ...]) -> int:
        try:
            self.times.append(self._read(cell))
        except CellError:
            parts = cell if isinstance(cell, tuple) else (cell,)
            is_blank = all(part in (*DASHES, "x", "X") for part in parts)
            self.times.append((BLANK if is_blank else FAULTY,) * 3)
        self[cell] = len(self.times) - 1
        return self[cell]
