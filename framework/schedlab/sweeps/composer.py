"""Hydra's composition, with every plugin as an option, and its errors as plain messages."""

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

import yaml
from hydra import version
from hydra._internal.hydra import Hydra
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import Override, Quote, QuotedString
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from schedlab.errors import InputError, suggestion
from schedlab.extension import registry
from schedlab.extension.parameters import hints
from schedlab.extension.study import Study, report_broken
from schedlab.solving.quotation import Order
from schedlab.solving.result import strict
from schedlab.sweeps.loader import Loader
from schedlab.tracking.run_config import RunConfig

QUOTING = """A value with commas, brackets or accents needs quotes inside the shell's own: "key='a, b'"."""


class Composer:
    def __init__(self, study: Study, config_name: str | None = None, quoting: bool = False) -> None:
        version.setbase("1.3")
        _register_plugins()
        search_path = create_config_search_path("pkg://schedlab_conf")
        if study.config_dir:
            search_path.prepend(
                "command-line", f"file://{study.config_dir}", SearchPathQuery(provider="schema")
            )
        self.loader = Loader(search_path)
        self.hydra = Hydra("schedlab", self.loader)
        self.config_name = config_name or "config"
        self.extra = ["+order=new"] if quoting else []
        self._bases: dict[tuple[str, ...], DictConfig] = {}

    def parse(self, overrides: Sequence[str]) -> list[Override]:
        with plain_errors():
            return [self.loader.parse(line) for line in overrides]

    def whole(self, overrides: Sequence[str], sweep: bool) -> DictConfig:
        """The config with Hydra's own part. Check the keys with `spec` first, which gives better messages."""
        with plain_errors():
            mode = RunMode.MULTIRUN if sweep else RunMode.RUN
            return self.hydra.compose_config(self.config_name, [*self.extra, *overrides], mode)

    def with_launcher_preset(self, overrides: Sequence[str]) -> list[str]:
        """Hydra can't make a default depend on `hydra/launcher`, so its preset is added here."""
        choices = self.outline(overrides).hydra.runtime.choices
        name = choices["hydra/launcher"]
        wanted = choices.get("launcher", "absent") is None and name in self.loader.get_group_options(
            "launcher"
        )
        return [*[f"launcher={name}"] * wanted, *overrides]

    def outline(self, overrides: Sequence[str]) -> DictConfig:
        """The config with only its groups and Hydra's settings overridden: enough to see if it is a sweep."""
        parsed = self.parse(overrides)
        kept = [
            line
            for line, each in zip(overrides, parsed)
            if not each.is_sweep_override() and self._is_structural(each)
        ]
        return self._base(kept)

    def spec(self, overrides: Sequence[str]) -> RunConfig:
        """One run's checked config. Like the loader, this composes once per choice of groups."""
        base = self.outline(overrides)
        with plain_errors():
            config = _without_hydra(base)
            for override in self.parse(overrides):
                if not self._is_structural(override):
                    _require_known(config, override)
                    self.loader.set_values(config, [override])
        return spec_of(config, base.hydra.runtime.choices, overrides)

    def _base(self, overrides: list[str]) -> DictConfig:
        if tuple(overrides) not in self._bases:
            self._bases[tuple(overrides)] = self.whole(overrides, sweep=False)
        return self._bases[tuple(overrides)]

    def _is_structural(self, override: Override) -> bool:
        return override.is_hydra_override() or self.loader.chooses_group(override)


def spec_of(config: DictConfig, choices: Any, overrides: Sequence[str]) -> RunConfig:
    with plain_errors():
        plain: Any = OmegaConf.to_container(
            _without_hydra(config) if "hydra" in config else config, resolve=True, throw_on_missing=True
        )
    return RunConfig.checked(plain, dict(choices), {key_of(line) for line in overrides})


def key_of(override: str) -> str:
    return override.partition("=")[0].lstrip("+~")


def quote_paths(override: str) -> str:
    """Quotes paths that exist, whose commas and accents Hydra's grammar would otherwise trip over."""
    key, _, value = override.partition("=")
    for paths in ([value], value.split(",")) if key == "data.path" else ():
        if all(map(os.path.exists, paths)) and not re.fullmatch(
            r"[A-Za-z0-9_/.-]*[A-Za-z_/]", "".join(paths)
        ):
            escaped = (path.replace("${", "\\${") for path in paths)
            return f"{key}={','.join(QuotedString(path, Quote.single).with_quotes() for path in escaped)}"
    return override


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except OverrideParseException as error:
        advice = QUOTING if "=" in error.override else "An override is written key=value."
        raise InputError(f"Can't read the override {error.override}. {advice}") from None
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        if reason := registry.broken.get(f"{group}={name}"):
            raise InputError(f"The plugin {group}={name} is broken: {reason}") from None
        extra = {"ray": "ray", "submitit_slurm": "slurm", "submitit_local": "slurm"}.get(name)
        advice = f"Install schedlab's '{extra}' extra." if extra else suggestion(name, error.options or ())
        raise InputError(f"Unknown {group or 'config'} '{name}'. {advice}") from None
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} needs a value.") from None
    except (
        HydraException,
        OmegaConfBaseException,
        yaml.YAMLError,
        UnicodeError,
        ValueError,
        OSError,
    ) as error:
        if isinstance(error, InputError):
            raise
        lines = str(error).split("\n    full_key")[0].split("\nConfig search path")[0].splitlines()
        key = getattr(error, "full_key", None)
        raise InputError(
            f"Bad config{f' at {key}' if key else ''}: {' '.join(map(str.strip, lines))}"
        ) from None


def _without_hydra(config: DictConfig) -> DictConfig:
    return deepcopy(OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"]))


def _require_known(config: DictConfig, override: Override) -> None:
    if override.is_add() or override.is_force_add():
        return
    node: Any = config
    path = override.key_or_group.split(".")
    for depth, part in enumerate(path):
        if not isinstance(node, DictConfig):
            return
        if part not in node.keys():  # noqa: SIM118 (a key whose value is missing is not "in" the node)
            known = [str(key) for key in node.keys() if key != "name"]  # noqa: SIM118
            known += ["experiment", "weighting/criteria", "hydra/launcher"] * (depth == 0)
            owner = f" for {'/'.join(path[:depth])}={node.name}" if depth and "name" in node else ""
            raise InputError(
                f"Unknown key '{override.key_or_group}'{owner}. "
                f"{_elsewhere(path[:depth], part)}{suggestion(part, known)}"
            )
        node = node._get_node(part)


def _elsewhere(parents: list[str], key: str) -> str:
    """Names the other plugins of a kind that do have a key."""
    kind = parents[-1] if parents else ""
    owners = (
        [name for name, each in registry.available(kind).items() if key in hints(each.cls)]
        if kind in registry.METHODS
        else []
    )
    return f"It belongs to {'/'.join(parents)}={','.join(owners)}. " if owners else ""


def _register_plugins() -> None:
    store = ConfigStore.instance()
    for kind in registry.METHODS:
        for name, found in registry.available(kind).items():
            defaults = {
                key: value
                for key, value in found.defaults().items()
                if (kind, key) != ("weighting", "criteria")
            }
            store.store(name, {"name": name, **strict(defaults)}, registry.group(kind), provider="schedlab")
    store.store("new", registry.Plugin(Order, "").defaults(), "order", provider="schedlab")
    report_broken()
