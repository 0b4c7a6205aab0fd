"""Entry points: reads the user's files as an instance, or as plain grids of cells."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import cast

from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.tables.cells import read_cells
from schedlab.tables.cells.grid import Grid, require_cells, text
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.body import body_rows
from schedlab.tables.layout.finding import HEADER_SEARCH, has_table
from schedlab.tables.layout.table import Table, padded
from schedlab.tables.meaning.instance import read_instance
from schedlab.tables.meaning.route_tables import without_route_fields
from schedlab.tables.meaning.stated_columns import job_terms
from schedlab.tables.source import Settings, Source


def read_tables(source: Source, settings: Settings) -> Instance:
    """The instance in a jobs table, a folder of tables or a workbook."""
    terms = job_terms(without_route_fields(settings.columns))
    grids = read_cells(source, settings, lambda grid: has_table(grid, terms))
    return read_instance(grids, source.name, source.path, settings)


def column_fields() -> list[str]:
    """The fields that `data.columns` accepts."""
    return [*vocabulary.FIELDS, *vocabulary.ROUTE_WORDS]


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


def read_grids(source: Source, encoding: str | None = None, decimal: str | None = None) -> dict[str, AnyGrid]:
    """The tables by name, as cells. A lone file is under "jobs", whatever it holds."""
    grids = read_cells(source, Settings(encoding, decimal))
    return {name: AnyGrid(**vars(grid)) for name, grid in grids.items()}


def side_tables(instance: Instance) -> Mapping[str, Grid]:
    """The tables that were read with an instance's jobs."""
    return cast(Mapping[str, Grid], instance.tables)
