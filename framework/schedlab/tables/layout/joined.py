"""Two tables side by side as one: each job's row beside the row of each of its operations."""

from dataclasses import dataclass, field, replace

from schedlab.tables.cells.grid import Row
from schedlab.tables.faults import Place
from schedlab.tables.layout.table import Table


class RowNumber(int):
    """The number of an operation's row, which also knows that of its job's row."""

    of_job: int


@dataclass(frozen=True)
class JoinedTable(Table):
    """The columns of `jobs`, and then those of `operations`. Each cell keeps its address in its own table."""

    jobs: Table = field(kw_only=True)
    operations: Table = field(kw_only=True)

    @classmethod
    def of(
        cls, jobs: Table, operations: Table, header: list[str], pairs: list[tuple[Row, Row]]
    ) -> "JoinedTable":
        rows = []
        for job, operation in pairs:
            number = RowNumber(operation.number)
            number.of_job = job.number
            rows.append(operation._replace(number=number, cells=job.cells + operation.cells))
        grid = replace(operations.grid, name="jobs", where=f"{jobs.where} and {operations.where}")
        titles = operations.titles + jobs.titles
        return cls(grid, operations.header_row, header, rows, titles, jobs=jobs, operations=operations)

    def source(self, column: int) -> tuple[Table, int]:
        width = len(self.jobs.header)
        return (self.jobs, column) if column < width else (self.operations, column - width)

    def place(self, row: int, column: int) -> Place:
        table, own = self.source(column)
        if table is self.jobs:
            row = row.of_job if isinstance(row, RowNumber) else table.header_row
        return table.place(int(row), own)
