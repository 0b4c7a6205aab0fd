"""The progress bar of a long command, and what a sweep prints: progress, failures and a summary."""

import time
from collections import Counter, defaultdict
from contextlib import closing

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    ProgressColumn,
    TextColumn,
    TimeRemainingColumn,
)

from schedlab.cli.common import DONE, FAILED, NO_SCHEDULE, terminal
from schedlab.errors import counted, listing
from schedlab.report.sheet import Sheet
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.sweep import Sweep, run_sweep
from schedlab.tracking.record import Summary
from schedlab.tracking.store import Store

MAX_LISTED_RUNS = 24
"""Of a larger sweep, the runs are only counted by status."""


class ProgressBar:
    """A bar on a terminal. Piped, it is a line after 10 seconds, and then at ever longer intervals."""

    def __init__(self, time_column: ProgressColumn) -> None:
        columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}"), time_column
        self._bar = Progress(*columns, console=terminal.stderr, transient=True)
        self._task = self._bar.add_task("")
        self._interval, self._last_line = 10, time.monotonic()

    def update(self, done: int, total: int, description: str) -> None:
        if terminal.stderr.is_terminal:
            self._bar.update(self._task, completed=done, total=total, description=description)
            self._bar.start()
        elif done and time.monotonic() > self._last_line + self._interval:
            self._interval, self._last_line = min(2 * self._interval, 300), time.monotonic()
            terminal.print_stderr(f"{done} of {total} {description}")

    def close(self) -> None:
        if terminal.stderr.is_terminal:
            self._bar.stop()


def print_sweep(composer: Composer, overrides: list[str], store: Store) -> int:
    """Runs a sweep, prints its progress and its outcome, and returns the exit code."""
    bar = ProgressBar(TimeRemainingColumn())

    def on_start(sweep: Sweep) -> None:
        sentences = [f"A sweep of {counted(len(sweep.plan.runs), 'run')}."]
        if sweep.plan.repeats:
            sentences.append(f"Leaving out {counted(sweep.plan.repeats, 'repeat')} of the same configs.")
        if sweep.reused:
            sentences.append(f"Skipping {len(sweep.reused)} that finished before (resume=false skips none).")
        terminal.print_line(" ".join(sentences))
        bar.update(len(sweep.reused), len(sweep.plan.runs), "runs done")

    def on_run(sweep: Sweep, summary: Summary) -> None:
        if summary.status == "FAILED":
            terminal.print_stderr(f"FAILED {sweep.plan.runs[summary.key].name}: {summary.error}")
        bar.update(len(sweep.summaries), len(sweep.plan.runs), "runs done")

    with closing(bar):
        sweep = run_sweep(composer, overrides, store, on_start, on_run)
    _print_runs(sweep)
    has_failures = _print_failures(sweep)
    name = f"Sweep {sweep.record.run_id[:8]}. " if sweep.record.run_id else ""
    terminal.print_line(f"\n{name}`schedlab compare` gives the verdict, and `schedlab ui` opens MLflow's UI.")
    if has_failures:
        return FAILED
    return DONE if any(each.objective is not None for each in sweep.summaries.values()) else NO_SCHEDULE


def _print_runs(sweep: Sweep) -> None:
    if len(sweep.summaries) > MAX_LISTED_RUNS:
        statuses = Counter(summary.status for summary in sweep.summaries.values())
        counts = ", ".join(f"{count} {status}" for status, count in statuses.most_common())
        terminal.print_line(f"Results: {counts}. `schedlab history --sweep latest` lists the runs.")
        return
    rows = []
    for key, planned in sweep.plan.runs.items():
        if summary := sweep.summaries.get(key):
            seconds = summary.seconds and round(summary.seconds, 2)
            rows.append(
                [(summary.run_id or "")[:8], planned.name, summary.status, summary.objective, seconds]
            )
    terminal.print_sheet(Sheet("Runs", ["run", "what varies", "status", "objective", "seconds"], rows))


def _print_failures(sweep: Sweep) -> bool:
    """Prints the runs that failed, didn't finish or couldn't be logged. Returns whether there were any."""
    names = defaultdict(list)
    for summary in sweep.failed:
        names[summary.error].append(sweep.plan.runs[summary.key].name)
    if names:
        terminal.print_stderr(f"\n{len(sweep.failed)} of {len(sweep.plan.runs)} runs failed:")
    for reason, alike in names.items():
        terminal.print_stderr(f"  {listing(alike, 20)}: {reason}")
    if sweep.unfinished:
        left = counted(sweep.unfinished, "run")
        terminal.print_stderr(f"\n{left} didn't finish. Type the same sweep again to go on.")
    if refused := sweep.refused():
        terminal.print_stderr(
            f"\nMLflow refused {listing(record.name for record in refused)}. What it refused is kept in "
            f"{sweep.store.folder / 'refused'}; `schedlab sync` tries again, and gives the reason."
        )
    return bool(names or sweep.unfinished or refused)
