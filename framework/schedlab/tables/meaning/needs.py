"""Reads which resources each operation and each machine's setups need, and warns of what goes unused."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import islice
from typing import Any

from schedlab.errors import InputError, joined
from schedlab.model import Model
from schedlab.model.conflicts import fixed_overloads
from schedlab.tables.cells.grid import Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.joined import RowNumber
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.machines import Machines
from schedlab.tables.meaning.resource_columns import ADD_TABLE, tool_columns
from schedlab.tables.meaning.resources import ResourceTable
from schedlab.tables.meaning.routes import listed_names

_MAX_OVERLOADS = 5


@dataclass
class Needs:
    """`columns` name resources in `table`, and `operations` has each operation's rows there."""

    table: Table
    columns: list[int]
    operations: list[list[Row]]
    machines: Machines
    resources: ResourceTable | None
    faults: Faults

    def read(self) -> dict[str, Any]:
        """The arguments of `Model`. There are none if nothing needs a resource."""
        plant, crew = self.machines.table, self.machines.setup_resource_column
        sources = [(self.table, column) for column in self.columns]
        sources += [(plant, crew)] if plant and crew is not None else []
        if not (sources := [(table, k) for table, k in sources if _naming_rows(table, k)]):
            return {}
        if (resources := self.resources) is None:
            table, column = sources[0]
            raise InputError(
                f"{_address(table, _naming_rows(table, column), column)}: resources are named, but nothing "
                f"says how many there are. Add {ADD_TABLE}."
            )
        counts = resources.counts(self.faults)
        for table, column in sources:
            self._refuse_zero_counts(resources, counts, table, column)
        return {
            "resources": counts,
            "resource": [self._of_operation(resources, rows) for rows in self.operations],
            "setup_resource": self._crews(resources, plant, crew) if plant and crew is not None else (),
        }

    def _of_operation(self, resources: ResourceTable, rows: list[Row]) -> list[str]:
        """As with its other facts, it is enough for one of an operation's alternatives to state them."""
        needs: list[str] = []
        for column in self.columns:
            stated: list[tuple[Row, list[str]]] = []
            for row in (row for row in rows if row.cells[column] != ""):
                with self.faults.at(self.table, row, column):
                    stated.append((row, resources.named_in(text(row.cells[column]))))
                    first, names = stated[0]
                    if set(names) != set(stated[-1][1]):
                        raise CellError(
                            f"the operation has '{text(row.cells[column])}' here, but "
                            f"'{text(first.cells[column])}' in {self.table.grid.name_rows([first.number])}. "
                            "It needs the same resources on each of its machines"
                        )
            needs += stated[0][1] if stated else []
        return list(dict.fromkeys(needs))

    def _crews(self, resources: ResourceTable, table: Table, column: int) -> list[str | None]:
        crews: list[str | None] = [None] * len(table.rows)
        for machine, row in enumerate(table.rows):
            with self.faults.at(table, row, column):
                names = resources.named_in(text(row.cells[column]))
                if len(names) > 1:
                    raise CellError(f"a machine's setups can need one resource, but this names {len(names)}")
                crews[machine] = next(iter(names), None)
        return crews

    def _refuse_zero_counts(
        self, resources: ResourceTable, counts: dict[str, int], table: Table, column: int
    ) -> None:
        users = defaultdict[str, list[Row]](list)
        for row in table.rows if 0 in counts.values() else ():
            with self.faults.at(table, row, column):
                for name in resources.named_in(text(row.cells[column])):
                    users[name].append(row)
        for name in (name for name in users if counts.get(name) == 0):
            fault = f"the count of '{name}' is 0, but it is needed in {_address(table, users[name], column)}"
            resources.refuse_count(name, fault, self.faults)

    def warn_of_overloads(self, model: Model, fixed_start: int) -> None:
        """The data is not refused, since `problem.resources` may raise the count."""
        for holds in islice(fixed_overloads(model), _MAX_OVERLOADS):
            name, rows = holds[0].resource, [self.operations[hold.row][0] for hold in holds]
            jobs = joined([model.label(hold.row) for hold in holds])
            self.table.grid.notes.warn(
                f"{_address(self.table, rows, fixed_start)}: {jobs} "
                f"are fixed so that they need {len(holds)} of '{name}' at once, but its count is "
                f"{model.resources[name]}. Move or free one of them, or raise the count."
            )

    def warn_of_unused(self, model: Model, used: set[int]) -> None:
        """Says how to use a column of tools that nothing reads, and a table that nothing names."""
        table, resources, notes = self.table, self.resources, self.table.grid.notes
        listed = "" if resources else f", and list its names in {ADD_TABLE}"
        offered = {table.source(k)[0].where for k in self.columns}
        for column in tool_columns(table, used):
            source, own = table.source(column)
            how = f"set {source.setting('resource', own)}"
            if source.where in offered:  # the setting would replace the other column
                how = f"rename it 'resource ({source.header[own]})'"
            notes.alert(
                f"{_address(table, _naming_rows(table, column), column)} is not used, so any number of jobs "
                f"may have the same one at once. To plan with it, {how}{listed}."
            )
        if (plant := self.machines.table) and self.machines.setup_resource_column is None:
            for column in tool_columns(plant, self.machines.used_columns):
                notes.alert(
                    f"{plant.where}: '{plant.header[column]}' is not used. If the machine's setups need it, "
                    f"set {plant.setting('setup_resource', column)}{listed}. What the work itself needs goes "
                    "in a column resource of the jobs or operations."
                )
        if resources and resources.names and not model.has_resources:
            notes.skip(
                "the resources table",
                f"{resources.table.where} is not used, since nothing needs its resources. Name them in a "
                "column resource of the jobs or operations, or setup_resource of the machines. To read "
                "another column as resources, or one that is taken for the machine, set "
                "data.columns.resource=HEADER.",
                is_rule=True,
            )


def _naming_rows(table: Table, column: int) -> list[Row]:
    return [row for row in table.rows if listed_names(text(row.cells[column]))]


def _address(table: Table, rows: list[Row], column: int) -> str:
    """As in "jobs.csv, rows 2 to 4, column 'Mould'"."""
    source, own = table.source(column)
    is_of_job = source.grid.name == "jobs"
    numbers = {n.of_job if is_of_job and isinstance(n, RowNumber) else int(n) for n, *_ in rows}
    lines = f", {source.grid.name_rows(sorted(numbers))}" if numbers else ""
    return f"{source.where}{lines}, {'row' if source.grid.turned else 'column'} '{source.header[own]}'"
