"""Prints for people. Users' text is never read as markup or as terminal codes."""

import json
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from schedlab.report.run_sheets import headline, quotation_line, result_sheets
from schedlab.report.sheet import Sheet, printable, shown
from schedlab.solving.result import Result

errors = Console(stderr=True, markup=False, emoji=False, highlight=False)


def say(text: str = "", style: str = "") -> None:
    _console().print(Text(printable(text), style), soft_wrap=True)


def complain(text: str) -> None:
    errors.print(Text(printable(text)), soft_wrap=True)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def print_sheet(sheet: Sheet, most: int = 60, rest: str = "") -> None:
    """`rest` says where the rows after the first `most` can be found."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = [[shown(cell) for cell in row] for row in sheet.rows[:most]]
    console = _console()
    for k, (name, right) in enumerate(zip(sheet.header, sheet.numeric)):
        width = max((len(row[k]) for row in rows), default=0)
        # In a narrow terminal a long header wraps at its underscores, and numbers stay whole.
        title = shown(name).replace("_", " ") if console.is_terminal else shown(name)
        least = max([width if right else min(width, 10), *map(len, title.split())])
        table.add_column(
            Text(title), justify="right" if right else "left", overflow="fold", min_width=min(least, 24)
        )
    for row in rows:
        table.add_row(*map(Text, row))
    say(f"\n{sheet.title}", "bold")
    console.print(table, crop=False)
    if len(sheet.rows) > most:
        say(f"... and {len(sheet.rows) - most} more rows. {rest}".strip())
    if sheet.note:
        say(sheet.note, "dim")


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


def _console() -> Console:
    """Piped output is never wrapped."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace")
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 1000)
