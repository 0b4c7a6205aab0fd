"""What all tabs have in common: the study, the store, and the plugins and presets on offer."""

import inspect
from dataclasses import dataclass, replace

from omegaconf import OmegaConf

from schedlab.app.work.draft import Draft
from schedlab.app.work.forms import Field
from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.budget import Budget
from schedlab.extension.parameters import Seed, hints
from schedlab.extension.study import Study
from schedlab.solving.result import strict
from schedlab.sweeps.composer import Composer
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import Store

RUN_FIELDS = [
    *(Field(f"budget.{name}", hint) for name, hint in hints(Budget).items()),
    Field("seed", Seed, 0),
]


@dataclass(frozen=True)
class Option:
    """A plugin, or a preset of one."""

    about: str
    fields: list[Field]
    takes_criteria: bool


class Lab:
    """Hydra's config is global to a process, so only one thread at a time may use `composer`."""

    def __init__(self, config_dir: str | None, store: Store) -> None:
        self.config_dir, self.store, self.folder = config_dir, store, store.folder / "app"
        self.composer = Composer(Study.open(config_dir))
        self.options = {kind: self._options(kind) for kind in registry.METHODS}

    def command(self, draft: Draft) -> str:
        """The command line that does what the app would."""
        return draft.command(self.config_dir)

    def kinds(self, draft: Draft) -> list[str]:
        """The kinds of plugin that the draft uses."""
        weighs_criteria = any(option.takes_criteria for option in self.chosen(draft, "weighting"))
        return [kind for kind in registry.METHODS if kind != "criteria" or weighs_criteria]

    def chosen(self, draft: Draft, kind: str) -> list[Option]:
        return [self.options[kind][name] for name in draft.chosen(kind) if name in self.options[kind]]

    def fields(self, draft: Draft, kind: str) -> list[Field]:
        """The parameters of all the chosen options of a kind, each key once."""
        found: dict[str, Field] = {}
        for option in self.chosen(draft, kind):
            found |= {field.key: field for field in option.fields if field.key not in found}
        return list(found.values())

    def choose(self, draft: Draft, kind: str, names: list[str]) -> Draft:
        known = [name for name in names if name in self.options[kind]]
        if kind == "weighting":
            draft = replace(draft, weighs_as_example=False)
        if kind == "problem":
            draft = replace(draft, problem_follows_data=False)
        return self._without_unused_settings(replace(draft, choices={**draft.choices, kind: known}))

    def first_run(self, draft: Draft) -> Draft:
        choices = {kind: names[:1] for kind, names in draft.choices.items()}
        values = {key: each[:1] for key, each in draft.values.items()}
        return self._without_unused_settings(replace(draft, choices=choices, values=values))

    def first_config(self, draft: Draft) -> RunConfig:
        return self.composer.single(self.first_run(draft).overrides())[0]

    def _without_unused_settings(self, draft: Draft) -> Draft:
        """Without the settings that none of the chosen options has."""
        kinds = self.kinds(draft)
        keys = {field.key for kind in kinds for field in (*self.fields(draft, kind), *RUN_FIELDS)}
        return replace(
            draft,
            choices={kind: names for kind, names in draft.choices.items() if names and kind in kinds},
            values={key: values for key, values in draft.values.items() if key in keys},
        )

    def _options(self, kind: str) -> dict[str, Option]:
        group, plugins = registry.group(kind), registry.available(kind)
        options = {name: _option(kind, plugin, {}) for name, plugin in plugins.items()}
        for name in sorted({*self.composer.loader.get_group_options(group)} - {*registry.names(kind)}):
            try:
                node = OmegaConf.select(self.composer.outline([f"{group}={name}"]), group.replace("/", "."))
                settings = strict(OmegaConf.to_container(node))
                option = _option(kind, plugins[settings["name"]], settings)
            except (InputError, KeyError, ValueError):
                continue  # a file in the group's folder that is no preset of a plugin
            options[name] = replace(option, about=f"A preset of {settings['name']}. {option.about}")
        return options


def _option(kind: str, plugin: registry.Plugin, settings: dict[str, object]) -> Option:
    prefix, defaults = registry.group(kind).replace("/", "."), strict(plugin.defaults()) | settings
    parameters = dict(hints(plugin.cls))
    takes_criteria = kind == "weighting" and parameters.pop("criteria", None) is not None
    fields = [Field(f"{prefix}.{name}", hint, defaults[name]) for name, hint in parameters.items()]
    return Option(inspect.getdoc(plugin.cls) or "", fields, takes_criteria)
