"""The simulation as a yardstick: what each run's schedule costs, on average, in the same scenarios."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from schedlab.comparison.design import Trial
from schedlab.comparison.scores.gaps import NO_SCHEDULE, Key, scores
from schedlab.comparison.scores.scenarios import SAMPLES, Scenarios, level_costs
from schedlab.comparison.scores.yardsticks import Yardstick
from schedlab.errors import InputError
from schedlab.model import OBJECTIVES
from schedlab.model.replay import steps
from schedlab.model.score import Score

BATCHES = 25
"""Tests and intervals use the means of batches of scenarios, since it is the mean cost that is ranked."""
Outcomes = dict[str, np.ndarray]


@dataclass(frozen=True)
class Simulation:
    """The trials of one instance under one set of spreads and weights, to be judged by each of `goals`.

    `signs` has the objectives to show, each with 1 if it is a cost and -1 if it is a gain.
    """

    trials: Sequence[Trial]
    outcomes: Mapping[Trial, Outcomes]
    goals: Sequence[Score]
    signs: Mapping[str, int]

    def summaries(self) -> dict[Trial, dict[str, float]]:
        """Each objective's mean, the margin of its 95% interval, and its bad tail."""
        if not self.outcomes:
            return {}
        first = next(iter(self.outcomes.values()))
        columns: dict[str, np.ndarray] = {
            name: 100 * np.mean([each[name] for each in self.outcomes.values()], axis=1)
            for name in ("on_time", "deadline_missed")
            if name in first
        }
        for name, sign in self.signs.items():
            values, tail = np.array([each[name] for each in self.outcomes.values()]), 95 if sign > 0 else 5
            columns[f"{name}_mean"] = values.mean(axis=1)
            columns[f"{name}_margin"] = (1.96 * values.std(axis=1, ddof=1) / np.sqrt(SAMPLES)).round(9)
            columns[f"{name}_p{tail}"] = np.percentile(values, tail, axis=1)
        return {
            trial: {name: float(column[row]) for name, column in columns.items()}
            for row, trial in enumerate(self.outcomes)
        }

    def keys(self, goal: Score) -> list[Key]:
        """Each trial's mean cost on each level of the goal."""
        means = {trial: level_costs(goal, each).mean(axis=1) for trial, each in self.outcomes.items()}
        return [means[trial].tolist() if trial in means else None for trial in self.trials]

    def batch_scores(self) -> list[np.ndarray]:
        """For each goal, a row per trial and a column per batch. A row's mean is the trial's score."""
        return [self._batch_scores(goal) for goal in self.goals if self.outcomes]

    def _batch_scores(self, goal: Score) -> np.ndarray:
        overall = scores(self.keys(goal))
        present = np.array([trial in self.outcomes for trial in self.trials])
        costs = np.array([level_costs(goal, each) for each in self.outcomes.values()])
        batches = costs.reshape(len(costs), len(goal.levels), BATCHES, -1).mean(axis=3)
        table = np.full((len(self.trials), BATCHES), NO_SCHEDULE)
        table[present] = overall[present, None]
        # The scatter is that of the lead over the best schedule, on the first level where the means differ.
        for level in batches.swapaxes(0, 1):
            means = level.mean(axis=1)
            if np.ptp(means) > 1e-9 * (1 + np.abs(means).max()):
                leads = level - level[means.argmin()]
                table[present] += (
                    (leads - leads.mean(axis=1, keepdims=True)) * overall[present].max() / np.ptp(means)
                )
                break
        return table


def simulate(
    trials: Sequence[Trial],
    own: Mapping[str, Yardstick],
    chosen: list[Yardstick],
    notes: list[str],
    every: bool,
) -> list[Simulation]:
    """For the first set of spreads and weights among the `chosen` yardsticks, or for `every` distinct one."""
    alike = defaultdict(list)
    for yardstick in chosen:
        if yardstick.prepared.instance.fuzzy_numbers:
            alike[yardstick.prepared.instance.fingerprint].append(yardstick)
    groups = list(alike.values())
    if len(groups) > 1 and groups[0][0].setting:
        notes.append(f"The Simulation table uses the spreads, weights and rules of {groups[0][0].setting}.")
    models = [each.prepared.model for each in (*chosen, *own.values())]
    signs = {name: model.sign(name) for model in models for name in model.objectives if name in OBJECTIVES}
    return [_simulation(trials, own, group, signs, notes) for group in (groups if every else groups[:1])]


def simulated_keys(simulations: list[Simulation]) -> list[list[Key]]:
    """A row for each distinct simulation and goal, and a column per trial."""
    if not simulations:
        raise InputError(
            "The simulation needs fuzzy data. Add spreads, as in `simulation fuzzification=spread`."
        )
    if not (rows := [each.keys(goal) for each in simulations for goal in each.goals]):
        raise InputError("The simulation can't compute an objective that a plugin adds.")
    return rows


def _simulation(
    trials: Sequence[Trial],
    own: Mapping[str, Yardstick],
    yardsticks: list[Yardstick],
    signs: Mapping[str, int],
    notes: list[str],
) -> Simulation:
    instance = yardsticks[0].prepared.instance
    scenarios, outcomes = Scenarios(instance), {}
    known: dict[tuple[object, ...], Outcomes] = {}
    for trial in trials:
        if not trial.scheduled or trial.result.schedule is None:
            continue
        model = own[trial.yardstick].prepared.model
        if (model.keys, model.machines) != (instance.mode.keys, instance.mode.machines):
            notes.append(f"{trial.setting} has other jobs or machines, so it is not simulated.")
            continue
        plan = list(steps(model, trial.result.schedule))
        same = tuple((step.row, step.machine, step.waits and step.operation.start) for step in plan)
        if same not in known:
            known[same] = scenarios.outcomes(plan, signs)
        outcomes[trial] = known[same]
    if any(np.any(each.get("deadline_missed", False)) for each in known.values()):
        notes.append(
            "Some schedules miss a deadline in the simulation, which their simulated cost doesn't count. "
            "deadline_missed gives the percent of scenarios."
        )
    goals = {
        each.score.levels: each.score for each in yardsticks if not each.prepared.model.custom_objectives
    }
    return Simulation(trials, outcomes, list(goals.values()), signs)
