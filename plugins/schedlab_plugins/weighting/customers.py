"""The customer table and the criteria's directions."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from schedlab import InputError, Instance
from schedlab.errors import listing
from schedlab.tables.cells.grid import text
from schedlab.tables.faults import Faults
from schedlab.tables.layout.finding import Terms, find_table
from schedlab.tables.layout.table import Table
from schedlab.tables.layout.vocabulary import OTHER_WORDS, SYNONYMS
from schedlab.tables.meaning.fields import columns_of
from schedlab.tables.names import Labels, by_spelling, key
from schedlab.tables.reading import side_tables
from schedlab_plugins.criteria.classic import crisp

_MORE_IS_BETTER = by_spelling(
    {
        True: "max maximise maximize maximum benefit + higher higherisbetter maks fayda nutzen beneficio",
        False: "min minimise minimize minimum cost - lower lowerisbetter maliyet kosten coste costo coût",
    }
)
_CUSTOMER = f"{SYNONYMS['customer']} {OTHER_WORDS['customer']}"
_CRITERION = "criterion criteria name kriterium kriter criterio critère"
_DIRECTION = "direction sense type richtung yön dirección sens"
_WEIGHT = "weight weights gewicht gewichtung ağırlık peso poids"
_WORKINGS = f"{_WEIGHT} {_DIRECTION} best worst ideal idealbest idealworst max min"
"""Labels of the calculation rows, such as the ideal, that a TOPSIS spreadsheet has among its customers."""


@dataclass(frozen=True)
class Customers:
    instance: Instance

    @cached_property
    def table(self) -> Table:
        criteria = self.directions if {"criteria", "customers"} <= set(self.instance.tables) else {}
        spellings = {name: key(name) for name in criteria if name != "customer"}
        table = self._table(
            "customers", Terms.of({"customer": _CUSTOMER} | spellings, "customer", *spellings)
        )
        names = table.texts(_column(table, _CUSTOMER))
        owners = Labels([*self.instance.mode.jobs, *self.instance.mode.columns.get("customer", ())])
        working_labels = by_spelling({True: _WORKINGS})
        calculations = [
            row for row, name in zip(table.rows, names) if key(name) in working_labels and name not in owners
        ]
        table.grid.skip([row.number for row in calculations], "calculations")
        return replace(table, rows=[row for row in table.rows if row not in calculations])

    @cached_property
    def names(self) -> list[str]:
        faults = Faults()
        self.table.refuse_numbers_without_header(faults)
        names = self.table.labels(_column(self.table, _CUSTOMER), "customer", faults)
        faults.raise_any()
        return names

    @cached_property
    def directions(self) -> dict[str, bool]:
        """For each criterion, whether more is better."""
        table, faults = self._criteria, Faults()
        column = _column(table, _DIRECTION, second=True)
        names = table.labels(_column(table, _CRITERION), "criterion", faults)
        for row in table.rows:
            if key(row.cells[column]) not in _MORE_IS_BETTER:
                faults.add(table.place(row.number, column), f"'{text(row.cells[column])}' must be max or min")
        faults.raise_any()
        return {name: _MORE_IS_BETTER[key(row.cells[column])] for name, row in zip(names, table.rows)}

    @cached_property
    def stated_weights(self) -> dict[str, float] | None:
        """The criteria table's own weights, scaled to a sum of 1; None if it states none."""
        if "criteria" not in self.instance.tables:
            return None
        table, faults, headers = self._criteria, Faults(), Terms.of({"weight": _WEIGHT})
        column = next((k for k in table.filled if headers.meaning(table.header[k])), None)
        if column is None:
            return None
        weights = {}
        for name, row in zip(self.directions, table.rows):
            with faults.at(table, row, column):
                weights[name] = float(crisp(np.array(table.triangle(row, column))))
        faults.raise_any()
        total = sum(weights.values())
        if total <= 0 or min(weights.values()) < 0:
            raise InputError(f"{table.where}: the weights must be 0 or more, and not all 0.")
        return {name: weight / total for name, weight in weights.items()}

    @cached_property
    def _criteria(self) -> Table:
        spellings = {"criterion": _CRITERION, "direction": _DIRECTION, "weight": _WEIGHT}
        return self._table("criteria", Terms.of(spellings, "criterion", "direction"))

    def columns(self, criteria: list[str], others: list[str]) -> tuple[np.ndarray, np.ndarray]:
        """The customers' values under `criteria`, and whether more is better under each.

        `others` are the hierarchy's remaining nodes, which the criteria table may list too.
        """
        table, faults = self.table, Faults()
        header, listed, judged = Labels(table.header), Labels(self.directions), Labels([*criteria, *others])
        criteria_table = self.instance.tables["criteria"].where
        for name in criteria:
            if header.find(name) is None:
                faults.add(table.where, f"there is no column for the criterion '{name}'")
            if listed.find(name) is None:
                faults.add(criteria_table, f"there is no row for the criterion '{name}'")
        for name in self.directions:
            if judged.find(name) is None:
                faults.add(criteria_table, f"the criterion '{name}' is in no table of judgments")
        faults.raise_any()
        places = [header.find(name) or 0 for name in criteria]
        values = np.zeros((len(self.names), len(criteria)))
        for i, row in enumerate(table.rows):
            for j, column in enumerate(places):
                with faults.at(table, row, column):
                    values[i, j] = crisp(np.array(table.triangle(row, column)))
        faults.raise_any()
        used = {*places, _column(table, _CUSTOMER)}
        if ignored := [table.header[k] for k in table.filled if k not in used and table.header[k]]:
            table.grid.notes.warn(f"{table.where}: ignored columns: {listing(ignored, 30)}.")
        more = list(self.directions.values())
        return values, np.array([more[listed.find(name) or 0] for name in criteria])

    def _table(self, name: str, terms: Terms) -> Table:
        if name not in self.instance.tables:
            raise InputError(f"This weighting needs a {name} table, and {self.instance.name} has none.")
        table = find_table(side_tables(self.instance)[name], terms)
        if not table.rows:
            raise InputError(f"{table.where} has no rows under its header.")
        # The columns are looked up by their headers, so those that the user names get their fields'.
        stated = table.grid.pointer.columns
        named = {k: header.field for k, header in columns_of(table, terms) if header.field in stated}
        unused = {
            k
            for k, header in enumerate(table.header)
            if (own := terms.meaning(header)) and own.field in stated
        }
        return replace(
            table, header=[named.get(k, "" if k in unused else each) for k, each in enumerate(table.header)]
        )


def job_rows(instance: Instance, labels: tuple[str, ...], where: str) -> np.ndarray:
    """Each job's index in `labels`, which name either the jobs or their customers."""
    jobs, customers = instance.mode.jobs, instance.mode.columns.get("customer")
    known = Labels(labels)

    def found(names: tuple[str, ...]) -> int:
        return sum(known.find(name) is not None for name in names)

    by_job = customers is None or found(jobs) > found(customers)
    if customers is None and not found(jobs):
        raise InputError(f"The jobs of {instance.name} need a customer column to match {where}.")
    faults = Faults()
    owners = jobs if by_job or customers is None else customers
    for job, owner in zip(jobs, owners):
        if known.find(owner) is None:
            fault = f"job {job}" if by_job else f"the customer '{owner}' of job {job}"
            faults.add(where, f"{fault} is missing")
    faults.raise_any()
    return np.array([known.find(owner) or 0 for owner in owners])


def _column(table: Table, spellings: str, second: bool = False) -> int:
    """The column with one of these headers; failing that, the first or the second with data."""
    keys = [key(name) for name in table.header]
    named = [keys.index(word) for word in map(key, spellings.split()) if word in keys]
    if not named and len(table.filled) <= second:
        raise InputError(
            f"{table.where}, row {table.header_row}: there is no column '{spellings.split()[0]}'."
        )
    return named[0] if named else table.filled[second]
