"""Finds what varied among runs, and names each run's instance, setting and method."""

from collections import defaultdict
from dataclasses import dataclass

from schedlab.tracking.stored import StoredRun

YARDSTICK_GROUPS = ("problem", "fuzzification", "weighting", "ranking", "goal", "order")
_NOT_FACTORS = ("seed", "budget.target", "solver.export")


@dataclass(frozen=True)
class Trial:
    """A run's place in the design.

    `setting` names the choices that make its yardstick, and is empty if those never vary. `method`
    names the solver, with the settings and budget that vary.
    """

    run: StoredRun
    instance: str
    setting: str
    method: str

    @property
    def seed(self) -> str:
        return self.run.params.get("seed", "")


def trials_of(runs: list[StoredRun]) -> list[Trial]:
    """In the order in which the runs started."""
    runs = sorted(runs, key=lambda run: run.started)
    names = _instance_names(runs)
    keys = list(dict.fromkeys(key for run in runs for key in run.params))
    keys = [key for key in keys if key not in (*_NOT_FACTORS, "experiment") and _group(key) != "data"]
    keys.sort(
        key=lambda key: (
            YARDSTICK_GROUPS.index(_group(key)) if _is_yardstick(key) else 9,
            _group(key) != "solver",
            key,
        )
    )
    factors = [key for key in keys if _varies(runs, key)]
    trials = []
    for run in runs:
        own = [key for key in factors if key in run.params]
        setting = " ".join(f"{key}={run.params[key]}" for key in own if _is_yardstick(key))
        extras = [
            f"{key.removeprefix('solver.')}={run.params[key]}"
            for key in own
            if not _is_yardstick(key) and key != "solver"
        ]
        method = " ".join([run.params.get("solver", "?"), *extras])
        trials.append(Trial(run, names[run.tags["instance_id"]], setting, method))
    return trials


def _group(key: str) -> str:
    return key.partition(".")[0]


def _is_yardstick(key: str) -> bool:
    return _group(key) in YARDSTICK_GROUPS


def _varies(runs: list[StoredRun], key: str) -> bool:
    """A plugin's parameter is a factor if it varies for that plugin; outside the solver, on one instance."""
    owners = [key.rsplit(".", depth)[0] for depth in range(1, key.count(".") + 1)]
    values = defaultdict(set)
    for run in runs:
        if key in run.params or not owners:
            instance = None if _group(key) == "solver" else run.tags["instance_id"]
            values[instance, *map(run.params.get, owners)].add(run.params.get(key))
    return any(len(seen) > 1 for seen in values.values())


def _instance_names(runs: list[StoredRun]) -> dict[str, str]:
    """Two different instances with one name, such as a file before and after an edit, are told apart."""
    names = {run.tags["instance_id"]: run.tags.get("instance", "?") for run in runs}
    shared = defaultdict(list)
    for identity, name in names.items():
        shared[name].append(identity)
    return {
        identity: name if len(shared[name]) == 1 else f"{name} ({identity[:6]})"
        for identity, name in names.items()
    }
