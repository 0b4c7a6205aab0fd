"""`history`: lists and filters stored runs."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace
from datetime import datetime
from typing import Any

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.files import export_csv
from schedlab.cli.common.options import add_json, add_selection, config_filters
from schedlab.errors import InputError, suggestion
from schedlab.report.sheet import Sheet
from schedlab.solving.result import strict
from schedlab.tracking.history import COLUMNS, best_per_instance, everything, rows, select
from schedlab.tracking.record import as_text
from schedlab.tracking.store import Store
from schedlab.tracking.stored import StoredRun, find, members

TABLE_ROWS = 50
YARDSTICK_NOTE = "A yardstick is a model with its goal. Objectives are comparable only on the same yardstick."


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("filters", nargs="*", metavar="KEY=VALUE", help="config values, such as solver=ga,sa")
    add_selection(parser)
    parser.add_argument(
        "--status", help="optimal, feasible, infeasible, unknown, finished, failed, killed or running"
    )
    parser.add_argument("--sort", metavar="COLUMN", help="a column or config key (default: newest first)")
    parser.add_argument("--reverse", action="store_true", help="the opposite order")
    parser.add_argument(
        "--limit", type=int, metavar="N", help="at most N runs (default: 50 in a table, all in JSON and CSV)"
    )
    about = "only the best run per instance and yardstick, that is, per model and goal"
    parser.add_argument("--best", action="store_true", help=about)
    parser.add_argument("--diff", nargs=2, metavar="RUN", help="how two runs' configs differ")
    parser.add_argument("--sweeps", action="store_true", help="list sweeps in place of runs")
    add_json(parser)
    about = "every column as CSV, printed if there is no FILE"
    parser.add_argument("--csv", nargs="?", const="-", metavar="FILE", help=about)


def main(options: Namespace) -> int:
    runs = everything(Store.current())
    if options.limit is not None and options.limit < 1:
        raise InputError("--limit must be at least 1.")
    if options.csv and options.json:
        raise InputError("Choose one of --csv and --json.")
    if options.csv and "=" in options.csv:
        raise InputError(f"--csv takes a file name, so put the filter {options.csv} before it.")
    if options.diff:
        return _print(options, _difference(*(find(runs, name) for name in options.diff)))
    if options.sweeps:
        return _print(options, _sweeps(runs))
    chosen = select(
        runs,
        config_filters(options, options.filters),
        options.sweep,
        options.status,
        options.since,
        options.until,
    )
    listed = _sorted(
        rows(best_per_instance(chosen) if options.best else chosen, runs), options.sort, options.reverse
    )
    if options.csv:
        header = list(dict.fromkeys([*COLUMNS, *(key for row in listed for key in row)]))
        table = [[_csv_cell(row.get(key)) for key in header] for row in listed[: options.limit]]
        export_csv(options.csv, Sheet("Runs", header, table))
    elif options.json:
        terminal.print_json(strict(listed[: options.limit]))
    elif not listed:
        terminal.print_line("No runs match." if runs else f"There are no runs in {Store.current()} yet.")
    else:
        columns = ["started", "instance", "solver", "name", "status", "objective", "late_orders", "seconds"]
        columns = list(
            dict.fromkeys([*columns, *["yardstick"] * options.best, *filter(None, [options.sort])])
        )
        marked = (
            {**row, "name": f"{row['name']} (released)"} if row.get("released") else row for row in listed
        )
        table = [[row["run_id"][:8], *map(row.get, columns)] for row in marked]
        note = YARDSTICK_NOTE if "yardstick" in columns else ""
        return _print(options, Sheet("Runs", ["run", *columns], table, note))
    return DONE


def _csv_cell(value: Any) -> Any:
    """Lists and truth values are written as in an override."""
    return as_text(value) if isinstance(value, list | bool) else value


def _sorted(listed: list[dict[str, Any]], column: str | None, reverse: bool) -> list[dict[str, Any]]:
    """Runs without the column come last either way."""
    if column is None:
        return listed[::-1] if reverse else listed
    if listed and column not in (known := {key for row in listed for key in row}):
        raise InputError(f"--sort: there is no column '{column}'. {suggestion(column, sorted(known))}")

    def key(row: dict[str, Any]) -> tuple[bool, Any]:
        is_number = isinstance(row[column], int | float)
        return not is_number, row[column] if is_number else str(row[column])

    present = sorted((row for row in listed if row.get(column) is not None), key=key, reverse=reverse)
    return present + [row for row in listed if row.get(column) is None]


def _difference(first: StoredRun, second: StoredRun) -> Sheet:
    one, other = ({**run.params, "input content": run.tags.get("input")} for run in (first, second))
    table = [
        [key, one.get(key), other.get(key)]
        for key in sorted({*one, *other})
        if one.get(key) != other.get(key)
    ]
    header = ["key", first.run_id[:8], second.run_id[:8]]
    return Sheet("Config differences", header, table, "" if table else "There are none.")


def _sweeps(runs: list[StoredRun]) -> Sheet:
    table = []
    for sweep in (run for run in runs if run.tags["kind"] == "sweep"):
        started = datetime.fromtimestamp(sweep.started / 1000).isoformat(timespec="seconds")
        finished = sum(run.state == "FINISHED" for run in members(runs, sweep))
        table.append(
            [sweep.run_id[:8], started, sweep.state, finished, len(sweep.about()["keys"]), sweep.name]
        )
    return Sheet("Sweeps", ["sweep", "started", "status", "finished", "runs", "name"], table)


def _print(options: Namespace, sheet: Sheet) -> int:
    if options.csv:
        export_csv(options.csv, replace(sheet, rows=sheet.rows[: options.limit]))
    elif options.json:
        terminal.print_json([dict(zip(sheet.header, row)) for row in sheet.rows[: options.limit]])
    else:
        terminal.print_sheet(sheet, options.limit or TABLE_ROWS, "--limit shows more.")
    return DONE
