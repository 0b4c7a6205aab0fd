"""The levels of each run's schedule on other runs' yardsticks."""

import math
from collections.abc import Mapping, Sequence

from schedlab.comparison.design import Trial
from schedlab.comparison.scores.gaps import Key
from schedlab.comparison.scores.yardsticks import Placement, Yardstick, placement_of
from schedlab.tracking.yardsticks import objectives_of


def own_keys(trials: Sequence[Trial]) -> list[Key]:
    """As stored. Only here does a front count as a whole.

    Runs that reached `budget.target` all count as the worst of them, since each was told to stop there.
    """
    on_target = [trial for trial in trials if math.isfinite(trial.seconds_to_target)]
    keys = {trial: trial.key for trial in trials if trial.scheduled}
    keys |= dict.fromkeys(on_target, max((trial.key for trial in on_target), default=()))
    return [keys.get(trial) for trial in trials]


def rescored(
    trials: Sequence[Trial], own: Mapping[str, Yardstick], targets: list[Yardstick]
) -> list[list[Key]]:
    """A row per target and a column per trial. `own` has the trials' yardsticks by fingerprint."""
    if len(own) == 1 and targets == list(own.values()):
        return [own_keys(trials)]
    schedules = {trial: trial.result.schedule for trial in trials if trial.scheduled}
    by_start = any(target.prepared.model.has_resources for target in targets)
    placements = {
        trial: placement_of(schedule, by_start) for trial, schedule in schedules.items() if schedule
    }
    rows = [_keys(placements, own, target) for target in targets]
    return [[row.get(trial) for trial in trials] for row in rows]


def _keys(
    placements: Mapping[Trial, Placement], own: Mapping[str, Yardstick], target: Yardstick
) -> dict[Trial, Key]:
    """A schedule that was made for the target's very model keeps its times. Any other is timed anew.

    A solver may have found better waits than the evaluator does. So an order that one of the target's
    own runs also has gets that run's times.
    """
    model = target.prepared.model.fingerprint
    alike = {
        name
        for name, each in own.items()
        if each.is_reproducible and each.prepared.model.fingerprint == model
    }
    kept = {
        trial: target.score.key(objectives_of(trial.run, target.score))
        for trial in placements
        if trial.yardstick in alike
    }
    natives = sorted((trial for trial in kept if trial.yardstick == target.fingerprint), key=kept.__getitem__)
    best_timed = {placements[trial]: kept[trial] for trial in reversed(natives)}
    return {
        trial: kept.get(trial) or best_timed.get(placement) or target.key(placement)
        for trial, placement in placements.items()
    }
