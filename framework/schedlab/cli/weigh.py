"""`weigh`: shows the weighting without solving."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE
from schedlab.cli.common.options import (
    add_json,
    add_overrides,
)
from schedlab.cli.common.single_run import single_config
from schedlab.extension.study import Study
from schedlab.report.run_sheets import weight_sheets
from schedlab.solving.result import strict
from schedlab.sweeps.composer import Composer, quote_paths
from schedlab.tracking.inputs import prepared_for, read_input


def add_options(parser: ArgumentParser) -> None:
    add_overrides(parser)
    add_json(parser)


def main(options: Namespace) -> int:
    composer = Composer(Study.open(options.config_dir), options.config_name)
    spec = single_config(composer, [quote_paths(line) for line in options.overrides])
    weights = prepared_for(spec, read_input(spec)).weights
    if options.json:
        terminal.print_json(strict(asdict(weights)))
        return DONE
    for sheet in weight_sheets(weights):
        terminal.print_sheet(sheet, rest="--json prints them all.")
    if spec.config["weighting"]["name"] == "given":
        terminal.say(
            "These are the data's own weights. To use judgments, add weighting=ahp, cmaes or topsis."
        )
    return DONE
