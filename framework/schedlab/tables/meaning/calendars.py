"""Builds each machine's calendar from shifts, downtime and public holidays, ignoring daylight saving."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.model.calendar import Calendar, Period, TimeAxis
from schedlab.tables.cells.grid import DASHES, Grid, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.finding import Terms, find_table
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning import related_columns
from schedlab.tables.meaning.instants import Instants
from schedlab.tables.meaning.machines import MACHINE_WORDS, Machines, columns_by_field, note_ignored
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.values.durations import clock_reading
from schedlab.tables.values.weekdays import days_in

DAY, WEEK = timedelta(days=1), timedelta(weeks=1)
PERIOD_TERMS = Terms.of(
    {
        "machine": MACHINE_WORDS,
        "days": "days day weekday weekdays dayofweek date tage tag wochentag wochentage datum gün günler "
        "tarih días día fecha jours jour",
        "from": "from start begin starttime startdate fromdate fromtime shiftstart von beginn başlangıç "
        "desde inicio de début",
        "to": "to end until finish endtime enddate todate totime shiftend bis ende bitiş hasta fin a",
        "remark": "shift name shiftname reason note notes comment description schicht grund vardiya turno",
    },
    "from",
    "to",
    named_rows=False,
)


class Shift(NamedTuple):
    """`begin` and `end` count from the midnight that opens its weekday."""

    weekday: int
    begin: timedelta
    end: timedelta

    @classmethod
    def on(cls, weekday: int, begin: timedelta, end: timedelta) -> "Shift":
        """A shift whose end is not after its beginning runs past midnight."""
        return cls(weekday, begin, begin + ((end - begin) % DAY or DAY))


def cycle_of(axis: TimeAxis) -> float:
    return axis.time(axis.start + WEEK)


def weekly_periods(shifts: list[Shift], axis: TimeAxis) -> list[Period]:
    """Each shift's first beginning from the start on, and its end."""
    monday = _midnight(axis.start.date(), axis) - axis.start.weekday() * DAY
    periods = []
    for shift in set(shifts):
        begin = axis.start + (monday + shift.weekday * DAY + shift.begin - axis.start) % WEEK
        periods.append((axis.time(begin), axis.time(begin + shift.end - shift.begin)))
    return periods


def public_holidays(country: str, start: date) -> list[date]:
    """For a code such as TR or DE-BY. They begin a day early, for a night shift that runs into the start."""
    import holidays

    code, _, subdivision = country.strip().partition("-")
    known = holidays.list_supported_countries()
    if code.upper() not in known:
        raise InputError(
            f"data.holidays: '{country}' is not a known country. Use its ISO code, such as TR, DE or DE-BY."
        )
    regions = {name.upper(): name for name in known[code.upper()]}
    if subdivision and subdivision.upper() not in regions:
        choices = f"Choose from: {listing(regions, 60)}." if regions else f"Use {code.upper()} alone."
        raise InputError(f"data.holidays: {code.upper()} has no subdivision '{subdivision}'. {choices}")
    years = range(start.year - 1, start.year + limits.HOLIDAY_YEARS + 1)
    days = holidays.country_holidays(code.upper(), subdiv=regions.get(subdivision.upper()), years=years)
    return sorted(day for day in days if -DAY <= day - start <= limits.HOLIDAY_YEARS * 366 * DAY)


def holiday_periods(days: list[date], shifts: list[Shift], axis: TimeAxis) -> list[Period]:
    """A holiday removes the shifts that begin on it; without shifts, the whole day."""

    def shifts_on(day: date) -> list[tuple[datetime, datetime]]:
        midnight = _midnight(day, axis)
        return [(midnight + s.begin, midnight + s.end) for s in set(shifts) if s.weekday == day.weekday()]

    periods = []
    for day in days:
        removed = shifts_on(day) if shifts else [(_midnight(day, axis), _midnight(day + DAY, axis))]
        # The shifts of the working days around it may overlap those that are removed.
        before, after = ([] if other in days else shifts_on(other) for other in (day - DAY, day + DAY))
        for begin, end in removed:
            begin = max([begin, *(other_end for _, other_end in before)])
            end = min([end, *(other_begin for other_begin, _ in after)])
            if end > max(begin, axis.start):
                periods.append((axis.time(begin), axis.time(end)))
    return periods


def _midnight(day: date, axis: TimeAxis) -> datetime:
    return datetime.combine(day, time(), axis.start.tzinfo)


class CalendarTables:
    """The shifts and downtime tables of an input, either of which may be absent."""

    def __init__(self, grids: Mapping[str, Grid], scale: TimeScale, faults: Faults) -> None:
        self._scale, self._faults = scale, faults
        self._tables = {
            name: find_table(grids[name], PERIOD_TERMS) for name in ("shifts", "downtime") if name in grids
        }
        self._fields = {
            name: columns_by_field(table, PERIOD_TERMS, "from", "to") for name, table in self._tables.items()
        }
        self.contents: dict[str, str] = {}
        """A few words on each table, once it is read."""

    def machine_cells(self) -> list[str]:
        """The cells of the shifts table that name machines."""
        column = self._fields.get("shifts", {}).get("machine")
        return self._tables["shifts"].texts(column[0]) if column else []

    def calendars(self, machines: Machines) -> list[Calendar]:
        country, axis = self._scale.settings.holidays, self._scale.axis
        for needs, what in (("shifts" in self._tables, "Shifts need"), (country, "data.holidays needs")):
            if needs and axis is None:
                raise InputError(
                    f"{what} data.start (such as 2026-03-02) and data.time_unit (such as hours), which say "
                    "on which day the plan begins."
                )
        shifts, downtime = self._shifts(machines), self._downtime(machines)
        holidays = public_holidays(country, axis.start.date()) if country and axis else []
        if holidays:
            self.contents["holidays"] = f"{len(holidays)} days in {country}, up to {holidays[-1]}"
        calendars = []
        for weekly, closed, free in zip(shifts, downtime, machines.available_from or [0.0] * machines.count):
            closed = closed + (holiday_periods(holidays, weekly, axis) if axis else [])
            if weekly and axis:
                calendars.append(Calendar(weekly_periods(weekly, axis), closed, free, cycle_of(axis)))
            else:
                calendars.append(Calendar((), closed, free))
        return calendars

    def _shifts(self, machines: Machines) -> list[list[Shift]]:
        shifts: list[list[Shift]] = [[] for _ in range(machines.count)]
        if (table := self._tables.get("shifts")) is None:
            return shifts
        columns = {name: column for name, (column, _) in self._fields["shifts"].items()}
        if "days" not in columns:
            table.grid.notes.warn(
                f"{table.where} has no column 'days', so its shifts are worked on all seven."
            )
        for row in table.rows:
            days, clocks = [] if "days" in columns else list(range(7)), []
            if "days" in columns:
                with self._faults.at(table, row, columns["days"]):
                    days = days_in(text(row.cells[columns["days"]]))
            for column in (columns["from"], columns["to"]):
                with self._faults.at(table, row, column):
                    clocks.append(clock_reading(row.cells[column]))
            for machine in self._machines_of("shifts", row, machines) if len(clocks) == 2 else ():
                shifts[machine] += [Shift.on(day, *clocks) for day in days]
        idle = [name for name, own in zip(machines.names, shifts) if not own]
        if idle and not self._faults.found:
            table.grid.notes.warn(
                f"{table.where} has no shift for {listing(idle)}, which therefore always works."
            )
        self._finish("shifts", set(columns.values()))
        return shifts

    def _downtime(self, machines: Machines) -> list[list[Period]]:
        periods: list[list[Period]] = [[] for _ in range(machines.count)]
        if (table := self._tables.get("downtime")) is None:
            return periods
        begins, ends = self._instants(table, "from"), self._instants(table, "to")
        for row in table.rows if not (begins.refused or ends.refused) else ():
            times = []
            for instants in (begins, ends):
                with self._faults.at(table, row, instants.column):
                    times.append(instants.value(row)[1])
            with self._faults.at(table, row, ends.column):
                if len(times) == 2 and (period := self._period(row, begins, ends, *times))[1] > 0:
                    for machine in self._machines_of("downtime", row, machines):
                        periods[machine].append(period)
        used = {column for column, _ in self._fields["downtime"].values()}
        self._finish(
            "downtime", used | {k for each in (begins, ends) for k in (each.column, each.clock or 0)}
        )
        return periods

    def _instants(self, table: Table, name: str) -> Instants:
        """The "from" or "to" column. Its time of day may be in the same cell or in a column of its own."""
        found = [(k, header) for k, each in enumerate(table.header) if (header := PERIOD_TERMS.meaning(each))]
        own = [(k, header) for k, header in found if header.field == name]
        clock = next((k for k, _ in own if related_columns.holds_clocks(table, k)), None)
        days = [candidate for candidate in own if candidate[0] != clock] or [
            candidate for candidate in found if candidate[1].field == "days"
        ]
        if clock is not None and days:
            return Instants(table, *days[0], self._scale, self._faults, clock)
        column, header = own[0]
        beside = column + 1 < len(table.header) and PERIOD_TERMS.meaning(table.header[column + 1]) is None
        clock = column + 1 if beside and related_columns.holds_clocks(table, column + 1) else None
        return Instants(table, column, header, self._scale, self._faults, clock)

    def _period(self, row: Row, begins: Instants, ends: Instants, begin: float, end: float) -> Period:
        axis = self._scale.axis
        if axis and ends.dated:
            last, day = ends.date(row), axis.time(axis.start + DAY)
            is_bare = last.hour == last.minute == 0 and ":" not in text(row.cells[ends.clock or ends.column])
            if (is_bare and end == begin) or (end <= begin and begins.column == ends.column):
                end += day  # one whole day, or a night
            elif is_bare and end > begin:
                ends.table.grid.notes.warn(
                    f"{ends.table.where}: downtime to a date without a time of day ends as that day begins. "
                    f"To include the day, write the next one, as in {last + timedelta(days=1):%Y-%m-%d}."
                )
        if end <= begin:
            raise CellError("the downtime must end after it begins")
        return begin, end

    def _machines_of(self, name: str, row: Row, machines: Machines) -> list[int]:
        column = self._fields[name].get("machine", (None,))[0]
        if column is None or row.cells[column] in DASHES:
            return list(range(machines.count))
        with self._faults.at(self._tables[name], row, column):
            return machines.named_in(text(row.cells[column]))
        return []

    def _finish(self, name: str, used: set[int]) -> None:
        table = self._tables[name]
        table.refuse_numbers_without_header(self._faults)
        note_ignored(table, used)
        self.contents[name] = f"{len(table.rows)} {'row' if len(table.rows) == 1 else 'rows'}"
