"""The bytes of an input, read once, so that what is solved, stored and sent to workers is the same."""

import hashlib
import logging
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

from schedlab import limits
from schedlab.errors import InputError, listing, suggestion
from schedlab.tables.names import key
from schedlab.tables.pointers import Pointer, StatedColumns, parse_pointers
from schedlab.tables.table_names import PLANT_TABLES, named_tables, related_table, table_name

log = logging.getLogger("schedlab")
EXAMPLES = Path(__file__).parent.parent / "cases"
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
EVERY_FILE = ("*",)


@dataclass(frozen=True)
class Source:
    """A file, or the tables of a folder, by file name. `path` is what the user typed."""

    path: str
    files: Mapping[str, bytes]
    folder: bool = False
    unread: tuple[str, ...] = ()
    """The names of the folder's other tables. They don't count towards the digest."""

    @classmethod
    def read(cls, given: str | os.PathLike[str], also: Collection[str] = ()) -> "Source":
        """Reads a path, or `example:NAME` for data that ships with schedlab.

        Of a folder it reads the files that are named after tables, and those that `also` names.
        """
        given = os.fspath(given)
        path = Path(os.path.expanduser(given))
        if given.startswith("example:"):
            names = sorted(each.parent.name for each in EXAMPLES.glob("*/jobs.csv"))
            if (name := given.removeprefix("example:")) not in names:
                raise InputError(f"There is no example named '{name}'. {suggestion(name, names)}")
            path = EXAMPLES / name
        try:
            if path.is_dir():
                tables, others = _tables_in(path, also)
                return cls(given, {each.name: _bytes(each) for each in tables}, True, others)
            source = cls(given, {path.name: _bytes(path)})
        except OSError as error:
            raise InputError(f"Can't read {error.filename or given}: {error.strerror}.") from None
        is_jobs = table_name(path.stem) == "jobs"
        beside = [name for name in PLANT_TABLES[1:] if is_jobs and path.with_stem(name).exists()]
        if beside:
            log.warning(
                f"Only {path.name} is read. To use the {listing(beside)} beside it, give the folder as the "
                "path."
            )
        return source

    @property
    def name(self) -> str:
        path = Path(self.path.removeprefix("example:"))
        if self.folder:
            return path.name or "jobs"
        says_nothing = key(path.stem) in ("jobs", "job", "orders")
        return path.parent.name if says_nothing and path.parent.name else path.stem

    def where(self, file: str) -> str:
        """A file's name for messages."""
        return os.path.join(self.path, file) if self.folder else self.path

    @cached_property
    def digest(self) -> str:
        """Depends on the content and on a folder's file names, but not on where they are."""
        digest = hashlib.sha256()
        for name, content in sorted(self.files.items()):
            digest.update(os.fsencode(name) + hashlib.sha256(content).digest())
        return digest.hexdigest()[:24]


def _tables_in(folder: Path, also: Collection[str]) -> tuple[list[Path], tuple[str, ...]]:
    """The files to read, and the names of the others."""
    files = [each for each in sorted(folder.iterdir()) if each.suffix.lower() in _SUFFIXES]
    files = [each for each in files if not each.name.startswith((".", "~$"))]
    named, wanted = named_tables([each.stem for each in files]), set(map(key, also))
    if not (files and also) and not {"jobs", "operations"} & set(named.values()):
        found = f" It has {listing(each.name for each in files)}; name one with data.tables.jobs.sheet=FILE."
        raise InputError(f"The folder {folder} has no jobs table, such as jobs.csv.{found if files else ''}")
    tables = [
        each
        for each in files
        if each.stem in named
        or wanted & {key(each.name), key(each.stem), *EVERY_FILE}
        or (related_table(each.stem) == "routes" and not {"operations", "routes"} & set(named.values()))
    ]
    return tables, tuple(each.name for each in files if each not in tables)


def _bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        content = b"" if path.stat().st_size > limits.FILE_BYTES else file.read(limits.FILE_BYTES + 1)
    if max(len(content), path.stat().st_size) > limits.FILE_BYTES:
        raise InputError(f"{path} is over the limit of {limits.FILE_BYTES // 2**20} MB for a file.")
    return content


@dataclass(frozen=True)
class Settings:
    encoding: str | None = None
    decimal: str | None = None
    """The mark itself: a point or a comma."""
    start: datetime | None = None
    time_unit: str | None = None
    day_first: bool | None = None
    due_time: timedelta | None = None
    """From the midnight that opens its day."""
    columns: StatedColumns = field(default_factory=dict)
    """Of the jobs table. They are looked for among its operations or routes too."""
    tables: Mapping[str, Pointer] = field(default_factory=dict)
    priorities: Mapping[str, float] = field(default_factory=dict)
    hidden_rows: str | None = None
    holidays: str | None = None

    def pointing(self, tables: Mapping[str, Any] | None, columns: StatedColumns | None) -> "Settings":
        """With `data.tables` and `data.columns`, as a config has them."""
        pointers = parse_pointers(tables or {})
        jobs = pointers.get("jobs", Pointer())
        pointers["jobs"] = replace(jobs, columns={})
        return replace(self, tables=pointers, columns={**(columns or {}), **jobs.columns})
