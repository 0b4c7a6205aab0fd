"""Keeps the user's files in the store, in a folder named after their content. They are never changed."""

import os
import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from schedlab import limits
from schedlab.app.work.lab import Lab
from schedlab.errors import InputError, listing
from schedlab.tables.cells.workbook import is_workbook
from schedlab.tables.source import Source
from schedlab.tables.table_names import named_tables, related_table
from schedlab.tables.units import unit_within
from schedlab.tracking.store import write_atomically

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")


def stem(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).stem


def table_names(files: Mapping[str, bytes]) -> dict[str, str]:
    """The table of each file whose name tells it. If just one's doesn't, that may be the jobs."""
    named = named_tables([stem(name) for name in files])
    tables = {name: named[stem(name)] for name in files if stem(name) in named}
    others = [name for name in files if name not in tables and related_table(stem(name)) != "routes"]
    others = others or [name for name in files if name not in tables]
    if len(others) == 1 and "jobs" not in tables.values():
        tables[others[0]] = "jobs"
    if len(set(tables.values())) < len(tables):
        raise InputError(f"Two of {listing(files)} hold the same table. Leave one out.")
    return tables


def store_files(lab: Lab, files: Mapping[str, bytes], by_name: bool = True) -> str:
    """Stores files, given by the user's names for them, and gives the `data.path` that reads them.

    Without `by_name`, the one file is the jobs whatever its name, as it is when a path names it.
    """
    for name, content in files.items():
        if len(content) > limits.FILE_BYTES:
            raise InputError(f"{name} is over the limit of {limits.FILE_BYTES // 2**20} MB for a file.")
    tables = table_names(files) if by_name else dict.fromkeys(files, "jobs")
    titles = {name: table_title(tables[name], stem(name)) if name in tables else stem(name) for name in files}
    own = {file_title(titles[name]) + _suffix(name, content): content for name, content in files.items()}
    if len(own) < len(files):
        raise InputError(f"Two of {listing(files)} have much the same name. Rename one.")
    return store(lab, own, is_folder=len(files) > 1 or "jobs" not in tables.values())


def store(lab: Lab, files: Mapping[str, bytes], is_folder: bool) -> str:
    """The names must be safe ones."""
    folder = lab.folder / "data" / f"upload-{Source('', files).digest[:12]}"
    for name, content in files.items():
        if not (folder / name).exists():
            write_atomically(folder / name, content)
    os.utime(folder)  # it is in use again, and so not to be pruned
    return _relative_path(folder if is_folder else folder / next(iter(files)))


def file_title(label: str) -> str:
    """Only letters, digits and harmless signs remain."""
    return re.sub(r"[^\w @.#+()-]|^\.|\.(?=\.)", "_", label)[:100] or "_"


def table_title(table: str, given: str) -> str:
    """For a table's file or sheet: the reader's own word, with the unit that the user's name states."""
    kind, mark, owner = file_title(table).partition("@")
    unit = unit_within(given.partition("@")[0]) if kind == "setups" else None
    return f"{kind}{f' ({unit})' if unit else ''}{mark}{owner}"


def _relative_path(path: Path) -> str:
    """Relative to the current folder, if it lies within."""
    return Path(os.path.relpath(path)).as_posix() if path.is_relative_to(Path.cwd()) else str(path)


def _suffix(name: str, content: bytes) -> str:
    usual = ".xlsx" if is_workbook(content) else ".csv"
    return next((suffix for suffix in SUFFIXES if name.lower().endswith(suffix)), usual)
