"""Reads the downtime table: stops from a time to another, for a duration, or for a whole day."""

from datetime import timedelta

from schedlab.model.calendar import Period
from schedlab.tables.cells.grid import Row
from schedlab.tables.faults import CellError
from schedlab.tables.layout.finding import Terms
from schedlab.tables.meaning.fields import asking_for
from schedlab.tables.meaning.instants import Instants
from schedlab.tables.meaning.machines import Machines
from schedlab.tables.meaning.periods import PERIOD_WORDS, PeriodTable

DOWNTIME_TERMS = Terms.of(
    PERIOD_WORDS | {"duration": "duration length dauer süre duración durée"}, "from", "to", named_rows=False
)
_DAY = timedelta(days=1)


def read_downtime(stops: PeriodTable, machines: Machines) -> list[list[Period]]:
    table, faults = stops.table, stops.faults
    if not (stops.all("from") or (stops.all("days") and not stops.all("to"))):
        raise table.header_error(asking_for("downtime", ["from"] if stops.all("to") else ["from", "to"]))
    begins = stops.instants("from" if stops.all("from") else "days")
    ends = stops.instants("to") if stops.all("to") else begins
    duration = next(iter(stops.all("duration")), None) if ends is begins else None
    if ends is begins and not duration and (stops.all("from") or not (begins.dated or begins.refused)):
        raise table.header_error(asking_for("downtime", ["to"]))
    stops.used |= {each[0] for each in (*stops.all("days"), *stops.all("duration"))}
    periods: list[list[Period]] = [[] for _ in range(machines.count)]
    for row in table.rows if not (begins.refused or ends.refused) else ():
        times = []
        for instants in dict.fromkeys((begins, ends)):
            with faults.at(table, row, instants.column):
                times.append(instants.value(row)[1])
        if len(times) < len({begins, ends}):
            continue
        with faults.at(table, row, duration[0] if duration else ends.column):
            if duration:
                end = times[0] + stops.scale.duration(table, row.cells[duration[0]], *duration)[1]
            else:
                end = _end(row, begins, ends, times[0], times[-1])
            if end <= times[0]:
                raise CellError("the downtime must end after it begins")
            for machine in stops.machines_of(row, machines) if end > 0 else ():
                periods[machine].append((times[0], end))
    stops.finish()
    return periods


def _end(row: Row, begins: Instants, ends: Instants, begin: float, end: float) -> float:
    if not ((axis := ends.scale.axis) and ends.dated):
        return end
    is_whole_day = ends.is_whole_day(row)
    if (is_whole_day and end == begin) or (end <= begin and begins.column == ends.column):
        return end + axis.time(axis.start + _DAY)  # one whole day, or a night
    if is_whole_day and end > begin:
        ends.table.grid.notes.warn(
            f"{ends.table.where}: downtime to a date without a time of day ends as that day begins. "
            "To include the day, write the next one."
        )
    return end
