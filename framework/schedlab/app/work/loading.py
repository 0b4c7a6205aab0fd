"""Loads a draft from an upload, example, experiment or stored run, and saves one as an experiment."""

import json
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from schedlab.app.work import editing, uploads
from schedlab.app.work.draft import PATH, Draft
from schedlab.app.work.lab import RUN_FIELDS, Lab
from schedlab.app.work.preview import ROUTES, SEVERAL_MACHINES
from schedlab.app.work.remembering import as_before
from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.study import Study
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.experiments import (
    experiments_folder,
    is_experiment_name,
    new_experiment,
    without_interpolations,
    write_experiment,
)
from schedlab.sweeps.spelling import spelled
from schedlab.tables.source import EXAMPLES, Source
from schedlab.tracking.plans import label_of
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import as_json, write_atomically
from schedlab.tracking.stored import StoredRun
from schedlab.tracking.titles import data_name

STARTER = EXAMPLES.parent / "starter"
DYE_HOUSE, MACHINE_SHOP = "dyehouse", "machine_shop"
STARTER_LABELS = {DYE_HOUSE: "dye house", MACHINE_SHOP: "machine shop"}
"""The examples that are experiments of the starter study, with the names of their data."""
EXAMPLE_TITLES = {
    DYE_HOUSE: "A dye house: three machines, shifts and colours",
    MACHINE_SHOP: "A machine shop: 30 orders, each with a route",
    "textile": "A textile mill: 11 orders, weighed by customer",
    "setups": "Six jobs with setups and three objectives",
    "fuzzy_orders": "Ten fuzzy orders, some to be rejected",
    "parallel": "Ten jobs on unrelated machines",
    "hierarchy": "Job weights from a hierarchy of judgments",
    "fuzzy_goals": "Two fuzzy goals",
}
"""The examples on the Data page, by the name of their experiment."""


def from_upload(lab: Lab, draft: Draft, files: dict[str, bytes]) -> Draft:
    """Files without a jobs table join the draft's data. Otherwise they replace it, and the methods stay."""
    tables = uploads.table_names(files)
    if len(tables) == len(files) and "jobs" not in tables.values():
        if draft.path is not None:
            return editing.with_tables(lab, draft, {Path(name).name: each for name, each in files.items()})
        if "operations" not in tables.values():
            raise InputError("Load the jobs first, or together with the other tables.")
    if draft.weighs_as_example:
        others = {key: each for key, each in draft.values.items() if not key.startswith("weighting.")}
        draft = lab.choose(replace(draft, values=others), "weighting", [])
    by_table = {table: name for name, table in tables.items()}
    label = by_table.get("jobs") or by_table.get("operations") or next(iter(files))
    kept = ("data.start", "data.time_unit", "data.holidays") if label == draft.label else ()
    values = {key: each for key, each in draft.values.items() if not key.startswith("data.") or key in kept}
    choices = {kind: names for kind, names in draft.choices.items() if kind != "data"}
    values = {PATH: [uploads.store_files(lab, files)], **values}
    return as_before(lab, Draft(label, choices, values, problem_follows_data=draft.problem_follows_data))


def from_generator(lab: Lab, name: str) -> Draft:
    return lab.choose(Draft(f"generated {name}"), "data", [name])


def from_example(lab: Lab, name: str) -> Draft:
    if name in STARTER_LABELS:
        config = Composer(Study(STARTER / "conf", {})).single([f"experiment={name}"])[0]
        draft = _from_config(lab, config, STARTER_LABELS[name], Source.read(STARTER / str(config.path)))
    else:
        draft = from_experiment(lab, name)
    # The methods stay when the user's own data replaces the example's, but not its plant or weighting.
    follows_data = draft.chosen("problem")[0] in (SEVERAL_MACHINES, ROUTES)
    return replace(draft, problem_follows_data=follows_data, weighs_as_example=True)


def own_experiments(lab: Lab) -> list[str]:
    names = (path.stem for path in experiments_folder(lab.config_dir).glob("*.yaml"))
    return sorted(filter(is_experiment_name, names))


def from_experiment(lab: Lab, name: str) -> Draft:
    """The experiment's config, with the values that it sweeps over as far as the forms can hold them."""
    composer, line = Composer(Study.open(lab.config_dir)), f"experiment={name}"
    swept = composer.outline([line]).hydra.sweeper.get("params") or {}
    overrides = composer.parse(spelled([f"{key}={values}" for key, values in swept.items()], sweep=True))
    groups = {registry.group(kind): kind for kind in registry.METHODS}
    config = composer.single([line])[0]
    draft = _from_config(lab, config, data_name(config.params()), None)
    for override in sorted(overrides, key=lambda each: each.key_or_group not in groups):
        key = override.key_or_group
        values: list[Any] = (
            [*override.sweep_iterator()] if override.is_sweep_override() else [override.value()]
        )
        values = [getattr(value, "text", value) for value in values]
        draft = lab.choose(draft, groups[key], values) if key in groups else draft.with_values(key, values)
    return draft


def from_run(lab: Lab, run: StoredRun) -> Draft:
    """The run's config, reading the stored copy of its data."""
    about = run.about()
    return _from_config(lab, RunConfig(about["config"], about["labels"]), label_of(run), run.source())


def file_name(title: str) -> str:
    """For a download."""
    return uploads.file_title(title.replace(":", "")).strip()


def save_experiment(lab: Lab, draft: Draft, name: str) -> Path:
    """Writes `conf/experiment/NAME.yaml`. It never replaces a file."""
    path = new_experiment(lab.composer, lab.config_dir, name)
    content: dict[str, Any] = {
        "defaults": [{f"override /{registry.group(kind)}": names[0]} for kind, names in draft.choices.items()]
    }
    # A sweep's keys may belong to only some of its plugins, which its own overrides allow for.
    swept = Draft(
        choices={kind: names for kind, names in draft.choices.items() if len(names) > 1},
        values={key: each for key, each in draft.values.items() if _is_swept(draft, key)},
    )
    for key in (key for key in draft.values if key not in swept.values):
        *parents, last = key.split(".")
        section = content
        for parent in parents:
            section = section.setdefault(parent, {})
        section[last] = without_interpolations(draft.value(key))
    if params := dict(line.split("=", 1) for line in spelled(swept.overrides(), sweep=True)):
        content["hydra"] = {"mode": "MULTIRUN", "sweeper": {"params": without_interpolations(params)}}
    write_experiment(path, content)
    return path


def save_last_draft(lab: Lab, draft: Draft) -> None:
    write_atomically(lab.folder / "last-draft.json", as_json(asdict(draft)))


def last_draft(lab: Lab) -> Draft | None:
    """The draft that any tab changed last, for a new tab to offer."""
    with suppress(OSError, ValueError, TypeError):
        return Draft(**json.loads((lab.folder / "last-draft.json").read_bytes()))
    return None


def _is_swept(draft: Draft, key: str) -> bool:
    varied = [registry.group(kind).split("/")[0] for kind, names in draft.choices.items() if len(names) > 1]
    return len(draft.values[key]) > 1 or key.split(".")[0] in varied


def _from_config(lab: Lab, config: RunConfig, label: str, source: Source | None) -> Draft:
    """A draft with the settings in which the config differs from the defaults."""

    def setting(key: str) -> Any:
        node: Any = config.config
        for part in key.split("."):
            node = node.get(part) if isinstance(node, dict) else None
        return node

    draft = Draft(label)
    for kind in registry.METHODS:
        prefix = registry.group(kind).replace("/", ".")
        name = config.labels.get(prefix)
        name = name if name in lab.options[kind] else setting(f"{prefix}.name")
        if name is not None and name not in lab.options[kind]:
            raise InputError(f"The plugin {registry.group(kind)}={name} is not in this study.")
        if name not in (None, registry.default_name(kind)):
            draft = replace(draft, choices={**draft.choices, kind: [name]})
    for field in (*(each for kind in lab.kinds(draft) for each in lab.fields(draft, kind)), *RUN_FIELDS):
        parent, _, last = field.key.rpartition(".")
        is_stored = last in (setting(parent) if parent else config.config)
        if is_stored and (setting(field.key) != field.default or field.key == PATH):
            draft = draft.with_values(field.key, [setting(field.key)])
    if source and not source.path.startswith("example:"):
        # The files keep their names, which `data.tables` may point at.
        files = {uploads.file_title(name): content for name, content in source.files.items()}
        draft = draft.with_values(PATH, [uploads.store(lab, files, source.folder)])
    return draft
