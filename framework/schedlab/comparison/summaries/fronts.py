"""Measures Pareto fronts against the best front that the runs know together."""

from collections import defaultdict

import numpy as np

from schedlab.comparison.design import Trial
from schedlab.model.fronts import non_dominated


def front_indicators(trials: list[Trial]) -> dict[Trial, dict[str, float]]:
    """IGD+ and the additive epsilon, by moocore. Both are 0 for the joint front itself.

    Each objective is scaled by its range on the joint front of the instance and yardstick.
    """
    groups = defaultdict(list)
    for trial in trials:
        if trial.scheduled and trial.score and trial.score.reference is not None:
            groups[trial.instance, trial.yardstick].append(trial)
    return {trial: values for group in groups.values() for trial, values in zip(group, _indicators(group))}


def _indicators(trials: list[Trial]) -> list[dict[str, float]]:
    import moocore

    score = trials[0].score
    assert score is not None and score.reference is not None
    names, slopes = list(score.reference), score.slopes()
    signs = np.array([-1 if slopes.get(name, 1) < 0 else 1 for name in names])
    fronts = [
        signs * np.array([[point.objectives[name] for name in names] for point in trial.result.front])
        for trial in trials
    ]
    points = np.vstack(fronts)
    joint = points[non_dominated(points)]
    ideal, span = joint.min(axis=0), np.ptp(joint, axis=0)
    span = np.where(span > 0, span, np.maximum(np.abs(ideal), 1.0))
    target = (joint - ideal) / span
    return [
        {
            "points": len(front),
            "hypervolume": trial.result.objective or 0.0,
            "igd_plus": round(float(moocore.igd_plus((front - ideal) / span, ref=target)), 9),
            "epsilon": round(float(moocore.epsilon_additive((front - ideal) / span, ref=target)), 9),
        }
        for trial, front in zip(trials, fronts)
    ]
