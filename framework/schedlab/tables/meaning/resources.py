"""Reads the resources table: how many there are of each tool, operator and crew."""

from dataclasses import dataclass, field

from schedlab.errors import suggestion
from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.finding import Terms, find_table, has_table
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import TOOL_WORDS
from schedlab.tables.meaning.fields import columns_by_field, columns_of
from schedlab.tables.meaning.routes import listed_names
from schedlab.tables.meaning.unread_columns import note_ignored
from schedlab.tables.names import Labels, key

_HEADERS = {
    "resource": "resource resources resourcename resourceid ressource betriebsmittel kaynak recurso "
    f"{TOOL_WORDS} toolname toolid toolno name id",
    "count": "count quantity qty units copies headcount capacity available amount number anzahl menge "
    "kapazität adet sayı miktar kapasite cantidad capacidad nombre quantité capacité",
}
"""Within a field, the earlier of two headers wins."""
RESOURCE_TERMS = Terms.of(_HEADERS, "count")


@dataclass
class ResourceTable:
    table: Table
    name_column: int
    count_column: int
    names: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self.names = self.table.texts(self.name_column)
        self._labels = Labels(self.names)

    @classmethod
    def find(cls, grid: Grid) -> "ResourceTable | None":
        """None without names and counts: a sheet named Resources may as well list the machines."""
        if not (grid.pointer.is_stated or has_table(grid, RESOURCE_TERMS)):
            return None
        table = find_table(grid, RESOURCE_TERMS)
        fields = columns_by_field(table, RESOURCE_TERMS, *(_HEADERS if grid.pointer.is_stated else ()))
        if len(fields) < len(_HEADERS):
            return None
        columns = sorted(columns_of(table, RESOURCE_TERMS), key=lambda each: (each[1].trust, each[1].rank))
        name, count = (next(k for k, header in columns if header.field == field) for field in _HEADERS)
        return cls(table, name, count)

    def is_meant_by(self, names: set[str]) -> bool:
        """Whether this is plainly the table for these names. A `capacity` is too often a machine's."""
        name, count = (key(self.table.header[k]) for k in (self.name_column, self.count_column))
        if self.table.grid.pointer.is_stated:
            return True
        return count == "count" and (name == "resource" or any(each in self for each in names))

    def __contains__(self, name: str) -> bool:
        return name in self._labels

    def counts(self, faults: Faults) -> dict[str, int]:
        """By name, without those whose count is faulty."""
        table, counts, seen = self.table, {}, dict[str, int]()
        table.refuse_numbers_without_header(faults)
        for row, name in zip(table.rows, self.names):
            place = table.place(row.number, self.name_column)
            first = seen.setdefault(name.casefold().replace(" ", ""), row.number)
            if not name:
                faults.add(place, "the resource has no name")
            elif first != row.number:
                also = table.grid.name_rows([first])
                faults.add(place, f"resource '{name}' is also in {also}. List it once, with its whole count")
            else:
                with faults.at(table, row, self.count_column):
                    counts[name] = self._count(row)
        note_ignored(table, {self.name_column, self.count_column})
        return counts

    def named_in(self, cell: str) -> list[str]:
        """The resources that a cell names, as this table spells them."""
        found: list[str] = []
        for name in listed_names(cell, self._labels):
            if (place := self._labels.find(name)) is None:
                raise CellError(self._unknown(name))
            if self.names[place] in found:
                raise CellError(f"'{name}' is named twice, but only one unit of a resource can be held")
            found.append(self.names[place])
        return found

    def refuse_count(self, name: str, fault: str, faults: Faults) -> None:
        row = self.table.rows[self.names.index(name)]
        faults.add(self.table.place(row.number, self.count_column), fault)

    def _unknown(self, name: str) -> str:
        grid = self.table.grid
        # A name without a count looks like a heading, and is skipped.
        if alone := [row.number for row in grid.rows if row.cells[self.name_column :] == [name]]:
            return f"the resource '{name}' has no count in {grid.where}, {grid.name_rows(alone)}"
        advice = suggestion(name, self.names) if self.names else "Add it there, with its count."
        return f"there is no resource '{name}' in {grid.where}. {advice}".rstrip(".")

    def _count(self, row: Row) -> int:
        low, count, high = self.table.triangle(row, self.count_column)
        if low != high or count < 0 or count % 1:
            raise CellError(
                f"a count is a whole number, such as 2, and not '{text(row.cells[self.count_column])}'"
            )
        return int(count)
