"""Hydra's and OmegaConf's errors as plain messages."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import yaml
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf.errors import MissingMandatoryValue, OmegaConfBaseException

from schedlab.errors import InputError, suggestion
from schedlab.extension import registry
from schedlab.extension.parameters import hints
from schedlab.sweeps.spelling import readable

QUOTING = """A value with commas, brackets or accents needs quotes inside the shell's own: "key='a, b'"."""
EXTRAS = {"ray": "ray", "submitit_slurm": "slurm", "submitit_local": "slurm"}


@contextmanager
def plain_errors() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except OverrideParseException as error:
        advice = QUOTING if "=" in error.override else "An override is written key=value."
        raise InputError(f"Can't read the override {readable(error.override)}. {advice}") from None
    except MissingConfigException as error:
        raise InputError(_missing_config(error)) from None
    except MissingMandatoryValue as error:
        raise InputError(f"{error.full_key} needs a value.") from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        lines = str(error).split("\n    full_key")[0].split("\nConfig search path")[0].splitlines()
        place = f" at {key}" if (key := getattr(error, "full_key", None)) else ""
        raise InputError(f"Bad config{place}: {' '.join(map(str.strip, lines))}") from None


def require_known(config: Any, key: str) -> None:
    """Refuses a dotted key that the config, given as plain dicts, doesn't have."""
    node, path = config, key.split(".")
    for depth, part in enumerate(path):
        if not isinstance(node, dict):
            return
        if part not in node:
            known = [str(each) for each in node if each != "name"]
            if depth == 0:
                known += ["experiment", "weighting/criteria", "hydra/launcher"]
            owner = f" for {'/'.join(path[:depth])}={node['name']}" if depth and "name" in node else ""
            raise InputError(
                f"Unknown key '{key}'{owner}. {_other_owners(path[:depth], part)}{suggestion(part, known)}"
            )
        node = node[part]


def _missing_config(error: MissingConfigException) -> str:
    group, _, name = (error.missing_cfg_file or "").rpartition("/")
    if reason := registry.broken.get(f"{group}={name}"):
        return f"The plugin {group}={name} is broken: {reason}"
    if name in EXTRAS:
        return f"Unknown {group or 'config'} '{name}'. Install schedlab's '{EXTRAS[name]}' extra."
    return f"Unknown {group or 'config'} '{name}'. {suggestion(name, error.options or ())}"


def _other_owners(parents: list[str], key: str) -> str:
    """Names the other plugins of a kind that do have a key."""
    if not parents or parents[-1] not in registry.METHODS:
        return ""
    owners = [name for name, each in registry.available(parents[-1]).items() if key in hints(each.cls)]
    return f"It belongs to {'/'.join(parents)}={','.join(owners)}. " if owners else ""
