"""The import report: which columns, units and tables were read from the user's files."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from schedlab.errors import counted, listing
from schedlab.model.calendar import TimeAxis
from schedlab.model.crisp import Model


@dataclass(frozen=True)
class ColumnReading:
    """A column of the jobs, or of their operations or routes.

    `index` counts from 0, and `field` is None if the column is ignored.
    """

    index: int
    header: str
    field: str | None
    unit: str | None = None
    example: str = ""
    """Its first cell that isn't empty."""
    table: str = "jobs"


@dataclass(frozen=True)
class TableReading:
    name: str
    where: str
    content: str


@dataclass(frozen=True)
class ResourceReading:
    name: str
    count: int
    operations: int
    """How many need it."""
    machines: int
    """How many need it for their setups."""


@dataclass(frozen=True)
class Reading:
    source: str
    jobs: int
    machines: tuple[str, ...]
    due_dates: tuple[str, str] | None = None
    """The earliest and the latest."""
    overdue: int = 0
    time_unit: str | None = None
    start: str | None = None
    form: str | None = None
    """A benchmark file's format."""
    header_row: int | None = None
    jobs_in_columns: bool = False
    """If so, `header_row` is the sheet's column, from 1, and a column's `index` is its row, from 0."""
    columns: tuple[ColumnReading, ...] = ()
    tables: tuple[TableReading, ...] = ()
    """The tables other than the jobs."""
    skipped: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    likeliest: Mapping[str, str] = field(default_factory=dict)
    """For a field without a column, the setting that would read one whose header suggests it."""
    operations: int = 0
    """Their number, if jobs have several."""
    resources: tuple[ResourceReading, ...] = ()
    alerts: tuple[str, ...] = ()
    """The `notes` of something that would change the schedule, such as an ignored column of predecessors."""
    has_due_days: bool = False
    """Whether some due date has no time of day, so that `data.due_time` matters."""

    @classmethod
    def of(cls, model: Model, source: str, axis: TimeAxis | None = None, **details: Any) -> "Reading":
        dues = model.due_date[np.isfinite(model.due_date)]
        ends = (_shown(dues.min(), axis), _shown(dues.max(), axis)) if dues.size else None
        start = _shown(0, axis) if axis else None
        details["operations"] = model.operation_count * bool(model.routes and model.routes.has_steps)
        needs = Counter(name for names in model.resource for name in names)
        details["resources"] = tuple(
            ResourceReading(name, count, needs[name], model.setup_resource.count(name))
            for name, count in model.resources.items()
        )
        return cls(
            source, len(model.jobs), model.machines, ends, int((dues < 0).sum()), start=start, **details
        )

    def header_of(self, name: str) -> str | None:
        """The header of the first column that was read as this field."""
        return next((each.header for each in self.columns if (each.field or "").split(":")[0] == name), None)

    def advice(self, name: str) -> str:
        """A sentence that tells the user how to supply a column for this field."""
        if name in self.likeliest:
            return f"If the file has one, name it, as in {self.likeliest[name]}."
        if self.form and self.operations:
            return "For the makespan, set 'problem.objectives=[makespan]'."
        if self.form:
            return ""
        unread = listing((each.header for each in self.columns if each.header and not each.field), 30)
        choice = f" The columns that are not read are: {unread}." if unread else ""
        other = " Without due dates, set 'problem.objectives=[makespan]'." * (name == "due_date")
        return f"Add a column {name}, or name one with data.columns.{name}=HEADER.{choice}{other}"

    def summary(self) -> list[str]:
        """A few lines on what was read, which are printed at the start of a run."""
        machines = f" for {len(self.machines)} machines" if len(self.machines) > 1 else ""
        form = f", in {self.form}" if self.form else ""
        steps = f" with {self.operations:,} operations" if self.operations else ""
        lines = [f"Read {counted(self.jobs, 'job')}{steps}{machines} from {self.source}{form}."]
        if read := list(dict.fromkeys(_described(column) for column in self.columns if column.field)):
            lines.append(f"Columns: {listing(read, 20)}.")
        lines.append(self._times())
        if self.tables:
            lines.append(f"Tables: {listing(f'{each.name} ({each.content})' for each in self.tables)}.")
        if self.resources:
            lines.append(f"Resources: {listing(map(self._use_of, self.resources))}.")
        if self.skipped:
            lines.append(f"Skipped: {'; '.join(self.skipped)}.")
        return lines

    def to_dict(self) -> dict[str, Any]:
        """Everything that `schedlab inspect` shows, as JSON."""
        found = {name: list(each) if isinstance(each, tuple) else each for name, each in asdict(self).items()}
        return found | {"summary": self.summary()}

    def _use_of(self, resource: ResourceReading) -> str:
        uses = [counted(resource.operations, "operation" if self.operations else "job")] * bool(
            resource.operations
        )
        uses += [f"the setups of {counted(resource.machines, 'machine')}"] * bool(resource.machines)
        return f"{resource.count:,} × {resource.name} ({f'for {listing(uses)}' if uses else 'not needed'})"

    def _times(self) -> str:
        dues = "No job has a due date."
        if self.due_dates:
            overdue = f"; {self.overdue} already overdue" if self.overdue else ""
            dues = f"Due dates run from {self.due_dates[0]} to {self.due_dates[1]}{overdue}."
        if self.time_unit is None:
            return dues
        return f"Times are in {self.time_unit}{f' from {self.start}' if self.start else ''}. {dues}"


def _described(column: ColumnReading) -> str:
    arrow = "" if column.header == column.field else f"'{column.header}' → "
    return f"{arrow}{column.field}{f' ({column.unit})' if column.unit else ''}"


def _shown(time: float, axis: TimeAxis | None) -> str:
    date = axis.date(time) if axis else None
    return f"{time:.10g}" if date is None else date.isoformat(" ", "minutes")
