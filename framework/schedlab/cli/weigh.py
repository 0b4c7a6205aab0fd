"""`weigh`: shows the weighting without solving."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import add_json, add_overrides
from schedlab.extension.study import Study
from schedlab.report.run.sheets import weight_sheets
from schedlab.solving.result import strict
from schedlab.sweeps.composer import Composer
from schedlab.tracking.inputs import prepared_for, read_input


def add_options(parser: ArgumentParser) -> None:
    add_overrides(parser)
    add_json(parser)


def main(options: Namespace) -> int:
    composer = Composer(Study.open(options.config_dir), options.config_name)
    run_config, _ = composer.single(options.overrides)
    weights = prepared_for(run_config, read_input(run_config)).weights
    if options.json:
        terminal.print_json(strict(asdict(weights)))
        return DONE
    for sheet in weight_sheets(weights):
        terminal.print_sheet(sheet, rest="--json prints them all.")
    if run_config.config["weighting"]["name"] == "given":
        terminal.print_line(
            "These are the data's own weights. To use judgments, add weighting=ahp, cmaes or topsis."
        )
    return DONE
