"""Decides which columns of a jobs table hold which numbers, and which are ignored."""

import logging
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from schedlab.errors import InputError, listing
from schedlab.tables.headers import PER_MACHINE, SYNONYMS, Header, meaning
from schedlab.tables.names import Labels, key
from schedlab.tables.table import Faults, Table

log = logging.getLogger("schedlab")
TIMES = ("processing_time", "release_date", "due_date", "deadline")


@dataclass
class Columns:
    """`numbers[field, machine]` is one column, or the three of a triangular number."""

    job: int | None = None
    customer: int | None = None
    machines: list[str] = field(default_factory=list)
    numbers: dict[tuple[str, str | None], list[int]] = field(default_factory=dict)
    others: list[int] = field(default_factory=list)


def header_fit(cells: list[str]) -> float:
    return len({header.field for cell in cells[:2000] if (header := meaning(cell))})


def assign(table: Table, time_unit: str | None, faults: Faults) -> Columns:
    headers = _headers(table)
    if not any(header.field == "processing_time" for header in headers.values()):
        raise InputError(
            f"{table.where}, row {table.header_row}: no column of processing times, such as "
            f"'processing_time' or 'duration'. The header has: {listing(filter(None, table.header))}."
        )
    columns = Columns()
    timed = [header.machine for header in headers.values() if header.field == "processing_time"]
    costed = [header.machine for header in headers.values() if header.field == "machine_cost"]
    columns.machines = list(dict.fromkeys(filter(None, timed if any(timed) else costed)))
    machines = Labels(columns.machines)
    groups: dict[tuple[str, str | None], list[int]] = {}
    for column, header in headers.items():
        found = machines.find(header.machine) if header.machine else None
        if header.machine and found is None:
            faults.add(table.place(table.header_row, column), "this machine has no processing times")
        else:
            groups.setdefault((header.field, None if found is None else columns.machines[found]), []).append(
                column
            )

    for (name, machine), group in groups.items():
        best = min(headers[column].rank for column in group)
        if name in ("job", "customer") or best == 0:
            group = [column for column in group if headers[column].rank == best]
        group.sort(key=lambda column: headers[column].part or 0)
        if [headers[column].part for column in group] not in ([None], [0, 1, 2]):
            found_names = listing(f"'{table.header[column]}'" for column in group)
            fault = f"{name} needs one column, or three for l, m and u, but it has {found_names}"
            faults.add(table.place(table.header_row, group[-1]), fault)
        elif name in ("job", "customer"):
            setattr(columns, name, group[0])
        else:
            columns.numbers[name, machine] = group
    _require_whole_machines(table, columns, faults)
    _require_one_unit(table, headers, columns, time_unit, faults)

    if columns.job is None and table.filled and table.filled[0] not in headers:
        first = table.filled[0]
        if len({row.cells[first] for row in table.rows} - {""}) == len(table.rows) and not _near(
            table.header[first]
        ):
            columns.job = first
    used = {
        columns.job,
        columns.customer,
        *(column for group in columns.numbers.values() for column in group),
    }
    columns.others = [column for column in table.filled if column not in used]
    names = [(table.header[k] or "one without a header") + _near(table.header[k]) for k in columns.others]
    empty = set(range(len(table.header))) - used - set(table.filled)
    names += [f"{table.header[k]} (empty)" for k in sorted(empty) if table.header[k]]
    if names and not faults.found:
        log.warning(f"{table.where}: ignored columns: {listing(names, 30)}.")
    return columns


def _headers(table: Table) -> dict[int, Header]:
    found = {column: header for column, name in enumerate(table.header) if (header := meaning(name))}
    spread = {(header.field, header.machine) for header in found.values() if header.part is not None}
    for column, header in list(found.items()):
        if column not in table.filled and header.field not in PER_MACHINE and header.field != "job":
            del found[column]
        elif header.unit == "min":
            lowest = (header.field, header.machine) in spread
            found[column] = replace(header, part=0, unit=None) if lowest else replace(header, unit="minutes")
    # In `p_low, p, p_high` the plain column is the mode.
    for column, header in found.items():
        parts = [
            each.part
            for each in found.values()
            if (each.field, each.machine) == (header.field, header.machine)
        ]
        if header.part is None and len(parts) == 3 and {0, 2} <= set(parts):
            found[column] = replace(header, part=1)
    return found


def _require_whole_machines(table: Table, columns: Columns, faults: Faults) -> None:
    for name in PER_MACHINE:
        given = {machine for each, machine in columns.numbers if each == name}
        missing = [machine for machine in columns.machines if machine not in given]
        if None in given and len(given) > 1:
            faults.add(
                table.place(table.header_row, columns.numbers[name, None][0]),
                f"{name} is also given per machine",
            )
        elif given and None not in given and missing:
            faults.add(f"{table.where}, row {table.header_row}", f"there is no column {name}:{missing[0]}")


def _require_one_unit(
    table: Table, headers: dict[int, Header], columns: Columns, unit: str | None, faults: Faults
) -> None:
    for (name, _), group in columns.numbers.items():
        stated = headers[group[0]].unit
        if name in TIMES and stated and stated != (unit := unit or stated):
            fault = f"this column is in {stated}, but other times are in {unit}; use one unit throughout"
            faults.add(table.place(table.header_row, group[0]), fault)


def _near(header: str) -> str:
    near = get_close_matches(key(header), [key(name) for name in SYNONYMS], n=1, cutoff=0.75)
    names = [name for name in SYNONYMS if near and key(name) == near[0] and name != "job"]
    return f" (did you mean {names[0]}?)" if names and not meaning(header) else ""
