"""The instances on which the default search is measured."""

import csv
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from schedlab import Model, build, plugin, read

EARLY_AND_TARDY = plugin("problem", "single_machine", objectives=["weighted_earliness", "weighted_tardiness"])


class Case(NamedTuple):
    """`value` is the optimum or the best known. `peer` is what another program reached."""

    name: str
    model: Model
    seconds: float
    value: float | None = None
    peer: float | None = None


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def _parallel(**settings: object) -> object:
    return plugin("problem", "parallel_machines", **settings)


def _orlib(folder: Path, name: str, listed: str) -> list[Case]:
    values = (folder / "orlib_wt" / f"{listed}.txt").read_text().split()[:125]
    path = folder / "orlib_wt" / f"{name}.txt"
    return [Case(f"{name}#{k}", build(read(path, index=k)), 1, float(x)) for k, x in enumerate(values, 1)]


def _tables(folder: Path, problem: object) -> list[Case]:
    return [
        Case(
            row["instance"], build(folder / f"{row['instance']}.csv", problem=problem), 1, float(row["value"])
        )
        for row in _rows(folder / "reference.csv")
    ]


def common_due_date(folder: Path) -> list[Case]:
    cases = []
    for row in _rows(folder / "common_due_date" / "reference.csv"):
        path = folder / "common_due_date" / f"sch{row['jobs']}.txt"
        instance = read(path, index=int(row["index"]), due_factor=float(row["h"]))
        cases.append(Case(instance.name, build(instance, problem=EARLY_AND_TARDY), 2, float(row["value"])))
    return cases


def parallel100(folder: Path) -> list[Case]:
    cases = []
    for row in _rows(folder / "orlib_wt" / "parallel100.csv"):
        machines, instance = (
            int(row["machines"]),
            read(folder / "orlib_wt" / "wt100.txt", index=int(row["index"])),
        )
        model = build(instance, problem=_parallel(machines=machines))
        model = replace(model, due_date=np.floor(model.due_date / machines))
        cases.append(Case(f"{instance.name} on {machines}", model, 1, float(row["value"])))
    return cases


def vallada_ruiz(folder: Path) -> list[Case]:
    problem, folder = _parallel(objectives=["makespan"]), folder / "vallada_ruiz"
    return [
        Case(
            row["instance"],
            build(folder / f"{row['instance']}.txt", problem=problem),
            *(float(row[column]) for column in ("seconds", "value", "peer")),
        )
        for row in _rows(folder / "reference.csv")
    ]


def wtsds(folder: Path) -> list[Case]:
    folder = folder / "wtsds"
    peers = {
        name: float(value) for name, value, _ in (row.values() for row in _rows(folder / "reference.csv"))
    }
    return [
        Case(name, build(folder / f"{name}.instance"), 3, float(value), peers[name])
        for name, value in (row.values() for row in _rows(folder / "optimal.csv"))
    ]


def oas(folder: Path) -> list[Case]:
    return [
        Case(name, build(folder / "oas" / f"{name}.txt", problem="oas"), float(seconds), None, float(peer))
        for name, peer, seconds in (row.values() for row in _rows(folder / "oas" / "reference.csv"))
    ]


PUBLIC: dict[str, Callable[[Path], list[Case]]] = {
    "wt40": lambda folder: _orlib(folder, "wt40", "wtopt40"),
    "wt100": lambda folder: _orlib(folder, "wt100", "wtbest100b"),
    "wt250": lambda folder: _tables(folder / "wt250", None),
    "windows": lambda folder: _tables(folder / "windows", EARLY_AND_TARDY),
    "common_due_date": common_due_date,
    "parallel100": parallel100,
    "vallada_ruiz": vallada_ruiz,
    "wtsds": wtsds,
    "oas": oas,
}


def _generated(data: str, objective: str = "weighted_tardiness", **settings: object) -> Model:
    return build(plugin("data", data, seed=1, **settings), problem=_parallel(objectives=[objective]))


GENERATED: dict[str, Callable[[], Model]] = {
    "plant200": lambda: _generated("plant"),
    "plant2000": lambda: _generated("plant", jobs=2000, machines=20, families=30),
    "setups200": lambda: _generated("orlib", jobs=200, max_setup=50),
    "setups500": lambda: _generated("orlib", jobs=500, max_setup=50),
    "deterioration500": lambda: replace(
        _generated("orlib", jobs=500), deterioration_rate=np.random.default_rng(1).uniform(0, 0.002, 500)
    ),
    "max_tardiness500": lambda: _generated("orlib", "max_tardiness", jobs=500, max_setup=50),
}
