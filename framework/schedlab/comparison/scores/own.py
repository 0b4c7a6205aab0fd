"""Measures each run on its own yardstick: its gap, its proof and its times."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial
from schedlab.comparison.scores.gaps import NO_SCHEDULE, is_zero, key_gap, scores
from schedlab.comparison.scores.references import Claims, reported_level
from schedlab.comparison.scores.rescoring import own_keys
from schedlab.model.score import better

_WITHOUT_SCHEDULE = {
    **dict.fromkeys(("cost", "gap", "best"), np.nan),
    **dict.fromkeys(("hit", "zero_reference"), False),
    "reference": None,
    "conflict": "",
}


def run_table(trials: list[Trial], claims: Claims, published: Mapping[str, float]) -> pd.DataFrame:
    """A row per trial, in the same order.

    `gap` is to the `reference`. It is NaN without a schedule, and for all runs with a `zero_reference`.
    `own_score` is relative to the best of the compared runs, and is NaN only for an unfinished run.
    """
    rows = {trial: _row(trial, claims) for trial in trials}
    groups = defaultdict(list)
    for trial in trials:
        if trial.scheduled:
            groups[trial.instance, trial.yardstick].append(trial)
    for (instance, yardstick), group in groups.items():
        assert group[0].score is not None
        keys, level = [trial.key for trial in group], reported_level(group[0].score)
        reference = claims.reference(yardstick, keys, published.get(instance))
        zero = bool(is_zero(reference.key).any())
        for trial, key, score in zip(group, keys, scores(own_keys(group))):
            rows[trial] |= {
                "reference": reference.kind,
                "zero_reference": zero,
                "conflict": reference.conflict,
                "best": reference.key[level],
                "cost": key[level],
                "gap": np.nan if zero else key_gap(key, reference.key),
                "hit": not better(reference.attained, key),
                "own_score": score,
            }
    table = pd.DataFrame(rows.values())
    # A run without a schedule is left out together with the others on its instance.
    table["zero_reference"] = table.groupby(["instance", "setting"])["zero_reference"].transform("any")
    return table


def _row(trial: Trial, claims: Claims) -> dict[str, Any]:
    return {
        "instance": trial.instance,
        "data_set": trial.data_set,
        "combination": trial.combination,
        "setting": trial.setting,
        "method": trial.method,
        "seeds": trial.seeds,
        "yardstick": trial.yardstick,
        "status": trial.run.status,
        "scheduled": trial.scheduled,
        "proved": claims.is_proved(trial.run),
        "sign": -1 if "maximise" in trial.run.tags else 1,
        "seconds": trial.run.metrics.get("seconds", np.nan) if trial.finished else np.nan,
        "seconds_to_best": trial.run.metrics.get("seconds_to_best", np.nan),
        "seconds_to_target": trial.seconds_to_target,
        "own_score": NO_SCHEDULE if trial.finished else np.nan,
        **_WITHOUT_SCHEDULE,
    }
