"""How a draft's data is read, or why it can't be: what `schedlab inspect` says, with the cells."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import tables_of
from schedlab.app.work.lab import Lab
from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.model.reading import ColumnReading, Reading
from schedlab.report.sheet import Sheet, shown
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import Fault, FaultyCells, column_letters
from schedlab.tables.layout.finding import find_table
from schedlab.tables.layout.headers import Header
from schedlab.tables.meaning.stated_columns import job_terms
from schedlab.tables.reading import column_fields
from schedlab.tables.sanity_checks import preview_warnings
from schedlab.tracking.inputs import load_instance, read_input

SEVERAL_MACHINES = "parallel_machines"
MAX_FUZZY_MACHINES = 12


@dataclass(frozen=True)
class Preview:
    """With an `error` there is no `instance`, and `columns` says only what the headers suggest."""

    tables: dict[str, Grid] = field(default_factory=dict)
    instance: Instance | None = None
    summary: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    columns: tuple[ColumnReading, ...] = ()
    header_row: int | None = None
    error: str | None = None
    faults: tuple[Fault, ...] = ()

    def with_columns_from(self, readable: "Preview") -> "Preview":
        """After an error, keeps the column mapping of the last readable data if the headers are the same."""
        same = [each.header for each in self.columns] == [each.header for each in readable.columns]
        return replace(self, columns=readable.columns) if self.error and same else self

    def header_setting(self, column: ColumnReading) -> str:
        """How `data.columns` names this column."""
        is_unique = [each.header for each in self.columns].count(column.header) == 1
        return column.header if column.header and is_unique else f"column {column_letters(column.index)}"


def preview_of(lab: Lab, draft: Draft) -> Preview:
    found = Preview()
    with suppress(InputError):  # loading the instance reports it below; benchmark files have no tables
        found = replace(found, tables=tables_of(draft))
        found = _with_headers(found, draft)
    try:
        config = lab.first_config(draft)
        instance = load_instance(config, read_input(config))
    except InputError as error:
        faults = error.faults if isinstance(error, FaultyCells) else ()
        return replace(found, error=with_data_name(draft, str(error)), faults=faults)
    reading = instance.reading or Reading.of(instance.mode, "the generator", instance.calendar)
    notes = [*preview_warnings(instance, config.plugin("problem")), *reading.notes]
    return Preview(
        {} if reading.form else found.tables,
        instance,
        [with_data_name(draft, line) for line in reading.summary()],
        [with_data_name(draft, note) for note in notes],
        reading.columns,
        None if reading.jobs_in_columns else reading.header_row,
    )


def with_matching_problem(lab: Lab, draft: Draft, preview: Preview) -> Draft:
    """Data with several machines is scheduled on them, unless the user has chosen a problem."""
    if preview.instance and len(preview.instance.mode.machines) > 1 and "problem" not in draft.choices:
        return lab.choose(draft, "problem", [SEVERAL_MACHINES])
    return draft


def with_data_name(draft: Draft, message: str) -> str:
    """The message, with the user's name for the data in place of the path of its stored copy."""
    if draft.path is None:
        return message
    return message.replace(f"{draft.path}/", "").replace(draft.path, draft.label)


def jobs_sheet(instance: Instance) -> Sheet:
    """For data that has no table of its own. The time is that on the job's fastest machine."""
    model = instance.mode
    numbers = model.processing_time.min(axis=1), model.release_date, model.due_date, model.weight
    rows = list(
        zip(model.jobs, model.family or [None] * len(model.jobs), *(each.tolist() for each in numbers))
    )
    header = ["job", "family", "processing time", "release date", "due date", "weight"]
    return Sheet("Jobs", header, rows).without_empty_columns()


def fuzzified(lab: Lab, draft: Draft) -> Sheet:
    """Each job's triangular numbers, and the crisp ones that the ranking makes of them."""
    config = lab.first_config(draft)
    posed = config.plugin("problem").pose(load_instance(config, read_input(config)))
    instance = config.plugin("fuzzification").fuzzify(posed)
    crisp, jobs = instance.ranked(config.plugin("ranking")), instance.mode.jobs
    columns: dict[str, list[object]] = {"job": list(jobs)}
    for name in instance.fuzzy_numbers:
        arrays = [*instance.triangle(name), getattr(crisp, name)]
        if name in ("processing_time", "machine_cost"):
            machines = list(enumerate(crisp.machines))[:MAX_FUZZY_MACHINES]
            parts = {f"{name}:{machine}": [each[:, k] for each in arrays] for k, machine in machines}
            parts = parts if len(parts) > 1 else {name: next(iter(parts.values()))}
        else:
            parts = {name: arrays} if arrays[0].shape == (len(jobs),) else {}
        for title, (low, mode, high, ranked) in parts.items():
            title = title.replace("_", " ").replace(":", " on ")
            triangles = zip(low, mode, high)
            columns[f"{title} (l, m, u)"] = [
                shown(each) if each[1] < math.inf else None for each in triangles
            ]
            columns[f"{title}, ranked"] = [each if each < math.inf else None for each in ranked.tolist()]
    axis = instance.calendar
    note = f"Times are in {axis.unit} from {shown(axis.start)}." if axis else ""
    return Sheet("Fuzzified values", list(columns), list(zip(*columns.values())), note)


def _field_name(header: Header) -> str:
    part = "" if header.part is None else ("_low", "_mode", "_high")[header.part]
    return header.field + part + (f":{header.machine}" if header.machine else "")


def _with_headers(found: Preview, draft: Draft) -> Preview:
    stated = draft.value("data.columns") or {}
    terms = job_terms(stated)
    table = find_table(found.tables["jobs"], terms)
    offered = [name for name in column_fields() if stated.get(name, "") is not None]
    columns = []
    for index, header in enumerate(table.header):
        meant = terms.meaning(header) if header else None
        name = _field_name(meant) if meant and meant.field in offered else None
        if header or index in table.filled:
            columns.append(ColumnReading(index, header, name))
    return replace(found, columns=tuple(columns), header_row=None if table.grid.turned else table.header_row)
