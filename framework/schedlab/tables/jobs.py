"""The jobs table and the setup matrix to an instance."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError
from schedlab.model import Model
from schedlab.model.instance import Instance
from schedlab.model.time_axis import SECONDS, TimeAxis
from schedlab.tables import dates
from schedlab.tables.columns import TIMES, Columns, assign, header_fit
from schedlab.tables.headers import PER_MACHINE
from schedlab.tables.matrix import read_setups
from schedlab.tables.numbers import CellError, Triangle
from schedlab.tables.table import Faults, Grid, Row, Table, text

DATES = ("release_date", "due_date", "deadline")
_BLANK = {"release_date": 0.0, "deadline": math.inf}
"""What an empty cell means, in the columns where it has a meaning."""


@dataclass(frozen=True)
class Timing:
    """The user's settings for dates and durations."""

    calendar: TimeAxis | None = None
    unit: str | None = None
    day_first: bool | None = None


def read_jobs(grids: dict[str, Grid], name: str, timing: Timing) -> Instance:
    table, faults = grids["jobs"].table(header_fit), Faults()
    columns = assign(table, timing.unit, faults)
    if not table.rows:
        raise InputError(f"{table.where} has no jobs under its header.")
    limits.require_size(len(table.rows), len(columns.machines) or 1, "setups" in grids, table.where)
    table.refuse_stray_numbers(faults)
    jobs = [str(j + 1) for j in range(len(table.rows))]
    if columns.job is not None:
        jobs = table.labels(columns.job, "job", faults)
    values: dict[str, Any] = _Cells(table, columns, timing, faults).read()
    _check_rows(table, columns, values, faults)
    if "setups" in grids:
        values["setup_time"] = read_setups(grids["setups"], jobs, faults)
    faults.raise_any()

    texts = {table.header[column]: column for column in columns.others if table.header[column]}
    if columns.customer is not None:
        texts["customer"] = columns.customer
    shared: dict[str, Any] = {"jobs": tuple(jobs), "machines": tuple(columns.machines)}
    shared["columns"] = {name: tuple(text(row.cells[k]) for row in table.rows) for name, k in texts.items()}
    vague = any((array[..., 0] != array[..., 2]).any() for array in values.values())
    models = [
        Model(**shared | {name: array[..., part] for name, array in values.items()})
        for part in range(3 if vague else 1)
    ]
    lower, mode, upper = models if vague else models * 3
    others = {name: grid for name, grid in grids.items() if name not in ("jobs", "setups")}
    return Instance(lower, mode, upper, name, frozenset(values), others, timing.calendar)


@dataclass
class _Cells:
    table: Table
    columns: Columns
    timing: Timing
    faults: Faults

    def read(self) -> dict[str, np.ndarray]:
        """Each number as an array whose last axis is (l, m, u). A faulty cell leaves NaN."""
        values: dict[str, np.ndarray] = {}
        rows, machines = self.table.rows, self.columns.machines
        for (name, machine), group in self.columns.numbers.items():
            shape = (len(rows), len(machines) or 1, 3) if name in PER_MACHINE else (len(rows), 3)
            target = values.setdefault(name, np.full(shape, np.nan))
            dated = name in DATES and any(self._is_date(row.cells[k]) for row in rows for k in group)
            if dated and self.timing.calendar is None:
                fault = "dates need data.start (such as 2026-03-02) and data.time_unit (such as hours)"
                self.faults.add(self.table.place(self.table.header_row, group[0]), fault)
                continue
            for j, row in enumerate(rows):
                place = (j, machines.index(machine)) if machine else j
                barred = machine is not None and name == "machine_cost" and self._barred(row, machine)
                target[place] = 0.0 if barred else self._joined(row, group, name, machine, dated)
        return values

    def _barred(self, row: Row, machine: str) -> bool:
        group = self.columns.numbers.get(("processing_time", machine))
        return group is not None and all(row.cells[column] in ("", "-", "–") for column in group)

    def _joined(self, row: Row, group: list[int], name: str, machine: str | None, dated: bool) -> Triangle:
        if name == "processing_time" and machine and self._barred(row, machine):
            return (math.inf,) * 3
        parts = []
        for column in group:
            with self.faults.at(self.table, row, column):
                parts.append(self._value(row, column, name, dated))
        if len(parts) == len(group) == 1:
            return parts[0]
        if len(parts) == 3:
            low, mode, high = (part[1] for part in parts)
            if low <= mode <= high and all(part[0] == part[2] for part in parts):
                return low, mode, high
            self.faults.add(self.table.place(row.number, group[0]), "the three columns must hold l ≤ m ≤ u")
        return (math.nan,) * 3

    def _value(self, row: Row, column: int, name: str, dated: bool) -> Triangle:
        cell = row.cells[column]
        if cell in ("", "-", "–") and name in _BLANK:
            return (_BLANK[name],) * 3
        if name in ("due_date", "deadline") and text(cell).lower() == "none":
            return (math.inf,) * 3
        if dated and cell != "":
            return (self._time(cell, name),) * 3
        if isinstance(cell, timedelta) and name in TIMES:
            if self.timing.unit is None:
                raise CellError(f"the duration {cell} needs data.time_unit")
            return (cell.total_seconds() / SECONDS[self.timing.unit],) * 3
        if name in DATES and "/" in text(cell):
            raise CellError(f"'{cell}' may be a fraction or a date: write it as 2.5 or as 2026-03-25")
        value = self.table.triangle(row, column)
        if value[0] < 0:
            raise CellError(f"'{text(cell)}' is negative")
        return value

    def _time(self, cell: Any, name: str) -> float:
        assert self.timing.calendar is not None
        if not self._is_date(cell):
            raise CellError(f"'{text(cell)}' is not a date, as the others in this column are")
        date = cell if isinstance(cell, datetime) else dates.parse_date(cell, self._day_first)
        if (date.tzinfo is None) != (self.timing.calendar.start.tzinfo is None):
            raise CellError(f"'{date}' and data.start must both have a time zone, or neither")
        time = self.timing.calendar.time(date)
        if time < 0 and name == "deadline":
            raise CellError(f"the deadline {text(cell)} is before data.start")
        return time if name == "due_date" else max(time, 0.0)

    @cached_property
    def _day_first(self) -> bool | None:
        """As set, or as the table's own dates prove."""
        groups = (group for (name, _), group in self.columns.numbers.items() if name in DATES)
        cells = {text(row.cells[column]) for group in groups for column in group for row in self.table.rows}
        shown = set(map(dates.shown_order, cells)) - {None}
        return shown.pop() if self.timing.day_first is None and len(shown) == 1 else self.timing.day_first

    @staticmethod
    def _is_date(cell: Any) -> bool:
        return isinstance(cell, datetime) or (isinstance(cell, str) and dates.is_date(cell))


def _check_rows(table: Table, columns: Columns, values: dict[str, np.ndarray], faults: Faults) -> None:
    def refuse(name: str, wrong: np.ndarray, fault: str) -> None:
        column = next(group[0] for (each, _), group in columns.numbers.items() if each == name)
        for j in np.flatnonzero(wrong):
            faults.add(table.place(table.rows[j].number, column), fault)

    if "processing_time" in values:
        refuse(
            "processing_time",
            np.isinf(values["processing_time"]).all(axis=(1, 2)),
            "no machine can run this job",
        )
    for other, words in (("release_date", "release date"), ("due_date", "due date")):
        if "deadline" in values and other in values:
            early = (values["deadline"][:, 1] < values[other][:, 1]) & np.isfinite(values[other][:, 1])
            refuse("deadline", early, f"the deadline is before the {words}")
    if "deterioration_rate" in values:
        digits = np.log10(1 + np.nan_to_num(values["deterioration_rate"][:, 2])).cumsum()
        over = digits > limits.GROWTH_DIGITS * (len(columns.machines) or 1)
        fault = "by this job the times overflow; a rate is a fraction of the start time, such as 0.05"
        refuse("deterioration_rate", over & (over.cumsum() == 1), fault)
