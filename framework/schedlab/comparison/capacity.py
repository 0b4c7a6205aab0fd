"""Capacity: the number of machines, and the counts of resources.

A schedule that was made for three fitters says nothing about a plant with one. So each capacity is a variant
of the data set, within which methods are compared, and never a factor to rank or a yardstick to retime on.
"""

from collections import defaultdict
from collections.abc import Sequence

from schedlab.tracking.mlflow_limits import safe_names
from schedlab.tracking.record import flatten
from schedlab.tracking.stored import StoredRun

AS_GIVEN = "the data's own capacity"
_KEYS = (["problem", "machines"], ["problem", "resources"])


def is_capacity_key(key: str) -> bool:
    return key.split(".")[:2] in _KEYS


def capacities(runs: Sequence[StoredRun], instances: Sequence[str]) -> list[str]:
    """Each run's values of the capacity keys that vary on some instance. Empty if none does."""
    given = [
        {key: value for key, value in run.params.items() if is_capacity_key(key) and value != "null"}
        for run in runs
    ]
    keys = sorted(set().union(*given))
    values = defaultdict(set)
    for own, instance in zip(given, instances):
        for key in keys:
            values[key, instance].add(own.get(key))
    varied = {key for (key, _), seen in values.items() if len(seen) > 1}
    if not (names := {key: _as_typed(key, runs) for key in keys if key in varied}):
        return [""] * len(runs)
    return [" ".join(f"{names[key]}={own[key]}" for key in names if key in own) or AS_GIVEN for own in given]


def _as_typed(key: str, runs: Sequence[StoredRun]) -> str:
    """MLflow's name of a parameter has lost its spaces and brackets."""
    if not (run := next((run for run in runs if key in run.params and run.state == "FINISHED"), None)):
        return key
    names = safe_names(flatten(run.about()["config"]))
    return next((typed for typed, safe in names.items() if safe == key), key)
