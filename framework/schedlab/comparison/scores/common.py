"""Scores every run's one reported schedule on the yardsticks that all of them share."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from schedlab.comparison.design import Trial, by_instance
from schedlab.comparison.scores.gaps import Key, ordered_gaps, scores_of
from schedlab.comparison.scores.references import key_of, objectives_of
from schedlab.comparison.scores.simulated import Simulation, simulate, simulated_gaps
from schedlab.comparison.scores.yardsticks import Yardstick, named_yardsticks, parse_choice, placement_of
from schedlab.errors import CheckError, InputError, listing
from schedlab.model.score import better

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
    owners = {trial.yardstick: trial for trial in reversed(trials) if trial.yardstick}
    fuzzy = any("fuzzy" in trial.run.tags for trial in trials)
    quotations = any("order.job" in trial.run.params for trial in trials)
    if len(owners) == 1 and not choice and not common.simulated:
        gaps = ordered_gaps([key_of(t.run, t.score) if t.scheduled and t.score else None for t in trials])
        _keep_regrets(trials, dict.fromkeys(owners, gaps), common)
        if fuzzy and not quotations:
            try:
                own = {name: Yardstick.of(trial) for name, trial in owners.items()}
                _keep_simulation(trials, own, list(own.values()), common, alone)
            except InputError as error:
                common.notes.append(f"{trials[0].instance} is not simulated, as it can't be rebuilt: {error}")
        return gaps[None]
    if quotations:
        raise InputError("A quotation can't be scored on another yardstick.")

    in_order = dict.fromkeys(trial.yardstick for trial in trials if trial.yardstick)
    own = {name: Yardstick.of(owners[name]) for name in in_order}
    faithful = [each for each in own.values() if each.is_faithful]
    for changed in (each for each in own.values() if not each.is_faithful):
        common.notes.append(
            f"The yardstick of {changed.setting} is not used: today's code builds another model."
        )
    if not (chosen := named_yardsticks(trials, own, choice) if choice else faithful):
        raise InputError("No yardstick can be built.")
    every = {each.fingerprint: each for each in (*chosen, *faithful)}
    rows = dict(zip(every, map(ordered_gaps, _keys(trials, own, list(every.values())))))
    _keep_regrets(trials, rows, common)
    simulations = _keep_simulation(trials, own, chosen, common, alone)
    if common.simulated:
        return simulated_gaps(simulations)
    # A yardstick on which no schedule is feasible says nothing about them.
    telling = [rows[each.fingerprint] for each in chosen if np.isfinite(rows[each.fingerprint]).any()]
    return np.array(telling or [np.full(len(trials), np.inf)])


def _keys(trials: list[Trial], own: Mapping[str, Yardstick], yardsticks: list[Yardstick]) -> list[list[Key]]:
    """For each yardstick, each trial's levels on it."""
    if [each.fingerprint for each in yardsticks] == list(own) and len(own) == 1:
        return [[key_of(t.run, t.score) if t.scheduled and t.score else None for t in trials]]
    schedules = {trial: trial.result.schedule for trial in trials if trial.scheduled}
    placements = {trial: placement_of(schedule) for trial, schedule in schedules.items() if schedule}
    table = []
    for yardstick in yardsticks:
        keys: dict[Trial, Key] = {}
        best_timed: dict[object, tuple[float, ...]] = {}
        # A schedule that was made for this very model keeps its times.
        for trial, placement in placements.items():
            made_for = own[trial.yardstick]
            if (
                made_for.is_faithful
                and made_for.prepared.model.fingerprint == yardstick.prepared.model.fingerprint
            ):
                keys[trial] = key = yardstick.score.key(objectives_of(trial.run, yardstick.score))
                if trial.yardstick == yardstick.fingerprint and not better(
                    best_timed.get(placement, key), key
                ):
                    best_timed[placement] = key
        for trial, placement in placements.items():
            if trial not in keys:
                keys[trial] = best_timed.get(placement) or yardstick.key(placement)
        table.append([keys.get(trial) for trial in trials])
    return table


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
