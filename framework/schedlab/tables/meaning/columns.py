"""Decides which column of a jobs table holds which field."""

import re
from dataclasses import dataclass, field
from statistics import median

from schedlab.errors import InputError, listing
from schedlab.tables.cells.grid import DASHES
from schedlab.tables.faults import Faults
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header, Trust, meaning
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning import related_columns
from schedlab.tables.meaning.stated_columns import WORK, field_of, stated_columns, suggested_column
from schedlab.tables.names import Labels, key
from schedlab.tables.pointers import column_key
from schedlab.tables.source import Settings
from schedlab.tables.values import approximate_value, dates, is_value

Candidate = tuple[int, Header]
"""A column's index, and the field that its header suggests."""
_MORNING = 6
"""A column of clock times whose median hour is this or later holds times of day, not durations."""


@dataclass
class Columns:
    """`fields[name, machine]` is one column, or the three of a triangular number."""

    fields: dict[tuple[str, str | None], list[Candidate]] = field(default_factory=dict)
    machines: list[str] = field(default_factory=list)
    clocks: dict[int, int] = field(default_factory=dict)
    """For a column of dates, the column with their times of day."""
    units: dict[int, int] = field(default_factory=dict)
    """For a column of times, the column with each row's unit."""

    def of(self, name: str) -> int | None:
        """A field's first column."""
        return next((group[0][0] for (each, _), group in self.fields.items() if each == name), None)

    def drop(self, *names: str) -> None:
        self.fields = {place: group for place, group in self.fields.items() if place[0] not in names}

    @property
    def used(self) -> set[int]:
        assigned = {column for group in self.fields.values() for column, _ in group}
        return {*assigned, *self.clocks.values(), *self.units.values()}


def assign(table: Table, settings: Settings, faults: Faults) -> Columns:
    """Chooses the column for each field. Conflicts between columns are added to `faults`."""
    candidates = _candidates_in(table, settings)
    columns = Columns(clocks=related_columns.clock_columns(table, candidates))
    candidates = [
        candidate
        for candidate in candidates
        if candidate[0] not in columns.clocks.values() and _cells_fit(table, *candidate)
    ]
    work = _processing_time_field(table, candidates)
    unneeded = {*WORK, "quantity"} - {work} if work == "processing_time" else set(WORK) - {work}
    candidates = [candidate for candidate in candidates if candidate[1].field not in unneeded]
    timed = [header.machine for _, header in candidates if header.field == work]
    costed = [header.machine for _, header in candidates if header.field == "machine_cost"]
    columns.machines = list(dict.fromkeys(filter(None, timed if any(timed) else costed)))
    for place, group in _grouped(table, candidates, columns.machines, faults).items():
        if place[0] != "job" and (chosen := _chosen(table, place[0], group, faults)):
            columns.fields[place] = chosen
    _require_whole_machines(table, columns, faults)
    if "job" not in settings.columns or settings.columns["job"] is not None:
        is_standard = min(header.trust for _, header in candidates if header.field == work) == Trust.STANDARD
        if (job := _job_column(table, candidates, columns, is_standard)) is not None:
            columns.fields["job", None] = [(job, Header("job"))]
    times = {k: h for group in columns.fields.values() for k, h in group if h.field in related_columns.TIMES}
    columns.units = related_columns.unit_columns(table, times, columns.used)
    return columns


def _grouped(
    table: Table, candidates: list[Candidate], machines: list[str], faults: Faults
) -> dict[tuple[str, str | None], list[Candidate]]:
    known = Labels(machines)
    groups: dict[tuple[str, str | None], list[Candidate]] = {}
    for column, header in candidates:
        found = known.find(header.machine) if header.machine else None
        if header.machine and found is None:
            faults.add(table.place(table.header_row, column), "this machine has no processing times")
        else:
            groups.setdefault((header.field, None if found is None else machines[found]), []).append(
                (column, header)
            )
    # A field for all machines and the same for each: the surer headers count.
    trust = {name: min(h.trust for _, h in candidates if h.field == name) for name, _ in groups}
    plain = {
        name
        for name, machine in groups
        if machine is None and min(h.trust for _, h in groups[name, None]) == trust[name]
    }
    each = {name for (name, machine), group in groups.items() if machine and group[0][1].trust == trust[name]}
    return {(name, m): group for (name, m), group in groups.items() if name in (each if m else plain)}


def _chosen(table: Table, name: str, rivals: list[Candidate], faults: Faults) -> list[Candidate]:
    trust, rank = min((header.trust, header.rank) for _, header in rivals)
    group = [candidate for candidate in rivals if candidate[1].trust == trust]
    if name in vocabulary.TEXTS or rank == 0 or trust > Trust.STANDARD:
        group = [candidate for candidate in group if candidate[1].rank == rank]
    group.sort(key=lambda candidate: candidate[1].part or 0)
    names = listing(f"'{table.header[column]}'" for column, _ in group)
    if [header.part for _, header in group] not in ([None], [0, 1, 2]):
        if (
            trust > Trust.STANDARD
            and all(header.part is not None for _, header in group)
            and name not in (*WORK, "quantity")
        ):
            return []  # such as "max weight"
        if name != "priority":
            faults.add(
                table.place(table.header_row, group[-1][0]),
                f"{name} needs one column, or three for l, m and u, but it has {names}. Choose one, as in "
                + table.setting(name, group[0][0]),
            )
        return []
    losers = [column for column, _ in rivals if column not in dict(group)]
    if (losers and name not in vocabulary.TEXTS) or (trust == Trust.GUESSED and name != "priority"):
        other = table.setting(name, losers[0]) if losers else f"data.columns.{name}=null"
        table.grid.notes.warn(f"{table.where}: {names} is read as {name}. If that is wrong, set {other}.")
    return group


def _require_whole_machines(table: Table, columns: Columns, faults: Faults) -> None:
    for name in vocabulary.PER_MACHINE:
        given = {machine for each, machine in columns.fields if each == name}
        missing = [machine for machine in columns.machines if machine not in given]
        if None in given and len(given) > 1:
            column = columns.fields[name, None][0][0]
            faults.add(table.place(table.header_row, column), f"{name} is also given per machine")
        elif given and None not in given and missing:
            faults.add(table.header_place, f"there is no column {name}:{missing[0]}")


def _job_column(table: Table, candidates: list[Candidate], columns: Columns, is_standard: bool) -> int | None:
    """The column of job names. Beside standard headers, a unique first column beats a synonym."""

    def is_unique(column: int) -> bool:
        return len({row.cells[column] for row in table.rows} - {""}) == len(table.rows)

    def order(candidate: Candidate) -> tuple[int, int, int]:
        column, header = candidate
        is_counter = key(table.header[column]) in vocabulary.COUNTERS and header.trust != Trust.STATED
        return (Trust.GUESSED if is_counter and not is_standard else header.trust), header.rank, column

    named = sorted((candidate for candidate in candidates if candidate[1].field == "job"), key=order)
    sure = [column for column, header in named if header.trust <= Trust.STANDARD]
    named = [candidate for candidate in named if candidate[0] in sure or is_unique(candidate[0])]
    first = table.filled[0] if table.filled else None
    texts = {columns.of(name) for name in ("family", "priority")}
    if first is not None and not (
        is_unique(first) and related_columns.may_name_jobs(table, first, columns.used - texts)
    ):
        first = None
    if is_standard and not sure and first is not None:
        return first
    return named[0][0] if named else first


def _candidates_in(table: Table, settings: Settings) -> list[Candidate]:
    """The columns named in `data.columns`, then those recognised by their headers."""
    stated = stated_columns(table, settings.columns)
    taken = {column for column, header in stated if header.field != "family"}
    settled = {(found.field, found.machine) for found in map(field_of, settings.columns)}
    usual = {
        column: header
        for column, name in enumerate(table.header)
        if column not in taken and (header := meaning(name))
        if not settled & {(header.field, None), (header.field, header.machine)}
        if column in table.filled
        or header.field == "job"
        or header.machine
        or header.field == "processing_time"
    }
    if not any(header.field in WORK for _, header in (*stated, *usual.items())):
        usual |= _machine_columns(table, taken)
    return stated + list(related_columns.resolve_headers(table, usual).items())


def _machine_columns(table: Table, taken: set[int]) -> dict[int, Header]:
    """A matrix of times, as flow shops are written: under headers such as `M1` and `Machine 2`."""
    found = {
        column: Header("processing_time", trust=Trust.USUAL, machine=name)
        for column, name in enumerate(table.header)
        if column not in taken and re.fullmatch(r"(m|machine|stage)\d+", key(name))
    }
    return found if len(found) > 1 else {}


def _cells_fit(table: Table, column: int, header: Header) -> bool:
    """Whether a column's cells fit the field that its header suggests."""
    cells = [row.cells[column] for row in table.rows if row.cells[column] not in DASHES]
    if header.trust == Trust.STATED or header.field in vocabulary.TEXTS:
        return True
    if header.field == "processing_time" and key(table.header[column]) in related_columns.CLOCK_WORDS:
        if (
            related_columns.holds_clocks(table, column)
            and median(approximate_value(cell) or 24 for cell in cells) >= _MORNING
        ):
            return False
        return not any(map(dates.is_date, cells))
    if header.trust == Trust.STANDARD or not cells:
        return bool(cells) or bool(header.machine) or header.trust == Trust.STANDARD
    if header.field not in vocabulary.INSTANTS and all(map(dates.is_date, cells)):
        return False
    return any(is_value(cell) or str(cell)[:1].isdigit() for cell in cells)


def _processing_time_field(table: Table, candidates: list[Candidate]) -> str:
    """Which field gives the processing time: its own, or the quantity's time per piece or rate."""
    has_quantity = any(header.field == "quantity" for _, header in candidates)
    offers = [(header.trust, WORK.index(header.field), k) for k, header in candidates if header.field in WORK]
    usable = [offer for offer in offers if has_quantity or WORK[offer[1]] == "processing_time"]
    if usable and not (min(offers)[0] == Trust.STATED and min(offers) not in usable):
        return WORK[min(usable)[1]]
    if all(map(is_value, filter(None, table.header[1:] or table.header))):
        raise InputError(
            f"{table.header_place}: no column of processing times, since the table has no header. Set "
            f"data.tables.{table.grid.name}.header_row=0, and name its columns by their letters, as in "
            "data.columns.processing_time='column B'."
        )
    free = [k for k in table.filled if k not in {column for column, _ in candidates}]
    if offers:
        column = min(offers)[2]
        raise table.header_error(
            f"'{table.header[column]}' is per piece or a rate, but there is no column "
            f"of quantities. Name it with data.columns.quantity=HEADER, or if '{table.header[column]}' is "
            f"the whole job's time, set {table.setting('processing_time', column)}."
        )
    given = {header.field for _, header in candidates}
    likely = {name: suggested_column(table, free, name) for name in ("processing_time", "due_date")}
    settings = [table.setting(name, k) for name, k in likely.items() if k is not None and name not in given]
    if likely["processing_time"] is None:
        settings.insert(0, f"{column_key(table.grid.name, 'processing_time')}=HEADER")
    others = " With quantities, unit_time or rate will do too, as will a table of them by product, which "
    others += "data.tables.routes.sheet names."
    raise table.header_error(
        "no column of processing times, such as 'processing_time' or 'duration'. "
        f"Say which it is, as in {' '.join(settings)}.{others if has_quantity else ''}"
    )
