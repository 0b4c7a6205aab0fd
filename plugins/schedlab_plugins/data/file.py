"""Jobs from the user's files."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from schedlab import InputError, Instance, Parameters
from schedlab.extension.parameters import Count, NonNegative
from schedlab.tables.benchmarks import read_benchmark, require_no_due_factor, require_only_instance
from schedlab.tables.cells.decoding import decode
from schedlab.tables.cells.workbook import is_workbook
from schedlab.tables.faults import Notes
from schedlab.tables.reading import read_tables
from schedlab.tables.source import Settings, Source
from schedlab.tables.values.durations import time_of_day


@dataclass(frozen=True)
class File(Parameters):
    """A jobs table, a folder of tables, a workbook or a benchmark file.

    Dates and shifts need `start` and `time_unit`, and `due_time` says when a date without a time of day is
    due: at a time such as 17:00, or at the day's `end`. `tables` points at any table's `sheet`, `header_row`
    and `columns`, and `columns` is short for those of the jobs. `priorities`
    gives weights to words, and `holidays` is a country such as TR or DE-BY. `encoding`, `decimal`,
    `day_first` and `hidden_rows` settle what a file leaves open. For OR-Library's files, `index` picks an
    instance, from 1; `jobs` states its size; and `due_factor` is the h of a common due date.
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
    columns: dict[str, str | None] | None = None
    priorities: dict[str, NonNegative] | None = None
    hidden_rows: Literal["read", "skip"] | None = None
    holidays: str | None = None
    tables: dict[str, dict[str, int | str | dict[str, str | None] | None]] | None = None
    due_time: str | None = None

    def load(self, source: Source | None) -> Instance:
        settings = self.settings()
        source = source or Source.read(
            self.path, [each.sheet for each in settings.tables.values() if each.sheet]
        )
        content = next(iter(source.files.values()), b"")
        if not (source.folder or is_workbook(content) or self.tables):
            text = decode(content, source.path, self.encoding, Notes(quiet=True))
            if found := read_benchmark(
                text, source.path, source.name, self.index, self.jobs, self.due_factor
            ):
                if unused := [name for name in ("columns", "priorities", "holidays") if getattr(self, name)]:
                    raise InputError(
                        f"data.{unused[0]} is for tables, and {source.path} is a benchmark file."
                    )
                return found
        require_only_instance(self.index, source.path)
        require_no_due_factor(self.due_factor, source.path)
        if self.jobs is not None:
            raise InputError(
                f"data.jobs is for generators and OR-Library files, and {source.path} is neither."
            )
        return read_tables(source, settings)

    def settings(self) -> Settings:
        return Settings(
            encoding=self.encoding,
            decimal={"point": ".", "comma": ",", None: None}[self.decimal],
            start=self._start(),
            time_unit=self.time_unit,
            day_first=self.day_first,
            due_time=self._due_time(),
            priorities=self.priorities or {},
            hidden_rows=self.hidden_rows,
            holidays=self.holidays,
        ).pointing(self.tables, self.columns)

    def _start(self) -> datetime | None:
        try:
            return None if self.start is None else datetime.fromisoformat(self.start)
        except ValueError:
            raise InputError(
                f"data.start must be like 2026-03-02 or 2026-03-02T08:00, not '{self.start}'."
            ) from None

    def _due_time(self) -> timedelta | None:
        if self.due_time is None:
            return None
        if (time := timedelta(days=1) if self.due_time == "end" else time_of_day(self.due_time)) is None:
            raise InputError(
                f"data.due_time must be like 17:00, or end, not '{self.due_time}'. In a YAML file, put the "
                "time in quotes."
            )
        return time
