"""Readable names for runs and sweeps, such as "orders: parallel machines, topsis weighting, ils solver"."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from schedlab.errors import counted, listing
from schedlab.extension import registry
from schedlab.tables.source import Source

MOST_SETTINGS = 4
LONGEST_VALUE = 40
_METHODS = ("fuzzification", "weighting", "criteria", "ranking", "goal", "solver")


def data_name(params: Mapping[str, str]) -> str:
    """The name of a run's file or generator, from its flat config."""
    if path := params.get("data.path"):
        index = params.get("data.index", "null")
        return Source(path, {}).name + ("" if index == "null" else f" #{index}")
    size = f" with {params['data.jobs']} jobs" if "data.jobs" in params else ""
    return f"{params.get('data', 'data')}{size}"


def run_title(params: Mapping[str, str], keys: Iterable[str] = (), data: str | None = None) -> str:
    """The data, the problem, each method that is not the default, and the settings of `keys`."""
    parts = [params.get("problem", "")]
    for kind in _METHODS:
        name = params.get(registry.group(kind).replace("/", "."))
        if name and (kind == "solver" or name != registry.default_name(kind)):
            parts.append(f"{name} {kind}")
    in_title = {"experiment", "data.path", "data.index", "data.jobs", "weighting.criteria", *registry.METHODS}
    reads_file = "data.path" in params
    settings = [
        _setting(key, params[key])
        for key in dict.fromkeys(keys)
        if key in params and key not in in_title and not (reads_file and key.startswith("data."))
    ]
    methods = ", ".join(filter(None, parts)).replace("_", " ")
    return f"{data or data_name(params)}: {methods}" + (
        f" ({listing(settings, MOST_SETTINGS)})" * any(settings)
    )


def readable_title(name: str, params: Mapping[str, str], data: str | None = None) -> str:
    """A stored run's name, or a title if that name is a list of overrides (in sweeps, and from 1.0.0)."""
    keys = re.findall(r"(?:^| )\+*([\w./]+)=", name)
    is_overrides = name == "defaults" or re.match(r"\+*[\w./]+=", name)
    return run_title(params, keys, data) if is_overrides and "solver" in params else name


def sweep_title(runs: Sequence[tuple[Mapping[str, str], Sequence[str]]], data: str | None = None) -> str:
    """From each run's flat config and overrides, as in "orders: 2 solvers × 5 seeds"."""
    lines: dict[str, set[str]] = defaultdict(set)
    for _, overrides in runs:
        for line in overrides:
            lines[line.partition("=")[0].lstrip("+~")].add(line)
    factors = [_factor(key, len(values)) for key, values in lines.items() if len(values) > 1]
    names = dict.fromkeys(data_name(params).partition(" #")[0] for params, _ in runs)
    return f"{data or listing(names, 2)}: {' × '.join(factors) or counted(len(runs), 'run')}"


def _setting(key: str, value: str) -> str:
    if re.fullmatch(r"\[[\w.,-]*\]", value):
        value = value[1:-1].replace(",", " + " if key.endswith("objectives") else " / ").replace("_", " ")
    value = value if len(value) <= LONGEST_VALUE else f"{value[:LONGEST_VALUE]}…"
    if key.startswith("budget.") and key != "budget.target":
        return f"{value} {key.removeprefix('budget.')}".replace("seconds", "s")
    return f"{_words(key)} {value}"


def _factor(key: str, count: int) -> str:
    nouns = {"data": "data source", "data.path": "file", "data.index": "instance", "data.jobs": "size"}
    nouns["weighting/criteria"] = "criteria method"
    if key in nouns or key in (*registry.METHODS, "experiment") or key.endswith("seed"):
        return counted(count, nouns.get(key) or _words(key))
    return f"{count} values of {_words(key)}"


def _words(key: str) -> str:
    """A plugin's seed keeps its group, since there may be several."""
    return (key if key.endswith(".seed") else key.rpartition(".")[2]).replace(".", " ").replace("_", " ")
