"""Entry points: reads the user's files as an instance, or as plain grids of cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import cast

from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.tables.cells import read_sheets
from schedlab.tables.cells.grid import Grid, require_cells, text
from schedlab.tables.choosing import Choice
from schedlab.tables.faults import Notes
from schedlab.tables.layout.body import body_rows
from schedlab.tables.layout.finding import HEADER_SEARCH
from schedlab.tables.layout.table import Table, padded
from schedlab.tables.meaning.instance import read_instance
from schedlab.tables.source import Settings, Source


def read_tables(source: Source, settings: Settings) -> Instance:
    """The instance in a jobs table, a folder of tables or a workbook."""
    choice = Choice.begin(source, settings, Notes())
    choice.choose()
    grids = {name: choice.grid(name) for name in choice.tables}
    choice.report_unread()
    return read_instance(grids, source.name, source.path, settings)


@dataclass(frozen=True)
class AnyGrid(Grid):
    """The cells of a file that is no input of a run, such as a list of reference values."""

    def table(self, fit: Callable[[list[str]], float]) -> Table:
        """The table under the first of the top rows that `fit` rates highest as a header."""
        if not self.rows:
            raise InputError(f"{self.where} is empty.")
        fits = [fit([text(cell) for cell in row.cells]) for row in self.rows[:HEADER_SEARCH]]
        rows = self.rows[fits.index(max(fits)) :]
        width = max(len(row.cells) for row in rows)
        require_cells(width * len(rows), self.where)
        header, *body = (padded(row, width) for row in rows)
        names = [text(cell) for cell in header.cells]
        return Table(self, header.number, names, body_rows(self, names, body, lambda name: None))


def read_grids(source: Source, encoding: str | None = None, decimal: str | None = None) -> list[AnyGrid]:
    """The cells of each visible sheet that isn't empty, or else of the first."""
    sheets = read_sheets(source, Settings(encoding, decimal), Notes())
    shown = [each for each in sheets if not (each.is_hidden or each.is_empty)] or sheets[:1]
    return [AnyGrid(**vars(each.grid())) for each in shown]


def side_tables(instance: Instance) -> Mapping[str, Grid]:
    """The tables that were read with an instance's jobs."""
    return cast(Mapping[str, Grid], instance.tables)
