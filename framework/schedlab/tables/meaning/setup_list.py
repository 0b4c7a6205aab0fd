"""Reads setup times given as a list, with columns for from, to, the time, and optionally a machine."""

import re
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from schedlab.tables import units
from schedlab.tables.cells.grid import Cell, Grid, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.finding import HEADER_SEARCH, Terms, find_table
from schedlab.tables.layout.headers import Header, as_field, meaning
from schedlab.tables.layout.vocabulary import PRODUCTS
from schedlab.tables.meaning import related_columns
from schedlab.tables.meaning.fields import asking_for, columns_by_field
from schedlab.tables.meaning.machines import MACHINE_WORDS, Machines
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.setup_matrix import BLANK, FROM, TO, is_start
from schedlab.tables.meaning.unread_columns import note_ignored
from schedlab.tables.names import Labels, key, key_set, words_of
from schedlab.tables.values import is_value
from schedlab.tables.values.numbers import Triangle

_MACHINE = key_set(MACHINE_WORDS)
_Entry = tuple[tuple[int, ...] | None, int | None, int | None]
"""The machines, the name before and the name after; None stands for any."""
_UNNEEDED = -2


def is_wildcard(label: str) -> bool:
    return key(label) in ("*", "any", "all", "other", "default")


def _meaning(header: str) -> Header | None:
    words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    own = meaning(header)
    sides = [name for name, each in (("from", FROM), ("to", TO)) if set(words) & set(each)]
    if not words or "cost" in words or len(sides) == 2:
        return None
    is_time = (own and own.field in ("setup_time", "processing_time")) or words[-1] in ("time", "duration")
    if sides and "machine" not in words and not is_time:
        is_spanish_to = sides == ["to"] and not set(words) & (set(TO) - {"a"})
        return None if is_spanish_to and len(words) > 1 else Header(sides[0])
    if is_time or units.unit_within(header):
        return as_field(header, Header("setup_time"))
    if key(header) in _MACHINE or words[0] == "machine":
        return Header("machine")
    is_name = (own and own.field in ("job", "family")) or key(header) in PRODUCTS
    return Header("family") if is_name else None


SETUP_TERMS = Terms(_meaning, ("from", "family"), False, ("from", "to", "setup_time", "machine", "family"))


def is_list(grid: Grid) -> bool:
    """Whether a row has headers for `from` and `to`, or for a name and its time, or heads pairs of names."""
    if any(grid.pointer.columns.values()):
        return True
    for row in grid.rows[:HEADER_SEARCH]:
        if len(row.cells) > 30 or _heads_a_matrix(grid, row):
            continue
        cells = [text(cell) for cell in row.cells if cell != ""]
        fields = [header.field for header in SETUP_TERMS.known(cells)]
        first = row.filled[0]
        is_matrix = any(each.at(first) == cells[-1] and each is not row for each in grid.rows[:30])
        if any(map(is_value, cells)) or (is_matrix and len(grid.rows) <= len(cells) + 3):
            continue
        if sorted(set(fields) - {"machine"}) == ["family", "setup_time"] and len(fields) == len(cells) <= 3:
            return len(row.cells) >= max(len(each.cells) for each in grid.rows)
        # A matrix may have "from" in its corner, and a job named A, or columns `to A` and `to B`.
        is_plain = len(cells) >= 3 and fields.count("to") == 1 and "a" not in map(key, cells)
        if "from" in fields and "to" in fields and ("setup_time" in fields or is_plain):
            return True
        if _heads_pairs(grid, row):
            return True
    return False


def _heads_pairs(grid: Grid, header: Row) -> bool:
    """Whether two columns hold the same names, which a matrix has only once."""
    below = [row for row in grid.rows[: 2 * HEADER_SEARCH] if row.number > header.number]
    columns = [{text(row.at(k)) for row in below} for k in header.filled]
    names = [each for each in columns if all(name and not is_value(name) for name in each)]
    has_times = any(
        found.field == "setup_time" for found in SETUP_TERMS.known(list(map(text, header.cells[1:])))
    )
    repeats = len(columns) >= 3 and any(
        len(one) < len(below) and one & other for one, other in pairwise(columns)
    )
    return any(one & other for one, other in combinations(names, 2)) or (has_times and repeats)


def _heads_a_matrix(grid: Grid, header: Row) -> bool:
    """Whether the row's labels all come again down the first column, even if they are `from` and `to`."""
    below = [row for row in grid.rows[: 2 * HEADER_SEARCH] if row.number > header.number]
    corner = min((row.filled[0] for row in below), default=0)
    labels = {text(header.cells[column]) for column in header.filled if column > corner}
    return len(labels) > 1 and labels <= {text(row.at(corner)) for row in below}


class SetupList:
    def __init__(self, grid: Grid, scale: TimeScale, faults: Faults) -> None:
        self._scale, self._faults = scale, faults
        self.table = table = find_table(grid, SETUP_TERMS)
        fields = columns_by_field(table, SETUP_TERMS)
        if "from" in fields or "to" in fields or "family" not in fields:
            if not {"from", "to"} <= set(fields):
                raise table.header_error(asking_for(grid.name, ["from", "to"]))
            fields.pop("family", None)
        self._from = fields["from"][0] if "from" in fields else None
        """Without it, a time is for a change from any other name, and for a first setup."""
        self._to = (fields.get("to") or fields["family"])[0]
        used = {column for column, _ in fields.values()}
        self._time, self._header = fields.get("setup_time") or (
            self._only_numbers(used),
            Header("setup_time"),
        )
        if self._header.unit is None:
            titles = [*table.titles, grid.title.partition("@")[0]]
            self._header = replace(
                self._header, unit=next(filter(None, map(units.unit_within, titles)), None)
            )
        self._unit = related_columns.unit_columns(table, {self._time: self._header}, used).get(self._time)
        self._machine = fields["machine"][0] if "machine" in fields else None
        table.refuse_errors([] if self._machine is None else [self._machine], faults)
        self.machine = grid.name.partition("@")[2]
        self.machine_cells = [self.machine] if self._machine is None else table.texts(self._machine)
        self.after = list(dict.fromkeys(table.texts(self._to)))
        self.before = self.after if self._from is None else list(dict.fromkeys(table.texts(self._from)))
        table.refuse_numbers_without_header(faults)
        note_ignored(table, used | {self._time, self._unit or 0})

    @property
    def content(self) -> str:
        return f"a list of {len(self.table.rows):,}" + (
            f" in {self._header.unit}" if self._header.unit else ""
        )

    @property
    def is_per_machine(self) -> bool:
        return any(self.machine_cells)

    def times(self, names: list[str], machines: Machines) -> np.ndarray:
        """(1 or m) × (1 + names) × names × (1 or 3). A named entry comes before one with *."""
        known = Labels(names)
        entries: dict[_Entry, tuple[int, Triangle]] = {}
        named_in, time_of = cache(machines.named_in), cache(self._time_of)
        for row in self.table.rows:
            column = self._machine or 0
            try:
                cell = (
                    self.machine if self._machine is None else text(row.cells[self._machine]) or self.machine
                )
                owners = tuple(named_in(cell)) if cell else None
                before = None
                if self._from is not None:
                    before = self._place(text(row.cells[column := self._from]), known, True)
                after = self._place(text(row.cells[column := self._to]), known, False)
                if _UNNEEDED in (before, after) or (
                    before == after is not None and row.cells[self._time] == ""
                ):
                    continue
                time = time_of(
                    row.cells[column := self._time], "" if self._unit is None else row.cells[self._unit]
                )
                first, same = entries.setdefault((owners, before, after), (row.number, time))
                if same != time:
                    raise CellError(f"this changeover is also in row {first}, with another time")
            except CellError as error:
                self._faults.add(self.table.place(row.number, column), str(error))
        parts = 3 if any(time[0] != time[2] for _, time in entries.values()) else 1
        times = np.full(
            (machines.count if self.is_per_machine else 1, len(names) + 1, len(names), parts), BLANK
        )
        for owners, before, after in sorted(entries, key=lambda entry: [part is not None for part in entry]):
            given = entries[owners, before, after][1][:parts]
            for matrix in times if owners is None else (times[owner] for owner in owners):
                _enter(matrix, before, after, given)
                if self._from is None:
                    _enter(matrix, -1, after, given)
        return times

    def _place(self, label: str, known: Labels, may_start: bool) -> int | None:
        """A name's number; -1 for the start, and None for any."""
        if not label:
            raise CellError("the name is missing; write start for a first setup, or * for any")
        if (place := known.find(label)) is not None:
            return place
        if is_wildcard(label):
            return None
        return -1 if may_start and is_start(label) else _UNNEEDED

    def _time_of(self, cell: Cell, unit: Cell) -> Triangle:
        header = self._header.with_unit(text(unit) if unit else "")
        time = self._scale.duration(self.table, cell, self._time, header)
        if time[0] < 0:
            raise CellError(f"'{text(cell)}' is negative")
        return time

    def _only_numbers(self, used: set[int]) -> int:
        table = self.table
        numeric = [k for k in table.filled if k not in used and is_value(table.rows[0].cells[k])]
        if len(numeric) != 1 or "cost" in key(table.header[numeric[0]]):
            raise table.header_error(asking_for(table.grid.name, ["setup_time"]))
        return numeric[0]


def _enter(matrix: np.ndarray, before: int | None, after: int | None, time: tuple[float, ...]) -> None:
    """Sets the time from `before` to `after`, where None is a wildcard for every other name."""
    if before is not None and after is not None:
        matrix[before + 1, after] = time
        return
    befores, afters = np.arange(-1, matrix.shape[1])[:, None], np.arange(matrix.shape[1])
    rows = befores >= 0 if before is None else befores == before
    matrix[rows & (befores != afters) & (True if after is None else afters == after)] = time
