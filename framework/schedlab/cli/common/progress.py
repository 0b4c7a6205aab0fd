"""What a sweep prints: its progress, failures as they happen, and a table at the end."""

import time
from collections import defaultdict

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE, FAILED, NO_SCHEDULE
from schedlab.errors import counted, listing
from schedlab.report.sheet import Sheet
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.sweep import Sweep, run_sweep
from schedlab.tracking.ledger import Summary
from schedlab.tracking.store import Store

LOG_SECONDS = 10
"""Without a terminal, progress is a line this often."""


def print_sweep(composer: Composer, overrides: list[str], store: Store) -> int:
    """Runs a sweep for the terminal, and gives the exit code."""
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=terminal.errors, transient=True, disable=not terminal.errors.is_terminal)
    task, last = bar.add_task(""), time.monotonic()

    def on_start(sweep: Sweep) -> None:
        sentences = [f"A sweep of {counted(len(sweep.plan.runs), 'run')}."]
        if sweep.plan.repeats:
            sentences.append(f"Leaving out {counted(sweep.plan.repeats, 'repeat')} of the same configs.")
        if sweep.reused:
            sentences.append(f"Skipping {len(sweep.reused)} that finished before (resume=false skips none).")
        terminal.say(" ".join(sentences))
        bar.update(task, total=len(sweep.plan.runs), completed=len(sweep.reused))
        bar.start()

    def on_run(sweep: Sweep, summary: Summary) -> None:
        nonlocal last
        bar.advance(task)
        if summary.status == "FAILED":
            terminal.complain(f"FAILED {sweep.plan.runs[summary.key].name}: {summary.error}")
        if bar.disable and time.monotonic() > last + LOG_SECONDS:
            last = time.monotonic()
            terminal.complain(f"{len(sweep.summaries)} of {len(sweep.plan.runs)} runs done")

    try:
        sweep = run_sweep(composer, overrides, store, on_start, on_run)
    finally:
        if not bar.disable:
            bar.stop()
    _print_runs(sweep)
    has_faults = _print_faults(sweep)
    name = f"Sweep {sweep.record.run_id[:8]}. " if sweep.record.run_id else ""
    terminal.say(f"\n{name}`schedlab compare` gives the verdict, and `schedlab ui` opens MLflow's UI.")
    if has_faults:
        return FAILED
    return DONE if any(each.objective is not None for each in sweep.summaries.values()) else NO_SCHEDULE


def _print_runs(sweep: Sweep) -> None:
    rows = []
    for key, planned in sweep.plan.runs.items():
        if summary := sweep.summaries.get(key):
            seconds = summary.seconds and round(summary.seconds, 2)
            rows.append(
                [(summary.run_id or "")[:8], planned.name, summary.status, summary.objective, seconds]
            )
    sheet = Sheet("Runs", ["run", "what varies", "status", "objective", "seconds"], rows)
    terminal.print_sheet(sheet, 200, "`schedlab history --sweep latest` lists them all.")


def _print_faults(sweep: Sweep) -> bool:
    """Says whether there were any."""
    names = defaultdict(list)
    for summary in sweep.failed:
        names[summary.error].append(sweep.plan.runs[summary.key].name)
    if names:
        terminal.complain(f"\n{len(sweep.failed)} of {len(sweep.plan.runs)} runs failed:")
    for reason, alike in names.items():
        terminal.complain(f"  {listing(alike, 20)}: {reason}")
    if sweep.unfinished:
        left = counted(sweep.unfinished, "run")
        terminal.complain(f"\n{left} didn't finish. Type the same sweep again to go on.")
    if refused := sweep.refused():
        terminal.complain(
            f"\nMLflow refused {listing(record.name for record in refused)}. What it refused is kept in "
            f"{sweep.store.folder / 'refused'}; `schedlab sync` tries again, and gives the reason."
        )
    return bool(names or sweep.unfinished or refused)
