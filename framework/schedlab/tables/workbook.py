"""The sheets of an xlsx workbook to rows."""

import io
import logging
import re
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from typing import Any

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.tables.delimited import clean
from schedlab.tables.names import table_name
from schedlab.tables.table import Cell, Grid, Row

log = logging.getLogger("schedlab")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(content: bytes, where: str, decimal: str | None, main: str) -> list[tuple[str, Grid]]:
    """The sheets that are named after tables. Without one for `main`, the only other sheet is that table."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > 5 * limits.FILE_BYTES:
                raise InputError(f"{where} unpacks to over the limit of {5 * limits.FILE_BYTES // 2**20} MB.")
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            return [
                (name, _grid(values[title], formulas[title], f"{where}, sheet {title}", decimal))
                for title, name in _chosen_sheets(values, where, main).items()
            ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets all sorts of errors out of a damaged file
        raise InputError(
            f"{where} can't be read as an xlsx workbook ({type(error).__name__}). If it is xls or ods, "
            "or has a password, save it as plain xlsx."
        ) from None


def _chosen_sheets(book: Any, where: str, main: str) -> dict[str, str]:
    chosen = {sheet.title: name for sheet in book.worksheets if (name := table_name(sheet.title))}
    others = [sheet for sheet in book.worksheets if sheet.title not in chosen and _has_data(sheet)]
    if main not in chosen.values():
        shown = [sheet for sheet in others if sheet.sheet_state == "visible"]
        wide = shown if len(shown) == 1 else [sheet for sheet in shown if _has_data(sheet, 2)]
        if len(wide) != 1:
            raise InputError(
                f"{where} needs a sheet named '{main}'. Its sheets are: {listing(book.sheetnames)}."
            )
        chosen[wide[0].title] = main
    if ignored := [sheet.title for sheet in others if sheet.title not in chosen]:
        log.warning(f"{where}: ignored sheets: {listing(ignored)}.")
    return chosen


def _has_data(sheet: Any, width: int = 1) -> bool:
    sheet.reset_dimensions()
    rows = sheet.iter_rows(max_row=60, values_only=True)
    return any(sum(value is not None for value in row) >= width for row in rows)


def _grid(values: Any, formulas: Any, where: str, decimal: str | None) -> Grid:
    values.reset_dimensions()  # other programs often state them wrongly
    formulas.reset_dimensions()
    rows, count = [], 0
    for number, (cells, typed) in enumerate(zip(values.iter_rows(), formulas.iter_rows()), start=1):
        if (count := count + len(cells)) > limits.TABLE_CELLS:
            raise InputError(f"{where} is over the limit of {limits.TABLE_CELLS:,} cells.")
        row = [_cell(cell, source) for cell, source in zip(cells, typed)]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(Row(number, row))
    return Grid(where, rows, decimal)


def _cell(cell: Any, typed: Any) -> Cell:
    value = cell.value
    if value is None:
        if typed.data_type != "f" or cell.data_type in ("s", "str"):
            return ""
        # A formula that no spreadsheet program has calculated yet. A plain fraction needs none.
        return (
            str(typed.value).removeprefix("=")
            if re.fullmatch(r"=\d/\d", str(typed.value))
            else str(typed.value)
        )
    if isinstance(value, datetime | timedelta):
        return value
    if isinstance(value, date):
        return datetime.combine(value, time())
    if isinstance(value, time):
        return datetime.combine(date.min, value) - datetime.min
    if isinstance(value, bool | str):
        return clean(str(value))
    if re.fullmatch("00+", cell.number_format or "") and value == int(value):
        return str(int(value)).zfill(len(cell.number_format))  # shown as 007
    return float(value) if abs(value) < 1e15 else str(value)
