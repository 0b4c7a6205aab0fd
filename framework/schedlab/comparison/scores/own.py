"""Scores each run on its own yardstick."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial
from schedlab.comparison.scores.gaps import NO_SCHEDULE, is_near_zero, ordered_gaps, scores_of
from schedlab.comparison.scores.references import Proofs, reported_level
from schedlab.model.score import better
from schedlab.tracking.yardsticks import key_of

_MEASURES = {"cost": np.nan, "gap": np.nan, "best": np.nan, "worst": np.nan, "reference": None}
_FLAGS = {"hit": False, "near_zero": False}


def run_table(trials: list[Trial], proofs: Proofs, published: Mapping[str, float]) -> pd.DataFrame:
    """A row per trial, in the same order.

    `gap` is to the `reference`, and NaN without a schedule. `own_score` is relative to the other runs
    on the yardstick. It counts no schedule as the worst, and is NaN only for an unfinished run.
    """
    rows = {trial: _row(trial) for trial in trials}
    groups = defaultdict(list)
    for trial in trials:
        if trial.scheduled:
            groups[trial.instance, trial.yardstick].append(trial)
    relative_gaps = []
    for (instance, yardstick), group in groups.items():
        score = group[0].score
        assert score is not None
        keys = [key_of(trial.run, score) for trial in group]
        reference = proofs.reference(yardstick, score, keys, published.get(instance))
        level = reported_level(score)
        shared = {
            "reference": reference.kind,
            "best": min(key[level] for key in (reference.key, *keys)),
            "worst": max(key[level] for key in keys),
            "near_zero": bool(is_near_zero(reference.key[0], max(key[0] for key in keys))),
        }
        for trial, key, gap in zip(group, keys, ordered_gaps([*keys, reference.key])):
            rows[trial] |= shared | {
                "cost": key[level],
                "gap": gap,
                "hit": not better(reference.attained, key),
            }
        relative_gaps.append(ordered_gaps(keys)[None])
    for group, scores in zip(groups.values(), scores_of(relative_gaps)):
        for trial, value in zip(group, scores):
            rows[trial]["own_score"] = value
    return pd.DataFrame(rows.values())


def _row(trial: Trial) -> dict[str, Any]:
    return {
        "instance": trial.instance,
        "combination": trial.combination,
        "setting": trial.setting,
        "method": trial.method,
        "seeds": trial.seeds,
        "yardstick": trial.yardstick,
        "status": trial.run.status,
        "sign": -1 if "maximise" in trial.run.tags else 1,
        "seconds_to_best": trial.run.metrics.get("seconds_to_best", np.nan),
        "own_score": NO_SCHEDULE if trial.finished else np.nan,
        **_MEASURES,
        **_FLAGS,
    }
