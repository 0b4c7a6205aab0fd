"""Keeps the user's files in the store, in a folder named after their content. They are never changed."""

import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path, PurePosixPath

from schedlab import limits
from schedlab.app.work.lab import Lab
from schedlab.errors import InputError, listing
from schedlab.tables.cells.workbook import is_workbook
from schedlab.tables.source import Source
from schedlab.tables.table_names import named_tables
from schedlab.tables.units import unit_within
from schedlab.tracking.store import write_atomically

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods", ".csv", ".tsv", ".txt")


def stem(name: str) -> str:
    return PurePosixPath(name.replace("\\", "/")).stem


def table_names(files: Mapping[str, bytes]) -> dict[str, str]:
    """The table that each file holds. One file may have any name, and is then the jobs."""
    named = named_tables([stem(name) for name in files])
    others = [name for name in files if stem(name) not in named]
    if len(others) > ("jobs" not in named.values()):
        raise InputError(
            f"Which tables are {listing(others)}? Name each file after its table: jobs, operations, "
            "routes, setups, machines, shifts, downtime, resources, customers, criteria or judgments."
        )
    tables = {name: named.get(stem(name), "jobs") for name in files}
    if len(set(tables.values())) < len(tables):
        raise InputError(f"Two of {listing(files)} hold the same table. Leave one out.")
    return tables


def main_table(tables: Collection[str]) -> str:
    """The table that the others belong to. Operations need no jobs beside them."""
    return "operations" if "operations" in tables and "jobs" not in tables else "jobs"


def store_files(lab: Lab, files: Mapping[str, bytes], by_name: bool = True) -> str:
    """Stores files, given by the user's names for them, and gives the `data.path` that reads them.

    Without `by_name`, the one file is the jobs whatever its name, as it is when a path names it.
    """
    for name, content in files.items():
        if len(content) > limits.FILE_BYTES:
            raise InputError(f"{name} is over the limit of {limits.FILE_BYTES // 2**20} MB for a file.")
    tables = table_names(files) if by_name else dict.fromkeys(files, "jobs")
    own = {
        table_title(tables[name], stem(name)) + _suffix(name, content): content
        for name, content in files.items()
    }
    folder = lab.folder / "data" / f"upload-{Source('', own).digest[:12]}"
    for name, content in own.items():
        if not (folder / name).exists():
            write_atomically(folder / name, content)
    return _relative_path(folder / next(iter(own)) if [*tables.values()] == ["jobs"] else folder)


def table_title(table: str, given: str) -> str:
    """A name for a table's file or sheet: the reader's own word, with the unit that the user's name states.

    Of a machine's or a criterion's name in it, only letters, digits and harmless signs remain.
    """
    kind, mark, owner = re.sub(r"[^\w @.#+-]|\.(?=\.)", "_", table)[:100].partition("@")
    unit = unit_within(given.partition("@")[0]) if kind == "setups" else None
    return f"{kind}{f' ({unit})' if unit else ''}{mark}{owner}"


def _relative_path(path: Path) -> str:
    """Relative to the current folder, if it lies within."""
    return Path(os.path.relpath(path)).as_posix() if path.is_relative_to(Path.cwd()) else str(path)


def _suffix(name: str, content: bytes) -> str:
    usual = ".xlsx" if is_workbook(content) else ".csv"
    return next((suffix for suffix in SUFFIXES if name.lower().endswith(suffix)), usual)
