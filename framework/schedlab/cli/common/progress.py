"""What a sweep prints: its progress, failures as they happen, and a table at the end."""

import time
from collections import defaultdict

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE, FAILED, NO_SCHEDULE
from schedlab.errors import counted, listing
from schedlab.report.sheet import Sheet
from schedlab.sweeps.sweep import Summary, Sweep

LOG_SECONDS = 10
"""Without a terminal, progress is a line this often."""


def run_sweep(sweep: Sweep) -> int:
    total, last = len(sweep.plan.jobs), time.monotonic()
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=terminal.errors, transient=True, disable=not terminal.errors.is_terminal)
    task = bar.add_task("", total=total)

    def begun() -> None:
        sentences = [f"A sweep of {counted(total, 'run')}."]
        if sweep.plan.repeats:
            sentences.append(f"Leaving out {counted(sweep.plan.repeats, 'repeat')} of the same configs.")
        if sweep.reused:
            sentences.append(f"Skipping {len(sweep.reused)} that finished before (resume=false skips none).")
        terminal.say(" ".join(sentences))
        bar.update(task, completed=len(sweep.reused))
        bar.start()

    def report(summary: Summary) -> None:
        nonlocal last
        bar.advance(task)
        if summary["status"] == "FAILED":
            terminal.complain(f"FAILED {summary['name']}: {summary['error']}")
        if bar.disable and time.monotonic() > last + LOG_SECONDS:
            last = time.monotonic()
            terminal.complain(f"{len(sweep.summaries)} of {total} runs done")

    try:
        sweep.run(begun, report)
    finally:
        if not bar.disable:
            bar.stop()
    return _conclude(sweep)


def _conclude(sweep: Sweep) -> int:
    summaries = [sweep.summaries[key] for key in sweep.plan.jobs if key in sweep.summaries]
    rows = [
        [
            (s["run_id"] or "")[:8],
            s["name"],
            s["status"],
            s["objective"],
            s["seconds"] and round(s["seconds"], 2),
        ]
        for s in summaries
    ]
    header = ["run", "what varies", "status", "objective", "seconds"]
    terminal.print_sheet(
        Sheet("Runs", header, rows), 200, "`schedlab history --sweep latest` lists them all."
    )
    failed = defaultdict(list)
    for summary in summaries:
        if summary["status"] == "FAILED":
            failed[summary["error"]].append(summary["name"])
    if failed:
        terminal.complain(f"\n{sum(map(len, failed.values()))} of {len(sweep.plan.jobs)} runs failed:")
    for reason, names in failed.items():
        terminal.complain(f"  {listing(names, 20)}: {reason}")
    if left := len(sweep.plan.jobs) - sum(summary["status"] != "KILLED" for summary in summaries):
        terminal.complain(f"\n{counted(left, 'run')} didn't finish. Type the same sweep again to go on.")
    name = f"Sweep {sweep.record.run_id[:8]}. " if sweep.record.run_id else ""
    terminal.say(f"\n{name}`schedlab compare` gives the verdict, and `schedlab ui` opens MLflow's UI.")
    if failed or left:
        return FAILED
    return DONE if any(summary["objective"] is not None for summary in summaries) else NO_SCHEDULE
