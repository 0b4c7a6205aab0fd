"""Reads and validates the numeric columns of the jobs table."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from schedlab import limits
from schedlab.errors import listing
from schedlab.tables import units
from schedlab.tables.cells.grid import DASHES, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.headers import Header, measure_named
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import DURATIONS, INSTANTS, PER_MACHINE, TEXTS
from schedlab.tables.meaning.columns import Candidate, Columns
from schedlab.tables.meaning.instants import Instants
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.stated_columns import WORK
from schedlab.tables.values.numbers import Triangle

Numbers = dict[str, np.ndarray]
"""By the model's names, arrays whose last axis is (l, m, u). A faulty cell leaves NaN."""
_BLANK = {
    "release_date": 0.0,
    "due_date": math.inf,
    "deadline": math.inf,
    "setup_time": 0.0,
    "fixed_start": math.nan,
    "lag": 0.0,
    "move_time": 0.0,
}
"""What an empty cell means, in the columns where it has a meaning."""
_COUNTED = re.compile(r"(.*\d) ?([^\W\d]*)\.?(?: ?(?:/|per )([^\W\d]+)\.?)?")


@dataclass
class JobNumbers:
    table: Table
    columns: Columns
    scale: TimeScale
    faults: Faults
    instants: dict[int, Instants] = field(default_factory=dict)
    _measures: dict[str, int] = field(default_factory=dict)
    """What the quantities and rates count, such as "kg", with a column that says so."""

    def read(self) -> Numbers:
        """Processing times are read first: they set the time unit, and help to tell dates from numbers."""
        names = dict.fromkeys(name for name, _ in self.columns.fields if name not in TEXTS)
        values = {name: self._field(name) for name in names if name in (*WORK, "quantity")}
        if "quantity" in values:
            values = {"processing_time": self._quantities_to_times(values)}
        if "processing_time" in values:
            shortest = values["processing_time"][..., 1].min(axis=1)
            self.scale.work = float(shortest[np.isfinite(shortest)].sum())
        values |= {name: self._field(name) for name in names if name not in (*WORK, "quantity")}
        self._check_rows(values)
        if "move_time" in values:
            values["lag"] = values.get("lag", 0.0) + values.pop("move_time")
        if "setup_time" in values:
            values["job_setup_time"] = values.pop("setup_time")
        return values

    def _field(self, name: str) -> np.ndarray:
        rows, machines = self.table.rows, self.columns.machines
        values = np.full(
            (len(rows), len(machines) or 1, 3) if name in PER_MACHINE else (len(rows), 3), np.nan
        )
        for (each, machine), group in self.columns.fields.items():
            if each != name or not self._prepare_instants(group):
                continue
            for j, row in enumerate(rows):
                place = (j, machines.index(machine)) if machine else j
                if machine and self._is_ineligible(row, machine):
                    values[place] = 0.0 if name == "machine_cost" else math.inf
                else:
                    values[place] = self._joined(row, group)
        return values

    def _prepare_instants(self, group: list[Candidate]) -> bool:
        """Sets up a reader for each column of dates. Returns False if a whole column is refused."""
        for column, header in group:
            if header.field in INSTANTS:
                clock = self.columns.clocks.get(column)
                self.instants[column] = Instants(self.table, column, header, self.scale, self.faults, clock)
                if self.instants[column].refused:
                    return False
        return True

    def _is_ineligible(self, row: Row, machine: str) -> bool:
        groups = [self.columns.fields.get((name, machine)) for name in WORK]
        return any(group and all(row.cells[column] in DASHES for column, _ in group) for group in groups)

    def _joined(self, row: Row, group: list[Candidate]) -> Triangle:
        parts = []
        for column, header in group:
            try:
                parts.append(self._value(row, column, header))
            except CellError as error:
                self.faults.add(self.table.place(row.number, column), str(error))
        if len(parts) == len(group) == 1:
            return parts[0]
        if len(parts) == 3:
            low, mode, high = (part[1] for part in parts)
            if low <= mode <= high and all(part[0] == part[2] for part in parts):
                return low, mode, high
            self.faults.add(
                self.table.place(row.number, group[0][0]), "the three columns must hold l ≤ m ≤ u"
            )
        return (math.nan,) * 3

    def _value(self, row: Row, column: int, header: Header) -> Triangle:
        cell, name = row.cells[column], header.field
        if cell in DASHES and name in _BLANK:
            return (_BLANK[name],) * 3
        if name in ("due_date", "deadline") and text(cell).lower() == "none":
            return (math.inf,) * 3
        if name in INSTANTS:
            return self._instant(row, column, self._with_rows_unit(row, column, header))
        if name in DURATIONS:
            value = self.scale.duration(self.table, cell, column, self._with_rows_unit(row, column, header))
        elif name in ("quantity", "rate"):
            value = self._counted(row, column, header)
        else:
            value = self.table.triangle(row, column)
        if value[0] < 0:
            raise CellError(f"'{text(cell)}' is negative")
        if name == "unit_time":
            self._measures.setdefault(header.measure or "", column)
            return value[0] / header.per, value[1] / header.per, value[2] / header.per
        return value

    def _instant(self, row: Row, column: int, header: Header) -> Triangle:
        value, typed = self.instants[column].value(row, header), text(row.cells[column])
        if header.field == "fixed_start" and value[0] != value[2]:
            raise CellError("a fixed start can't be a triangular number")
        if value[0] >= 0 or header.field == "due_date":
            return value
        if typed.startswith(("-", "−", "(")):
            raise CellError(f"'{typed}' is negative")
        if header.field == "release_date":
            return (0.0,) * 3
        raise CellError(f"the {header.field.replace('_', ' ')} {typed} is before data.start")

    def _with_rows_unit(self, row: Row, column: int, header: Header) -> Header:
        word = text(row.cells[self.columns.units[column]]) if column in self.columns.units else ""
        return header.with_unit(word)

    def _counted(self, row: Row, column: int, header: Header) -> Triangle:
        """A quantity such as `40 kg`; or for a rate such as `20 kg/h`, the time that one piece takes."""
        cell = row.cells[column]
        parts = _COUNTED.fullmatch(cell) if isinstance(cell, str) else None
        low, mode, high = self.table.number(parts[1] if parts else cell, column)
        self._measures.setdefault(
            measure_named(parts[2]) if parts and parts[2] else header.measure or "", column
        )
        if header.field == "quantity":
            return low, mode, high
        period = units.time_unit(parts[3]) if parts and parts[3] else header.unit
        if low <= 0 or (parts and parts[3] and not period):
            raise CellError(f"'{text(cell)}' is not a rate above 0, such as 20 or 20 pcs/h")
        length = self.scale.converted((1.0,) * 3, period, self.scale.name_of(self.table, column))[1]
        return length / high, length / mode, length / low

    def _quantities_to_times(self, values: Numbers) -> np.ndarray:
        if len(measures := [measure for measure in self._measures if measure]) > 1:
            fault = f"quantities and rates must count the same thing, but they count {listing(measures)}"
            self.faults.add(self.table.place(self.table.header_row, self._measures[measures[1]]), fault)
        per_piece = values.get("unit_time", values.get("rate", np.full((1, 1, 3), np.nan)))
        eligible = ~np.isinf(per_piece)
        times = values["quantity"][:, None] * np.where(eligible, per_piece, 0.0)
        # Rounding keeps 30 × (1 / 20) at exactly 1.5.
        return np.where(eligible, np.vectorize(lambda time: float(f"{time:.15g}"))(times), np.inf)

    def _check_rows(self, values: Numbers) -> None:
        def refuse(wrong: np.ndarray | np.bool_, fault: str, *names: str) -> None:
            column = next(k for name in names if (k := self.columns.of(name)) is not None)
            for j in np.flatnonzero(wrong):
                self.faults.add(self.table.place(self.table.rows[j].number, column), fault)

        if any(self.columns.of(name) is not None for name in WORK) and "processing_time" in values:
            refuse(np.isinf(values["processing_time"]).all(axis=(1, 2)), "no machine can run this job", *WORK)
        for later, earlier in (
            ("deadline", "release_date"),
            ("deadline", "due_date"),
            ("fixed_start", "release_date"),
        ):
            if later in values and earlier in values:
                early = (values[later][:, 1] < values[earlier][:, 1]) & np.isfinite(values[earlier][:, 1])
                refuse(early, f"the {later} is before the {earlier}".replace("_", " "), later)
        if "deterioration_rate" in values:
            digits = np.log10(1 + np.nan_to_num(values["deterioration_rate"][:, 2])).cumsum()
            over = digits > limits.GROWTH_DIGITS * (len(self.columns.machines) or 1)
            fault = "by this job the times overflow; a rate is a fraction of the start time, such as 0.05"
            refuse(over & (over.cumsum() == 1), fault, "deterioration_rate")
