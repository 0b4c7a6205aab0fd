"""`inspect`: shows how the data is read, without solving."""

from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import add_json, add_overrides
from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.study import Study
from schedlab.model.reading import Reading
from schedlab.report.sheet import Sheet
from schedlab.solving.result import strict
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.experiments import (
    experiments_folder,
    new_experiment,
    without_interpolations,
    write_experiment,
)
from schedlab.tables.choosing import Choice
from schedlab.tables.faults import Notes
from schedlab.tables.pointers import column_key
from schedlab.tables.recognising import headers_of
from schedlab.tables.sanity_checks import preview_warnings
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, load_instance, read_input
from schedlab.tracking.run_config import RunConfig


def add_options(parser: ArgumentParser) -> None:
    add_overrides(parser)
    parser.add_argument("--save", metavar="NAME", help="keep these settings as experiment=NAME")
    add_json(parser)


def main(options: Namespace) -> int:
    composer = Composer(Study.open(options.config_dir), options.config_name)
    run_config = composer.single(options.overrides)[0]
    instance = load_instance(run_config, given := read_input(run_config))
    if options.save is not None:
        path = _save(options, composer, run_config, given)
        terminal.print_stderr(
            f"Saved in {path}. For the next file: schedlab run experiment={options.save} data.path=FILE"
        )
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
        note = f"To change how a column is read, set {column_key(name, 'FIELD')}=HEADER, or to null."
        header = ("header", "field", "unit", "example value")
        terminal.print_sheet(Sheet(f"The {name} table", header, rows, note))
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


def _save(options: Namespace, composer: Composer, run_config: RunConfig, given: Input) -> Path:
    """The settings of the data and the problem. Only a command that starts from an experiment revises it."""
    path, content = experiments_folder(options.config_dir) / f"{options.save}.yaml", dict[str, Any]()
    if run_config.labels.get("experiment") == options.save and path.exists():
        content = yaml.safe_load(path.read_bytes()) or {}
    else:
        path = new_experiment(composer, options.config_dir, options.save)
    for kind in ("data", "problem"):
        own = dict(run_config.config[kind])
        defaults, choice = strict(registry.find(kind, own.pop("name")).defaults()), f"override /{kind}"
        others = [each for each in content.get("defaults", []) if choice not in each]
        content["defaults"] = [*others, {choice: run_config.labels[kind]}]
        content[kind] = without_interpolations(
            {k: each for k, each in own.items() if each != defaults.get(k)}
        )
    data, headers = run_config.plugin("data"), None
    if isinstance(given, Source) and hasattr(data, "settings"):
        choice_of_sheets = Choice.begin(given, data.settings(), Notes(quiet=True))
        with suppress(InputError):  # a benchmark file has no tables
            choice_of_sheets.choose()
        headers = headers_of(choice_of_sheets)
    write_experiment(path, {key: each for key, each in content.items() if each}, headers)
    return path
