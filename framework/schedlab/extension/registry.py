"""Finds plugins: in the entry points of installed packages, and in a study folder's files."""

import dataclasses
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar

from schedlab.errors import InputError, suggestion
from schedlab.extension import code, plugin_files
from schedlab.extension.parameters import construct, hints

METHODS = {
    "data": "load",
    "problem": "pose",
    "fuzzification": "fuzzify",
    "weighting": "weigh",
    "criteria": "prioritise",
    "ranking": "rank",
    "goal": "score",
    "solver": "solve",
}
"""Each kind of plugin, and the method that it must have."""
Class = TypeVar("Class", bound=type)


@dataclass(frozen=True)
class Plugin:
    """A plugin's class, and the package (with its version) or file that it came from.

    A file's origin ends in a digest of its code. For a package other than schedlab, that is `digest`.
    """

    cls: type
    origin: str
    digest: str = ""

    def defaults(self) -> dict[str, Any]:
        """Each parameter's default; Hydra's "???" where there is none."""
        values = {}
        for each in dataclasses.fields(self.cls) if hints(self.cls) else ():
            if each.default_factory is not dataclasses.MISSING:
                values[each.name] = each.default_factory()
            elif each.init:
                values[each.name] = "???" if each.default is dataclasses.MISSING else each.default
        return values


broken: dict[str, str] = {}
"""The reason why each plugin or plugin file that failed to load did so."""
_loaded: dict[tuple[str, str], Plugin] = {}
_files: dict[str, str] = {}


def group(kind: str) -> str:
    """A kind's config group."""
    return "weighting/criteria" if kind == "criteria" else kind


def register(kind: str, name: str) -> Callable[[Class], Class]:
    """A class decorator that makes a plugin of a class in a study's `plugins` folder or a notebook."""

    def add(cls: Class) -> Class:
        if (_kind(kind), name) in _entry_points():
            raise InputError(f"There is already an installed {kind} plugin named '{name}'.")
        _add(_kind(kind), name, cls, cls.__module__)
        return cls

    return add


def plugin(kind: str, name: str, /, **parameters: Any) -> Any:
    """A plugin or a preset of one by name, as in `plugin("solver", "ga", population=50)`."""
    kind = _kind(kind)
    if not _is_plugin(kind, name) and name in _presets(kind):
        settings = dict(_presets(kind)[name])
        return plugin(kind, settings.pop("defaults")[0], **settings | parameters)
    if kind == "weighting" and isinstance(parameters.get("criteria"), str):
        parameters["criteria"] = plugin("criteria", parameters["criteria"])
    return construct(find(kind, name).cls, parameters, group(kind).replace("/", "."))


def resolve(kind: str, choice: Any) -> Any:
    """The plugin that an argument means: None for the default, a name, or the plugin itself."""
    if choice is None or isinstance(choice, str):
        return plugin(kind, choice or default_name(kind))
    if isinstance(choice, type) or not hasattr(choice, METHODS[kind]):
        raise InputError(f"{kind} must be a name, or an object with a method '{METHODS[kind]}'.")
    return choice


def describe(kind: str, instance: object) -> str:
    """A plugin object in a message: by its class and, if it is registered, by its name too."""
    cls = type(instance)
    known = [name for (each, name), found in _loaded.items() if each == kind and found.cls is cls]
    return f"'{known[0]}' ({cls.__name__})" if known else cls.__name__


def find(kind: str, name: str) -> Plugin:
    """Loads one plugin, without importing the others."""
    label = f"{group(kind)}={name}"
    if (kind, name) not in _loaded and (point := _entry_points().get((kind, name))):
        try:
            _add(kind, name, point.load(), f"{point.dist.name} {point.dist.version}", _digest(point.module))
        except (Exception, SystemExit) as error:
            broken[label] = f"{type(error).__name__}: {error}"
            raise InputError(f"The plugin {label} is broken: {broken[label]}") from error
    if (kind, name) not in _loaded:
        known = [*names(kind), *_presets(kind)]
        raise InputError(f"Unknown {group(kind)} '{name}'. {suggestion(name, known)}")
    return _loaded[kind, name]


def available(kind: str) -> dict[str, Plugin]:
    """Every plugin of a kind that loads. The others are in `broken`."""
    found = {}
    for name in names(kind):
        try:
            found[name] = find(kind, name)
        except InputError:
            continue
    return found


def load_files(texts: Mapping[str, str]) -> None:
    """Runs plugin files, given as path and text so that workers without the folder can do so too."""
    for path, text in texts.items():
        if _files.get(path) == text:
            continue
        _files[path] = text
        broken.pop(path, None)
        before = dict(_loaded)
        try:
            digest = plugin_files.run(path, text)
        except (Exception, SystemExit) as error:
            broken[path] = f"{type(error).__name__}: {error}"
            digest = code.text_digest(text)
        file_name = path.replace("\\", "/").rpartition("/")[2]
        for key, found in _loaded.items():
            if found is not before.get(key) and key not in _entry_points():
                _loaded[key] = Plugin(found.cls, f"{file_name} {digest}")


def forget_edits() -> None:
    """Makes `load_files` run a file again if a module that it imports has been edited."""
    for path in plugin_files.forget_edited_modules():
        _files.pop(path, None)


def loaded_files() -> list[str]:
    return list(_files)


def _digest(module: str) -> str:
    package, file = module.partition(".")[0], sys.modules[module].__file__
    if package in code.PRODUCT or file is None:
        return ""
    return code.text_digest(*sorted(code.reached_files([file], package).values()))


def _add(kind: str, name: str, cls: type, origin: str, digest: str = "") -> None:
    if not isinstance(cls, type) or not callable(getattr(cls, METHODS[kind], None)):
        raise InputError(f"The {kind} plugin '{name}' must be a class with a method '{METHODS[kind]}'.")
    if reserved := {"name", "label"} & set(hints(cls)):
        raise InputError(f"The {kind} plugin '{name}' can't have a parameter called '{reserved.pop()}'.")
    _loaded[kind, name] = Plugin(cls, origin, digest)


def _kind(kind: str) -> str:
    kind = kind.removeprefix("weighting/")
    if kind not in METHODS:
        raise InputError(f"Unknown kind of plugin '{kind}'. {suggestion(kind, METHODS)}")
    return kind


def _is_plugin(kind: str, name: str) -> bool:
    return (kind, name) in _loaded or (kind, name) in _entry_points()


@cache
def default_name(kind: str) -> str:
    """The plugin that the primary config chooses for a kind."""
    import yaml

    choices = yaml.safe_load((files("schedlab_conf") / "config.yaml").read_bytes())["defaults"]
    return str(next(each[group(kind)] for each in choices if isinstance(each, dict) and group(kind) in each))


def names(kind: str) -> list[str]:
    return sorted({name for each, name in [*_entry_points(), *_loaded] if each == kind})


@cache
def _presets(kind: str) -> dict[str, dict[str, Any]]:
    """The shipped configs that set a plugin's parameters, such as `solver=ga_karakas`."""
    import yaml

    paths = Path(str(files("schedlab_conf")), group(kind)).glob("*.yaml")
    return {path.stem: yaml.safe_load(path.read_bytes()) for path in paths}


@cache
def _entry_points() -> dict[tuple[str, str], Any]:
    points = entry_points()
    found = [(kind, point) for kind in METHODS for point in points.select(group=f"schedlab.{kind}")]
    # The built-in plugins come last, so that a package can't replace one by reusing its name.
    found.sort(key=lambda each: each[1].module.startswith("schedlab_plugins."))
    return {(kind, point.name): point for kind, point in found}
