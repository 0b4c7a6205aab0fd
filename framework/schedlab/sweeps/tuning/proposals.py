"""All that is asked of Optuna: the next settings to try, and which parameters mattered.

A trial's value is its distance from the best setting so far, which changes as the search goes on. So
Optuna's study is made anew from the trials each time, in memory. Optuna sends nothing anywhere.
"""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from random import Random

import optuna

from schedlab.comparison.tuning import RacedTrial
from schedlab.sweeps.tuning.space import Setting, Space

RANDOM_TRIALS = 10
FEWEST_FOR_IMPORTANCE = 5
REDRAWS = 10_000


def propose(
    space: Space, trials: Sequence[RacedTrial], count: int, random: Random, first: Sequence[Setting] = ()
) -> list[Setting]:
    """`first`, and then settings that are new, up to `count` in all. Fewer, if the space runs out."""
    known = [trial.parameters for trial in trials]
    count = int(min(count, math.prod(values.size for values in space.values()) - len(known)))
    chosen = list(first)
    with _quiet():
        sampler = optuna.samplers.TPESampler(
            n_startup_trials=RANDOM_TRIALS, seed=random.getrandbits(32), multivariate=True, constant_liar=True
        )
        study = _study(space, trials, sampler)
        for _ in range(count - len(chosen)):
            points = study.ask({name: values.distribution for name, values in space.items()}).params
            setting = {name: values.value(points[name]) for name, values in space.items()}
            for _ in range(REDRAWS):  # Optuna repeats itself in a small space
                if setting not in known and setting not in chosen:
                    chosen.append(setting)
                    break
                setting = {name: values.draw(random) for name, values in space.items()}
    return chosen


def importance(space: Space, trials: Sequence[RacedTrial]) -> dict[str, float]:
    """fANOVA: each parameter's share in the variation of a random forest that is fitted to the trials.

    Optuna's PED-ANOVA gives next to nothing to a choice that the search has settled, however much it matters.
    """
    if len({trial.behind for trial in trials}) == 1:
        return {}
    if len(space) == 1:
        return dict.fromkeys(space, 1.0)
    if len(trials) < FEWEST_FOR_IMPORTANCE:
        return {}
    with _quiet():
        evaluator = optuna.importance.FanovaImportanceEvaluator(seed=0)
        shares = optuna.importance.get_param_importances(_study(space, trials), evaluator=evaluator)
    return {name: float(share) for name, share in shares.items()}


def _study(
    space: Space, trials: Sequence[RacedTrial], sampler: optuna.samplers.BaseSampler | None = None
) -> optuna.Study:
    study = optuna.create_study(sampler=sampler)
    distributions = {name: values.distribution for name, values in space.items()}
    for trial in trials:
        points = {name: values.point(trial.parameters[name]) for name, values in space.items()}
        # A trial that was stopped early counts with its value so far, which tells more than its being poor.
        study.add_trial(optuna.create_trial(params=points, distributions=distributions, value=trial.behind))
    return study


@contextmanager
def _quiet() -> Iterator[None]:
    usual = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        optuna.logging.set_verbosity(usual)
