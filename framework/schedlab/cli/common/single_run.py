"""What a single run prints."""

import os
from pathlib import Path

from schedlab.cli.common import BAD_INPUT, DONE, FAILED, NO_SCHEDULE, terminal
from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.sweeps.execution import Run, describe
from schedlab.sweeps.single import RunCallbacks
from schedlab.tracking import journal
from schedlab.tracking.store import Store


def _print_data_summary(instance: Instance) -> None:
    for line in [*instance.reading.summary(), ""] if instance.reading else ():
        terminal.print_line(line, "dim")


PRINTER = RunCallbacks(on_instance=_print_data_summary, on_result=terminal.print_result)


def print_outcome(run: Run, store: Store) -> int:
    """Prints the error or where the files are, and returns the exit code."""
    if run.error is not None:
        terminal.print_stderr(f"Error: {describe(run.error)}")
        return BAD_INPUT if isinstance(run.error, InputError) else FAILED
    assert run.result is not None and run.record.output is not None
    name = f"Run {run.record.run_id[:8]}. " if run.record.run_id else ""
    output = Path(run.record.output)
    shown = os.path.relpath(output) if output.is_relative_to(Path.cwd()) else output
    terminal.print_line(f"\n{name}result.json and report.html are in {shown}")
    if run.result.interrupted or journal.is_refused(store, run.record):
        return FAILED
    return NO_SCHEDULE if run.result.schedule is None else DONE
