"""Converts the durations in all tables to one unit of time."""

from datetime import datetime, timedelta

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.model.calendar import SECONDS, TimeAxis
from schedlab.tables.cells.grid import Cell, Measured, text
from schedlab.tables.faults import CellError, Notes
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.table import Table
from schedlab.tables.source import Settings
from schedlab.tables.values import durations
from schedlab.tables.values.numbers import Triangle

_CLOCK = "h:mm"


class TimeScale:
    """The model's unit is `data.time_unit`, or else the first that the data states.

    A number without a unit is in the model's unit.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.unit = settings.time_unit
        self.asked_for_start = False
        self.work = 0.0
        """The sum of the processing times, once they are read."""
        self.date_cells: list[str] = []
        """Texts from all the tables that may show whether the day or the month comes first."""
        self.units_of: dict[str, dict[str | None, None]] = {}
        """The units met under each column's name, in order. None stands for bare numbers."""

    @property
    def axis(self) -> TimeAxis | None:
        if self.settings.start is None:
            return None
        if self.unit not in SECONDS:
            raise InputError("data.start needs data.time_unit, the unit of the processing times.")
        assert self.unit is not None
        return TimeAxis(self.settings.start, self.unit)

    def duration(self, table: Table, cell: Cell, column: int, header: Header) -> Triangle:
        """A cell's duration in the model's unit. A unit in the cell overrides one in the header."""
        name = self.name_of(table, column)
        if isinstance(cell, str) and cell.isdecimal() and not header.form:
            return self.converted(table.number(cell, column), header.unit, name)
        if isinstance(cell, Measured):
            return self.converted(table.number(cell, column), cell.unit, name)
        if isinstance(cell, str) and (amount := durations.with_unit(cell)):
            return self.converted(table.number(amount.number, column), amount.unit, name)
        if (seconds := _clock_seconds(cell, header)) is None and isinstance(cell, str):
            seconds = durations.compound_seconds(cell, table.mark(column))
        if seconds is not None:
            return self.converted((seconds,) * 3, "seconds", name, shown=_CLOCK)
        if isinstance(cell, datetime):
            raise CellError(f"'{text(cell)}' is a date, not a duration")
        value = table.number(cell, column)
        if header.form in (_CLOCK, "mm:ss") and any(value):
            raise CellError(f"'{text(cell)}' is not written as {header.form}, as its header says")
        return self.converted(value, header.unit, name)

    def converted(self, value: Triangle, unit: str | None, name: str, shown: str | None = None) -> Triangle:
        if unit or any(value):
            self.units_of.setdefault(name, {})[shown or unit] = None
        if unit is None:
            return value
        self.unit = self.unit or ("hours" if shown else unit)
        if unit == self.unit:
            return value
        if unit not in SECONDS or self.unit not in SECONDS:
            raise CellError(f"{unit} can't be converted to {self.unit}; use one unit throughout")
        low, mode, high = (part * SECONDS[unit] / SECONDS[self.unit] for part in value)
        if high > limits.MAGNITUDE:
            raise CellError(f"in {self.unit} this is too large; the limit is 1e15")
        return low, mode, high

    @staticmethod
    def name_of(table: Table, column: int) -> str:
        if table.is_matrix:
            return f"the {table.grid.name} matrix"
        return f"'{table.header[column]}'" + ("" if table.grid.name == "jobs" else f" in {table.grid.name}")

    def check_unitless_numbers(self, where: str, notes: Notes) -> None:
        """If only some times have a unit, warns of the unit assumed for the rest, or refuses them."""
        bare = [name for name, units in self.units_of.items() if None in units]
        stated = {unit: name for name, units in self.units_of.items() for unit in units if unit}
        if not bare or not stated:
            return
        others = listing(f"{name} is in {unit}" for unit, name in stated.items())
        if self.settings.time_unit is None and (len(stated) > 1 or _CLOCK in stated):
            raise InputError(
                f"{where}: {others}, so the unit of {listing(bare)} is unclear. Set data.time_unit to it."
            )
        if self.settings.time_unit is None or set(stated) - {self.unit, _CLOCK}:
            notes.warn(
                f"{where}: {others}, and the numbers without a unit under {listing(bare)} are read as "
                f"{self.unit}. If they aren't, add their unit to the header, as in (min), or set "
                "data.time_unit."
            )


def _clock_seconds(cell: Cell, header: Header) -> float | None:
    span = durations.elapsed(cell)
    if span is None:
        return None
    if isinstance(cell, str) and cell.count(":") == 1:
        if header.form == "mm:ss":
            return span / timedelta(minutes=1)
        if header.unit in ("minutes", "seconds") and header.form is None:
            raise CellError(f"'{cell}' may be h:mm or mm:ss: put the format in the header, as in (mm:ss)")
    return span.total_seconds()
