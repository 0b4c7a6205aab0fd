"""Builds an `Instance` from the jobs and their routes, and from the tables that describe the plant."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError, counted, listing
from schedlab.model import Model
from schedlab.model.instance import Instance
from schedlab.model.reading import Reading, TableReading
from schedlab.tables.cells.grid import DASHES, Grid, text
from schedlab.tables.faults import Faults
from schedlab.tables.layout.headers import Header, meaning
from schedlab.tables.layout.vocabulary import INSTANTS, SYNONYMS
from schedlab.tables.meaning import diagnostics
from schedlab.tables.meaning.calendars import CalendarTables
from schedlab.tables.meaning.fields import asking_for
from schedlab.tables.meaning.jobs import JobNumbers, Numbers
from schedlab.tables.meaning.machines import (
    Machines,
    allowed_machines,
    machines_named,
    order_of_time_columns,
    read_machines,
)
from schedlab.tables.meaning.needs import Needs
from schedlab.tables.meaning.priorities import choose_priority_column, priority_weights
from schedlab.tables.meaning.progress import ProgressColumns
from schedlab.tables.meaning.repeats import alert_of_repeats, repeated_rows
from schedlab.tables.meaning.resource_columns import assign_with_resources
from schedlab.tables.meaning.resources import ResourceTable
from schedlab.tables.meaning.route_tables import lists_other_jobs, states_work, work_table
from schedlab.tables.meaning.routes import RouteRows
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.setups import Setups, SetupTables
from schedlab.tables.meaning.stated_columns import without_route_fields
from schedlab.tables.meaning.table_kinds import NEEDED, has_needed_columns
from schedlab.tables.pointers import sheet_setting
from schedlab.tables.source import Settings
from schedlab.tables.table_names import PLANT_TABLES, WORK_TABLES


def read_instance(grids: Mapping[str, Grid], name: str, source: str, settings: Settings) -> Instance:
    # Without times in the jobs table, those of the operations are needed, whatever their header.
    has_times = "jobs" in grids and states_work(grids["jobs"], settings.columns)
    related = {
        table: grid
        for table, grid in grids.items()
        if table == "jobs"
        or grid.pointer.is_stated
        or (table in WORK_TABLES and not has_times)
        or _is_related(grid, grids.get("jobs"), settings)
    }
    return _Reader(related, settings).instance(name, source)


def _is_related(grid: Grid, jobs: Grid | None, settings: Settings) -> bool:
    """Whether a table that was chosen by its name alone is what the name says."""
    name = grid.name
    if not has_needed_columns(grid, name, settings.columns):
        headers = listing(map(text, filter(None, grid.rows[0].cells))) if grid.rows else "nothing"
        why = f"{asking_for(name, NEEDED[name])} It begins with: {headers}."
        if name == "resources":
            why += f" If it lists the machines, set {sheet_setting('machines', grid.title)}."
    elif name == "operations" and jobs and lists_other_jobs(jobs, grid, settings.columns):
        why = "it names none of the jobs. If a column does, set data.tables.operations.columns.job=HEADER."
    else:
        return True
    grid.notes.skip(f"the {name} table", f"{grid.where} is ignored: {why}", is_rule=True)
    return False


class _Reader:
    """Collects the arguments of `Model`: `numbers` have an (l, m, u) axis, and `shared` are the rest."""

    def __init__(self, grids: Mapping[str, Grid], settings: Settings) -> None:
        self.grids, self.settings = grids, settings
        self.faults, self.scale = Faults(), TimeScale(settings)
        self.work = work = work_table(grids, settings.columns, self.faults)
        self.table = table = work.table
        stated = without_route_fields(work.stated) | ({} if work.has_row_per_job else {"job": None})
        self._require_size(1)
        self.resources = ResourceTable.find(grids["resources"]) if "resources" in grids else None
        self.columns, self.resource_columns = assign_with_resources(
            work, replace(settings, columns=stated), settings.columns, self.resources, grids, self.faults
        )
        if not table.rows:
            raise InputError(f"{table.where} has no jobs under its header.")
        self._require_size(len(self.columns.machines) or 1)
        for name, (column, header) in work.columns.items():
            self.columns.fields.setdefault((header.field, None), []).insert(
                0 if name == "job" else 1, (column, header)
            )
        choose_priority_column(table, self.columns, settings.priorities, self.faults)
        named = ("machine", "resource", "job", "operation", "after", "product")
        names = [k for (name, _), group in self.columns.fields.items() if name in named for k, _ in group]
        known = len(self.faults.found)
        table.refuse_errors([*names, *self.resource_columns], self.faults)
        if len(self.faults.found) > known:  # all else that is said of these names would mislead
            self.faults.raise_any()
        for column, header in work.progress:
            self.columns.fields.setdefault((header.field, None), []).append((column, header))
        if work.has_row_per_job:
            self._merge_repeats()
        self.jobs = self._job_names()
        self.route_rows = RouteRows(work, self.jobs, self.faults) if work.columns else None
        if self.route_rows:
            self.table, self.jobs = (
                self.route_rows.with_gaps_filled(self.columns),
                self.route_rows.job_of_each_row(),
            )
        machine = self.columns.of("machine")
        self.machine_cells = [] if machine is None else self.table.texts(machine)
        """Those of finished work too, which may be all that names a machine."""
        self.progress = self._progress_columns() if work.progress else None
        if self.progress and self.progress.finished:
            self._leave_out(self.progress.finished)
        self.job_numbers = JobNumbers(self.table, self.columns, self.scale, self.faults)
        self.numbers: Numbers = {}
        self.shared: dict[str, Any] = {}
        self.contents: dict[str, str] = {}

    def instance(self, name: str, source: str) -> Instance:
        self._read_jobs()
        setup_tables = SetupTables(self.grids, self.scale, self.faults)
        calendar_tables = CalendarTables(self.grids, self.scale, self.faults)
        machines = self._read_machines(setup_tables.machine_cells() + calendar_tables.machine_cells())
        if setup_tables.tables:
            setups = self._read_setups(setup_tables, machines)
            self._add_setups(setups)
            count = len(setups.families)
            between = f"{count} families" if setups.family else counted(count, "job")
            self.contents |= {
                name: f"{each.content}, between {between}" for name, each in setup_tables.tables.items()
            }
        self.shared["calendars"] = calendar_tables.calendars(machines)
        self.contents |= calendar_tables.contents
        needs = self._read_needs(machines)
        progress = self.progress.read(machines.names, self.scale, self.faults) if self.progress else {}
        self.faults.raise_any()
        if self.route_rows:
            self._fold(self.route_rows, machines)
        self.scale.check_unitless_numbers(self.table.where, self.table.grid.notes)
        diagnostics.warn_about_columns(self.table, self.columns, self.work.stated)
        diagnostics.warn_about_due_dates(self.job_numbers, self.jobs)
        if "machine" not in self.work.stated:
            diagnostics.warn_about_machine_column(self.table, self.columns, machines)
        lower, mode, upper = self._models()
        if self.work.stated.get("resource", "") is not None:
            needs.warn_of_unused(mode, self.columns.used)
        if (fixed_start := self.columns.of("fixed_start")) is not None:
            needs.warn_of_overloads(mode, fixed_start)
        others = {key: grid for key, grid in self.grids.items() if key.partition("@")[0] not in PLANT_TABLES}
        reading = self._reading(mode, source)
        given, axis = frozenset(self.numbers), self.scale.axis
        return Instance(lower, mode, upper, name, given, others, axis, reading, progress, self._paperwork())

    def _paperwork(self) -> dict[str, dict[str, str]]:
        """A quantity is of use on a work list even where the times don't come from it."""
        table = self.table
        quantities = (k for k in table.filled if (x := meaning(table.header[k])) and x.field == "quantity")
        found = {"customer": self.columns.of("customer"), "quantity": self.columns.of("quantity")}
        if found["quantity"] is None and "quantity" not in self.work.stated:
            found["quantity"] = next(quantities, None)
        paperwork: dict[str, dict[str, str]] = {}
        for name, column in found.items():
            for job, cell in zip(self.jobs, () if column is None else table.texts(column)):
                if cell:
                    paperwork.setdefault(job, {}).setdefault(name, cell)
        return paperwork

    def _require_size(self, machines: int) -> None:
        rows, where = len(self.table.rows), self.table.where
        if self.work.has_row_per_job:
            limits.require_size(rows, machines, False, where)
        else:  # until the rows are folded, some are alternatives of one operation
            limits.require_size(1, machines, False, where, min(rows, limits.OPERATIONS))

    def _merge_repeats(self) -> None:
        """Where the user names the jobs' column, rows that have one name and agree are one job."""
        table, job = self.table, self.columns.of("job")
        if job is None or not self.work.stated.get("job"):
            alert_of_repeats(table, self.columns)
        elif repeats := repeated_rows(table, job, self.columns):
            table.grid.skip([table.rows[place].number for place in repeats], "they repeat an order")
            rows = [row for place, row in enumerate(table.rows) if place not in repeats]
            self.table = self.work.table = replace(table, rows=rows)

    def _progress_columns(self) -> ProgressColumns:
        keys = self.route_rows.keys() if self.route_rows else [(job, "") for job in self.jobs]
        return ProgressColumns(self.work, self.table, self.columns, keys)

    def _leave_out(self, finished: set[int]) -> None:
        table = self.table
        finished = self.route_rows.leave_out(finished) if self.route_rows else finished
        table.grid.skip([table.rows[place].number for place in finished], "finished or cancelled")
        is_left = [place not in finished for place in range(len(table.rows))]
        self.table = replace(table, rows=list(compress(table.rows, is_left)))
        self.jobs = list(compress(self.jobs, is_left))
        if not self.jobs:
            raise InputError(
                f"{table.where}: all is finished. To plan it anyway, set data.columns.status=null."
            )

    def _job_names(self) -> list[str]:
        """One for each row."""
        if (column := self.columns.of("job")) is None:
            return [str(j + 1) for j in range(len(self.table.rows))]
        if not self.work.has_row_per_job:
            return self.table.texts(column)
        steps = ". If they are the steps of one order, number them in a column 'operation'"
        advice = steps * (self.columns.of("machine") is not None)
        if not self.work.stated.get("job") and repeated_rows(self.table, column, self.columns):
            advice += f". To merge an order's rows where they agree, set {self.table.setting('job', column)}"
        advice += ". To plan each row as a job, set data.columns.job=null"
        return self.table.labels(column, "job", self.faults, advice)

    def _read_jobs(self) -> None:
        table, columns = self.table, self.columns
        dated = [k for (name, _), group in columns.fields.items() if name in INSTANTS for k, _ in group]
        self.scale.date_cells = [cell for k in dated for cell in table.texts(k)]
        for grid in (self.grids[name] for name in ("machines", "shifts", "downtime") if name in self.grids):
            self.scale.date_cells += [
                cell for row in grid.rows for cell in row.cells if isinstance(cell, str)
            ]
        self.numbers = self.job_numbers.read()
        if "processing_time" not in self.numbers:
            self.faults.raise_any()
        if (column := columns.of("priority")) is not None:
            self.numbers["weight"] = priority_weights(table, column, self.settings.priorities, self.faults)
        if (column := columns.of("family")) is not None:
            self.shared["family"] = table.texts(column)
        self.shared["jobs"] = self.jobs

    def _read_machines(self, named_elsewhere: list[str]) -> Machines:
        """The machines from their table, or else from per-machine columns, or else wherever named."""
        table, timed, column = self.table, self.columns.machines, self.columns.of("machine")
        cells = self.machine_cells
        if "machines" in self.grids:
            machines = read_machines(self.grids["machines"], self.scale, self.faults)
            self.contents["machines"] = listing(machines.names, 6)
            order = order_of_time_columns(machines, timed, table.where) if timed else slice(None)
            self.numbers |= {name: each[:, order] for name, each in self.numbers.items() if each.ndim == 3}
        elif timed:
            machines = Machines(timed, f"the columns of {table.where}")
        else:
            machines = machines_named(cells + named_elsewhere)
        self._require_size(machines.count)
        times = np.broadcast_to(self.numbers["processing_time"], (len(table.rows), machines.count, 3))
        if machines.speed and any(machine for name, machine in self.columns.fields if name != "machine_cost"):
            table.grid.notes.warn(f"{table.where} has a time for each machine, so their speeds are not used.")
        elif machines.speed:
            times, self.shared["speed"] = times / np.array(machines.speed)[:, None], machines.speed
        if column is not None:
            allowed = allowed_machines(table, column, machines, self.faults)
            for j in np.flatnonzero(np.isinf(np.where(allowed, times[..., 1], np.inf)).all(axis=1)):
                self.faults.add(
                    table.place(table.rows[j].number, column), "the job has no time on this machine"
                )
            times = np.where(allowed[..., None], times, np.inf)
        self.numbers["processing_time"] = times
        if self.route_rows and self.route_rows.has_steps and not timed:
            self._require_machines(column)
        self._require_one_machine_if_fixed()
        # A column that only repeats the one machine's name says nothing about the model.
        says_nothing = machines.count == 1 and all(cells) and not (timed or any(named_elsewhere))
        if not says_nothing or self.grids.keys() & {"machines", "downtime"}:
            self.shared["machines"] = machines.names
        self.shared["initial_family"] = machines.initial_family
        return machines

    def _require_one_machine_if_fixed(self) -> None:
        if (column := self.columns.of("fixed_start")) is not None:
            choices = np.isfinite(self.numbers["processing_time"][..., 1]).sum(axis=1)
            for j in np.flatnonzero((choices > 1) & ~np.isnan(self.numbers["fixed_start"][:, 1])):
                fault = "a job with a fixed start needs its one machine, in the column 'machine'"
                self.faults.add(self.table.place(self.table.rows[j].number, column), fault)

    def _require_machines(self, column: int | None) -> None:
        if column is None:
            raise self.table.header_error(
                "the operations need a column 'machine'. Add one, or set data.columns.machine=HEADER."
            )
        for row, job in zip(self.table.rows, self.jobs):
            if row.cells[column] in DASHES:
                fault = f"this operation of job '{job}' has no machine; write * if any will do"
                self.faults.add(self.table.place(row.number, column), fault)

    def _read_setups(self, tables: SetupTables, machines: Machines) -> Setups:
        """Under routes, the operations of a machine that has no changeovers need no family."""
        eligible = ~np.isinf(self.numbers["processing_time"][..., 1])
        has_family = np.array([bool(each) for each in self.shared.get("family", ())])
        if (
            self.work.has_row_per_job
            or has_family.all()
            or not has_family.any()
            or (eligible[has_family].any(axis=0) & eligible[~has_family].any(axis=0)).any()
        ):
            return tables.read(self.table, self.jobs, self.columns, machines, eligible)
        rows, jobs = list(compress(self.table.rows, has_family)), list(compress(self.jobs, has_family))
        setups = tables.read(
            replace(self.table, rows=rows), jobs, self.columns, machines, eligible[has_family]
        )
        named = iter(setups.family or jobs)
        family, times = (
            [next(named) if each else "" for each in has_family],
            np.pad(setups.times, [(0, 0), (0, 1), (0, 1), (0, 0)]),
        )
        return replace(setups, times=times, families=[*setups.families, ""], family=family)

    def _read_needs(self, machines: Machines) -> Needs:
        """After the setups, which may take their families from the same column of moulds."""
        rows = self.table.rows
        places = self.route_rows.operations if self.route_rows else [[j] for j in range(len(rows))]
        operations = [[rows[place] for place in each] for each in places]
        needs = Needs(self.table, self.resource_columns, operations, machines, self.resources, self.faults)
        if self.resource_columns:
            self.columns.fields["resource", None] = [(k, Header("resource")) for k in self.resource_columns]
        if arguments := needs.read():
            self.shared |= arguments
            self.contents["resources"] = counted(len(arguments["resources"]), "resource")
        return needs

    def _fold(self, rows: RouteRows, machines: Machines) -> None:
        self.numbers = rows.folded(self.numbers, self.columns, machines.names)
        if self.shared.get("family"):
            self.shared["family"] = rows.agreed(
                np.array(self.shared["family"]), [self.columns.of("family")], False
            ).tolist()
        self.shared |= {"jobs": list(rows.jobs), "routes": rows.routes()}
        for name in ("operations", "routes"):
            if (
                name in self.grids
                and "jobs" in self.grids
                and not any(each in self.contents for each in WORK_TABLES)
            ):
                self.contents[name] = counted(len(rows.operations), "operation")

    def _add_setups(self, setups: Setups) -> None:
        if (
            self.work.has_row_per_job
            and not setups.family
            and len(setups.times) == 1
            and not any(setups.initial_family)
        ):
            self.numbers["setup_time"] = setups.times[0]
        else:
            self.numbers["changeover_time"] = setups.times
            self.shared |= {"family": setups.family, "families": setups.families}
            self.shared["initial_family"] = setups.initial_family

    def _models(self) -> list[Model]:
        table, columns = self.table, self.columns
        # Columns that a custom objective may want stay as text, even if they are read as well.
        standard = {k for (name, _), group in columns.fields.items() if name in SYNONYMS for k, _ in group}
        texts = {table.header[k]: k for k in table.filled if k not in standard and table.header[k]}
        if (customer := columns.of("customer")) is not None:
            texts["customer"] = customer
        rows = [table.rows[each[0]] for each in self.route_rows.of_jobs] if self.route_rows else table.rows
        self.shared["columns"] = {
            name: tuple(text(row.cells[k]) for row in rows) for name, k in texts.items()
        }
        is_fuzzy = any(
            each.shape[-1] == 3 and (each[..., 0] < each[..., 2]).any() for each in self.numbers.values()
        )
        return [self._model(part) for part in range(3)] if is_fuzzy else [self._model(0)] * 3

    def _model(self, part: int) -> Model:
        numbers: dict[str, Any] = {
            name: each[..., part % each.shape[-1]] for name, each in self.numbers.items()
        }
        try:
            return Model(**self.shared, **numbers)
        except InputError as error:
            raise InputError(f"{self.table.where}: {error}") from None

    def _reading(self, model: Model, source: str) -> Reading:
        notes, first = self.table.grid.notes, self.table.source(0)[0]
        contents = self.contents | {
            name: "for a weighting" for name in self.grids if name.partition("@")[0] not in PLANT_TABLES
        }
        places = {name: grid.where for name, grid in self.grids.items()} | {"holidays": "data.holidays"}
        return Reading.of(
            model,
            source,
            self.scale.axis,
            time_unit=self.scale.unit,
            header_row=first.header_row,
            jobs_in_columns=first.grid.turned,
            columns=diagnostics.column_readings(self.job_numbers),
            tables=tuple(TableReading(name, places[name], content) for name, content in contents.items()),
            skipped=tuple(notes.skipped),
            notes=tuple(notes.warnings),
            alerts=tuple(notes.alerts),
            has_due_days=any(each.has_due_days for each in self.job_numbers.instants.values()),
            likeliest=diagnostics.advice(self.table, self.columns),
        )
