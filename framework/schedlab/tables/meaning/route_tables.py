"""Brings each way to state routes into one shape: a table with a row for each job, operation and machine.

A flat export has that shape already. An `operations` table is joined to the jobs by their names, and a
`routes` table by their products.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate

from schedlab import limits
from schedlab.errors import InputError, listing, suggestion
from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.faults import Faults
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.finding import Terms, find_table, has_table
from schedlab.tables.layout.headers import Header, as_field
from schedlab.tables.layout.joined import JoinedTable
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.stated_columns import WORK, column_named, job_terms
from schedlab.tables.names import Labels, key

_OF_OPERATIONS = (*WORK, "machine", "setup_time", "fixed_start", "machine_cost")
_SPELLINGS = {name: list(map(key, words.split())) for name, words in vocabulary.ROUTE_WORDS.items()}
Stated = Mapping[str, str | None]


@dataclass
class WorkTable:
    """`columns` has those that tell the structure: `job`, `operation`, `after`, `job_after` and the lags."""

    table: Table
    columns: dict[str, tuple[int, Header]] = field(default_factory=dict)
    has_row_per_job: bool = True

    def column(self, name: str) -> int | None:
        return self.columns[name][0] if name in self.columns else None

    @property
    def has_steps(self) -> bool:
        """Whether some job has several operations."""
        if self.has_row_per_job:
            return False
        jobs, step = self.table.texts(self.columns["job"][0]), self.column("operation")
        if step is None:
            return "product" not in self.columns and len({*jobs} - {""}) < len(jobs)
        owners: Iterable[str] = accumulate(jobs, lambda above, name: name or above)
        return len({*zip(owners, self.table.texts(step))}) > len({*jobs} - {""})


def without_route_fields(stated: Stated) -> dict[str, str | None]:
    return {name: header for name, header in stated.items() if name not in _SPELLINGS}


def work_table(grids: Mapping[str, Grid], stated: Stated, faults: Faults) -> WorkTable:
    terms = job_terms(without_route_fields(stated))
    steps = next((grids[name] for name in ("operations", "routes") if name in grids), None)
    if steps is None or "jobs" not in grids:
        table = find_table(steps or grids["jobs"], terms)
        table.refuse_numbers_without_header(faults)
        _require_stated(stated, table)
        return _alone(table, terms, stated, is_operations=steps is not None)
    if steps.name == "operations" and "routes" in grids:
        steps.notes.skip(
            "the routes table", f"{grids['routes'].where} is ignored, since the operations are listed."
        )
    jobs = find_table(grids["jobs"], replace(terms, required=("job", "due_date", "quantity")))
    operations = find_table(steps, terms)
    for table in (jobs, operations):
        table.refuse_numbers_without_header(faults)
    _require_stated(stated, jobs, operations)
    return _joined(jobs, operations, terms, stated, faults)


def states_work(grid: Grid, stated: Stated) -> bool:
    """Whether a table named operations or routes has times. It may be about something else."""
    return has_table(grid, job_terms(without_route_fields(stated)))


def _require_stated(stated: Stated, *tables: Table) -> None:
    for name, header in stated.items():
        if (
            name in _SPELLINGS
            and header
            and all(find_column(table, name, stated) is None for table in tables)
        ):
            column_named(tables[-1], header, f"data.columns.{name}")


def find_column(
    table: Table, name: str, stated: Stated, besides: int | None = None
) -> tuple[int, Header] | None:
    """The column that `data.columns` names, or else the filled one with the most usual header."""
    if (wanted := stated.get(name, "")) is None:
        return None
    if wanted:
        try:
            column = column_named(table, wanted, name)
        except InputError:  # it may be in the other table
            return None
        return column, as_field(max(table.header[column], wanted, key=len), Header(name))
    return next((each for each in usual_columns(table, name) if each[0] != besides), None)


def usual_columns(table: Table, name: str) -> list[tuple[int, Header]]:
    """The filled columns whose headers may mean this, the likeliest first."""
    meaning = Terms.of({word: word for word in _SPELLINGS[name]}).meaning
    found = [
        (_SPELLINGS[name].index(each.field), k, each)
        for k in table.filled
        if (each := meaning(table.header[k]))
    ]
    return [(k, replace(each, field=name)) for _, k, each in sorted(found, key=lambda each: each[:2])]


def _job_column(table: Table, terms: Terms, stated: Stated) -> int | None:
    """Unlike in a table with a row per job, its names may repeat. A task is a job only if nothing else is."""
    named = [
        (key(table.header[k]) in (*vocabulary.COUNTERS, *_SPELLINGS["operation"]), each.trust, each.rank, k)
        for k in table.filled
        if (each := terms.meaning(table.header[k])) and each.field == "job"
    ]
    wanted = find_column(table, "job", stated) if stated.get("job") else None
    return wanted[0] if wanted else min(named)[-1] if named else None


def _step_columns(
    table: Table, stated: Stated, job: int | None, offset: int = 0
) -> dict[str, tuple[int, Header]]:
    found = {name: find_column(table, name, stated, job) for name in ("operation", "after", *vocabulary.LAGS)}
    if (
        found["after"] and "operation" not in stated
    ):  # of a number and an ID, the one that `after` names counts
        named = set(table.texts(found["after"][0])) - {""}
        fitting = (
            each
            for each in usual_columns(table, "operation")
            if each[0] != job and named & {*table.texts(each[0])}
        )
        found["operation"] = next(fitting, found["operation"])
    return {name: (offset + each[0], each[1]) for name, each in found.items() if each}


def _alone(table: Table, terms: Terms, stated: Stated, is_operations: bool) -> WorkTable:
    job = _job_column(table, terms, stated)
    if job is None and "job" not in stated and find_column(table, "operation", stated):
        job = (find_column(table, "product", stated) or [None])[0]  # one order for each route
    columns, names = _step_columns(table, stated, job), [] if job is None else table.texts(job)
    has_gaps = bool(names and names[0]) and not all(names) and is_operations | _counts_anew(table, columns)
    repeats = has_gaps or len(set(filter(None, names))) < len(list(filter(None, names)))
    if job is not None and repeats and (is_operations or "operation" in columns):
        return WorkTable(table, columns | {"job": (job, Header("job"))}, has_row_per_job=False)
    if "operation" in columns and _counts_anew(table, columns) and "after" not in columns:
        column = columns["operation"][0]
        if all(name.isdecimal() for name in table.texts(column)):
            table.grid.notes.warn(
                f"{table.where}: '{table.header[column]}' seems to number the steps of routes, but no job "
                "has several rows, so they may run in any order. Name the orders' column with "
                "data.columns.job=HEADER."
            )
    kept = {name: each for name, each in columns.items() if name != "operation"} if "after" in columns else {}
    return WorkTable(table, {"job_after" if name == "after" else name: each for name, each in kept.items()})


def _counts_anew(table: Table, columns: Mapping[str, tuple[int, Header]]) -> bool:
    """Whether the operations' names repeat, as they do where only a job's first row has its name."""
    return "operation" in columns and len(set(table.texts(columns["operation"][0]))) < len(table.rows)


def _joined(jobs: Table, operations: Table, terms: Terms, stated: Stated, faults: Faults) -> WorkTable:
    if not jobs.rows:
        raise InputError(f"{jobs.where} has no jobs under its header.")
    if (job := _job_column(jobs, terms, stated)) is None:
        raise jobs.header_error("no column of job names. Add one, or name it with data.columns.job=HEADER.")
    jobs.labels(job, "job", faults)
    if operations.grid.name == "routes":
        what, (ours, theirs) = "product", _product_columns(jobs, operations, stated)
    elif (found := _job_column(operations, terms, stated)) is None:
        raise operations.header_error("no column 'job', which says whose operation each row is.")
    else:
        what, ours, theirs = "job", job, found
    width = len(jobs.header)
    columns = _step_columns(operations, stated, theirs, width)
    columns |= {
        "job": (job, Header("job")),
        "product" if what == "product" else "its_job": (width + theirs, Header(what)),
    }
    if what == "product":
        columns["its_product"] = ours, Header("product")
    if waits := find_column(jobs, "after", stated):
        columns["job_after"] = waits
    pairs = _pairs(jobs, ours, operations, theirs, what, faults)
    faults.raise_any()
    header = _joint_header(jobs, operations, terms, has_steps="operation" in columns or what == "job")
    return WorkTable(JoinedTable.of(jobs, operations, header, pairs), columns, has_row_per_job=False)


def _product_columns(jobs: Table, routes: Table, stated: Stated) -> tuple[int, int]:
    ours, theirs = (
        find_column(jobs, "product", stated),
        find_column(routes, "product", stated) or find_column(routes, "product", {}),
    )
    if theirs is None:
        raise routes.header_error("no column 'product', which says whose route each row belongs to.")
    known = Labels(routes.texts(theirs[0]))
    if not stated.get("product") and not (ours and any(name in known for name in jobs.texts(ours[0]))):
        fitting = [k for k in jobs.filled if all(name in known for name in jobs.texts(k))]
        ours = (fitting[0], Header("product")) if len(fitting) == 1 else ours
    if ours is None:
        raise jobs.header_error(
            f"no column 'product', by which to find each job's route in {routes.where}. "
            "Name it with data.columns.product=HEADER."
        )
    return ours[0], theirs[0]


def _pairs(
    jobs: Table, ours: int, operations: Table, theirs: int, what: str, faults: Faults
) -> list[tuple[Row, Row]]:
    """Each job's row with each of its operations' rows.

    An operation without a name continues the one above.
    """
    wanted, owner = list(dict.fromkeys(jobs.texts(ours))), ""
    known, by_owner = Labels(wanted), [list[Row]() for _ in wanted]
    for row in operations.rows:
        owner = text(row.cells[theirs]) or owner
        if (place := known.find(owner)) is not None:
            by_owner[place].append(row)
        elif what == "job":
            fault = f"there is no job '{owner}' in {jobs.where}"
            faults.add(
                operations.place(row.number, theirs),
                f"{fault}. {suggestion(owner, wanted[:200])}".rstrip(". "),
            )
    routes = [by_owner[known.find(name) or 0] for name in jobs.texts(ours)]
    if (count := sum(map(len, routes))) > limits.JOB_ROWS:
        limits.require_size(len(routes), 1, False, jobs.where, count)
    for row, name, route in zip(jobs.rows, jobs.texts(ours), routes):
        if not route:
            owners = (
                listing(dict.fromkeys(filter(None, operations.texts(theirs))))
                if len(faults.found) < 5
                else "others"
            )
            faults.add(
                jobs.place(row.number, ours),
                f"{what} '{name}' has no row in {operations.where}, which has {owners}",
            )
    return [(row, step) for row, route in zip(jobs.rows, routes) for step in route]


def _joint_header(jobs: Table, operations: Table, terms: Terms, has_steps: bool) -> list[str]:
    """Where both tables have a field, the header that doesn't count is renamed, so that it is reported as
    ignored.
    """
    of_jobs, of_steps = (
        [found and found.field for found in map(terms.meaning, each.header)] for each in (jobs, operations)
    )
    steps_own = {
        *_OF_OPERATIONS,
        "family",
        "deterioration_rate",
        *["quantity"] * (operations.grid.name != "routes"),
    }
    lost = {*WORK, *(steps_own & {*of_steps}), *_OF_OPERATIONS * has_steps}
    left = [f"{name} of the job" if each in lost else name for name, each in zip(jobs.header, of_jobs)]
    taken = {*of_jobs} - lost - {None, "job"}
    return left + [
        f"{name} of the operation" if each in taken else name
        for name, each in zip(operations.header, of_steps)
    ]
