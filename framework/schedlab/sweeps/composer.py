"""Composes configs with Hydra and resolves them: for one run, and for a sweep and each of its runs."""

import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext, suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydra import version
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import Override
from hydra.errors import MissingConfigException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from schedlab.errors import InputError
from schedlab.extension.study import Study, report_broken
from schedlab.sweeps import instance_sets
from schedlab.sweeps.config_errors import plain_errors, require_known
from schedlab.sweeps.hydra_internals import Hydra, Loader, load_plugins, register_plugins
from schedlab.sweeps.spelling import key_of, literal, readable, spelled
from schedlab.tracking.run_config import KEYS, RunConfig

KeyPath = tuple[Any, ...]
FixedValues = Sequence[tuple[Sequence[Any], Any]]
"""The values of interpolations, each after the keys that lead to it."""
_OUTPUT_FOLDER = re.compile(r"\$\{hydra:\s*(runtime\.output_dir|sweep\.|run\.dir)")
_INCIDENTAL = re.compile(r"\$\{(now|hydra):")


@dataclass(frozen=True)
class ResolvedConfig:
    """A run's config before it is checked. `choices` are the groups' options, `typed` the keys on the
    command line, and `templates` the unresolved text of each value that has an interpolation."""

    values: dict[str, Any]
    choices: Mapping[str, Any]
    typed: Collection[str]
    templates: Mapping[KeyPath, str]

    @classmethod
    def of(
        cls,
        config: DictConfig,
        choices: Mapping[str, Any],
        typed: Collection[str] = (),
        fixed: FixedValues = (),
    ) -> "ResolvedConfig":
        """Resolves a config that has no `hydra` section. `fixed` values are taken as they are given."""
        values: Any = OmegaConf.to_container(config, throw_on_missing=True)
        templates = {path: _expanded(text, values) for path, text in _interpolated(values)}
        given = {tuple(path): value for path, value in fixed}
        for path in templates:
            *parents, last = path
            _at(values, parents)[last] = given[path] if path in given else _plain(_at(config, path))
        return cls(values, dict(choices), typed, templates)

    def fixed_values(self) -> FixedValues:
        """The interpolated values that a worker takes from the driver: all but its own output folder."""
        paths = [path for path, text in self.templates.items() if not _OUTPUT_FOLDER.search(text)]
        return [(path, _at(self.values, path)) for path in paths]

    def checked(self) -> RunConfig:
        incidental = {
            ".".join(map(str, path)): text
            for path, text in self.templates.items()
            # A plugin's parameter may change the result, whereas a key that the user added only labels it.
            if _OUTPUT_FOLDER.search(text) or (path[0] not in KEYS and _INCIDENTAL.search(text))
        }
        return replace(RunConfig.checked(self.values, self.choices, self.typed), templates=incidental)


class Composer:
    """`is_sweep`, `single` and `show` take overrides as typed; the other methods, as `spelled` repairs them.

    With `quoting`, every config has an `order`: the new order whose due date is to be quoted.
    """

    def __init__(self, study: Study, config_name: str | None = None, quoting: bool = False) -> None:
        version.setbase("1.3")
        register_plugins()
        report_broken()
        self.study, self.config_name = study, config_name or "config"
        self.extra = ["+order=new"] if quoting else []
        self._bases: dict[tuple[str, ...], DictConfig] = {}
        self._start_hydra(scan=False)

    def load_all_plugins(self) -> None:
        """Loads schedlab's plugins and Hydra's. A single run loads only those that it uses."""
        load_plugins()
        self._start_hydra(scan=True)

    def is_sweep(self, overrides: Sequence[str]) -> bool:
        """Whether the config itself asks for a sweep, as some experiments do."""
        return bool(self.outline(spelled(overrides, sweep=True)).hydra.mode == RunMode.MULTIRUN)

    def single(self, overrides: Sequence[str]) -> tuple[RunConfig, DictConfig]:
        """One run's checked config, and the whole config that Hydra runs it with."""
        lines = spelled(overrides, sweep=False)
        for line, override in zip(lines, self.parse(lines)):
            if override.is_sweep_override():
                raise InputError(
                    f"{readable(line)} lists several values. To sweep over them, use `schedlab run -m`. For "
                    f"a list write key=[a,b], and for text with a comma write \"key='a, b'\"."
                )
        task = self._task_config(lines)
        with plain_errors():
            config = self._whole(lines)
            with _as_current(config):
                folder = config.hydra.run.dir
            resolved = self._resolved(task, config, folder, lines)
        instance_sets.require_one(resolved.values.get("data"))
        return resolved.checked(), config

    def output_folder(self, overrides: Sequence[str]) -> Path:
        """`hydra.run.dir`, for a run whose own config is at hand."""
        lines = spelled(overrides, sweep=False)
        with plain_errors(), _as_current(config := self._whole(lines, lenient=True)):
            return Path(config.hydra.run.dir).absolute()

    def master(self, lines: Sequence[str]) -> DictConfig:
        """A sweep's own config, which its launcher and sweeper read."""
        for line, override in zip(lines, self.parse(lines)):
            if override.is_sweep_override() and override.is_hydra_override():
                raise InputError(f"{line} lists several values, but Hydra's own settings can't be swept.")
        with plain_errors():
            return self._whole(self._with_launcher_preset(lines), lenient=True)

    def resolve(self, lines: Sequence[str], master: DictConfig, number: int) -> ResolvedConfig:
        """The config of a sweep's run with this number. All its runs share one `${now:...}`."""
        task = self._task_config(lines)
        with plain_errors():
            if not _has_interpolation(task):
                return ResolvedConfig.of(
                    task, self.outline(lines).hydra.runtime.choices, {*map(key_of, lines)}
                )
            config = self._whole(lines)
            config.hydra.job.num = config.hydra.job.id = number
            OmegaConf.copy_cache(master, config)
            with _as_current(config):
                folder = os.path.join(config.hydra.sweep.dir, str(config.hydra.sweep.subdir))
            resolved = self._resolved(task, config, folder, lines)
            OmegaConf.copy_cache(task, master)
        return resolved

    def show(
        self, overrides: Sequence[str], info: str | None, cfg: str, package: str | None, resolve: bool
    ) -> None:
        """Prints what Hydra's `--info` or else its `--cfg` does."""
        self.load_all_plugins()
        lines = [*self.extra, *self._with_launcher_preset(spelled(overrides, sweep=False))]
        with plain_errors():
            if info:
                self._hydra.show_info(info, self.config_name, lines)
                return
            if resolve:
                config = self._whole(lines[len(self.extra) :], lenient=True)
                with _as_current(config):
                    lines.append(
                        f"++hydra.runtime.output_dir={literal(os.path.abspath(config.hydra.run.dir))}"
                    )
            self._hydra.show_cfg(self.config_name, lines, cfg, package, resolve)

    def parse(self, lines: Sequence[str]) -> list[Override]:
        with plain_errors():
            return [self.loader.parse(line) for line in lines]

    def outline(self, lines: Sequence[str]) -> DictConfig:
        """The config with only its groups and Hydra's settings overridden. It is composed only once."""
        kept = tuple(
            line
            for line, each in zip(lines, self.parse(lines))
            if not each.is_sweep_override() and self._is_structural(each)
        )
        if kept not in self._bases:
            with plain_errors():
                self._bases[kept] = self._compose([*self.extra, *kept])
        return self._bases[kept]

    def _start_hydra(self, scan: bool) -> None:
        self.loader = Loader(self.study.config_dir, scan)
        self._hydra = Hydra("schedlab", self.loader)

    def _compose(self, lines: list[str]) -> DictConfig:
        with suppress(MissingConfigException):
            return self.loader.load_configuration(self.config_name, lines, RunMode.RUN)
        self.load_all_plugins()  # it may be a launcher; if not, the message offers all that there is
        return self.loader.load_configuration(self.config_name, lines, RunMode.RUN)

    def _is_structural(self, override: Override) -> bool:
        return override.is_hydra_override() or self.loader.chooses_group(override)

    def _with_launcher_preset(self, lines: Sequence[str]) -> list[str]:
        """Hydra can't make a default depend on `hydra/launcher`, so its preset is added here."""
        choices = self.outline(lines).hydra.runtime.choices
        name = choices["hydra/launcher"]
        if choices.get("launcher", "absent") is None and name in self.loader.get_group_options("launcher"):
            return [f"launcher={name}", *lines]
        return list(lines)

    def _whole(self, lines: Sequence[str], lenient: bool = False) -> DictConfig:
        return self.loader.with_values(self.outline(lines), [*self.extra, *lines], lenient)

    def _task_config(self, lines: Sequence[str]) -> DictConfig:
        """The config without its `hydra` section, which is slow to copy. Refuses unknown keys."""
        base = self.outline(lines)
        with plain_errors():
            config = deepcopy(OmegaConf.masked_copy(base, [str(key) for key in base if key != "hydra"]))
            for override in self.parse(lines):
                if self._is_structural(override):
                    continue
                if not (override.is_add() or override.is_force_add()):
                    require_known(OmegaConf.to_container(config), override.key_or_group)
                self.loader.set_value(config, override)
        return config

    def _resolved(
        self, task: DictConfig, config: DictConfig, folder: str, lines: Sequence[str]
    ) -> ResolvedConfig:
        config.hydra.runtime.output_dir = os.path.abspath(str(folder))
        OmegaConf.copy_cache(config, task)
        with _as_current(config) if _has_interpolation(task) else nullcontext():
            return ResolvedConfig.of(task, config.hydra.runtime.choices, {*map(key_of, lines)})


@contextmanager
def _as_current(config: DictConfig) -> Iterator[None]:
    """Lets `${hydra:...}` read this config."""
    holder = HydraConfig.instance()
    before = holder.cfg
    holder.set_config(config)
    try:
        yield
    finally:
        holder.cfg = before
        OmegaConf.set_readonly(config.hydra, False)


def _has_interpolation(config: DictConfig) -> bool:
    return any(_interpolated(OmegaConf.to_container(config)))


def _interpolated(node: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, str]]:
    """The path and text of each value that has an interpolation. A list counts as one value."""
    if isinstance(node, dict):
        for key, value in node.items():
            yield from _interpolated(value, (*path, key))
    elif "${" in str(node):
        yield path, str(node)


def _expanded(template: str, values: Mapping[str, Any], depth: int = 10) -> str:
    """A template with its references to other keys expanded, so that it shows all that it depends on."""

    def referred(reference: re.Match[str]) -> str:
        try:
            return _expanded(str(_at(values, reference[1].split("."))), values, depth - 1)
        except (KeyError, TypeError):
            return reference[0]

    return re.sub(r"\$\{([\w.]+)\}", referred, template) if depth else template


def _at(node: Any, path: Sequence[Any]) -> Any:
    for key in path:
        node = node[key]
    return node


def _plain(value: Any) -> Any:
    if OmegaConf.is_config(value):
        return OmegaConf.to_container(value, resolve=True, throw_on_missing=True)
    return value
