"""Builds each machine's calendar from shifts, downtime and public holidays, ignoring daylight saving."""

from collections.abc import Mapping
from datetime import date, datetime, time, timedelta

from schedlab import limits
from schedlab.errors import InputError, counted, listing
from schedlab.model.calendar import Calendar, Period, TimeAxis, merged_periods, periods_without
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import Faults
from schedlab.tables.meaning.downtime import DOWNTIME_TERMS, read_downtime
from schedlab.tables.meaning.machines import Machines
from schedlab.tables.meaning.periods import PeriodTable
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.shift_columns import ShiftColumns
from schedlab.tables.meaning.shifts import DAY, WEEK, Roster, Shift, ShiftRows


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


def calendar_of(
    roster: Roster,
    last_date: date | None,
    holidays: list[date],
    stops: list[Period],
    free: float,
    axis: TimeAxis,
) -> Calendar:
    """A shift on a date replaces the weekly ones that it overlaps, and is worked on a holiday too.

    A machine that has only such shifts works no others up to `last_date`, and then repeats its last week.
    """

    def period(day: date, begin: timedelta, end: timedelta) -> Period:
        return axis.time(_midnight(day, axis) + begin), axis.time(_midnight(day, axis) + end)

    dated = merged_periods(period(day, *each) for day, hours in roster.dated.items() for each in hours)
    weekly, replaced = roster.weekly, []
    if dated and not weekly and last_date:
        last = max(day for day, hours in roster.dated.items() if hours)
        last_week = {day: hours for day, hours in roster.dated.items() if last - day < WEEK}
        weekly = [Shift(day.weekday(), *each) for day, hours in last_week.items() for each in hours]
        replaced = [(0.0, max(period(last_date, DAY, DAY)[0], dated[-1][1]))]
    for day, hours in roster.dated.items() if not replaced else ():
        usual = [each[1:] for each in weekly if each.weekday == day.weekday()] if weekly else [(0 * DAY, DAY)]
        replaced += [
            period(day, begin, end)
            for begin, end in usual
            if not hours or any(begin < other_end and other_begin < end for other_begin, other_end in hours)
        ]
    closed = replaced + holiday_periods(holidays, weekly, axis)
    closed = stops + (periods_without(merged_periods(closed), dated) if roster.dated else closed)
    if not weekly:
        return Calendar((), closed, free)
    return Calendar(
        weekly_periods(weekly, axis), closed, free, cycle_of(axis), [x for x in dated if x[1] > 0]
    )


class CalendarTables:
    """The shifts and downtime tables of an input, either of which may be absent."""

    def __init__(self, grids: Mapping[str, Grid], scale: TimeScale, faults: Faults) -> None:
        self._scale, self._faults, self._notes = scale, faults, next(iter(grids.values())).notes
        self._shifts = ShiftColumns(grids["shifts"], scale, faults) if "shifts" in grids else None
        self._stops = (
            PeriodTable(grids["downtime"], DOWNTIME_TERMS, scale, faults) if "downtime" in grids else None
        )
        self.contents = {
            each.table.grid.name: counted(len(each.table.rows), "row")
            for each in (self._shifts, self._stops)
            if each
        }
        """A few words on each table."""

    def machine_cells(self) -> list[str]:
        """The cells of the shifts table that name machines."""
        shifts = self._shifts
        return shifts.table.texts(shifts.machine) if shifts and shifts.machine is not None else []

    def calendars(self, machines: Machines) -> list[Calendar]:
        country, axis = self._scale.settings.holidays, self._scale.axis
        for needs, what in ((self._shifts, "Shifts need"), (country, "data.holidays needs")):
            if needs and axis is None:
                raise InputError(
                    f"{what} data.start (such as 2026-03-02) and data.time_unit (such as hours), which say "
                    "on which day the plan begins."
                )
        rosters = self._rosters(machines, axis)
        stops = read_downtime(self._stops, machines) if self._stops else [[] for _ in rosters]
        free = machines.available_from or [0.0] * machines.count
        if axis is None:
            return [Calendar((), *each) for each in zip(stops, free)]
        holidays = public_holidays(country, axis.start.date()) if country else []
        if holidays:
            self.contents["holidays"] = f"{len(holidays)} days in {country}, up to {holidays[-1]}"
        elif country:
            self._notes.alert(
                f"data.holidays: no public holidays of {country} are known from data.start on, so the plan "
                "has none. List the plant's own in a table named downtime."
            )
        last = max((day for each in rosters for day in each.dated), default=None)
        if self._shifts and any(not each.weekly and any(each.dated.values()) for each in rosters):
            self._shifts.table.grid.notes.alert(
                f"{self._shifts.table.where} ends on {last}. After that, the shifts of its last week repeat."
            )
        return [
            calendar_of(own, last, holidays, down, at, axis) for own, down, at in zip(rosters, stops, free)
        ]

    def _rosters(self, machines: Machines, axis: TimeAxis | None) -> list[Roster]:
        if self._shifts is None or axis is None:
            return [Roster() for _ in range(machines.count)]
        rosters, table = ShiftRows(self._shifts, axis).rosters(machines), self._shifts.table
        names = machines.names or ["the machine"]
        idle = [name for name, own in zip(names, rosters) if not (own.weekly or any(own.dated.values()))]
        if idle and not self._faults.found:
            table.grid.notes.alert(
                f"{table.where} has no shift for {listing(idle)}, which therefore always works."
            )
        return rosters
