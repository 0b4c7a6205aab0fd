"""Jobs from the user's files."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from schedlab import InputError, Instance, Parameters
from schedlab.extension.parameters import Count, NonNegative
from schedlab.model.time_axis import TimeAxis
from schedlab.tables.benchmarks import read_benchmark, require_no_due_factor, require_only_instance
from schedlab.tables.decoding import decode
from schedlab.tables.jobs import Timing, read_jobs
from schedlab.tables.reading import read_grids
from schedlab.tables.source import Source
from schedlab.tables.workbook import is_workbook


@dataclass(frozen=True)
class File(Parameters):
    """A jobs table, a folder of tables, a workbook or a benchmark file.

    `index` picks an instance of an OR-Library file, from 1, and `jobs` states its size. `encoding`,
    `decimal` and `day_first` settle what a file leaves ambiguous. Dates need `start` and `time_unit`.
    `due_factor` is the h of a common due date file.
    """

    path: str = "example:textile"
    index: Count | None = None
    jobs: Count | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    start: str | None = None
    time_unit: Literal["seconds", "minutes", "hours", "days", "weeks"] | None = None
    day_first: bool | None = None
    due_factor: NonNegative | None = None

    def load(self, source: Source | None) -> Instance:
        source = source or Source.read(self.path)
        content = next(iter(source.files.values()))
        if not source.folder and not is_workbook(content):
            text = decode(content, source.path, self.encoding)
            if instance := read_benchmark(
                text, source.path, source.name, self.index, self.jobs, self.due_factor
            ):
                return instance
        require_only_instance(self.index, source.path)
        require_no_due_factor(self.due_factor, source.path)
        if self.jobs is not None:
            raise InputError(
                f"data.jobs is for generators and OR-Library files, and {source.path} is neither."
            )
        grids = read_grids(source, self.encoding, {"point": ".", "comma": ",", None: None}[self.decimal])
        return read_jobs(grids, source.name, Timing(self._calendar(), self.time_unit, self.day_first))

    def _calendar(self) -> TimeAxis | None:
        if self.start is None:
            return None
        if self.time_unit is None:
            raise InputError("data.start needs data.time_unit, the unit of the processing times.")
        try:
            return TimeAxis(datetime.fromisoformat(self.start), self.time_unit)
        except ValueError:
            raise InputError(
                f"data.start must be like 2026-03-02 or 2026-03-02T08:00, not '{self.start}'."
            ) from None
