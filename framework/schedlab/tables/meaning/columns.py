"""Decides which column of a jobs table holds which field."""

from dataclasses import dataclass, field

from schedlab.errors import listing
from schedlab.tables.faults import Faults
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header, Trust
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning import companions
from schedlab.tables.meaning.claims import Claim, claims_in, is_borne_out, work_field
from schedlab.tables.meaning.stated_columns import WORK, setting
from schedlab.tables.names import Labels, key
from schedlab.tables.settings import Settings


@dataclass
class Columns:
    """`fields[name, machine]` is one column, or the three of a triangular number."""

    fields: dict[tuple[str, str | None], list[Claim]] = field(default_factory=dict)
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
        claimed = {column for group in self.fields.values() for column, _ in group}
        return {*claimed, *self.clocks.values(), *self.units.values()}


def assign(table: Table, settings: Settings, faults: Faults) -> Columns:
    claims = claims_in(table, settings)
    columns = Columns(clocks=companions.clock_columns(table, claims))
    claims = [
        claim for claim in claims if claim[0] not in columns.clocks.values() and is_borne_out(table, *claim)
    ]
    work = work_field(table, claims)
    unneeded = {*WORK, "quantity"} - {work} if work == "processing_time" else set(WORK) - {work}
    claims = [claim for claim in claims if claim[1].field not in unneeded]
    timed = [header.machine for _, header in claims if header.field == work]
    costed = [header.machine for _, header in claims if header.field == "machine_cost"]
    columns.machines = list(dict.fromkeys(filter(None, timed if any(timed) else costed)))
    for place, group in _grouped(table, claims, columns.machines, faults).items():
        if place[0] != "job" and (chosen := _chosen(table, place[0], group, faults)):
            columns.fields[place] = chosen
    _require_whole_machines(table, columns, faults)
    if "job" not in settings.columns or settings.columns["job"] is not None:
        is_standard = min(header.trust for _, header in claims if header.field == work) == Trust.STANDARD
        if (job := _job_column(table, claims, columns, is_standard)) is not None:
            columns.fields["job", None] = [(job, Header("job"))]
    times = {k: h for group in columns.fields.values() for k, h in group if h.field in companions.TIMES}
    columns.units = companions.unit_columns(table, times, columns.used)
    return columns


def _grouped(
    table: Table, claims: list[Claim], machines: list[str], faults: Faults
) -> dict[tuple[str, str | None], list[Claim]]:
    known = Labels(machines)
    groups: dict[tuple[str, str | None], list[Claim]] = {}
    for column, header in claims:
        found = known.find(header.machine) if header.machine else None
        if header.machine and found is None:
            faults.add(table.place(table.header_row, column), "this machine has no processing times")
        else:
            groups.setdefault((header.field, None if found is None else machines[found]), []).append(
                (column, header)
            )
    # A field for all machines and the same for each: the surer headers count.
    trust = {name: min(h.trust for _, h in claims if h.field == name) for name, _ in groups}
    plain = {
        name
        for name, machine in groups
        if machine is None and min(h.trust for _, h in groups[name, None]) == trust[name]
    }
    each = {name for (name, machine), group in groups.items() if machine and group[0][1].trust == trust[name]}
    return {(name, m): group for (name, m), group in groups.items() if name in (each if m else plain)}


def _chosen(table: Table, name: str, rivals: list[Claim], faults: Faults) -> list[Claim]:
    trust, rank = min((header.trust, header.rank) for _, header in rivals)
    group = [claim for claim in rivals if claim[1].trust == trust]
    if name in vocabulary.TEXTS or rank == 0 or trust > Trust.STANDARD:
        group = [claim for claim in group if claim[1].rank == rank]
    group.sort(key=lambda claim: claim[1].part or 0)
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
                + setting(name, table, group[0][0]),
            )
        return []
    losers = [column for column, _ in rivals if column not in dict(group)]
    if (losers and name not in vocabulary.TEXTS) or (trust == Trust.GUESSED and name != "priority"):
        other = setting(name, table, losers[0]) if losers else f"data.columns.{name}=null"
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


def _job_column(table: Table, claims: list[Claim], columns: Columns, is_standard: bool) -> int | None:
    """Among standard headers, a first column of names comes before the other words for a job."""

    def is_unique(column: int) -> bool:
        return len({row.cells[column] for row in table.rows} - {""}) == len(table.rows)

    def order(claim: Claim) -> tuple[int, int, int]:
        column, header = claim
        is_counter = key(table.header[column]) in vocabulary.COUNTERS and header.trust != Trust.STATED
        return (Trust.GUESSED if is_counter and not is_standard else header.trust), header.rank, column

    named = sorted((claim for claim in claims if claim[1].field == "job"), key=order)
    sure = [column for column, header in named if header.trust <= Trust.STANDARD]
    named = [claim for claim in named if claim[0] in sure or is_unique(claim[0])]
    first = table.filled[0] if table.filled else None
    texts = {columns.of(name) for name in ("family", "priority")}
    if first is not None and not (
        is_unique(first) and companions.may_name_jobs(table, first, columns.used - texts)
    ):
        first = None
    if is_standard and not sure and first is not None:
        return first
    return named[0][0] if named else first
