"""`inspect`: shows how the data is read, without solving."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import add_json, add_overrides
from schedlab.extension.study import Study
from schedlab.model.reading import Reading
from schedlab.report.sheet import Sheet
from schedlab.sweeps.composer import Composer
from schedlab.tables.sanity_checks import preview_warnings
from schedlab.tracking.inputs import load_instance, read_input


def add_options(parser: ArgumentParser) -> None:
    add_overrides(parser)
    add_json(parser)


def main(options: Namespace) -> int:
    composer = Composer(Study.open(options.config_dir), options.config_name)
    run_config = composer.single(options.overrides)[0]
    instance = load_instance(run_config, read_input(run_config))
    reading = instance.reading or Reading.of(
        instance.mode, f"the generator ({instance.name})", instance.calendar
    )
    warnings = preview_warnings(instance, run_config.plugin("problem"))
    if options.json:
        terminal.print_json(reading.to_dict() | {"doubts": warnings})
        return DONE
    for line in reading.summary():
        terminal.print_line(line)
    names = list(dict.fromkeys(each.table for each in reading.columns))
    for name in names:
        own = [each for each in reading.columns if each.table == name]
        rows = [(each.header, each.field or "(ignored)", each.unit, each.example) for each in own]
        note = "To change how a column is read, set data.columns.FIELD=HEADER, or data.columns.FIELD=null."
        header = ("header", "field", "unit", "example value")
        terminal.print_sheet(Sheet(f"The {name} table", header, rows, note * (name == names[-1])))
    if reading.tables:
        tables = [(each.name, each.where, each.content) for each in reading.tables]
        terminal.print_sheet(Sheet("Other tables", ("table", "from", "content"), tables))
    if reading.resources:
        uses = [(each.name, each.count, each.operations, each.machines) for each in reading.resources]
        needing = "operations" if reading.operations else "jobs"
        terminal.print_sheet(Sheet("Resources", ("resource", "count", needing, "machines' setups"), uses))
    for warning in warnings:
        terminal.print_line(f"\n{warning}", "bold")
    return DONE
