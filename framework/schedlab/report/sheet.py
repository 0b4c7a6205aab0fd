"""A table to show, and its forms as CSV, LaTeX and xlsx. In each of them, text stays text."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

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
    "α": r"$\alpha$",
    "Δ": r"$\Delta$",
}


@dataclass(frozen=True)
class Sheet:
    """A cell is text, a number, a date or None."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    def without_empty_columns(self) -> "Sheet":
        kept = [
            k for k in range(len(self.header)) if any(shown(row[k]) not in ("", "–") for row in self.rows)
        ]
        return Sheet(
            self.title,
            [self.header[k] for k in kept],
            [[row[k] for k in kept] for row in self.rows],
            self.note,
        )

    @property
    def numeric(self) -> list[bool]:
        """Which columns to align on the right."""
        return [any(isinstance(row[k], int | float) for row in self.rows) for k in range(len(self.header))]

    def csv(self) -> str:
        """Numbers keep all their digits. Text that a spreadsheet would run as a formula gets a leading '."""

        def cell(value: Any) -> Any:
            if isinstance(value, str):
                return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
            return "" if _is_missing(value) else f"{value:.15g}" if isinstance(value, float) else value

        buffer = io.StringIO()
        csv.writer(buffer, lineterminator="\n").writerows(map(cell, row) for row in (self.header, *self.rows))
        return buffer.getvalue()

    def csv_file(self) -> bytes:
        """Excel reads letters beyond ASCII as UTF-8 only after a byte-order mark."""
        text = self.csv()
        return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")

    def latex(self) -> str:
        """A tabular for the booktabs package."""

        def line(row: Sequence[Any]) -> str:
            return (
                " & ".join("".join(_LATEX.get(letter, letter) for letter in shown(cell)) for cell in row)
                + r" \\"
            )

        columns = "".join("r" if right else "l" for right in self.numeric)
        top = [
            f"% {self.title}",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            line(self.header),
            r"\midrule",
        ]
        return "\n".join([*top, *map(line, self.rows), r"\bottomrule", r"\end{tabular}", ""])

    def xlsx(self) -> bytes:
        import openpyxl

        book, buffer = openpyxl.Workbook(), io.BytesIO()
        page = book.active
        page.title, page.freeze_panes = self.title.lower(), "A2"
        for r, row in enumerate((self.header, *self.rows), start=1):
            for c, value in enumerate(row, start=1):
                value = value.replace(tzinfo=None) if isinstance(value, datetime) else value
                cell = page.cell(
                    r, c, shown(value) if isinstance(value, str) else None if _is_missing(value) else value
                )
                if isinstance(value, str):
                    cell.data_type, cell.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
                page.column_dimensions[cell.column_letter].width = 20
        book.save(buffer)
        return buffer.getvalue()


def shown(value: Any) -> str:
    """A cell for reading: four decimals at most, and no control characters."""
    if _is_missing(value):
        return "–"
    if isinstance(value, float):
        if math.isinf(value) or abs(value) >= 1e12 or 1e-10 < abs(value) < 1e-3:
            return f"{value:.4g}"
        return f"{round(value, 4) + 0.0:.4f}".rstrip("0").rstrip(".")
    if isinstance(value, list | tuple):
        return f"({', '.join(map(shown, value))})"
    return printable(str(value).replace("\n", " "))


def printable(text: str) -> str:
    """Without the characters that would drive a terminal or break XML."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)


def _is_missing(value: Any) -> bool:
    return value is None or (isinstance(value, float) and math.isnan(value))
