"""`quote`: a run whose config has an `order`, and whose answer is that order's due date."""

from argparse import ArgumentParser, Namespace

from schedlab.cli import run


def add_options(parser: ArgumentParser) -> None:
    run.add_options(parser)
    parser.epilog = "example:\n  schedlab quote data.path=orders.xlsx order.processing_time=40"


def main(options: Namespace) -> int:
    return run.main(options)
