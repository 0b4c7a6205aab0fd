"""Decides whether the setups' labels are jobs or product families, and which column holds the families."""

from collections.abc import Sequence

from schedlab.errors import InputError, listing
from schedlab.tables.faults import Faults
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header, Trust
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.meaning.setup_list import is_wildcard
from schedlab.tables.meaning.setup_matrix import is_start
from schedlab.tables.names import Labels, key, label_key, natural_order
from schedlab.tables.values import is_value


class Families:
    def __init__(self, labels: list[str], where: str, faults: Faults) -> None:
        self._labels, self._where, self._faults = labels, where, faults

    def column(self, table: Table, jobs: list[str], columns: Columns) -> int | None:
        """The column whose names the setups are labelled by, or None if they are labelled by the jobs."""
        labels, own = Labels(self._labels), columns.of("family")

        def share(names: list[str]) -> float:
            return sum(name in labels for name in set(names)) / len(set(names))

        if own is not None and columns.fields["family", None][0][1].trust == Trust.STATED:
            return own
        by_job = share(jobs)
        if by_job == 1:
            if own is not None and share(table.texts(own)) == 1 and table.texts(own) != jobs:
                table.grid.notes.warn(
                    "The setups are read as between jobs, although their labels fit the families too. If "
                    f"they are between families, set data.columns.family='{table.header[own]}'."
                )
            return None
        free = [
            k
            for k in table.filled
            if k not in columns.used or k in (own, columns.of("customer"), columns.of("product"))
        ]
        free = [
            k
            for k in free
            if k == own
            or key(table.header[k]) in vocabulary.PRODUCTS
            or not any(map(is_value, table.texts(k)))
        ]
        best = max(free, key=lambda k: (share(table.texts(k)), k == own), default=None)
        if best is not None and share(table.texts(best)) > by_job:
            columns.fields["family", None] = [(best, Header("family"))]
            return best
        if by_job == 0 and not any(map(is_wildcard, self._labels)):
            self._faults.raise_any()
            raise InputError(
                f"{self._where}: its labels ({listing(self._labels, 5)}) "
                f"are neither the jobs ({listing(jobs, 5)}) nor in any column of {table.where}. Give the "
                "jobs a column 'family'."
            )
        return own if by_job == 0 else None

    def of_jobs(self, table: Table, column: int) -> list[str]:
        for row in table.rows:
            if row.cells[column] == "":
                self._faults.add(
                    table.place(row.number, column), "the job has no family, which its setups need"
                )
        self._faults.raise_any()
        spellings = {name: self.spelled(name) for name in set(table.texts(column))}
        return [spellings[name] for name in table.texts(column)]

    def spelled(self, name: str, preferred: Sequence[str] = ()) -> str:
        """A family's name as the setups spell it, so that Navy and navy are one family."""
        for labels in (preferred, self._labels):
            if name in labels:
                return name
            if fitting := [label for label in labels if label_key(label) == label_key(name)]:
                return fitting[0]
        return name

    def labels_besides(self, names: list[str]) -> list[str]:
        known = Labels(names)
        others = [label for label in self._labels if label and label not in known]
        distinct = {
            label_key(label): label for label in others if not is_start(label) and not is_wildcard(label)
        }
        return sorted(distinct.values(), key=natural_order)
