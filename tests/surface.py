"""Describes the public surface of whichever schedlab is installed.

At a release: python tests/surface.py > tests/fixtures/surface/VERSION.json
"""

import contextlib
import dataclasses
import inspect
import io
import json
import re
from importlib.resources import files
from pathlib import Path

import yaml

import schedlab
import schedlab.testing
from schedlab import cli


def printed(*words):
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        cli.main(words)
    return output.getvalue()


def arguments(function):
    """Each argument's name, how it is passed, and whether it is required."""
    return [
        [each.name, each.kind.name, each.default is each.empty and not each.kind.name.startswith("VAR")]
        for each in inspect.signature(function).parameters.values()
    ]


def python_names():
    """The arguments of each exported function, class and method. Other attributes have None."""
    exported = {name: getattr(schedlab, name) for name in schedlab.__all__}
    exported |= {f"testing.{name}": getattr(schedlab.testing, name) for name in schedlab.testing.__all__}
    found = {}
    for name, value in exported.items():
        if isinstance(value, type) and issubclass(value, Exception):
            found[name] = None
            continue
        found[name] = arguments(value)
        if dataclasses.is_dataclass(value):
            found |= {f"{name}.{field.name}": None for field in dataclasses.fields(value)}
        for attribute in dir(value) if isinstance(value, type) else ():
            if not attribute.startswith("_") or attribute == "__call__":
                member = getattr(value, attribute)
                written_in_python = inspect.isfunction(member) or inspect.ismethod(member)
                found[f"{name}.{attribute}"] = arguments(member) if written_in_python else None
    return found


def commands(names):
    """Each command's flags, with their choices."""
    found = {}
    for name in names:
        text = printed(name, "--help")
        flags = re.findall(r"(?:^  |, )(--?[a-z][\w-]*)", text, re.MULTILINE)
        choices = re.findall(r"(--[\w-]+) \[?\{([\w,-]+)\}", text)
        found[name] = sorted(
            {*flags, *(f"{flag} {one}" for flag, some in choices for one in some.split(","))}
        )
    return found


def config_keys():
    """Every option of every group with its keys, the presets, and the keys outside the groups."""
    found = set()
    for each in json.loads(printed("plugins", "--json")):
        option = f"{each['group']}={each['name']}"
        found |= {option, *(f"{option} {key}" for key in each["parameters"])}
    shipped = Path(str(files("schedlab_conf")))
    found |= {f"{path.parent.name}={path.stem}" for path in shipped.glob("*/*.yaml")}
    config = yaml.safe_load(printed("quote", "--cfg", "job"))
    found |= {*config, *(f"{section}.{key}" for section in ("budget", "order") for key in config[section])}
    return sorted(found)


def surface():
    names = re.findall(r"^    (\w+)\s", printed("--help"), re.MULTILINE)
    return {"python": python_names(), "commands": commands(names), "config": config_keys()}


if __name__ == "__main__":
    print(json.dumps(surface(), separators=(",", ":")).replace('],"', '],\n"'))
