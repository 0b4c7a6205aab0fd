"""What a single run prints."""

import os
from pathlib import Path

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import BAD_INPUT, DONE, FAILED, NO_SCHEDULE
from schedlab.errors import InputError
from schedlab.model.instance import Instance
from schedlab.sweeps.execution import Run, describe
from schedlab.sweeps.single import Watcher
from schedlab.tracking import journal
from schedlab.tracking.store import Store


def _say_what_was_read(instance: Instance) -> None:
    for line in [*instance.reading.summary(), ""] if instance.reading else ():
        terminal.say(line, "dim")


PRINTER = Watcher(on_instance=_say_what_was_read, on_result=terminal.print_result)


def conclude(run: Run, store: Store) -> int:
    """Prints the error or where the files are, and gives the exit code."""
    if run.error is not None:
        terminal.complain(f"Error: {describe(run.error)}")
        return BAD_INPUT if isinstance(run.error, InputError) else FAILED
    assert run.result is not None and run.record.output is not None
    name = f"Run {run.record.run_id[:8]}. " if run.record.run_id else ""
    output = Path(run.record.output)
    shown = os.path.relpath(output) if output.is_relative_to(Path.cwd()) else output
    terminal.say(f"\n{name}result.json and report.html are in {shown}")
    if run.result.interrupted or journal.is_refused(store, run.record):
        return FAILED
    return NO_SCHEDULE if run.result.schedule is None else DONE
