"""`history` and `show`."""

from argparse import Namespace
from datetime import datetime
from pathlib import Path
from typing import Any

from schedlab.cli import DONE, terminal
from schedlab.errors import InputError, suggestion
from schedlab.report.sheet import Sheet
from schedlab.result import strict
from schedlab.tracking.history import best_per_instance, everything, rows, select
from schedlab.tracking.store import Store
from schedlab.tracking.stored import StoredRun, find, members

TABLE_ROWS = 50


def history(options: Namespace) -> int:
    runs = everything(Store.current())
    if options.limit is not None and options.limit < 1:
        raise InputError("--limit must be at least 1.")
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
    if options.json:
        terminal.print_json(strict(listed[: options.limit]))
    elif not listed:
        terminal.say("No runs match." if runs else f"There are no runs in {Store.current()} yet.")
    else:
        columns = ["started", "instance", "solver", "name", "status", "objective", "seconds"]
        columns = list(
            dict.fromkeys([*columns, *["yardstick"] * options.best, *filter(None, [options.sort])])
        )
        table = [[row["run_id"][:8], *map(row.get, columns)] for row in listed]
        terminal.print_sheet(
            Sheet("Runs", ["run", *columns], table), options.limit or TABLE_ROWS, "--limit shows more."
        )
    return DONE


def show(options: Namespace) -> int:
    from schedlab.cli.files import save, save_figures
    from schedlab.report.page import run_page
    from schedlab.report.run_figures import run_figures
    from schedlab.report.run_sheets import schedule_sheet

    store = Store.current()
    run = find(everything(store), options.run)
    if options.export and Path(options.export).suffix.lower() not in (".csv", ".xlsx", ".tex"):
        raise InputError("--export needs a file name that ends in .csv, .xlsx or .tex.")
    if "status" not in run.tags and not (options.json or options.export):
        terminal.say(f"Run {run.run_id} ({run.name}) is {run.state}. {run.tags.get('error', '')}")
        return DONE
    result = run.result()
    if options.json:
        terminal.print_json(result.to_dict())
    else:
        terminal.say(f"Run {run.run_id} ({run.name})")
        terminal.print_result(result)
    if options.report or not options.json:
        save(
            options.report or store.folder / "reports" / f"run-{run.run_id[:8]}.html",
            run_page(run.name, result, run.params),
            "report",
        )
    save_figures(options, run_figures(result))
    if options.export:
        if result.schedule is None:
            raise InputError(f"Run {run.run_id[:8]} has no schedule to export.")
        sheet, kind = schedule_sheet(result), Path(options.export).suffix.lower()
        writers = {".csv": sheet.csv_file, ".xlsx": sheet.xlsx, ".tex": lambda: sheet.latex().encode()}
        save(options.export, writers[kind](), "schedule")
    return DONE


def config_filters(options: Namespace, words: list[str]) -> dict[str, str]:
    for word in words:
        if "=" not in word:
            raise InputError(f"'{word}' is not a filter; write key=value, as in solver=ga.")
    where = {word.partition("=")[0]: word.partition("=")[2] for word in words}
    return where | ({"experiment": options.experiment} if options.experiment else {})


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
    return Sheet(
        "Config differences",
        ["key", first.run_id[:8], second.run_id[:8]],
        table,
        "" if table else "There are none.",
    )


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
    if options.json:
        terminal.print_json([dict(zip(sheet.header, row)) for row in sheet.rows[: options.limit]])
    else:
        terminal.print_sheet(sheet, options.limit or TABLE_ROWS, "--limit shows more.")
    return DONE
