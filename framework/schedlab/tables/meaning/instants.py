"""A column of points in time: numbers from the start, dates in their many forms, or times of day."""

from datetime import datetime, time, timedelta
from functools import cached_property

from schedlab.tables.cells.grid import DASHES, Cell, Row, Uncalculated, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.table import Table, require_value
from schedlab.tables.meaning import ambiguous_dates
from schedlab.tables.meaning.ambiguous_dates import NO_DATE
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.values import dates, durations
from schedlab.tables.values.numbers import Triangle

NEEDS_START = "dates need data.start (such as 2026-03-02) and data.time_unit (such as hours)"


class Instants:
    """Reads one column of points in time, whose format is inferred from the column as a whole.

    `clock` is a second column, which holds the time of day.
    """

    def __init__(
        self,
        table: Table,
        column: int,
        header: Header,
        scale: TimeScale,
        faults: Faults,
        clock: int | None = None,
    ) -> None:
        self.table, self.column, self.header, self.scale, self.clock = table, column, header, scale, clock
        self._cells = [
            row.cells[column] for row in table.rows if text(row.cells[column]).lower() not in NO_DATE
        ]
        self._start = scale.settings.start
        self._numbered: dict[Cell, datetime] = {}
        self.dated = any(map(dates.is_date, self._cells))
        self.has_due_days = False
        """Whether a due date or deadline without a time of day has been read."""
        self.refused = False
        """Whether the column has one fault as a whole, so that its cells needn't be read."""
        try:
            self._look_at_column(faults)
        except CellError as error:
            if not (scale.asked_for_start and str(error) == NEEDS_START):
                faults.add(table.place(table.header_row, column), str(error))
            scale.asked_for_start |= str(error) == NEEDS_START
            self.refused = True

    def value(self, row: Row, header: Header | None = None) -> Triangle:
        """In the model's time, which is negative before the start. `header` may give this row a unit."""
        cell = row.cells[self.column]
        if cell == "" or isinstance(cell, Uncalculated):
            require_value(text(cell))
        if self.dated:
            date = self.date(row)
            if self.header.field in ("due_date", "deadline") and self.is_whole_day(row):
                self.has_due_days, date = True, _later(date, self.scale.settings.due_time)
            return (self._from_start(date),) * 3
        if self._times_of_day and self._start:
            return (self._from_start(self._on_first_day(cell)),) * 3
        if "/" in text(cell) and durations.elapsed(cell) is None:
            raise CellError(f"'{cell}' may be a fraction or a date: write it as 2.5 or as 2026-03-25")
        try:
            return self.scale.duration(self.table, cell, self.column, header or self.header)
        except CellError as error:
            if "is a date, not a number" in str(error):
                raise CellError(
                    f"'{cell}' is not a complete date; write it with its year, as 2026-03-25"
                ) from None
            raise

    def date(self, row: Row) -> datetime:
        date = self._day(row.cells[self.column])
        if self.clock is None or row.cells[self.clock] in DASHES:
            return date
        return datetime.combine(date, time(), date.tzinfo) + durations.clock_reading(row.cells[self.clock])

    def is_whole_day(self, row: Row) -> bool:
        """Whether a date has no time of day. A workbook stores such a date as its midnight."""
        typed = text(row.cells[self.column])
        has_clock = self.clock is not None and row.cells[self.clock] not in DASHES
        return self.date(row).time() == time() and not has_clock and ":" not in typed

    def _look_at_column(self, faults: Faults) -> None:
        self._numbered = ambiguous_dates.numbered_dates(
            self.table, self.column, self.header, self.scale, self.dated
        )
        self.dated = self.dated or bool(self._numbered)
        if self.dated and self._start is None:
            raise CellError(NEEDS_START)
        if not self.dated:
            ambiguous_dates.refuse_calendar_weeks(self.table, self.column, self.scale)
        if self.dated and self._start:
            ambiguous_dates.refuse_swapped(self.table, self.column, self._start, faults)
        elif self._times_of_day:
            since = "on the day of data.start"
            if self._start is None:
                since = "as time since 0; for a plan that starts later than midnight, set data.start"
            self.table.grid.notes.warn(
                f"{self.table.where}: '{self.table.header[self.column]}' holds times of day. They are read "
                f"{since}."
            )
        elif self._start and not self.header.unit:
            ambiguous_dates.refuse_day_and_month(self.table, self.column, self._start)

    def _day(self, cell: Cell) -> datetime:
        assert self._start is not None
        if cell in self._numbered:
            return self._numbered[cell]
        if not dates.is_date(cell):
            raise CellError(f"'{text(cell)}' is not a date, as the others in this column are")
        if isinstance(cell, datetime):
            return cell
        typed = text(cell)
        if self.header.form == "ymd" and dates.has_ambiguous_order(typed) and typed[:2].isdecimal():
            typed = f"20{typed}"
        return dates.parse_date(typed, self._day_first, self._start.year)

    def _from_start(self, date: datetime) -> float:
        axis = self.scale.axis
        assert axis is not None
        if (date.tzinfo is None) != (axis.start.tzinfo is None):
            raise CellError(f"'{date}' and data.start must both have a time zone, or neither")
        return axis.time(date)

    def _on_first_day(self, cell: Cell) -> datetime:
        assert self._start is not None
        since = durations.time_of_day(cell) or timedelta()
        date = datetime.combine(self._start, time(), self._start.tzinfo) + since
        if date < self._start and self.header.field in ("due_date", "deadline", "fixed_start"):
            raise CellError(f"the time of day {text(cell)} is before data.start, so it needs its date")
        return date

    @cached_property
    def _times_of_day(self) -> bool:
        return bool(self._cells) and all(durations.time_of_day(cell) is not None for cell in self._cells)

    @cached_property
    def _day_first(self) -> bool | None:
        """Whether the day precedes the month: by the header, `data.day_first`, or unambiguous dates."""
        assert self._start is not None
        if self.header.form in ("dmy", "mdy"):
            return self.header.form == "dmy"
        if self.scale.settings.day_first is not None:
            return self.scale.settings.day_first
        for cells in (self._cells, self.scale.date_cells):
            shown = {
                dates.implied_order(cell, self._start.year) for cell in set(cells) if isinstance(cell, str)
            }
            if shown := shown - {None}:
                return shown.pop() if len(shown) == 1 else None
        return None


def _later(date: datetime, span: timedelta | None) -> datetime:
    """Exports write 9999-12-31 for a job without a due date, and no day follows that."""
    return date if span is None or date.year == datetime.max.year else date + span
