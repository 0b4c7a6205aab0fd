"""Reads progress from the columns `status`, `actual_start`, `actual_end` and `remaining_time`."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import cast

from schedlab.errors import listing
from schedlab.model.progress import DONE, NOT_STARTED, RUNNING, Key, Progress, Status
from schedlab.tables.cells.grid import DASHES, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import LAGS
from schedlab.tables.meaning.ambiguous_dates import NO_DATE
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.meaning.instants import Instants
from schedlab.tables.meaning.route_tables import WorkTable
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.names import Labels, by_spelling, key
from schedlab.tables.values.numbers import Triangle

_STATUSES = by_spelling(
    {
        DONE: "done finished complete completed closed shipped delivered cancelled canceled erledigt fertig "
        "abgeschlossen geliefert storniert tamamlandı bitti iptal terminado finalizado cerrado cancelado "
        "anulado terminé clôturé livré annulé",
        RUNNING: "running started inprogress inprocess wip läuft inarbeit begonnen devamediyor başladı "
        "üretimde encurso enproceso encours",
        NOT_STARTED: "notstarted open new planned scheduled released waiting pending queued todo ready offen "
        "geplant freigegeben açık bekliyor planlandı pendiente abierto ouvert planifié",
    }
)
_YES, _NO = "yes y x true 1 ja evet sí oui ✓", "no n false 0 nein hayır non"
_ANSWERS = by_spelling({DONE: _YES, NOT_STARTED: _NO})
_FURTHEST_FIRST: tuple[Status, ...] = (DONE, RUNNING, NOT_STARTED)


class ProgressColumns:
    """`table` still has the finished rows, and `keys` are each row's job and operation."""

    def __init__(self, work: WorkTable, table: Table, columns: Columns, keys: list[Key]) -> None:
        self.table, self.columns, self.keys = table, columns, keys
        has_steps = len({*keys}) > len({job for job, _ in keys})
        of_job = {h.field: (k, h) for k, h in work.progress if k < work.job_width}
        own = {h.field: (k, h) for k, h in work.progress if k >= work.job_width}
        self.own = own if has_steps else of_job | own
        self.statuses = self._statuses(self.own)
        if has_steps and not work.job_width and "actual_start" not in own:
            self._doubt_jobs_that_run_everywhere()
        for place, status in enumerate(self._statuses(of_job) if of_job else ()):
            if status == DONE or (status == NOT_STARTED and not self.statuses[place]):
                self.statuses[place] = status
        self.finished = {place for place, status in enumerate(self.statuses) if status == DONE}
        """Places in the table's rows."""
        if len(self.finished) == len(keys):
            table.grid.notes.alert(
                f"{table.where}: every row is marked as finished, so all are planned as new."
            )
            self.finished, self.keys = set(), []

    def read(self, machines: Sequence[str], scale: TimeScale, faults: Faults) -> dict[Key, Progress]:
        """Of an operation's alternative rows, the one that has got furthest counts."""
        if not self.keys:
            return {}
        table, known, rows = self.table, Labels(machines), defaultdict(list)
        starts, ends, remaining = (
            self._times(self.own.get(name), scale, faults)
            for name in ("actual_start", "actual_end", "remaining_time")
        )
        lags = [
            self._times(group[0], scale, faults, True)
            for x in LAGS
            if (group := self.columns.fields.get((x, None)))
        ]
        machine_cells, families = (self._texts(name) for name in ("machine", "family"))
        for place, each in enumerate(self.keys):
            rows[each].append(place)
        found = {}
        for each, places in rows.items():
            status = next((x for x in _FURTHEST_FIRST if any(self.statuses[k] == x for k in places)), None)
            reporting = [k for k in places if self.statuses[k] == status]
            place = next((k for k in reporting if starts[k] is not None), reporting[0])
            is_one_row = len(reporting) == 1 or starts[place] is not None
            number = known.find(machine_cells[place]) if is_one_row and machine_cells[place] else None
            if status or remaining[place] is not None:
                found[each] = Progress(
                    status,
                    starts[place] if status in (DONE, RUNNING) else None,
                    ends[place] if status == DONE else None,
                    None if status == DONE else remaining[place],
                    None if number is None else machines[number],
                    families[place] or None,
                    sum(lag[place] or 0.0 for lag in lags),
                )
            if (start := starts[place]) is not None and (end := ends[place]) is not None and end < start:
                where = table.place(table.rows[place].number, self.own["actual_end"][0])
                faults.add(where, "the actual end is before the actual start")
        return found

    def _statuses(self, columns: dict[str, tuple[int, Header]]) -> list[Status | None]:
        """Where the status is blank, the actual times tell it. Without such columns it is None."""
        table, found = self.table, list[Status | None]()
        stated = _stated(table, columns["status"][0]) if "status" in columns else [None] * len(table.rows)
        is_reported = bool(columns.keys() & {"status", "actual_start", "actual_end"})
        for row, status in zip(table.rows, stated):
            has = {name for name, (column, _) in columns.items() if not _is_blank(row, column)}
            implied: Status = (
                DONE if "actual_end" in has else RUNNING if "actual_start" in has else NOT_STARTED
            )
            found.append(status or (implied if is_reported else None))
        return found

    def _doubt_jobs_that_run_everywhere(self) -> None:
        """A flat export may repeat the job's status on each step. It doesn't say which step runs."""
        places = defaultdict(list)
        for place, (job, _) in enumerate(self.keys):
            places[job].append(place)
        for own in places.values():
            if len({self.keys[k] for k in own}) > 1 and all(self.statuses[k] == RUNNING for k in own):
                for place in own:
                    self.statuses[place] = None

    def _texts(self, name: str) -> list[str]:
        column = self.columns.of(name)
        return [""] * len(self.keys) if column is None else self.table.texts(column)

    def _times(
        self, found: tuple[int, Header] | None, scale: TimeScale, faults: Faults, only_finished: bool = False
    ) -> list[float | None]:
        """Each row's time or duration."""
        table, times = self.table, list[float | None]([None] * len(self.keys))
        if found is None:
            return times
        column, header = found
        value: Callable[[Row], Triangle] = partial(_duration, table, column, header, scale)
        if header.field.startswith("actual"):
            instants = Instants(table, column, header, scale, faults)
            if instants.refused:
                return times
            value = instants.value
        for place, row in enumerate(table.rows):
            if not _is_blank(row, column) and (place in self.finished or not only_finished):
                try:
                    times[place] = value(row)[1]
                except CellError as error:
                    faults.add(table.place(row.number, column), str(error))
        return times


def _duration(table: Table, column: int, header: Header, scale: TimeScale, row: Row) -> Triangle:
    value = scale.duration(table, row.cells[column], column, header)
    if value[0] < 0:
        raise CellError(f"'{text(row.cells[column])}' is negative")
    return value


def _is_blank(row: Row, column: int) -> bool:
    return row.cells[column] in DASHES or text(row.cells[column]).lower() in NO_DATE


def _stated(table: Table, column: int) -> list[Status | None]:
    """Each row's status, or None if it is blank. Under a header such as `Done`, cells may say yes or no."""
    source, own = table.source(column)
    words = _STATUSES | (_ANSWERS if _STATUSES.get(key(source.header[own])) == DONE else {})
    cells = [cell if cell.strip("-–—") else "" for cell in table.texts(column)]
    if unknown := [cell for cell in dict.fromkeys(cells) if cell and key(cell) not in words]:
        table.grid.notes.alert(
            f"{source.where}: under '{source.header[own]}', {listing(map(repr, unknown))} counts as not "
            "started, since it is no known word for done or for running."
        )
    return [cast(Status, words.get(key(cell), NOT_STARTED)) if cell else None for cell in cells]
