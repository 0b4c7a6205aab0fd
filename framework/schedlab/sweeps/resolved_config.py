"""A run's config with its interpolations resolved, before it is checked."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from omegaconf import DictConfig, OmegaConf

from schedlab.tracking.run_config import KEYS, RunConfig

KeyPath = tuple[Any, ...]
FixedValues = Sequence[tuple[Sequence[Any], Any]]
"""The values of interpolations, each after the keys that lead to it."""
_OUTPUT_FOLDER = re.compile(r"\$\{hydra:\s*(runtime\.output_dir|sweep\.|run\.dir)")
_INCIDENTAL = re.compile(r"\$\{(now|hydra):")


@dataclass(frozen=True)
class ResolvedConfig:
    """`choices` are the groups' options, `typed` the keys on the command line, and `templates` the
    unresolved text of each value that has an interpolation."""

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


def has_interpolation(config: DictConfig) -> bool:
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
