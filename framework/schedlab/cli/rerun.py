"""`rerun`: repeats a stored run, and says whether it matches."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, FAILED, terminal
from schedlab.cli.common.options import add_run, add_study
from schedlab.cli.common.single_run import PRINTER, print_outcome
from schedlab.extension.study import Study
from schedlab.sweeps.repeat import Repeat
from schedlab.tracking.history import everything
from schedlab.tracking.store import Store
from schedlab.tracking.stored import find


def add_options(parser: ArgumentParser) -> None:
    add_run(parser)
    add_study(parser)


def main(options: Namespace) -> int:
    Study.open(options.config_dir)
    store = Store.current()
    repeat = Repeat.of(find(everything(store), options.run))
    if repeat.iterations:
        terminal.print_line(
            f"Replaying the {repeat.iterations} iterations of run {repeat.stored.run_id[:8]}."
        )
    again, before = repeat.run(PRINTER), repeat.before
    code = print_outcome(again, store)
    if before is None or again.result is None or again.result.interrupted:
        return code

    if matches := repeat.matches(again.result):
        terminal.print_line("The result matches the stored run.", "bold")
    else:
        was = f"{before.status} at {before.objective}"
        terminal.print_line(f"The result differs from the stored run, which was {was}.", "bold")
    if not before.replayable:
        terminal.print_line(
            "That run can't be repeated exactly: a time limit cut off a solver whose steps can't be replayed."
        )
    if not matches and (changes := repeat.changes(again.config)):
        terminal.print_line(f"Changed since then: {', '.join(changes)}.")
    return DONE if matches or not before.replayable else FAILED
