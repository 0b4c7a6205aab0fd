"""Weekly shifts and public holidays in the model's time. Changes of the clock are ignored."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.model.time_axis import TimeAxis

DAY, WEEK = timedelta(days=1), timedelta(weeks=1)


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


def weekly_periods(shifts: list[Shift], axis: TimeAxis) -> list[tuple[float, float]]:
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


def holiday_periods(days: list[date], shifts: list[Shift], axis: TimeAxis) -> list[tuple[float, float]]:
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
