"""Jobs from the user's files."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from schedlab import InputError, Instance, Parameters
from schedlab.extension.parameters import Count, NonNegative
from schedlab.tables.benchmarks import read_benchmark, require_no_due_factor, require_only_instance
from schedlab.tables.cells.decoding import decode
from schedlab.tables.cells.workbook import is_workbook
from schedlab.tables.faults import Notes
from schedlab.tables.reading import read_tables
from schedlab.tables.source import Settings, Source


@dataclass(frozen=True)
class File(Parameters):
    """A jobs table, a folder of tables, a workbook or a benchmark file.

    Dates and shifts need `start` and `time_unit`. `columns` says which header holds a field, `priorities`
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

    def load(self, source: Source | None) -> Instance:
        source = source or Source.read(self.path)
        content = next(iter(source.files.values()))
        if not source.folder and not is_workbook(content):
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
        return read_tables(source, self.settings())

    def settings(self) -> Settings:
        return Settings(
            encoding=self.encoding,
            decimal={"point": ".", "comma": ",", None: None}[self.decimal],
            start=self._start(),
            time_unit=self.time_unit,
            day_first=self.day_first,
            columns=self.columns or {},
            priorities=self.priorities or {},
            hidden_rows=self.hidden_rows,
            holidays=self.holidays,
        )

    def _start(self) -> datetime | None:
        try:
            return None if self.start is None else datetime.fromisoformat(self.start)
        except ValueError:
            raise InputError(
                f"data.start must be like 2026-03-02 or 2026-03-02T08:00, not '{self.start}'."
            ) from None
