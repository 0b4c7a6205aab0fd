"""Prints text and tables. Users' text is never taken as rich's markup or as terminal codes."""

import json
import logging
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console, JustifyMethod
from rich.table import Table
from rich.text import Text

from schedlab.report.run.sheets import result_sheets
from schedlab.report.run.summary import headline, quote_or_replan_line, resources_line
from schedlab.report.sheet import Sheet, is_bold, printable, shown
from schedlab.solving.result import Result

WIDTH = 100
UNBROKEN_WIDTH = 24
"""A table is split into parts rather than have its cells wrapped to fewer characters than this."""
stderr = Console(stderr=True, markup=False, emoji=False, highlight=False)


def print_line(text: str = "", style: str = "") -> None:
    _console().print(Text(printable(text), style), soft_wrap=True)


def print_stderr(text: str) -> None:
    stderr.print(Text(printable(text)), soft_wrap=True)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_paragraphs(text: str, style: str = "") -> None:
    """Wrapped at spaces, so that names and overrides stay whole."""
    for paragraph in text.splitlines():
        print_line(textwrap.fill(paragraph, _width(), break_long_words=False, break_on_hyphens=False), style)


def print_sheet(sheet: Sheet, most: int = 60, rest: str = "", fit: bool = False) -> None:
    """Prints the first `most` rows, and then `rest`, which says where to find the others.

    A table fits the terminal. Piped, it keeps each row on one line, unless it must `fit` 100 columns.
    """
    console = _console()
    if fit:
        console.width = _width()
    print_line(f"\n{sheet.title}", "bold")
    for number, table in enumerate(_tables(replace(sheet, rows=sheet.rows[:most]), console.width)):
        if number:
            print_line()
        console.print(table)
    if len(sheet.rows) > most:
        print_line(f"... and {len(sheet.rows) - most} more rows. {rest}".strip())
    if sheet.footer:
        (print_paragraphs if fit else print_line)(sheet.footer, "dim")


def print_result(result: Result) -> None:
    print_line(headline(result), "bold")
    for sheet in result_sheets(result):
        print_sheet(sheet, rest="The report has them all.")
    if line := resources_line(result):
        print_line(f"\n{line}")
    if ratios := [
        each["consistency_ratio"] for each in result.weights.matrices if "consistency_ratio" in each
    ]:
        print_line(f"\nThe judgments' consistency ratio (CR) is at most {max(ratios):.4f}.")
    if line := quote_or_replan_line(result):
        print_line(f"\n{line}", "bold")


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Shows each of schedlab's warnings once, however many runs of a sweep raise it."""
    seen: set[str] = set()

    class Once(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if (message := record.getMessage()) not in seen:
                seen.add(message)
                print_stderr(f"Note: {message}")

    log, handler = logging.getLogger("schedlab"), Once()
    log.addHandler(handler)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.propagate = True


def _tables(sheet: Sheet, width: int) -> Iterator[Table]:
    """The sheet as one table or, if its columns are too many, as several that each repeat the row labels.

    rich wraps the cells, but it never splits a table: it would narrow the columns until numbers break.
    """
    columns = [[shown(cell) for cell in column] for column in zip(sheet.header, *sheet.rows)]
    widths = [max(map(cell_len, column)) for column in columns]
    if sum(each + 2 for each in widths) - 2 > width:  # let the headers wrap first
        header = [name.replace("_", " ") if name.isidentifier() else name for name, *_ in columns]
        sheet = replace(sheet, header=header)
        widths = [max(map(cell_len, name.split(" ") + cells[1:])) for name, cells in zip(header, columns)]
    labels = list(range(sheet.labels))
    part = labels
    for column in range(sheet.labels, len(columns)):
        if part != labels and sum(min(widths[k], UNBROKEN_WIDTH) + 2 for k in (*part, column)) - 2 > width:
            yield _table(sheet.with_columns(part), [widths[k] for k in part])
            part = labels
        part = [*part, column]
    yield _table(sheet.with_columns(part), [widths[k] for k in part])


def _table(sheet: Sheet, widths: list[int]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0), pad_edge=False)
    for name, is_number, width in zip(sheet.header, sheet.numeric, widths):
        justify: JustifyMethod = "right" if is_number else "left"
        table.add_column(Text(shown(name)), justify=justify, overflow="fold", max_width=width)
    for row in sheet.rows:
        table.add_row(*(Text(shown(cell), "bold" if is_bold(cell) else "") for cell in row))
    return table


def _width() -> int:
    return min(WIDTH, _console().width)


def _console() -> Console:
    """Piped output is never wrapped."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 1000)
