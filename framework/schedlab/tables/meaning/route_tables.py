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
from schedlab.tables.faults import Faults, column_letters
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.finding import Terms, find_table, has_table
from schedlab.tables.layout.headers import Header
from schedlab.tables.layout.joined import JoinedTable
from schedlab.tables.layout.table import Table, without_remark
from schedlab.tables.meaning.fields import asking_for, stated_header
from schedlab.tables.meaning.stated_columns import WORK, field_of, job_terms, without_route_fields
from schedlab.tables.names import Labels, key
from schedlab.tables.pointers import StatedColumns, column_key, sheet_setting
from schedlab.tables.values import is_value

_OF_OPERATIONS = (*WORK, "machine", "setup_time", "fixed_start", "machine_cost")
_SPELLINGS = {name: list(map(key, words.split())) for name, words in vocabulary.ROUTE_WORDS.items()}
_PRODUCTS = {*_SPELLINGS["product"], *vocabulary.PRODUCTS, "family", "recipe"}
_LINK_COLUMNS = 30


@dataclass
class WorkTable:
    """`columns` has those that tell the structure: `job`, `operation`, `after`, `job_after` and the lags."""

    table: Table
    columns: dict[str, tuple[int, Header]] = field(default_factory=dict)
    has_row_per_job: bool = True
    stated: StatedColumns = field(default_factory=dict)
    """All that the user says of the columns, as they are named in `table`."""
    progress: list[tuple[int, Header]] = field(default_factory=list)
    """The columns of `status`, `actual_start` and so on: the job's, and then the operation's."""
    job_width: int = 0
    """How many of the columns come from a jobs table that is joined to its operations."""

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


def stated_for(grid: Grid, of_jobs: StatedColumns) -> StatedColumns:
    """What the user says of the jobs' columns holds for their operations too, unless those have their own."""
    for name in without_route_fields(grid.pointer.columns):
        field_of(name, grid.name)
    return {**of_jobs, **grid.pointer.columns}


def find_work(grid: Grid, of_jobs: StatedColumns, has_times: bool = True) -> Table:
    """Beside their operations, the jobs have no times by which to recognise their header."""
    terms = job_terms(stated_for(grid, of_jobs))
    return find_table(grid, terms if has_times else replace(terms, required=("job", "due_date", "quantity")))


def work_table(grids: Mapping[str, Grid], stated: StatedColumns, faults: Faults) -> WorkTable:
    steps = next((grids[name] for name in ("operations", "routes") if name in grids), None)
    if steps and steps.name == "operations" and "routes" in grids:
        warning = f"{grids['routes'].where} is ignored, since the operations are listed."
        steps.notes.skip("the routes table", warning, is_rule=True)
    tables = [find_work(grids["jobs"], stated, has_times=steps is None)] if "jobs" in grids else []
    tables += [find_work(steps, stated)] if steps else []
    for table in tables:
        table.refuse_numbers_without_header(faults)
    _require_stated(stated, *tables)
    own = stated_for(tables[-1].grid, stated)
    if len(tables) == 1:
        work = replace(_alone(tables[0], own, is_operations=steps is not None), stated=own)
    else:
        work = _joined(tables[0], tables[1], stated, faults)
    for offset, table, named in zip(
        (0, len(tables[0].header)), tables, (own, own) if len(tables) == 1 else (stated, own)
    ):
        found = (find_column(table, name, named) for name in vocabulary.PROGRESS)
        work.progress += [(offset + column, header) for column, header in filter(None, found)]
        work.job_width = offset
    return work


def states_work(grid: Grid, stated: StatedColumns) -> bool:
    """Whether a table has times. One that is named operations or routes may be about something else."""
    own = stated_for(grid, stated)
    is_lettered = any(name.startswith(WORK) and header for name, header in grid.pointer.columns.items())
    return is_lettered or has_table(grid, job_terms(own))


def lists_other_jobs(jobs: Grid, operations: Grid, stated: StatedColumns) -> bool:
    """Whether a table that is named operations names none of the jobs, as a catalogue of them does."""
    tables = [find_work(grid.quietly(), stated) for grid in (jobs, operations)]
    ours, theirs = (_job_column(table, stated_for(table.grid, stated)) for table in tables)
    if ours is None or theirs is None:
        return True
    known = Labels(tables[0].texts(ours))
    return not any(name in known for name in tables[1].texts(theirs))


def product_link(jobs: Table, products: Table) -> tuple[int, int] | None:
    """The column of each that names products: most of the jobs' are listed, and a header or all say so."""
    links = []
    for theirs in products.filled[:_LINK_COLUMNS]:
        known = Labels(filter(None, products.texts(theirs)))
        for ours in jobs.filled[:_LINK_COLUMNS]:
            names = set(jobs.texts(ours))
            share = sum(name in known for name in names) / len(names)
            named = sum(key(table.header[k]) in _PRODUCTS for table, k in ((jobs, ours), (products, theirs)))
            if share > 0.5 and (named or (share == 1 and not any(map(is_value, names)))):
                links.append((named, share, -ours, -theirs))
    return (-max(links)[2], -max(links)[3]) if links else None


def _require_stated(stated: StatedColumns, *tables: Table) -> None:
    for table in tables:
        for name, header in table.grid.pointer.columns.items():
            if header:
                table.column_named(header, column_key(table.grid.name, name))
    for name, header in stated.items():
        if (
            name in _SPELLINGS
            and header
            and all(find_column(table, name, stated) is None for table in tables)
        ):
            tables[-1].column_named(header, f"data.columns.{name}")


def find_column(
    table: Table, name: str, stated: StatedColumns, besides: int | None = None
) -> tuple[int, Header] | None:
    """The column that `data.columns` names, or else the filled one with the most usual header."""
    if (wanted := stated.get(name, "")) is None:
        return None
    if wanted:
        try:
            column = table.column_named(wanted, name)
        except InputError:  # it may be in the other table
            return None
        return column, stated_header(table, column, wanted, Header(name))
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


def _job_column(table: Table, stated: StatedColumns) -> int | None:
    """Unlike in a table with a row per job, its names may repeat. A task is a job only if nothing else is."""
    terms = job_terms(stated)
    named = [
        (key(table.header[k]) in (*vocabulary.COUNTERS, *_SPELLINGS["operation"]), each.trust, each.rank, k)
        for k in table.filled
        if (each := terms.meaning(table.header[k])) and each.field == "job"
    ]
    wanted = find_column(table, "job", stated) if stated.get("job") else None
    return wanted[0] if wanted else min(named)[-1] if named else None


def _step_columns(
    table: Table, stated: StatedColumns, job: int | None, offset: int = 0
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
    if found["operation"] and job is not None and "operation" not in stated:
        _alert_of_merged_steps(table, job, found["operation"][0])
    return {name: (offset + each[0], each[1]) for name, each in found.items() if each}


def _alert_of_merged_steps(table: Table, job: int, step: int) -> None:
    """Rows of one step are alternatives, but a second column, such as `Task`, may tell them apart."""
    owners: Iterable[str] = accumulate(table.texts(job), lambda above, name: name or above)
    steps = list(zip(owners, table.texts(step)))
    for other in (k for k, _ in usual_columns(table, "operation") if k not in (job, step)):
        first: dict[tuple[str, str], str] = {}
        for (owner, number), name in zip(steps, table.texts(other)):
            if name and first.setdefault((owner, number), name) != name:
                table.grid.notes.alert(
                    f"{table.where}: rows of {owner} with '{table.header[step]}' {number} differ in "
                    f"'{table.header[other]}'. They count as alternatives, so only one of them is planned. "
                    f"If each is a step, set {table.setting('operation', other)}; if not, "
                    f"{table.setting('operation', step)}."
                )
                return


def _alone(table: Table, stated: StatedColumns, is_operations: bool) -> WorkTable:
    job = _job_column(table, stated)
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
            table.grid.notes.alert(
                f"{table.where}: '{table.header[column]}' seems to number the steps of routes, but no job "
                "has several rows, so they may run in any order. Name the orders' column with "
                "data.columns.job=HEADER."
            )
    kept = {name: each for name, each in columns.items() if name != "operation"} if "after" in columns else {}
    return WorkTable(table, {"job_after" if name == "after" else name: each for name, each in kept.items()})


def _counts_anew(table: Table, columns: Mapping[str, tuple[int, Header]]) -> bool:
    """Whether the operations' names repeat, as they do where only a job's first row has its name."""
    return "operation" in columns and len(set(table.texts(columns["operation"][0]))) < len(table.rows)


def _joined(jobs: Table, operations: Table, stated: StatedColumns, faults: Faults) -> WorkTable:
    if not jobs.rows:
        raise InputError(f"{jobs.where} has no jobs under its header.")
    own = stated_for(operations.grid, stated)
    if (job := _job_column(jobs, stated)) is None:
        raise jobs.header_error("no column of job names. Add one, or name it with data.columns.job=HEADER.")
    jobs.labels(job, "job", faults)
    if operations.grid.name == "routes":
        what, (ours, theirs) = "product", _product_columns(jobs, operations, stated)
    elif (found := _job_column(operations, own)) is None:
        raise operations.header_error(_asking_for_job(jobs, operations))
    else:
        what, ours, theirs = "job", job, found
    width = len(jobs.header)
    columns = _step_columns(operations, own, theirs, width)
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
    header = _joint_header(jobs, operations, stated, has_steps="operation" in columns or what == "job")
    joint = dict(stated)
    for name, typed in operations.grid.pointer.columns.items():
        remark = typed and typed.removeprefix(without_remark(typed))
        joint[name] = (
            typed and f"column {column_letters(width + operations.column_named(typed, name))} {remark}"
        )
    return WorkTable(JoinedTable.of(jobs, operations, header, pairs), columns, False, joint)


def _asking_for_job(jobs: Table, operations: Table) -> str:
    question = asking_for("operations", ["job"])
    link = product_link(jobs, operations)
    if link is None or key(operations.header[link[1]]) not in _PRODUCTS:
        return question
    return (
        f"the operations name no job, but '{operations.header[link[1]]}' has the jobs' products. If they are "
        f"routes by product, set {sheet_setting('routes', operations.grid.title)}. Otherwise {question}"
    )


def _product_columns(jobs: Table, routes: Table, stated: StatedColumns) -> tuple[int, int]:
    own = stated_for(routes.grid, stated)
    found = (
        find_column(jobs, "product", stated),
        find_column(routes, "product", own) or find_column(routes, "product", {}),
    )
    ours, theirs = (each and each[0] for each in found)
    known = Labels(() if theirs is None else routes.texts(theirs))
    if ours is None or not (stated.get("product") or any(name in known for name in jobs.texts(ours))):
        fitting = [k for k in jobs.filled if all(name in known for name in jobs.texts(k))]
        ours = fitting[0] if len(fitting) == 1 else ours
    if theirs is None and (link := product_link(jobs, routes)):
        ours, theirs = ours if stated.get("product") else link[0], link[1]
    if theirs is None:
        raise routes.header_error(asking_for("routes", ["product"]))
    if ours is None:
        raise jobs.header_error(
            f"no column 'product', by which to find each job's route in {routes.where}. "
            "Name it with data.columns.product=HEADER."
        )
    return ours, theirs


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


def _joint_header(jobs: Table, operations: Table, stated: StatedColumns, has_steps: bool) -> list[str]:
    """Where both tables have a field, the header that doesn't count is renamed, and so is ignored."""
    of_jobs, of_steps = (
        [
            found and found.field
            for found in map(job_terms(stated_for(each.grid, stated)).meaning, each.header)
        ]
        for each in (jobs, operations)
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
