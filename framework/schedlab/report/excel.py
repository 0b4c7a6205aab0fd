"""Tables as one Excel workbook, ready to print. Users' text stays text."""

import io
import math
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from schedlab.report.sheet import Sheet, shown

LONGEST_TITLE = 31


def as_workbook(sheets: Sequence[Sheet]) -> bytes:
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for sheet in sheets:
        page = book.create_sheet(_free_title(sheet.title, book.sheetnames))
        page.freeze_panes, page.print_title_rows, page.page_setup.orientation = "A2", "1:1", "landscape"
        for r, row in enumerate((sheet.header, *sheet.rows), start=1):
            for c, value in enumerate(row, start=1):
                _write(page.cell(r, c), value)
        for c, column in enumerate(zip(sheet.header, *sheet.rows[:500]), start=1):
            page.cell(1, c).font = Font(bold=True)
            page.column_dimensions[get_column_letter(c)].width = min(
                3 + max(len(shown(x)) for x in column), 50
            )
    book.save(buffer)
    return buffer.getvalue()


def _write(cell: Any, value: Any) -> None:
    if isinstance(value, str):
        cell.value = shown(value)
        cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
    elif isinstance(value, datetime):
        cell.value, cell.number_format = value.replace(tzinfo=None), "ddd yyyy-mm-dd hh:mm"
    elif not (isinstance(value, float) and math.isnan(value)):
        cell.value = value


def _free_title(wanted: str, taken: Sequence[str]) -> str:
    """Excel allows few characters in a sheet's name, and no two names that differ only in case."""
    plain = re.sub(r"[\\/*?:\[\]']", "_", shown(wanted)) or "_"
    title, number = plain[:LONGEST_TITLE], 1
    while title.lower() in (*map(str.lower, taken), "history"):
        number += 1
        title = f"{plain[: LONGEST_TITLE - 6]} ({number})"
    return title
