"""Scores every run's one reported schedule on the yardsticks that all of them share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schedlab.comparison.design import Trial, by_instance, is_yardstick_key
from schedlab.comparison.scores.gaps import Key, best_key, gaps_to_best, is_zero, scores
from schedlab.comparison.scores.rescoring import own_keys, rescored
from schedlab.comparison.scores.simulated import Simulation, simulate, simulated_keys
from schedlab.comparison.scores.yardsticks import Yardstick, named_yardsticks, own_yardsticks, parse_choice
from schedlab.errors import CheckError, InputError, listing

SIMULATION = "simulation"


@dataclass
class CommonScores:
    """`scores` and `gaps` are means over the common yardsticks, of which an instance has up to `count`.

    `open_keys` are the config keys in which those yardsticks differ. `zero_best` are the instances on
    which a best value is 0. `regrets` has each trial's gap on each setting's yardstick, and `outcomes` what
    its schedule gave in the simulation. With one instance, `batches` has its score in each batch.
    """

    named: str = ""
    simulated: bool = False
    count: int = 1
    open_keys: list[str] = field(default_factory=list)
    zero_best: set[str] = field(default_factory=set)
    scores: dict[Trial, float] = field(default_factory=dict)
    gaps: dict[Trial, float] = field(default_factory=dict)
    regrets: dict[Trial, dict[str, float]] = field(default_factory=dict)
    outcomes: dict[Trial, dict[str, float]] = field(default_factory=dict)
    batches: dict[Trial, np.ndarray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def is_regret(self) -> bool:
        """Whether scores are means over yardsticks of which none is known to be the true one."""
        return self.count > 1 and (not self.simulated or bool(self.open_keys))

    @property
    def is_own(self) -> bool:
        """Whether every run is scored on the one yardstick that it was solved for."""
        return self.count == 1 and not self.named and not self.simulated


@dataclass(frozen=True)
class _Request:
    """`choice` has the named keys. The simulation is `required`, or `preferred` wherever it is possible."""

    choice: Mapping[str, Any]
    required: bool
    preferred: bool
    one_instance: bool


def common_scores(trials: Sequence[Trial], yardstick: Sequence[str] = ()) -> CommonScores:
    """On the yardstick that the words name, or else on all the distinct ones of each instance, equally.

    Where the runs differ in how they treat fuzzy data and no ranking is named, the simulation decides.
    """
    words, instances = [word for word in yardstick if word != SIMULATION], by_instance(trials)
    choice, common = parse_choice(words), CommonScores(" ".join(words))
    varied = dict.fromkeys(key for trial in trials for key in trial.factors if is_yardstick_key(key))
    open_keys = [key for key in varied if key not in choice]
    treatment_varies = any(key.startswith(("ranking", "fuzzification")) for key in open_keys)
    preferred = treatment_varies and not any(key.startswith("ranking") for key in choice)
    request = _Request(choice, SIMULATION in yardstick, preferred, len(instances) == 1)
    left_out = defaultdict(list)
    for instance, own in instances.items():
        try:
            _add_scores(own, _keys_of_instance(own, request, common), common)
        except (InputError, CheckError) as error:
            left_out[str(error)].append(instance)
    if yardstick and left_out and not np.isfinite(list(common.gaps.values())).any():
        raise InputError(f"--yardstick: {next(iter(left_out)).removeprefix('--yardstick: ')}")
    for reason, names in left_out.items():
        common.notes.append(
            f"Left out of the ranking, for lack of a common model and goal: {listing(names, 3)}. {reason}"
        )
    common.open_keys = [key for key in open_keys if not (common.simulated and key.startswith("ranking"))]
    common.notes = list(dict.fromkeys(common.notes))
    return common


def _add_scores(trials: list[Trial], rows: list[list[Key]], common: CommonScores) -> None:
    """A yardstick on which no schedule is feasible says nothing about them."""
    rows = [row for row in rows if any(row)] or [[None] * len(trials)]
    common.count = max(common.count, len(rows))
    common.scores.update(zip(trials, np.mean([scores(row) for row in rows], axis=0)))
    common.gaps.update(zip(trials, np.mean([gaps_to_best(row) for row in rows], axis=0)))
    if any(is_zero(best_key(row)).any() for row in rows if any(row)):
        common.zero_best.add(trials[0].instance)


def _keys_of_instance(trials: list[Trial], request: _Request, common: CommonScores) -> list[list[Key]]:
    """A row per common yardstick and a column per trial. Regrets and simulated outcomes go into `common`."""
    if not any(trial.scheduled for trial in trials):
        return []
    fingerprints = {trial.yardstick for trial in trials if trial.yardstick}
    quotations = any("order.job" in trial.run.params for trial in trials)
    fuzzy = not quotations and any("fuzzy" in trial.run.tags for trial in trials)
    simulating = request.required or (request.preferred and fuzzy)
    if len(fingerprints) == 1 and not request.choice and not simulating:
        keys = own_keys(trials)
        _keep_regrets(trials, dict.fromkeys(fingerprints, keys), common)
        if fuzzy:
            _try_simulation(trials, common, request.one_instance)
        return [keys]
    if quotations:
        raise InputError("A quotation can't be scored under another model or goal.")

    own = own_yardsticks(trials)
    reproducible = _reproducible(own, common)
    if not (chosen := named_yardsticks(trials, own, request.choice) if request.choice else reproducible):
        raise InputError("No run's model can be built again.")
    every = {each.fingerprint: each for each in (*chosen, *reproducible)}
    rows = dict(zip(every, rescored(trials, own, list(every.values()))))
    _keep_regrets(trials, rows, common)
    simulations = _keep_simulation(trials, own, chosen, common, request.one_instance, every=simulating)
    can_simulate = len(reproducible) == len(own) and any(each.goals for each in simulations)
    if request.required or (simulating and can_simulate):
        simulated = simulated_keys(simulations)
        common.simulated = True
        return simulated
    return [rows[each.fingerprint] for each in chosen]


def _reproducible(own: Mapping[str, Yardstick], common: CommonScores) -> list[Yardstick]:
    for yardstick in own.values():
        if not yardstick.is_reproducible:
            whose = yardstick.setting or "some runs"
            common.notes.append(
                f"Nothing is scored on the model of {whose}: today's code builds another model."
            )
    return [yardstick for yardstick in own.values() if yardstick.is_reproducible]


def _try_simulation(trials: list[Trial], common: CommonScores, one_instance: bool) -> None:
    """Where the ranking doesn't depend on it."""
    try:
        own = own_yardsticks(trials)
        _keep_simulation(trials, own, _reproducible(own, common), common, one_instance, every=False)
    except InputError as error:
        common.notes.append(f"{trials[0].instance} is not simulated, as it can't be rebuilt: {error}")


def _keep_regrets(trials: list[Trial], keys: Mapping[str, list[Key]], common: CommonScores) -> None:
    gaps = {yardstick: gaps_to_best(row) for yardstick, row in keys.items()}
    of_setting: dict[str, set[str]] = defaultdict(set)
    for trial in trials:
        if trial.yardstick in gaps and trial.setting:
            of_setting[trial.setting].add(trial.yardstick)
    means = {
        setting: np.mean([gaps[name] for name in names], axis=0) for setting, names in of_setting.items()
    }
    informative = {setting: row.tolist() for setting, row in means.items() if np.isfinite(row).any()}
    for number, trial in enumerate(trials):
        common.regrets[trial] = {setting: row[number] for setting, row in informative.items()}


def _keep_simulation(
    trials: list[Trial],
    own: Mapping[str, Yardstick],
    chosen: list[Yardstick],
    common: CommonScores,
    one_instance: bool,
    every: bool,
) -> list[Simulation]:
    """The table of outcomes needs one set of spreads and weights. A ranking uses all of them."""
    simulations = simulate(trials, own, chosen, common.notes, every=every or one_instance)
    if simulations:
        common.outcomes |= simulations[0].summaries()
    if one_instance and (scored := [batches for each in simulations for batches in each.batch_scores()]):
        common.batches.update(zip(trials, np.mean(scored, axis=0)))
    return simulations
