"""The setting `data.tables`, by which the user points at a table: its sheet, its header and its columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from schedlab.errors import InputError, suggestion
from schedlab.tables.table_names import TABLES, table_name

StatedColumns = Mapping[str, str | None]
"""By field, the header of its column. None says that no column holds it."""
_KEYS = ("sheet", "header_row", "columns")


@dataclass(frozen=True)
class Pointer:
    sheet: str | None = None
    """The name of a sheet, or of a file in the folder."""
    header_row: int | None = None
    """From 1. It is 0 for a table without a header."""
    columns: StatedColumns = field(default_factory=dict)
    is_absent: bool = False
    """`sheet=null`: the data has no such table, whatever its sheets are named."""

    @property
    def is_stated(self) -> bool:
        """Whether the user says that the table is there."""
        return bool(self.sheet or self.header_row is not None or any(self.columns.values()))


def parse_pointers(tables: Mapping[str, Mapping[str, Any]]) -> dict[str, Pointer]:
    return {_table(name): _pointer(f"data.tables.{name}", given) for name, given in tables.items()}


def override(key: str, value: str) -> str:
    """`key=value`, ready to be pasted into a shell."""
    if re.fullmatch(r"[A-Za-z_][\w.]*", value, re.ASCII):
        return f"{key}={value}"
    if re.fullmatch(r"[A-Za-z_][\w .]*", value, re.ASCII):
        return f"{key}='{value}'"
    return f"\"{key}='{value}'\""


def column_key(table: str, name: str) -> str:
    """The config key that names the column of a field."""
    return f"data.columns.{name}" if table == "jobs" else f"data.tables.{table}.columns.{name}"


def sheet_setting(table: str, sheet: str) -> str:
    return override(f"data.tables.{table}.sheet", sheet)


def _table(name: str) -> str:
    if name in TABLES or (name.startswith(("setups@", "judgments")) and table_name(name) == name):
        return name
    raise InputError(f"data.tables.{name}: there is no such table. {suggestion(name, TABLES)}")


def _pointer(key: str, given: Mapping[str, Any]) -> Pointer:
    if unknown := [name for name in given if name not in _KEYS]:
        raise InputError(f"Unknown key '{key}.{unknown[0]}'. {suggestion(unknown[0], _KEYS)}")
    sheet, row, columns = (given.get(name) for name in _KEYS)
    if isinstance(sheet, Mapping):
        raise InputError(f"{key}.sheet must be the name of a sheet or a file.")
    if row is not None and not str(row).isdecimal():
        raise InputError(f"{key}.header_row must be a row's number, or 0 if there is no header, not {row!r}.")
    if not isinstance(columns or {}, Mapping):
        raise InputError(f"{key}.columns needs a field, as in {key}.columns.FIELD=HEADER.")
    return Pointer(
        None if sheet is None else str(sheet),
        None if row is None else int(row),
        columns or {},
        is_absent="sheet" in given and sheet is None,
    )
