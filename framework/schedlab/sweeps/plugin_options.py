"""Makes every plugin an option of its config group. A plugin is imported only when it is chosen."""

from hydra.core.config_store import ConfigStore

from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.study import report_broken
from schedlab.solving.quotation import Order
from schedlab.solving.result import strict

_unloaded: dict[str, tuple[str, str]] = {}
"""The kind and name of each option that has only its name so far, by its config path."""


def register_names() -> None:
    """Registers an empty option for each plugin, which `load` fills."""
    for kind in registry.METHODS:
        for name in registry.names(kind):
            _unloaded[f"{registry.group(kind)}/{name}"] = kind, name
            ConfigStore.instance().store(name, {}, registry.group(kind), provider="schedlab")
    ConfigStore.instance().store("new", registry.Plugin(Order, "").defaults(), "order", provider="schedlab")


def load(config_path: str) -> None:
    """Fills an option with its plugin's parameters, just before Hydra reads it."""
    if (path := config_path.removesuffix(".yaml")) in _unloaded:
        kind, name = _unloaded[path]
        defaults = registry.find(kind, name).defaults()
        if kind == "weighting":
            defaults.pop("criteria", None)  # which is a group of its own
        node = {"name": name, **strict(defaults)}
        ConfigStore.instance().store(name, node, registry.group(kind), provider="schedlab")
        del _unloaded[path]


def load_all() -> None:
    """Loads every option. A broken plugin is removed from its group, and reported."""
    for path, (kind, name) in list(_unloaded.items()):
        try:
            load(path)
        except InputError:
            options = ConfigStore.instance().repo
            for part in registry.group(kind).split("/"):
                options = options[part]
            del options[f"{name}.yaml"], _unloaded[path]
    report_broken()
