"""A result table, and its export as CSV, LaTeX and Excel. Users' text is escaped in each."""

import csv
import io
import math
import re
import textwrap
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import accumulate
from typing import Any

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
LATEX_LINE = 70
"""About how many characters fit across a page."""
_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "–": "--",
    "†": r"$\dagger$",
    "‡": r"$\ddagger$",
    "§": r"\S{}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "−": "$-$",
    "`": r"\textasciigrave{}",
    **{letter: f"$\\{name.title() if letter.isupper() else name}$" for letter, name in _GREEK.items()},
}
MAX_EXCEL_TITLE = 31


class Rounded(float):
    """A measured number. It is shown to three significant digits, or to `decimals`; CSV keeps them all.

    It may be `bold`, and a `mark` after it may refer to the sheet's note.
    """

    decimals: int | None
    bold: bool
    mark: str

    def __new__(
        cls, value: float, decimals: int | None = None, bold: bool = False, mark: str = ""
    ) -> "Rounded":
        number = super().__new__(cls, value)
        number.decimals, number.bold, number.mark = decimals, bold, mark
        return number

    def text(self) -> str:
        value = float(self)
        if math.isnan(value):
            return f"–{self.mark}"
        if self.decimals is not None:
            return f"{round(value, self.decimals) + 0.0:.{self.decimals}f}{self.mark}"
        whole = value == 0 or 99.95 <= abs(value) < 1e12
        return (f"{value + 0.0:.0f}" if whole else f"{value:#.3g}") + self.mark


@dataclass(frozen=True)
class Sheet:
    """A cell is text, a number, a date or None. The first `labels` columns say what a row is.

    `note` explains the columns. `caveats` are what a reader must know not to misread the numbers, and
    `marks` say what each mark after a number means. Every export carries these two. `page_lengths` says
    how many rows go together on paper.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    labels: int = 1
    caveats: Sequence[str] = ()
    marks: Mapping[str, str] = field(default_factory=dict)
    page_lengths: Sequence[int] = ()

    @property
    def footer(self) -> str:
        """The text below the table: the note, the legend of the marks in use, and the caveats."""
        used = {mark for row in self.rows for cell in row for mark in _marks_of(cell)}
        legend = [f"{mark} {text}" for mark, text in self.marks.items() if mark in used]
        return " ".join(filter(None, [self.note, *legend, *self.caveats]))

    def without_empty_columns(self) -> "Sheet":
        return self._columns_with_a_cell_that(lambda cell: shown(cell) not in ("", "–"))

    def without_zero_columns(self) -> "Sheet":
        """Without the columns that hold nothing but zeros and blanks."""
        return self._columns_with_a_cell_that(lambda cell: cell != 0 and shown(cell) not in ("", "–"))

    def with_columns(self, kept: Sequence[int]) -> "Sheet":
        return replace(
            self,
            header=[self.header[k] for k in kept],
            rows=[[row[k] for k in kept] for row in self.rows],
            labels=sum(k < self.labels for k in kept),
        )

    def _columns_with_a_cell_that(self, matters: Callable[[Any], bool]) -> "Sheet":
        return self.with_columns(
            [k for k in range(len(self.header)) if any(matters(row[k]) for row in self.rows)]
        )

    @property
    def numeric(self) -> list[bool]:
        """Which columns to align on the right."""
        return [any(isinstance(row[k], int | float) for row in self.rows) for k in range(len(self.header))]

    def csv(self) -> str:
        """Numbers keep all their digits. Text that a spreadsheet would run as a formula gets a leading '.

        If there are caveats or marks, a last column `note` has those that apply to each row.
        """

        def cell(value: Any) -> Any:
            if isinstance(value, str):
                return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
            return "" if _is_missing(value) else f"{value:.15g}" if isinstance(value, float) else value

        rows, buffer = [self.header, *self.rows], io.StringIO()
        if any(notes := [self._row_note(row) for row in self.rows]):
            rows = [[*row, note] for row, note in zip(rows, ["note", *notes])]
        csv.writer(buffer, lineterminator="\n").writerows(map(cell, row) for row in rows)
        return buffer.getvalue()

    def _row_note(self, row: Sequence[Any]) -> str:
        marked = {
            text: [name for name, cell in zip(self.header, row) if mark in _marks_of(cell)]
            for mark, text in self.marks.items()
        }
        return " ".join(
            [*(f"{', '.join(names)}: {text}" for text, names in marked.items() if names), *self.caveats]
        )

    def csv_file(self) -> bytes:
        """Excel reads letters beyond ASCII as UTF-8 only after a byte-order mark."""
        text = self.csv()
        return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")

    def latex(self) -> str:
        """A tabular for the booktabs package, with the footer in its last rows.

        A wide one is scaled to the line if the document loads graphicx.
        """

        def escaped(cell: Any) -> str:
            text = "".join(_LATEX.get(letter, letter) for letter in shown(cell))
            return rf"\textbf{{{text}}}" if is_bold(cell) else text

        def line(row: Sequence[Any]) -> str:
            return " & ".join(map(escaped, row)) + r" \\"

        columns = "".join("r" if right else "l" for right in self.numeric)
        top = [
            f"% {shown(self.title)}",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            line(self.header),
            r"\midrule",
        ]
        width = sum(max(len(shown(cell)) for cell in column) + 2 for column in zip(self.header, *self.rows))
        footer = [
            rf"\multicolumn{{{len(columns)}}}{{l}}{{\footnotesize {escaped(text)}}} \\"
            for text in textwrap.wrap(self.footer, max(width, LATEX_LINE), break_on_hyphens=False)
        ]
        body = [*top[1:], *map(line, self.rows), r"\bottomrule", *footer, r"\end{tabular}"]
        if width > LATEX_LINE:
            body = [r"{\providecommand{\resizebox}[3]{#3}\resizebox{\linewidth}{!}{%", *body, "}}"]
        return "\n".join([top[0], *body, ""])


def shown(value: Any) -> str:
    """A value as text for people: four decimals at most, and no control characters."""
    if isinstance(value, Rounded):
        return value.text()
    if _is_missing(value):
        return "–"
    if isinstance(value, float):
        if math.isinf(value) or abs(value) >= 1e12 or 1e-10 < abs(value) < 1e-3:
            return f"{value:.4g}"
        return f"{round(value, 4) + 0.0:.4f}".rstrip("0").rstrip(".")
    if isinstance(value, datetime) and value.second == 0:
        return value.isoformat(" ", "minutes")
    if isinstance(value, list | tuple):
        return f"({', '.join(map(shown, value))})"
    return printable(str(value).replace("\n", " "))


def is_bold(cell: Any) -> bool:
    return isinstance(cell, Rounded) and cell.bold


def printable(text: str) -> str:
    """Without the characters that a terminal takes as control codes, or that XML forbids."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _marks_of(cell: Any) -> str:
    return cell.mark if isinstance(cell, Rounded) else ""


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))


def as_workbook(sheets: Sequence[Sheet]) -> bytes:
    """An Excel workbook with a worksheet per table, ready to print."""
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for sheet in sheets:
        page = book.create_sheet(_unique_title(sheet.title, book.sheetnames))
        page.freeze_panes = "A2"
        _set_up_printing(page, sheet)
        for r, row in enumerate((sheet.header, *sheet.rows), start=1):
            for c, value in enumerate(row, start=1):
                _write_cell(page.cell(r, c), value)
        for c, column in enumerate(zip(sheet.header, *sheet.rows[:500]), start=1):
            page.cell(1, c).font = Font(bold=True)
            letters = max(20 if isinstance(x, datetime) else len(shown(x)) for x in column)
            page.column_dimensions[get_column_letter(c)].width = min(3 + letters, 50)
    book.save(buffer)
    return buffer.getvalue()


def _set_up_printing(page: Any, sheet: Sheet) -> None:
    """One page wide, with the title and the header on every page."""
    from openpyxl.worksheet.pagebreak import Break

    page.print_title_rows, page.page_setup.orientation, page.page_setup.fitToHeight = "1:1", "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = page.print_options.gridLines = True
    page.oddHeader.left.text, page.oddHeader.left.size = "&A", 16  # Excel's code for the sheet's name
    page.oddFooter.right.text = "&P / &N"
    for rows in accumulate(sheet.page_lengths[:-1]):
        page.row_breaks.append(Break(id=1 + rows))


def _write_cell(cell: Any, value: Any) -> None:
    if isinstance(value, str):
        cell.value = shown(value)
        cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
    elif isinstance(value, datetime):
        cell.value, cell.number_format = value.replace(tzinfo=None), "ddd yyyy-mm-dd hh:mm"
    elif not _is_missing(value):
        cell.value = value
        if isinstance(value, float) and abs(value) >= 0.1 and value != round(value, 2):
            cell.number_format = "0.00"


def _unique_title(wanted: str, taken: Sequence[str]) -> str:
    """Excel allows few characters in a sheet's name, and no two names that differ only in case."""
    plain = re.sub(r"[\\/*?:\[\]']", "_", shown(wanted)) or "_"
    title, number = plain[:MAX_EXCEL_TITLE], 1
    while title.lower() in (*map(str.lower, taken), "history"):
        number += 1
        title = f"{plain[: MAX_EXCEL_TITLE - 6]} ({number})"
    return title
