"""One run as the commands do it: composed, solved, printed and logged."""

import logging
import os
import signal
from contextlib import suppress
from pathlib import Path

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import BAD_INPUT, DONE, FAILED, NO_SCHEDULE
from schedlab.errors import InputError, StoreError
from schedlab.solving.interrupts import stop_on_signals
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.execution import Run, describe
from schedlab.tracking import journal
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import Store, write_atomically

log = logging.getLogger("schedlab")


def execute(single: Run, store: Store, output: Path) -> int:
    """Does one run, prints it, and gives the exit code."""

    def finish(done: Run) -> None:
        from schedlab.report.page import run_page  # matplotlib is slow to import

        assert done.result is not None
        try:
            report = run_page(done.record.name, done.result, done.record.params)
            write_atomically(output / "report.html", report)
            done.record.tags["report"] = "true"
        except Exception as error:  # a picture is never worth a result
            log.warning(f"The report could not be written: {describe(error)}")
        terminal.print_result(done.result)

    with suppress(StoreError):
        journal.recover(store)
    with stop_on_signals((signal.SIGINT, signal.SIGTERM)) as stop:
        single.execute(store, output, stop, finish=finish)
    if single.error is not None:
        terminal.complain(f"Error: {describe(single.error)}")
        return BAD_INPUT if isinstance(single.error, InputError) else FAILED
    assert single.result is not None
    name = f"Run {single.record.run_id[:8]}. " if single.record.run_id else ""
    terminal.say(
        f"\n{name}result.json and report.html are in "
        f"{os.path.relpath(output) if output.is_relative_to(Path.cwd()) else output}"
    )
    return FAILED if single.result.interrupted else NO_SCHEDULE if single.result.schedule is None else DONE


def single_config(composer: Composer, overrides: list[str]) -> RunConfig:
    for line, override in zip(overrides, composer.parse(overrides)):
        if override.is_sweep_override():
            raise InputError(
                f"{line} lists several values. To sweep over them, use `schedlab run -m`. For a list write "
                f"key=[a,b], and for text with a comma write \"key='a, b'\"."
            )
    return composer.spec(overrides)
