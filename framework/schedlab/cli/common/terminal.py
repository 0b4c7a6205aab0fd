"""Prints for people. Users' text is never read as markup or as terminal codes."""

import json
import logging
import sys
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from schedlab.report.fitting import fitted, wrapped
from schedlab.report.run_sheets import headline, quotation_line, result_sheets
from schedlab.report.sheet import Sheet, is_bold, printable, shown
from schedlab.solving.result import Result

WIDTH = 100
errors = Console(stderr=True, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str = "") -> None:
    _console().print(Text(printable(text), style), soft_wrap=True)


def complain(text: str) -> None:
    errors.print(Text(printable(text)), soft_wrap=True)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_paragraphs(text: str, style: str = "") -> None:
    """Wrapped at spaces, so that names and overrides stay whole."""
    for paragraph in text.splitlines():
        say(textwrap.fill(paragraph, _width(), break_long_words=False, break_on_hyphens=False), style)


def print_sheet(sheet: Sheet, most: int = 60, rest: str = "", fit: bool = False) -> None:
    """`rest` says where the rows after the first `most` can be found.

    A table fits the terminal. Piped, it keeps each row on one line, unless it must `fit` 100 columns.
    """
    console = _console()
    width = _width() if fit else console.width
    say(f"\n{sheet.title}", "bold")
    for number, (part, widths) in enumerate(fitted(replace(sheet, rows=sheet.rows[:most]), width)):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for name, right, room in zip(part.header, part.numeric, widths):
            table.add_column(
                Text(wrapped(shown(name), room)), justify="right" if right else "left", no_wrap=True
            )
        for row in part.rows:
            cells = zip(row, widths)
            table.add_row(*(Text(wrapped(shown(cell), room), "bold" * is_bold(cell)) for cell, room in cells))
        if number:
            say()
        console.print(table, crop=False)
    if len(sheet.rows) > most:
        say(f"... and {len(sheet.rows) - most} more rows. {rest}".strip())
    if sheet.footer:
        (print_paragraphs if fit else say)(sheet.footer, "dim")


def print_result(result: Result) -> None:
    say(headline(result), "bold")
    for sheet in result_sheets(result):
        print_sheet(sheet, rest="The report has them all.")
    if ratios := [
        each["consistency_ratio"] for each in result.weights.matrices if "consistency_ratio" in each
    ]:
        say(f"\nThe judgments' consistency ratio (CR) is at most {max(ratios):.4f}.")
    if line := quotation_line(result):
        say(f"\n{line}", "bold")


@contextmanager
def showing_warnings() -> Iterator[None]:
    """Shows each of schedlab's warnings once, however many runs of a sweep raise it."""
    seen: set[str] = set()

    class Once(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if (message := record.getMessage()) not in seen:
                seen.add(message)
                complain(f"Note: {message}")

    log, handler = logging.getLogger("schedlab"), Once()
    log.addHandler(handler)
    log.propagate = False
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.propagate = True


def _width() -> int:
    return min(WIDTH, _console().width)


def _console() -> Console:
    """Piped output is never wrapped."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 1000)
