"""One run's resolved and checked config, from which it can be built again at any time."""

import hashlib
import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.budget import Budget
from schedlab.extension.code import product_digest
from schedlab.extension.parameters import Seed, construct, convert, hints
from schedlab.solving.quotation import Order
from schedlab.solving.random_stream import RandomStream
from schedlab.solving.result import strict
from schedlab.tables.source import Source
from schedlab.tracking.record import as_text, flatten

GROUPS = [kind for kind in registry.METHODS if kind != "criteria"]
KEYS = [*GROUPS, "budget", "seed", "resume", "order"]
TUNED_ON = "tuned_on"
"""A tuned preset's list of training instances. It is no parameter, so a run's config has it at the top."""


@dataclass(frozen=True)
class RunConfig:
    """In `config`, each plugin is its `name` and all its parameters.

    `labels` are the options that were chosen, which differ from the names for presets such as `ga_karakas`.
    `templates` has, by dotted key, the unresolved text of each value that depends only on the run's time or
    output folder, such as `${now:%H-%M}` in a note. Runs that differ only in those have the same `key`.
    `stream_per_instance` is off only to repeat a run of version 1.1.0 or older; see `RandomStream`.
    """

    config: dict[str, Any]
    labels: dict[str, str] = field(default_factory=dict)
    templates: dict[str, str] = field(default_factory=dict)
    stream_per_instance: bool = True

    @classmethod
    def checked(
        cls, config: Mapping[str, Any], choices: Mapping[str, Any], typed: Collection[str] = ()
    ) -> "RunConfig":
        """Validates a composed config. `typed` are the keys on the command line, which are never dropped."""
        if missing := [key for key in (*GROUPS, "budget", "seed") if key not in config]:
            raise InputError(f"The config needs the key '{missing[0]}'.")
        config = _with_training_at_top(config)
        clean = {kind: _plugin_config(kind, config[kind], typed) for kind in GROUPS}
        for key, section in (("budget", Budget), ("order", Order)):
            if key in config and not isinstance(config[key], Mapping):
                raise InputError(f"{key} has keys of its own, such as {key}.{next(iter(hints(section)))}.")
            if key in config:
                clean[key] = strict(vars(construct(section, config[key], key)))
        clean["seed"] = convert("seed", config["seed"], Seed)
        convert("resume", config.get("resume", True), bool)
        for key in config.keys() - {*KEYS, *["name"] * (config.get("name") is None)}:
            if near := get_close_matches(str(key), KEYS, n=1, cutoff=0.75):
                raise InputError(f"Unknown key '{key}'. Did you mean '{near[0]}'?")
            clean[str(key)] = strict(config[key])
        labels = {"experiment": choices["experiment"]} if choices.get("experiment") else {}
        for kind in (*GROUPS, *["criteria"] * ("criteria" in clean["weighting"])):
            name, chosen = _node(clean, kind)["name"], choices.get(registry.group(kind))
            labels[_prefix(kind)] = chosen if chosen and chosen not in registry.names(kind) else name
        run_config = cls(clean, labels)
        for kind in GROUPS:
            run_config.plugin(kind)
        return run_config

    def plugin(self, kind: str) -> Any:
        values = dict(_node(self.config, kind))
        if kind == "weighting" and "criteria" in values:
            values["criteria"] = self.plugin("criteria")
        return registry.plugin(kind, values.pop("name"), **values)

    @property
    def name(self) -> str:
        """What the user calls the plan, or ""."""
        name = self.config.get("name")
        return "" if name is None or isinstance(name, dict | list) else as_text(name).strip()

    @property
    def budget(self) -> Budget:
        return Budget(**self.config["budget"])

    @property
    def stream(self) -> RandomStream:
        return RandomStream(self.config["seed"], self.stream_per_instance)

    @property
    def path(self) -> str | None:
        """The input to read, if the data plugin has one."""
        return self.config["data"].get("path")

    @property
    def named_sheets(self) -> tuple[str, ...]:
        """What `data.tables` points at. In a folder, these files are read whatever their names."""
        is_file = self.config["data"]["name"] == registry.default_name("data")
        tables = self.config["data"].get("tables") if is_file else None
        return tuple(str(each["sheet"]) for each in (tables or {}).values() if each.get("sheet") is not None)

    def params(self) -> dict[str, str]:
        """The config as flat text, with each group under its label."""
        flat = {key: as_text(value) for key, value in flatten(self.config).items()}
        flat = {key: text for key, text in flat.items() if not key.startswith("replan.plan.")}
        flat.pop(TUNED_ON, None)
        # Each run has a folder of its own, which must not look like a setting that the sweep varies.
        flat |= {key: text for key, text in self.templates.items() if key in flat and "${hydra:" in text}
        return self.labels | {k: v for k, v in flat.items() if self.labels.get(k.removesuffix(".name")) != v}

    def origins(self) -> dict[str, str]:
        """The package or file of each plugin in use that is not built in, with its code's digest."""
        used = [kind for kind in registry.METHODS if _prefix(kind) in self.labels]
        found = {kind: registry.find(kind, _node(self.config, kind)["name"]) for kind in used}
        origins = {kind: f"{each.origin} {each.digest}".strip() for kind, each in found.items()}
        return {kind: origin for kind, origin in origins.items() if not origin.startswith("schedlab ")}

    def key(self, source: Source | None) -> str:
        """Equal for two runs that would do the same: one config, one input, one version of the code."""
        settings = flatten(self.config) | self.templates
        code = product_digest(), self.origins()
        return digest(settings, self.labels, source and source.digest, *code, self.stream_per_instance)

    def instance_id(self, source: Source | None) -> str:
        """Equal for two runs on the same data, wherever its file was. Keys that are not set don't count."""
        data = self.config["data"]
        defaults = strict(registry.find("data", data["name"]).defaults())
        unset = {key for key, value in data.items() if value in ({}, [], "") and not defaults.get(key)}
        if data["name"] == registry.default_name("data"):  # whose keys in 1.0.0 all had the default null
            unset |= {key for key, value in data.items() if value == defaults.get(key) and key != "path"}
        settings = {key: value for key, value in data.items() if value is not None and key not in unset}
        return digest(settings | {"path": source.digest} if source else settings)


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]


def _with_training_at_top(config: Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(config["solver"], Mapping) or TUNED_ON not in config["solver"]:
        return config
    solver = dict(config["solver"])
    marks = convert(f"solver.{TUNED_ON}", solver.pop(TUNED_ON) or [], list[str])
    return {**config, "solver": solver, TUNED_ON: marks}


def _prefix(kind: str) -> str:
    return registry.group(kind).replace("/", ".")


def _node(config: Mapping[str, Any], kind: str) -> dict[str, Any]:
    return dict(config["weighting"]["criteria"] if kind == "criteria" else config[kind])


def _plugin_config(kind: str, node: Any, typed: Collection[str]) -> dict[str, Any]:
    """A plugin's name and parameters. Drops those that a preset set for a plugin that was overridden."""
    node = {"name": node} if isinstance(node, str) else node
    if not isinstance(node, Mapping) or "name" not in node:
        raise InputError(
            f"The config must choose a {registry.group(kind)}, "
            f"as in {registry.group(kind)}={registry.default_name(kind)}."
        )
    found = registry.find(kind, str(node["name"]))
    own = hints(found.cls)
    values = {key: value for key, value in found.defaults().items() if value != "???"} | dict(node)
    for key in values.keys() - {"name", *own}:
        foreign = any(key in hints(other.cls) for other in registry.available(kind).values())
        if foreign and not any(f"{each}.".startswith(f"{_prefix(kind)}.{key}.") for each in typed):
            del values[key]
    if kind == "weighting" and "criteria" in values and "criteria" in own:
        values["criteria"] = _plugin_config("criteria", values["criteria"], typed)
    # A number is stored as its parameter's type, so that 1 and 1.0 are one config.
    for key in values.keys() & own.keys() - {"criteria"}:
        values[key] = convert(f"{_prefix(kind)}.{key}", values[key], own[key])
    return dict(strict({"name": values.pop("name"), **values}))
