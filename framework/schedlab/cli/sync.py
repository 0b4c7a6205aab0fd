"""`sync`: logs the results that MLflow missed."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE
from schedlab.errors import counted
from schedlab.tracking import journal
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    """It has none."""


def main(options: Namespace) -> int:
    count = journal.recover(Store.current(), everywhere=True, insist=True)
    terminal.say(f"Logged {counted(count, 'run')}." if count else "Nothing was waiting to be logged.")
    return DONE
