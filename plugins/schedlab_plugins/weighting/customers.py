"""The customer table and the criteria's directions."""

import logging
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from schedlab import InputError, Instance
from schedlab.errors import listing
from schedlab.tables.headers import SYNONYMS
from schedlab.tables.names import Labels, key
from schedlab.tables.table import Faults, Table, side_tables, text
from schedlab_plugins.criteria.classic import crisp

log = logging.getLogger("schedlab")
_MORE_IS_BETTER = dict.fromkeys(
    ("max", "maximise", "maximize", "maximum", "benefit", "+"), True
) | dict.fromkeys(("min", "minimise", "minimize", "minimum", "cost", "-"), False)


@dataclass(frozen=True)
class Customers:
    instance: Instance

    @cached_property
    def table(self) -> Table:
        return self._table("customers", SYNONYMS["customer"].split())

    @cached_property
    def names(self) -> list[str]:
        faults = Faults()
        self.table.refuse_stray_numbers(faults)
        names = self.table.labels(_column(self.table, SYNONYMS["customer"].split()), "customer", faults)
        faults.raise_any()
        return names

    @cached_property
    def directions(self) -> dict[str, bool]:
        """For each criterion, whether more is better."""
        spellings = ["criterion", "criteria", "name"]
        table, faults = self._table("criteria", spellings), Faults()
        column = _column(table, ["direction", "sense", "type"], second=True)
        names = table.labels(_column(table, spellings), "criterion", faults)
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
        table, faults = self._table("criteria", ["criterion", "criteria", "name"]), Faults()
        column = next((k for k in table.filled if key(table.header[k]) in ("weight", "weights")), None)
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
        used = {*places, _column(table, SYNONYMS["customer"].split())}
        if ignored := [table.header[k] for k in table.filled if k not in used and table.header[k]]:
            log.warning(f"{table.where}: ignored columns: {listing(ignored, 30)}.")
        more = list(self.directions.values())
        return values, np.array([more[listed.find(name) or 0] for name in criteria])

    def _table(self, name: str, spellings: list[str]) -> Table:
        if name not in self.instance.tables:
            raise InputError(f"This weighting needs a {name} table, and {self.instance.name} has none.")
        table = side_tables(self.instance)[name].table(
            lambda cells: sum(map(bool, cells)) > 1 and 1 + any(key(cell) in spellings for cell in cells)
        )
        if not table.rows:
            raise InputError(f"{table.where} has no rows under its header.")
        return table


def per_job(instance: Instance, scores: dict[str, float], where: str) -> np.ndarray:
    """Gives each job its own score, if the scores are by job, or else its customer's."""
    jobs, customers = instance.mode.jobs, instance.mode.columns.get("customer")
    known, values = Labels(scores), list(scores.values())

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
    return np.array([values[known.find(owner) or 0] for owner in owners])


def _column(table: Table, spellings: list[str], second: bool = False) -> int:
    """The column with one of these headers; failing that, the first or the second with data."""
    keys = [key(name) for name in table.header]
    named = [keys.index(spelling) for spelling in spellings if spelling in keys]
    if not named and len(table.filled) <= second:
        raise InputError(f"{table.where}, row {table.header_row}: there is no column '{spellings[0]}'.")
    return named[0] if named else table.filled[second]
