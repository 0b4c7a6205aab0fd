"""Saves reports, figures and tables where the user asks."""

from argparse import Namespace
from pathlib import Path

from schedlab.cli.common import terminal
from schedlab.errors import InputError, StoreError
from schedlab.report.drawing import Drawings, render
from schedlab.report.sheet import Sheet
from schedlab.tracking.store import write_atomically


def save(path: str | Path, content: bytes, what: str) -> None:
    try:
        write_atomically(Path(path).absolute(), content)
    except (StoreError, ValueError) as error:
        cause = getattr(error.__context__, "strerror", None) or error
        raise InputError(f"Can't write the {what} to {path}: {cause}.") from None
    terminal.print_stderr(f"The {what} is in {path}")


def export_csv(path: str, sheet: Sheet) -> None:
    """Prints the table if the path is "-"."""
    if path == "-":
        print(sheet.csv(), end="")
    else:
        save(path, sheet.csv_file(), "table")


def save_figures(options: Namespace, figures: Drawings) -> None:
    for title, draw in figures.items() if options.figures else ():
        name = f"{title.lower().replace(' ', '-')}.{options.format}"
        save(Path(options.figures, name), render(draw, options.format, title), "figure")
