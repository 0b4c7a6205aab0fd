"""Writes a study's `conf/experiment/NAME.yaml`, and finds those that say how to read a kind of file."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from schedlab.errors import InputError
from schedlab.sweeps.composer import Composer
from schedlab.tables.recognising import Headers
from schedlab.tracking.store import write_atomically

_HEADERS = "# The app reads a file with these headers in the same way: "


def experiments_folder(config_dir: str | None) -> Path:
    return Path(config_dir or "conf") / "experiment"


def is_experiment_name(name: str) -> bool:
    return re.fullmatch(r"[A-Za-z]\w{0,39}", name, re.ASCII) is not None


def new_experiment(composer: Composer, config_dir: str | None, name: str) -> Path:
    """The path for an experiment of this name, which must be free."""
    if not is_experiment_name(name):
        raise InputError("A name starts with a letter, and has up to 40 letters, digits and underscores.")
    path = experiments_folder(config_dir) / f"{name}.yaml"
    if path.exists() or name in composer.loader.get_group_options("experiment"):
        raise InputError(f"There is already an experiment named {name}.")
    return path


def write_experiment(path: Path, content: Mapping[str, Any], headers: Headers | None = None) -> None:
    lines = ["# @package _global_", f"# schedlab run experiment={path.stem}"]
    lines += [_HEADERS + json.dumps(headers)] if headers else []
    lines.append(yaml.safe_dump(dict(content), sort_keys=False, allow_unicode=True))
    write_atomically(path.absolute(), "\n".join(lines).encode())


def saved_readings(config_dir: str | None) -> Iterator[tuple[Path, Headers]]:
    """The experiments that `inspect --save` wrote, each with the headers of its data."""
    for path in experiments_folder(config_dir).glob("*.yaml"):
        with suppress(OSError, ValueError):
            lines = path.read_text(encoding="utf-8").splitlines()
            yield from ((path, json.loads(x.removeprefix(_HEADERS))) for x in lines if x.startswith(_HEADERS))


def without_interpolations(value: Any) -> Any:
    """With `${` escaped in all its texts."""
    if isinstance(value, dict):
        return {key: without_interpolations(item) for key, item in value.items()}
    if isinstance(value, list):
        return [without_interpolations(item) for item in value]
    return re.sub(r"(\\*)\$\{", r"\1\1\\${", value) if isinstance(value, str) else value
