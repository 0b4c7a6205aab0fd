"""Folds the rows of a table into operations and jobs, and reads the precedences between them."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from schedlab import limits
from schedlab.errors import listing, suggestion
from schedlab.model import PER_JOB
from schedlab.model.routes import Cycle, Routes, chain, unique
from schedlab.tables.cells.grid import DASHES, text
from schedlab.tables.faults import Faults
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.meaning.jobs import Numbers
from schedlab.tables.meaning.route_tables import WorkTable
from schedlab.tables.names import Labels, key, label_key
from schedlab.tables.pointers import column_key

_OF_JOB = (*PER_JOB, "priority", "customer", "quantity")
_OF_OPERATION = ("family", "setup_time", "lag", "move_time", "fixed_start", "deterioration_rate")
_READ_FROM = {
    "job_setup_time": ("setup_time",),
    "weight": ("weight", "priority"),
    "lag": ("lag", "move_time"),
}
_NOTHING = ("none", "no", "na", "nan", "null", "0")
Rows = list[int]
"""Places in the table's rows, from 0."""


class RouteRows:
    """`jobs[name][operation]` are the rows of one operation: one for each of its alternatives."""

    def __init__(self, work: WorkTable, job_names: list[str], faults: Faults) -> None:
        self.work, self.table, self.faults = work, work.table, faults
        column, by_job, job = work.column("operation"), dict[str, dict[str, Rows]](), ""
        is_one_step = work.has_row_per_job or (column is None and "product" in work.columns)
        spellings: dict[tuple[str, str], str] = {}
        for place, (row, named) in enumerate(zip(self.table.rows, job_names)):
            job = named or job
            route = by_job.setdefault(job, {})
            name = "" if is_one_step else str(len(route) + 1) if column is None else text(row.cells[column])
            if column is not None and not name:
                faults.add(self.table.place(row.number, column), "the operation has no name or number")
            route.setdefault(spellings.setdefault((job, label_key(name)), name), []).append(place)
        self._index({job: _in_route_order(route) for job, route in by_job.items()})
        self._left: tuple[Routes | None] | None = None
        """The routes without the finished operations, once those are left out."""

    def _index(self, jobs: dict[str, dict[str, Rows]]) -> None:
        self.jobs = jobs
        self.operations = [rows for route in self.jobs.values() for rows in route.values()]
        self.of_jobs = [
            sorted(place for rows in route.values() for place in rows) for route in self.jobs.values()
        ]
        self.has_steps = len(self.operations) > len(self.jobs)
        limits.require_size(len(self.jobs), 1, False, self.table.where, len(self.operations))

    def job_of_each_row(self) -> list[str]:
        names = {place: job for job, rows in zip(self.jobs, self.of_jobs) for place in rows}
        return [names[place] for place in range(len(names))]

    def keys(self) -> list[tuple[str, str]]:
        """Each row's job and operation, as the model will name them."""
        is_named = self.has_steps or self.routes() is not None
        found = {
            place: (job, name * is_named)
            for job, route in self.jobs.items()
            for name, rows in route.items()
            for place in rows
        }
        return [found[place] for place in range(len(found))]

    def with_gaps_filled(self, columns: Columns) -> Table:
        """What holds for a whole job, or for all of an operation's machines, may be written only once."""
        cells = [list(row.cells) for row in self.table.rows]
        for (name, _), group in columns.fields.items():
            groups = self.of_jobs if name in _OF_JOB else self.operations if name in _OF_OPERATION else []
            related = [columns.clocks.get(k) for k, _ in group] if groups else []
            for column in [*(k for k, _ in group), *filter(None, related)]:
                for rows in (rows for rows in groups if len(rows) > 1):
                    given = next((cells[place][column] for place in rows if cells[place][column] != ""), "")
                    for place in rows:
                        cells[place][column] = given if cells[place][column] == "" else cells[place][column]
        self.table = replace(
            self.table, rows=[row._replace(cells=own) for row, own in zip(self.table.rows, cells)]
        )
        return self.table

    def leave_out(self, finished: set[int]) -> set[int]:
        """Drops each operation that has a finished row. Returns the places of all the rows that went."""
        done = {number for number, rows in enumerate(self.operations) if finished.intersection(rows)}
        whole, gone = self.routes(), {place for number in done for place in self.operations[number]}
        self._left = (whole and whole.without(done),)
        left = [place for place in range(len(self.table.rows)) if place not in gone]
        places = {old: new for new, old in enumerate(left)}
        routes = {
            job: {name: [places[k] for k in rows] for name, rows in route.items() if rows[0] not in gone}
            for job, route in self.jobs.items()
        }
        self.table = replace(self.table, rows=[self.table.rows[place] for place in left])
        self._index({job: route for job, route in routes.items() if route})
        return gone

    def folded(self, numbers: Numbers, columns: Columns, machines: Sequence[str]) -> Numbers:
        """From a value per row to one per job or per operation. Rows that disagree are refused."""
        numbers = self._with_common_setups(numbers)
        folded = self._merged_alternatives(numbers, machines)
        self.faults.raise_any()
        for name, values in numbers.items():
            if name == "due_date":
                folded[name] = self._last_due_dates(values)
            elif name not in ("processing_time", "machine_cost", "changeover_time", "setup_time"):
                sources = map(columns.of, _READ_FROM.get(name, (name,)))
                folded[name] = self.agreed(values, sources, of_job=name in PER_JOB)
        return numbers | folded

    def _with_common_setups(self, numbers: Numbers) -> Numbers:
        """An operation has one setup time.

        What an alternative needs beyond the shortest counts as its work.
        """
        if (setups := numbers.get("job_setup_time")) is None or (setups[:, 0] < setups[:, 2]).any():
            return numbers
        shortest = setups.copy()
        for rows in (rows for rows in self.operations if len(rows) > 1):
            shortest[rows] = setups[rows].min(axis=0)
        if len(longer := np.flatnonzero(setups[:, 1] > shortest[:, 1])):
            self.table.grid.notes.warn(
                f"{self.table.where}: the setup time of {self._label(int(longer[0]))} depends on its "
                "machine. In such cases the shortest is the setup, and the rest is added to the time on the "
                "other machines."
            )
        times = numbers["processing_time"] + (setups - shortest)[:, None]
        return numbers | {"processing_time": times, "job_setup_time": shortest}

    def _merged_alternatives(self, numbers: Numbers, machines: Sequence[str]) -> Numbers:
        """Each operation's time and cost on each machine."""
        times, firsts = numbers["processing_time"], [rows[0] for rows in self.operations]
        per_machine = {
            name: np.broadcast_to(numbers[name], times.shape)
            for name in ("processing_time", "machine_cost")
            if name in numbers
        }
        folded: Numbers = {name: values[firsts] for name, values in per_machine.items()}
        for operation, (first, *others) in enumerate(self.operations):
            for place in others:
                own = np.isfinite(times[place, :, 1])
                if len(
                    twice := np.flatnonzero(own & np.isfinite(folded["processing_time"][operation, :, 1]))
                ):
                    where = f" on {machines[twice[0]]}" if machines else ""
                    fault = f"{self._label(place)} is also{where} in {self._row_name(first)} or below it"
                    advice = "Each step needs a number of its own"
                    if not machines:
                        setting = column_key(
                            self.table.source(len(self.table.header) - 1)[0].grid.name, "machine"
                        )
                        advice += f". If the rows are its machines, set {setting}=HEADER"
                    self._refuse(place, self.work.column("operation"), f"{fault}. {advice}")
                for name, values in per_machine.items():
                    folded[name][operation, own] = values[place, own]
        return folded

    def _last_due_dates(self, dates: np.ndarray) -> np.ndarray:
        """Exports often date every step. Only a job can be late, so its last step's date counts."""
        last = [[*route.values()][-1][0] for route in self.jobs.values()]
        if dated := [
            job for job, rows, row in zip(self.jobs, self.of_jobs, last) if (dates[rows] != dates[row]).any()
        ]:
            self.table.grid.notes.warn(
                f"{self.table.where}: the steps of job {listing(dated)} have different due dates. "
                "Only that of the last step counts."
            )
        return dates[last]

    def agreed(self, values: np.ndarray, sources: Iterable[int | None], of_job: bool) -> np.ndarray:
        """One value for each job or operation. `sources` are the columns that the values were read from."""
        columns = [column for column in sources if column is not None]
        groups = self.of_jobs if of_job else self.operations
        firsts, first_of = [rows[0] for rows in groups], np.zeros(len(values), int)
        first_of[[place for rows in groups for place in rows]] = np.repeat(firsts, list(map(len, groups)))
        other = values[first_of]
        differs = (values != other) & ((values == values) | (other == other))  # NaN agrees with NaN
        for place in np.flatnonzero(differs.reshape(len(values), -1).any(axis=1)).tolist():
            row, first_row = (self.table.rows[each].cells for each in (place, first_of[place]))
            column = next((k for k in columns if row[k] != first_row[k]), columns[0])
            ours, theirs = text(row[column]), text(first_row[column])
            whose = f"job {self.job_of_each_row()[place]}" if of_job else self._label(place)
            self._refuse(
                place,
                column,
                f"{whose} has '{ours}' here, but '{theirs}' in {self._row_name(first_of[place])}",
            )
            if len(self.faults.found) > 20:
                break
        return values[firsts]

    def routes(self) -> Routes | None:
        """None if each job is one operation, and none waits for another."""
        if self._left:
            return self._left[0]
        jobs = list(self.jobs)
        after: list[list[list[int]]] = [[[] for _ in route] for route in self.jobs.values()]
        job_after: list[list[int]] = [[] for _ in jobs]
        for name in ("after", "job_after"):
            if (column := self.work.column(name)) is not None:
                self._read_predecessors(column, name == "after", after, job_after)
        self.faults.raise_any()
        if not (self.has_steps or any(job_after)):
            return None
        stated = (tuple(map(unique, each)) if any(each) else chain(len(each)) for each in after)
        try:
            return Routes(tuple(map(tuple, self.jobs.values())), tuple(stated), tuple(map(unique, job_after)))
        except Cycle as cycle:
            self._refuse_cycle(cycle)
            raise

    def _read_predecessors(
        self, column: int, may_be_operations: bool, after: list[list[list[int]]], job_after: list[list[int]]
    ) -> None:
        """Beside operations, a name is one of the job's own.

        It is a job if all the column's are, or if it is no number.
        """
        jobs, cells = Labels(self.jobs), []
        for j, route in enumerate(self.jobs.values()):
            own = Labels(route if may_be_operations else ())
            for step, rows in enumerate(route.values()):
                for place in rows:
                    for name in listed_names(text(self.table.rows[place].cells[column]), own, jobs):
                        cells.append((j, step, place, name, own.find(name), jobs.find(name)))
        are_operations = all(operation is not None for *_, operation, _ in cells)
        are_jobs = not are_operations and all(job is not None for *_, job in cells)
        for j, step, place, name, operation, job in cells:
            if operation is not None and not are_jobs:
                after[j][step].append(operation)
            elif job is not None and (are_jobs or not may_be_operations or not name.isdecimal()):
                job_after[j].append(job)
            elif len(self.faults.found) < 20:
                self._refuse(place, column, self._unknown(j, name, may_be_operations))

    def _unknown(self, job: int, name: str, may_be_operation: bool) -> str:
        jobs = list(self.jobs)
        if may_be_operation:
            hint = suggestion(name, [*self.jobs[jobs[job]], *jobs[:200]])
            fault = f"job {jobs[job]} has no operation '{name}' to follow"
            fault += (
                ", and numbers can't name both operations and jobs here."
                if name in self.jobs
                else f", nor is it a job. {hint}"
            )
        else:
            fault = f"there is no job '{name}' for job {jobs[job]} to follow. {suggestion(name, jobs[:200])}"
        return f"{fault} If it is finished, delete its name; data.columns.after=null ignores the column"

    def _refuse_cycle(self, cycle: Cycle) -> None:
        jobs = list(self.jobs)
        if cycle.job is None:
            names, what, place = jobs, "jobs", self.of_jobs[cycle.members[0]][0]
        else:
            route = self.jobs[jobs[cycle.job]]
            names, what = list(route), f"operations of job {jobs[cycle.job]}"
            place = route[names[cycle.members[0]]][0]
        column = self.work.column(
            "job_after" if cycle.job is None and "job_after" in self.work.columns else "after"
        )
        self._refuse(place, column, f"these {what} wait for each other: {cycle.loop(names)}")
        self.faults.raise_any()

    def _refuse(self, place: int, column: int | None, fault: str) -> None:
        column = len(self.table.header) - 1 if column is None else column
        self.faults.add(self.table.place(self.table.rows[place].number, column), fault)

    def _row_name(self, place: int) -> str:
        return self.table.grid.name_rows([self.table.rows[place].number])

    def _label(self, place: int) -> str:
        job, name = next(
            (job, name) for job, route in self.jobs.items() for name, rows in route.items() if place in rows
        )
        return f"operation {name} of job {job}" if name else f"job {job}"


def _in_route_order(route: dict[str, Rows]) -> dict[str, Rows]:
    """By their numbers, or else as their rows stand."""
    if all(re.fullmatch(r"\d+(\.\d+)?", name) for name in route):
        return dict(sorted(route.items(), key=lambda step: float(step[0])))
    return route


def listed_names(cell: str, *known: Labels) -> list[str]:
    """The names in `10, 20` or `A B`. A name may itself contain spaces, or be such as `none`."""

    def is_known(name: str) -> bool:
        return any(name in each for each in known)

    if cell in DASHES or (key(cell) in _NOTHING and not is_known(cell)):
        return []
    parts = (
        [cell] if is_known(cell) and not re.search("[,;]", cell) else re.split(r"[,;|+&]| and | und ", cell)
    )
    names = [name for part in parts if (name := part.strip(" []()'\""))]
    return [
        word
        for name in names
        for word in ([name] if is_known(name) or not all(map(is_known, name.split())) else name.split())
    ]
