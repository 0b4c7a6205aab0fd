"""Reads the rows of the shifts table: on which weekdays or dates each holds, and which hours are worked."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple, TypeVar

from schedlab import limits
from schedlab.model.calendar import SECONDS, TimeAxis
from schedlab.tables.cells.grid import DASHES, Cell, Row, text
from schedlab.tables.faults import CellError
from schedlab.tables.meaning.machines import Machines
from schedlab.tables.meaning.shift_columns import ShiftColumns
from schedlab.tables.names import key, key_set
from schedlab.tables.values import dates
from schedlab.tables.values.durations import clock_ranges, clock_reading
from schedlab.tables.values.weekdays import days_in

DAY, WEEK, MIDNIGHT = timedelta(days=1), timedelta(weeks=1), timedelta()
Hours = list[tuple[timedelta, timedelta]]
"""Periods that count from the midnight that opens their day."""
_EARLIEST, _LATEST = datetime(1900, 1, 1), datetime(9000, 1, 1)
"""Exports write 0001-01-01 and 9999-12-31 for no limit, and there is no day beyond those."""
Value = TypeVar("Value")
_YES = key_set("yes y x true 1 on open work ja j evet e sí oui ✓ ✔")
_CLOSED = key_set(
    "no n false 0 off closed holiday nein frei geschlossen hayır kapalı tatil cerrado non fermé"
)


class Shift(NamedTuple):
    """`begin` and `end` count from the midnight that opens its weekday."""

    weekday: int
    begin: timedelta
    end: timedelta


@dataclass
class Roster:
    """One machine's shifts. A date without hours is closed."""

    weekly: list[Shift] = field(default_factory=list)
    dated: dict[date, Hours] = field(default_factory=dict)


class _FaultyRow(Exception):
    """Its fault has been recorded."""


class ShiftRows:
    def __init__(self, columns: ShiftColumns, axis: TimeAxis) -> None:
        self.columns, self.table, self.axis = columns, columns.table, axis
        self._dates_in = cache(columns.dates_in)
        self._whole_days: list[int] = []
        """The rows that say 00:00 to 00:00."""

    def rosters(self, machines: Machines) -> list[Roster]:
        rosters = [Roster() for _ in range(machines.count)]
        for row in self.table.rows:
            try:
                shifts = self._shifts_in(row)
            except _FaultyRow:
                continue
            for machine in self.columns.machines_of(row, machines):
                for day, hours in shifts:
                    if isinstance(day, date):
                        rosters[machine].dated.setdefault(day, []).extend(hours)
                    else:
                        rosters[machine].weekly += [Shift(day, *each) for each in hours]
        self._alert_of_whole_days(rosters)
        self.columns.finish()
        return rosters

    def _shifts_in(self, row: Row) -> list[tuple[int | date, Hours]]:
        columns = self.columns
        days: list[int] | list[date]
        if columns.bounds[0] is None:
            days, hours = self._days(row), self._hours(row)
        elif None in columns.clocks and columns.ranges is None:
            days, hours = self._one_period(row, columns.bounds[0])
        else:
            hours = self._hours(row)
            days = self._days_between(row, columns.bounds[0], hours)
        by_weekday = {day: [] if columns.weekdays else hours for day in range(7)}
        for column, weekdays in columns.weekdays.items():
            own = self._read(row, column, lambda cell: self._hours_of_weekday(row, cell, hours))
            by_weekday |= dict.fromkeys(weekdays, own)
        worked = {day: self._less_breaks(row, each) for day, each in by_weekday.items()}
        return [(day, worked[day.weekday() if isinstance(day, date) else day]) for day in days]

    def _days(self, row: Row) -> list[int] | list[date]:
        if (column := self.columns.days) is None:
            return list(range(7))
        cell = row.cells[column]
        if dates.is_date(cell) or (text(cell).isdecimal() and len(text(cell)) > 4):
            return [self._date(row, column).date()]
        return self._read(row, column, lambda cell: days_in(text(cell)))

    def _hours(self, row: Row) -> Hours:
        begin, end = self.columns.clocks
        if begin is None or end is None:
            column = self.columns.ranges
            return [] if column is None else self._read(row, column, lambda cell: self._ranges(row, cell))
        words = text(row.cells[begin]), text(row.cells[end])
        if all(_is_closed(word) and word != "0" for word in words):
            return []
        return [self._period(row, *(self._read(row, k, clock_reading) for k in (begin, end)))]

    def _one_period(self, row: Row, column: int) -> tuple[list[date], Hours]:
        """From a date with its time of day, to another or to a time of day."""
        begin, last = self._date(row, column), self.columns.bounds[1]
        since = begin - datetime.combine(begin, time())
        if last is None:
            return [begin.date()], [
                self._period(row, since, self._read(row, self.columns.clocks[1] or 0, clock_reading))
            ]
        if (length := self._date(row, last) - begin) < MIDNIGHT:
            self._refuse(row, last, "the shift must end after it begins")
        return [begin.date()], [(since, since + (length or DAY))]

    def _days_between(self, row: Row, column: int, hours: Hours) -> list[int] | list[date]:
        """The same hours on each day from a first date to a last. One that holds for years is weekly."""
        today, other = self.axis.start.date(), self.columns.bounds[1]
        horizon = today + limits.HOLIDAY_YEARS * 366 * DAY
        first = last = today if row.cells[column] in DASHES else self._date(row, column).date()
        if other is not None:
            last = horizon if row.cells[other] in DASHES else self._date(row, other).date()
        if last < first:
            self._refuse(row, other or 0, "the last date is before the first")
        if first <= today and last >= horizon:
            return self._days(row)
        if last - first == DAY and any(end >= DAY for _, end in hours):
            last = first  # one night
        wanted, first = self._days(row), max(first, min(last, today) - WEEK)
        days = (first + k * DAY for k in range((min(last, horizon) - first).days + 1))
        return [day for day in days if day in wanted or day.weekday() in wanted]

    def _hours_of_weekday(self, row: Row, cell: Cell, usual: Hours) -> Hours:
        return usual if key(text(cell)) in _YES and usual else self._ranges(row, cell, "yes, no, or hours")

    def _ranges(self, row: Row, cell: Cell, expected: str = "hours") -> Hours:
        if not ((ranges := clock_ranges(cell)) or _is_closed(text(cell))):
            raise CellError(f"'{text(cell)}' must be {expected} such as 06:00-14:00")
        return [self._period(row, *each) for each in ranges]

    def _period(self, row: Row, begin: timedelta, end: timedelta) -> tuple[timedelta, timedelta]:
        """A shift whose end is not after its beginning runs past midnight."""
        if begin == end == MIDNIGHT:
            self._whole_days.append(row.number)
        return begin, begin + ((end - begin) % DAY or DAY)

    def _less_breaks(self, row: Row, hours: Hours) -> Hours:
        for at, until in (each for pair in self.columns.breaks for each in self._breaks(row, *pair)):
            left = []
            for begin, end in hours:
                stop = begin + (at - begin) % DAY
                left += [(begin, min(stop, end)), (stop + (until - at) % DAY, end)]
            hours = [(begin, end) for begin, end in left if begin < end]
        return hours

    def _breaks(self, row: Row, first: int, second: int) -> Hours:
        if all(_is_closed(text(row.cells[k])) for k in (first, second)):
            return []
        if first == second:
            return self._read(row, first, lambda cell: clock_ranges(cell) or self._ranges(row, cell))
        begin, header = self._read(row, first, clock_reading), self.columns.header(second)
        if header.field == "break_to":
            return [(begin, self._read(row, second, clock_reading))]
        scale = self.columns.scale
        length = self._read(row, second, lambda cell: scale.duration(self.table, cell, second, header))[1]
        if not 0 <= (seconds := length * SECONDS[self.axis.unit]) < SECONDS["days"] / 3:
            self._refuse(row, second, f"a break can't take {length:g} {self.axis.unit}; is (min) missing?")
        return [(begin, begin + timedelta(seconds=round(seconds)))]

    def _date(self, row: Row, column: int) -> datetime:
        if (instants := self._dates_in(column)).refused:
            raise _FaultyRow
        found = self._read(row, column, lambda _: instants.date(row)).replace(tzinfo=None)
        return min(max(found, _EARLIEST), _LATEST)

    def _read(self, row: Row, column: int, parse: Callable[[Cell], Value]) -> Value:
        with self.columns.faults.at(self.table, row, column):
            return parse(row.cells[column])
        raise _FaultyRow

    def _refuse(self, row: Row, column: int, fault: str) -> None:
        self.columns.faults.add(self.table.place(row.number, column), fault)
        raise _FaultyRow

    def _alert_of_whole_days(self, rosters: list[Roster]) -> None:
        hours = [each[1:] for roster in rosters for each in roster.weekly]
        hours += [each for roster in rosters for own in roster.dated.values() for each in own]
        if self._whole_days and any(each != (MIDNIGHT, DAY) for each in hours):
            rows = self.table.grid.name_rows(sorted({*self._whole_days}))
            self.table.grid.notes.alert(
                f"{self.table.where}, {rows}: 00:00 to 00:00 is read as 24 hours of work. For a closed day, "
                "write closed or delete the row. For a whole day, write 00:00 to 24:00."
            )


def _is_closed(word: str) -> bool:
    return word in DASHES or key(word) in _CLOSED
