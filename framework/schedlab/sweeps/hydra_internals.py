"""All that schedlab uses of Hydra's private parts.

Hydra's public `compose` takes a tenth of a second for each run of a sweep, and `hydra.main` ends the
process on an error. So schedlab has its own subclass of Hydra's config loader, which also imports
each plugin only when its option is read.
"""

import copy
import pkgutil
import uuid
from collections.abc import Sequence
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from hydra._internal.callbacks import Callbacks as Callbacks
from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
from hydra._internal.hydra import Hydra as Hydra
from hydra._internal.sources_registry import SourcesRegistry
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigResult
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.study import report_broken
from schedlab.solving.quotation import Order
from schedlab.solving.result import strict
from schedlab.sweeps import spelling

BASIC_LAUNCHER = "hydra._internal.core_plugins.basic_launcher.BasicLauncher"
BASIC_SWEEPER = "hydra._internal.core_plugins.basic_sweeper.BasicSweeper"
LAUNCHER_PACKAGES = {"hydra_joblib_launcher", "hydra_ray_launcher", "hydra_submitit_launcher"}
_composed: dict[tuple[str, ...], DictConfig] = {}
"""Composed configs. The cache is outside the loader, which a launcher sends to a worker for every run."""
_unloaded: dict[str, tuple[str, str]] = {}
"""The kind and name of each option that has only its name so far, by its config path."""


class Loader(ConfigLoaderImpl):
    """Composing costs several times what a short run does. So each choice of groups is composed once,
    and a run's values are set on a copy, which is what Hydra does last anyway."""

    def __init__(self, config_dir: Path | None, scan: bool) -> None:
        """Without `scan`, the launchers that are installed beside Hydra may be missing."""
        path = _scanned_search_path() if scan or _has_other_plugins() else _bare_search_path()
        if config_dir:
            path.prepend("command-line", f"file://{config_dir}", SearchPathQuery(provider="schema"))
        super().__init__(path)
        self.repository = _Repository(path)
        self.identity = uuid.uuid4().hex

    def parse(self, line: str) -> Override:
        # Only a glob needs to know the loader.
        return (
            OverridesParser.create(self).parse_overrides([line])[0]
            if "glob" in line
            else spelling.parse(line)
        )

    def chooses_group(self, override: Override) -> bool:
        return self.repository.group_exists(override.key_or_group) and not isinstance(override.value(), dict)

    def set_value(self, config: DictConfig, override: Override) -> None:
        if spelling.has_encoded_key(override.input_line or "") and override.is_force_add():
            (group, *keys), value = override.key_or_group.split("."), override.value()
            for key in reversed(keys):
                value = {key: value}
            OmegaConf.update(config, group, _with_decoded_keys(value), force_add=True)
        else:
            self._apply_overrides_to_config([override], config)

    def with_values(self, base: DictConfig, lines: Sequence[str], lenient: bool = False) -> DictConfig:
        """A copy of a config whose groups are chosen. If `lenient`, what doesn't fit it is left out."""
        config, overrides = copy.deepcopy(base), [self.parse(line) for line in lines]
        for override in overrides:
            if override.input_line in base.hydra.overrides.hydra or override.is_sweep_override():
                continue
            try:
                if not self.chooses_group(override):
                    self.set_value(config, override)
            except HydraException:
                if not lenient:
                    raise
        task = [each for each in overrides if not each.is_hydra_override()]
        config.hydra.overrides.task = [each.input_line for each in task]
        style = config.hydra.job.config.override_dirname
        config.hydra.job.override_dirname = get_overrides_dirname(
            task, style.exclude_keys, style.item_sep, style.kv_sep
        )
        return config

    def load_configuration(
        self, config_name: str | None, overrides: list[str], run_mode: RunMode, *args: Any, **kwargs: Any
    ) -> DictConfig:
        usual = [line for line in overrides if not spelling.has_encoded_key(line)]
        config = super().load_configuration(config_name, usual, run_mode, *args, **kwargs)
        for override in (self.parse(line) for line in overrides if line not in usual):
            if not override.is_sweep_override():
                self.set_value(config, override)
        return config

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        groups = [line for line in sweep_overrides if self.chooses_group(self.parse(line))]
        if (key := (self.identity, *groups)) not in _composed:
            _composed[key] = super().load_sweep_config(master_config, groups)
        config = self.with_values(_composed[key], sweep_overrides)
        OmegaConf.copy_cache(master_config, config)
        return config


class _Repository(ConfigRepository):
    def load_config(self, config_path: str) -> ConfigResult | None:
        _load_plugin(config_path)
        return super().load_config(config_path)

    def __deepcopy__(self, memo: Any) -> "_Repository":
        """Hydra copies every stored config before it composes, though it only ever replaces `sources`."""
        return copy.copy(self)


def _scanned_search_path() -> ConfigSearchPath:
    if Plugins not in Singleton._instances:
        SourcesRegistry.instance().types.clear()  # the scan makes these classes anew
    return create_config_search_path("pkg://schedlab_conf")


def _bare_search_path() -> ConfigSearchPath:
    """What Hydra's scan for plugins would give, without importing the launchers, which takes long."""
    core = "hydra._internal.core_plugins"
    for name in ("basic_launcher", "basic_sweeper"):
        import_module(f"{core}.{name}")
    for module, name in (
        ("file_config_source", "FileConfigSource"),
        ("importlib_resources_config_source", "ImportlibResourcesConfigSource"),
        ("structured_config_source", "StructuredConfigSource"),
    ):
        SourcesRegistry.instance().register(getattr(import_module(f"{core}.{module}"), name))
    path = ConfigSearchPathImpl()
    path.append("hydra", "pkg://hydra.conf")
    path.append("main", "pkg://schedlab_conf")
    path.append("schema", "structured://")
    return path


def _has_other_plugins() -> bool:
    """Any other plugin of Hydra's may add to the search path."""
    package = find_spec("hydra_plugins")
    folders = list(package.submodule_search_locations or ()) if package else []
    return any(each.name not in LAUNCHER_PACKAGES for each in pkgutil.iter_modules(folders))


def _with_decoded_keys(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {spelling.decode_keys(str(key)): _with_decoded_keys(item) for key, item in value.items()}


def register_plugins() -> None:
    """Makes every plugin an option of its config group. It is imported only when the option is chosen."""
    for kind in registry.METHODS:
        for name in registry.names(kind):
            _unloaded[f"{registry.group(kind)}/{name}"] = kind, name
            ConfigStore.instance().store(name, {}, registry.group(kind), provider="schedlab")
    ConfigStore.instance().store("new", registry.Plugin(Order, "").defaults(), "order", provider="schedlab")


def _load_plugin(config_path: str) -> None:
    """Fills an option with its plugin's parameters, just before Hydra reads it."""
    if (path := config_path.removesuffix(".yaml")) in _unloaded:
        kind, name = _unloaded[path]
        defaults = registry.find(kind, name).defaults()
        if kind == "weighting":
            defaults.pop("criteria", None)  # which is a group of its own
        node = {"name": name, **strict(defaults)}
        ConfigStore.instance().store(name, node, registry.group(kind), provider="schedlab")
        del _unloaded[path]


def load_plugins() -> None:
    """Loads every option. A broken plugin is removed from its group, and reported."""
    for path, (kind, name) in list(_unloaded.items()):
        try:
            _load_plugin(path)
        except InputError:
            options = ConfigStore.instance().repo
            for part in registry.group(kind).split("/"):
                options = options[part]
            del options[f"{name}.yaml"], _unloaded[path]
    report_broken()
