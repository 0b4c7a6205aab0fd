"""Step 1, bytes to cells: CSV, xlsx, xls and ods alike become grids."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from schedlab.tables.cells.decoding import decode
from schedlab.tables.cells.delimited import read_delimited
from schedlab.tables.cells.grid import Grid
from schedlab.tables.cells.workbook import Workbook, is_workbook
from schedlab.tables.faults import Notes
from schedlab.tables.source import Settings, Source

_SMALL_BYTES = 2**20


@dataclass(eq=False)
class Sheet:
    """A workbook's sheet or a text file. Its cells are read when they are first asked for.

    `title` is its own name, and `label` one that no other sheet of the input has.
    """

    title: str
    label: str
    file: str
    where: str
    _read: Callable[[bool], Grid]
    is_text: bool = False
    is_hidden: bool = False
    is_small: bool = True
    _grid: Grid | None = None

    def grid(self, holds_jobs: bool = False) -> Grid:
        """With `holds_jobs`, too many rows are refused before all are read."""
        if self._grid is None:
            self._grid = self._read(holds_jobs)
        return self._grid

    @property
    def is_empty(self) -> bool:
        return self.is_small and not self.grid().rows


def read_sheets(source: Source, settings: Settings, notes: Notes) -> list[Sheet]:
    def with_settings(read: Callable[[bool], Grid], title: str, holds_jobs: bool) -> Grid:
        grid = replace(read(holds_jobs), title=title, notes=notes)
        return replace(grid, decimal=settings.decimal, on_hidden=settings.hidden_rows)

    def read_text(file: str, holds_jobs: bool) -> Grid:
        where = source.where(file)
        return read_delimited(decode(source.files[file], where, settings.encoding, notes), where, holds_jobs)

    sheets = []
    for file, content in source.files.items():
        where, stem = source.where(file), Path(file).stem
        if not is_workbook(content):
            read = partial(with_settings, partial(read_text, file), stem)
            sheets.append(Sheet(stem, stem, file, where, read, True, is_small=len(content) < _SMALL_BYTES))
            continue
        book = Workbook(content, where, settings.hidden_rows == "skip")
        for title in book.titles:
            read = partial(with_settings, partial(book.grid, title), title)
            is_hidden, is_small = title not in book.visible, book.size(title) < _SMALL_BYTES
            sheets.append(Sheet(title, title, file, book.where(title), read, False, is_hidden, is_small))
    _tell_apart(sheets)
    return sheets


def _tell_apart(sheets: list[Sheet]) -> None:
    """Several workbooks in a folder may each have a Sheet1."""
    titles, files = Counter(each.title.lower() for each in sheets), Counter(each.file for each in sheets)
    for sheet in sheets:
        if titles[sheet.title.lower()] > 1:
            stem = Path(sheet.file).stem
            sheet.label = stem if files[sheet.file] == 1 else f"{stem} {sheet.title}"
