"""A draft: the data and methods chosen in a browser tab, and the equivalent Hydra overrides."""

import math
import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from schedlab.extension import registry
from schedlab.sweeps.spelling import encode_key, literal
from schedlab.tracking.record import as_text

PATH = "data.path"


@dataclass(frozen=True)
class Draft:
    """A config in the making. It is immutable, so that undo can keep old ones and tabs share no state.

    `choices` has the chosen options by kind of plugin, and `values` the settings by config key. Several of
    either make a sweep. `label` is what the user calls the data, and `edits` counts the changes to it.
    `problem_follows_data` says that the problem among the choices is the app's pick, and not the user's.
    `headers` are those of the data's tables, and `read_like` names the earlier data whose settings it took.
    """

    label: str = ""
    choices: Mapping[str, list[str]] = field(default_factory=dict)
    values: Mapping[str, list[Any]] = field(default_factory=dict)
    edits: int = 0
    problem_follows_data: bool = False
    headers: dict[str, list[str]] = field(default_factory=dict)
    read_like: str = ""
    weighs_as_example: bool = False
    """Whether the weighting came with an example, and so needs that example's tables."""

    def chosen(self, kind: str) -> list[str]:
        return self.choices.get(kind) or [registry.default_name(kind)]

    def value(self, key: str) -> Any:
        """The first, or None if the key is not set."""
        return self.values.get(key, [None])[0]

    @property
    def path(self) -> str | None:
        path = self.value(PATH)
        return None if path is None else str(path)

    @property
    def runs(self) -> int:
        """The number of runs. It is an upper bound, since combinations with the same config run once."""
        return math.prod(len(each) for each in (*self.choices.values(), *self.values.values()))

    def with_values(self, key: str, values: list[Any]) -> "Draft":
        """Sets a config key. An empty list restores its default."""
        changed = {**self.values, key: values}
        return replace(self, values={name: each for name, each in changed.items() if each})

    def overrides(self) -> list[str]:
        groups = [
            f"{registry.group(kind)}={','.join(map(_hydra_value, self.choices[kind]))}"
            for kind in registry.METHODS
            if kind in self.choices
        ]
        return [*groups, *(line for key, values in self.values.items() for line in _lines(key, values))]

    def command(self, config_dir: str | None = None) -> str:
        options = [*(["-m"] if self.runs > 1 else []), *(["--config-dir", config_dir] if config_dir else [])]
        return command_of(["run", *options, *self.overrides()])


def command_of(words: list[str]) -> str:
    """The command quoted for a shell. Single quotes go within double ones where that is safe."""
    quoted = (
        f'"{word}"' if "'" in word and not re.search(r'["$`\\!]', word) else shlex.quote(word)
        for word in words
    )
    return " ".join(["schedlab", *quoted])


def _lines(key: str, values: list[Any]) -> Iterator[str]:
    if len(values) == 1 and isinstance(values[0], Mapping):
        for name, item in values[0].items():
            yield from _lines(f"{key}.{encode_key(name)}", [item])
    else:
        yield f"{key}={','.join(map(_hydra_value, values))}"


def _hydra_value(value: Any) -> str:
    """A value in Hydra's override grammar. Text is quoted if Hydra would take it for anything else."""
    if isinstance(value, Mapping):
        return "{" + ",".join(f"{encode_key(key)}:{_hydra_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_hydra_value, value))}]"
    if not isinstance(value, str):
        return as_text(value)
    is_plain = re.fullmatch(r"[A-Za-z/][\w/.:-]*", value, re.ASCII)
    return (
        value if is_plain and value.lower() not in ("null", "true", "false", "inf", "nan") else literal(value)
    )
