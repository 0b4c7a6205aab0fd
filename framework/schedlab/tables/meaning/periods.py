"""What the shifts and downtime tables have in common: their headers, their machines, `from` and `to`."""

from schedlab.tables.cells.grid import DASHES, Grid, Row, text
from schedlab.tables.faults import Faults
from schedlab.tables.layout.finding import Terms, find_table
from schedlab.tables.meaning import related_columns
from schedlab.tables.meaning.fields import Column, columns_of
from schedlab.tables.meaning.instants import Instants
from schedlab.tables.meaning.machines import MACHINE_WORDS, Machines
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.unread_columns import note_ignored

PERIOD_WORDS = {
    "machine": MACHINE_WORDS,
    "days": "days day weekday weekdays dayofweek date shiftdate tage tag wochentag wochentage datum gün "
    "günler tarih días día fecha jours jour",
    "from": "from start begin starttime startdate fromdate fromtime shiftstart von beginn başlangıç "
    "desde inicio de début",
    "to": "to end until finish endtime enddate todate totime shiftend bis ende bitiş hasta fin a",
    "remark": "shift name shiftname reason note notes comment description schicht grund vardiya turno",
}


class PeriodTable:
    def __init__(self, grid: Grid, terms: Terms, scale: TimeScale, faults: Faults) -> None:
        self.table, self.scale, self.faults = find_table(grid, terms), scale, faults
        self.columns = columns_of(self.table, terms)
        self.used = {column for column, header in self.columns if header.field in ("machine", "remark")}
        self.machine = self.first("machine")
        self.table.refuse_errors([] if self.machine is None else [self.machine], faults)

    def all(self, name: str) -> list[Column]:
        return [each for each in self.columns if each[1].field == name]

    def first(self, name: str) -> int | None:
        return next((column for column, _ in self.all(name)), None)

    def instants(self, name: str) -> Instants:
        """The column "from" or "to". Its time of day may be in the same cell or in a column of its own."""
        table, own = self.table, self.all(name)
        clock = next((k for k, _ in own if related_columns.holds_clocks(table, k)), None)
        days = [each for each in own if each[0] != clock] or self.all("days")
        if clock is None or not days:
            days, beside = own, own[0][0] + 1
            is_free = beside < len(table.header) and beside not in dict(self.columns)
            clock = beside if is_free and related_columns.holds_clocks(table, beside) else None
        self.used |= {days[0][0], days[0][0] if clock is None else clock}
        return Instants(table, *days[0], self.scale, self.faults, clock)

    def machines_of(self, row: Row, machines: Machines) -> list[int]:
        if self.machine is None or row.cells[self.machine] in DASHES:
            return list(range(machines.count))
        with self.faults.at(self.table, row, self.machine):
            return machines.named_in(text(row.cells[self.machine]))
        return []

    def finish(self) -> None:
        self.table.refuse_numbers_without_header(self.faults)
        note_ignored(self.table, self.used)
