"""Which columns of the shifts table give the days, the hours and the breaks."""

from dataclasses import replace

from schedlab.tables.cells.grid import Grid, text
from schedlab.tables.faults import Faults
from schedlab.tables.layout.finding import Terms, has_table
from schedlab.tables.layout.headers import Header, as_field
from schedlab.tables.meaning.fields import asking_for
from schedlab.tables.meaning.instants import Instants
from schedlab.tables.meaning.periods import PERIOD_WORDS, PeriodTable
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.unread_columns import BREAK_WORDS
from schedlab.tables.names import key, key_set, words_of
from schedlab.tables.values import dates
from schedlab.tables.values.durations import clock_ranges
from schedlab.tables.values.weekdays import WEEKDAYS, weekday_headers

_BREAK = key_set(BREAK_WORDS)
_USUAL = Terms.of(
    PERIOD_WORDS
    | {"hours": "hours workinghours openinghours time times arbeitszeit saatler horario horaires"}
    | dict.fromkeys(("break_from", "break_to", "break_length"), "")
    | {day: f"{day} {day[:3]}" for day in WEEKDAYS},
    "from",
    "to",
    named_rows=False,
)


def _meaning(header: str) -> Header | None:
    """A break's columns may be headed like `Lunch start`, `Break 2 end`, `Pausenende` or `Break (min)`."""
    name, words = "".join(filter(str.isalpha, key(header))), words_of(header)
    rests = [name.removeprefix(word) for word in _BREAK if name.startswith(word) or word in words]
    if not rests:
        return _USUAL.meaning(header)
    sides = (found.field for each in (*rests, *words) if (found := _USUAL.meaning(each)))
    return as_field(header, Header("break_" + next((x for x in sides if x in ("from", "to")), "length")))


SHIFT_TERMS = replace(_USUAL, meaning=_meaning)


def holds_shifts(grid: Grid) -> bool:
    """People by weekday are a staff roster, so hours without `from` and `to` need machines or days."""
    cells = (text(cell) for row in grid.rows[:20] for cell in row.cells[:20])
    has_ranges = any(":" in cell and clock_ranges(cell) for cell in cells)
    return has_table(grid, replace(SHIFT_TERMS, required=("from", "to", *("machine", "days") * has_ranges)))


class ShiftColumns(PeriodTable):
    def __init__(self, grid: Grid, scale: TimeScale, faults: Faults) -> None:
        super().__init__(grid, SHIFT_TERMS, scale, faults)
        table, fields = self.table, {column: header.field for column, header in self.columns}
        known = {k: [WEEKDAYS.index(name)] for k, name in fields.items() if name in WEEKDAYS}
        others = {k: name for k, name in enumerate(table.header) if k in known or k not in fields}
        self.weekdays = weekday_headers(others) | known
        """For a column that is headed by weekdays, those days."""
        self.clocks = self._column("from", dated=False), self._column("to", dated=False)
        self.bounds = self._column("from", dated=True), self._column("to", dated=True)
        """Dates: with their times of day, or beside the `clocks`."""
        self.ranges = next(
            (k for k, _ in self.all("hours") + self.all("remark") if self._has_ranges(k)), None
        )
        """One column for both `clocks`."""
        dated = self._column("days", dated=True)
        self.days = self.first("days") if dated is None else dated
        self.breaks = self._breaks()
        read = (
            *self.weekdays,
            *self.clocks,
            *self.bounds,
            self.ranges,
            *(k for pair in self.breaks for k in pair),
        )
        self.used |= {k for k in read if k is not None} | {k for k, _ in self.all("days")}
        missing = [name for name in ("from", "to") if not self.all(name)]
        if missing and self.ranges is None and not any(map(self._has_ranges, self.weekdays)):
            raise table.header_error(asking_for("shifts", missing))
        if self.days is None and self.bounds[0] is None and not self.weekdays:
            grid.notes.alert(
                f"{table.where} has no column 'days', so its shifts are worked on all seven. To name one, "
                "set data.tables.shifts.columns.days=HEADER."
            )

    def header(self, column: int) -> Header:
        return dict(self.columns)[column]

    def dates_in(self, column: int) -> Instants:
        return Instants(self.table, column, self.header(column), self.scale, self.faults)

    def _column(self, name: str, dated: bool) -> int | None:
        """A field may have a column of dates beside one of weekdays or of times of day."""
        own = (k for k, _ in self.all(name))
        return next(
            (k for k in own if any(dates.is_date(row.cells[k]) for row in self.table.rows) == dated), None
        )

    def _has_ranges(self, column: int) -> bool:
        return any(map(clock_ranges, self.table.texts(column)))

    def _breaks(self) -> list[tuple[int, int]]:
        """Each break's beginning, and its end or length. One column may have both."""
        begins, ends, lengths = ([k for k, _ in self.all(f"break_{x}")] for x in ("from", "to", "length"))
        whole = [k for k in begins + lengths if self._has_ranges(k)]
        begins, lengths = ([k for k in each if k not in whole] for each in (begins, lengths))
        return [*zip(begins, ends or lengths), *zip(whole, whole)]
