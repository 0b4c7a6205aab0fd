"""`sync`: logs the results that MLflow missed."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, FAILED, terminal
from schedlab.errors import counted
from schedlab.tracking import journal
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    """`sync` has no options."""


def main(options: Namespace) -> int:
    store = Store.current()
    journal.retry_refused(store)
    count = journal.recover(store, everywhere=True, insist=True)
    refused = journal.refused(store)
    if count or not refused:
        terminal.print_line(
            f"Logged {counted(count, 'run')}." if count else "Nothing was waiting to be logged."
        )
    return FAILED if refused else DONE
