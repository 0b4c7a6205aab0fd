"""Scores every run's one reported schedule on the yardsticks that all of them share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schedlab.comparison.design import Trial, by_instance
from schedlab.comparison.scores.gaps import ordered_gaps, scores_of
from schedlab.comparison.scores.rescoring import own_keys, rescored
from schedlab.comparison.scores.simulated import Simulation, simulate, simulated_gaps
from schedlab.comparison.scores.yardsticks import Yardstick, named_yardsticks, own_yardsticks, parse_choice
from schedlab.errors import CheckError, InputError, listing

SIMULATION = "simulation"


@dataclass
class CommonScores:
    """`scores` and `gaps` are means over the common yardsticks, of which an instance has up to `count`.

    `regrets` has each trial's gap on each setting's yardstick. `outcomes` has what its schedule gave in
    the simulation. With one instance, `batches` has its score in each batch of simulated scenarios.
    """

    named: str = ""
    simulated: bool = False
    count: int = 1
    scores: dict[Trial, float] = field(default_factory=dict)
    gaps: dict[Trial, float] = field(default_factory=dict)
    regrets: dict[Trial, dict[str, float]] = field(default_factory=dict)
    outcomes: dict[Trial, dict[str, float]] = field(default_factory=dict)
    batches: dict[Trial, np.ndarray] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def common_scores(trials: Sequence[Trial], yardstick: Sequence[str] = ()) -> CommonScores:
    """On the yardstick that the words name, or else on all the distinct ones of each instance, equally."""
    words = [word for word in yardstick if word != SIMULATION]
    choice, common = parse_choice(words), CommonScores(" ".join(words), SIMULATION in yardstick)
    instances = by_instance(trials)
    tables, left_out = {}, defaultdict(list)
    for instance, own in instances.items():
        try:
            tables[instance] = _gaps_of_instance(own, choice, common, alone=len(instances) == 1)
        except (InputError, CheckError) as error:
            left_out[str(error)].append(instance)
    if yardstick and left_out and not any(np.isfinite(gaps).any() for gaps in tables.values()):
        raise InputError(f"--yardstick: {next(iter(left_out)).removeprefix('--yardstick: ')}")
    for reason, names in left_out.items():
        common.notes.append(
            f"Left out of the ranking, for lack of a common yardstick: {listing(names, 3)}. {reason}"
        )
    for (instance, gaps), scores in zip(tables.items(), scores_of(list(tables.values()))):
        common.count = max(common.count, len(gaps))
        common.scores.update(zip(instances[instance], scores))
        common.gaps.update(zip(instances[instance], gaps.mean(axis=0)))
    common.notes = list(dict.fromkeys(common.notes))
    return common


def _gaps_of_instance(
    trials: list[Trial], choice: Mapping[str, Any], common: CommonScores, alone: bool
) -> np.ndarray:
    """A row per common yardstick and a column per trial. The by-products go into `common`."""
    if not any(trial.scheduled for trial in trials):
        return np.full((1, len(trials)), np.inf)
    fingerprints = {trial.yardstick for trial in trials if trial.yardstick}
    quotations = any("order.job" in trial.run.params for trial in trials)
    if len(fingerprints) == 1 and not choice and not common.simulated:
        gaps = ordered_gaps(own_keys(trials))
        _keep_regrets(trials, dict.fromkeys(fingerprints, gaps), common)
        if not quotations and any("fuzzy" in trial.run.tags for trial in trials):
            _try_simulation(trials, common, alone)
        return gaps[None]
    if quotations:
        raise InputError("A quotation can't be scored on another yardstick.")

    own = own_yardsticks(trials)
    faithful = _faithful(own, common)
    if not (chosen := named_yardsticks(trials, own, choice) if choice else faithful):
        raise InputError("No yardstick can be built.")
    every = {each.fingerprint: each for each in (*chosen, *faithful)}
    rows = dict(zip(every, map(ordered_gaps, rescored(trials, own, list(every.values())))))
    _keep_regrets(trials, rows, common)
    simulations = _keep_simulation(trials, own, chosen, common, alone)
    if common.simulated:
        return simulated_gaps(simulations)
    # A yardstick on which no schedule is feasible says nothing about them.
    telling = [rows[each.fingerprint] for each in chosen if np.isfinite(rows[each.fingerprint]).any()]
    return np.array(telling or [np.full(len(trials), np.inf)])


def _faithful(own: Mapping[str, Yardstick], common: CommonScores) -> list[Yardstick]:
    for yardstick in own.values():
        if not yardstick.is_faithful:
            whose = yardstick.setting or "some runs"
            common.notes.append(f"The yardstick of {whose} is not used: today's code builds another model.")
    return [yardstick for yardstick in own.values() if yardstick.is_faithful]


def _try_simulation(trials: list[Trial], common: CommonScores, alone: bool) -> None:
    """Where the ranking doesn't depend on it."""
    try:
        own = own_yardsticks(trials)
        _keep_simulation(trials, own, _faithful(own, common), common, alone)
    except InputError as error:
        common.notes.append(f"{trials[0].instance} is not simulated, as it can't be rebuilt: {error}")


def _keep_regrets(trials: list[Trial], gaps: Mapping[str, np.ndarray], common: CommonScores) -> None:
    of_setting: dict[str, set[str]] = defaultdict(set)
    for trial in trials:
        if trial.yardstick in gaps and trial.setting:
            of_setting[trial.setting].add(trial.yardstick)
    means = {
        setting: np.mean([gaps[name] for name in names], axis=0) for setting, names in of_setting.items()
    }
    telling = {setting: row.tolist() for setting, row in means.items() if np.isfinite(row).any()}
    for number, trial in enumerate(trials):
        common.regrets[trial] = {setting: row[number] for setting, row in telling.items()}


def _keep_simulation(
    trials: list[Trial],
    own: Mapping[str, Yardstick],
    chosen: list[Yardstick],
    common: CommonScores,
    alone: bool,
) -> list[Simulation]:
    """The table of outcomes needs one set of spreads and weights. A ranking uses all of them."""
    simulations = simulate(trials, own, chosen, common.notes, every=common.simulated or alone)
    if simulations:
        common.outcomes |= simulations[0].summaries()
    if alone and (scored := [batches for each in simulations for batches in each.batch_scores()]):
        common.batches.update(zip(trials, np.mean(scored, axis=0)))
    return simulations
