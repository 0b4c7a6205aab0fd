"""Scores schedules on each other's yardsticks, and under common scenarios."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial
from schedlab.comparison.gaps import gap
from schedlab.comparison.simulation import Scenarios
from schedlab.errors import CheckError, InputError
from schedlab.extension.contracts import Weights
from schedlab.kernels.evaluator import Evaluator
from schedlab.model import OBJECTIVES, Model
from schedlab.model.checking import check
from schedlab.model.fronts import as_costs, hypervolume
from schedlab.model.instance import Instance
from schedlab.model.replay import steps
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score
from schedlab.solving.result import Result
from schedlab.solving.solver_run import Prepared
from schedlab.tracking.inputs import prepared_for
from schedlab.tracking.run_config import RunConfig


@dataclass
class Crossing:
    """`regret[combination, setting]` is a mean gap in percent; infinite if a schedule is infeasible."""

    regret: pd.DataFrame | None = None
    simulation: pd.DataFrame | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class _StoredWeights:
    """A weighting that repeats a run's weights, and so needs neither its search nor its plugin."""

    weights: Weights | None

    def weigh(self, instance: Instance) -> Weights | None:
        return self.weights


class _Yardstick:
    """A run's model and score, built again from the store."""

    def __init__(self, trial: Trial, result: Result) -> None:
        about = trial.run.about()
        spec = RunConfig(about["config"], about["labels"])
        weighting = _StoredWeights(None if spec.config["weighting"]["name"] == "given" else result.weights)
        self.prepared: Prepared = prepared_for(spec, trial.run.source(), weighting)
        assert result.score is not None
        self.model: Model = self.prepared.model
        self.score: Score = result.score
        self._evaluator: Evaluator | None = None
        self._known: dict[Schedule, dict[str, float] | None] = {}

    def cost(self, result: Result) -> float:
        """Smaller is better. A front counts by its hypervolume, or by its best point under another goal."""
        assert result.schedule is not None
        points = [point for each in result.front or [result.schedule] if (point := self._objectives(each))]
        if not points:
            return np.inf
        if self.score.reference is not None:
            return -hypervolume(self.model, as_costs(self.model, points), self.score.reference)
        return min(self.score.levels[self.score.reported](point) for point in points)

    def _objectives(self, schedule: Schedule) -> dict[str, float] | None:
        """With the same machine orders, timed anew. An optional job that now misses its deadline is
        rejected."""
        if schedule not in self._known:
            self._evaluator = self._evaluator or Evaluator(self.model, self.score)
            jobs = {job: j for j, job in enumerate(self.model.jobs)}
            machines = np.full(len(jobs), len(self.model.machines))
            try:
                for operation in schedule.operations:
                    machines[jobs[operation.job]] = self.model.machines.index(operation.machine)
                order = [
                    jobs[job] for job in (*(each.job for each in schedule.operations), *schedule.rejected)
                ]
                timed = self._evaluator.schedule(order, machines)
                self._known[schedule] = check(self.model, timed) if timed else None
            except (ValueError, KeyError):  # it uses a machine or a rejection that this model lacks
                self._known[schedule] = None
        return self._known[schedule]


def cross(trials: list[Trial]) -> Crossing:
    crossing, regrets, simulated = Crossing(), [], []
    by_instance = defaultdict(list)
    for trial in trials:
        if trial.run.status in ("optimal", "feasible") and "order.job" not in trial.run.params:
            by_instance[trial.instance].append(trial)
    for instance, own in by_instance.items():
        if len({trial.setting for trial in own}) < 2 and "fuzzy" not in own[0].run.tags:
            continue
        results = [trial.run.result() for trial in own]
        try:
            firsts = {trial.setting: (trial, result) for trial, result in reversed(list(zip(own, results)))}
            yardsticks = {
                setting: _Yardstick(*firsts[setting])
                for setting in dict.fromkeys(trial.setting for trial in own)
            }
            regrets += _regrets(own, results, yardsticks) if len(yardsticks) > 1 else []
            simulated += _simulated(own, results, yardsticks, crossing.notes)
        except (InputError, CheckError) as error:
            crossing.notes.append(
                f"{instance} is left out of regret and simulation, as it can't be rebuilt: {error}"
            )
    if regrets:
        crossing.regret = _averaged(regrets, ["yardstick"])["regret"].unstack(sort=False)
    if simulated:
        crossing.simulation = _averaged(simulated, []).reset_index()
    crossing.notes = list(dict.fromkeys(crossing.notes))
    return crossing


def _averaged(rows: list[dict[str, object]], more: list[str]) -> pd.DataFrame:
    """Over seeds, then over instances."""
    keys = ["setting", "method", *more]
    return pd.DataFrame(rows).groupby([*keys, "instance"], sort=False).mean().groupby(keys, sort=False).mean()


def _regrets(
    trials: list[Trial], results: list[Result], yardsticks: dict[str, _Yardstick]
) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for setting, yardstick in yardsticks.items():
        costs = np.array(
            [t.run.cost if t.setting == setting else yardstick.cost(r) for t, r in zip(trials, results)]
        )
        gaps = gap(costs, costs.min(), costs[np.isfinite(costs)].max())
        rows += [
            _place(trial) | {"yardstick": setting, "regret": value} for trial, value in zip(trials, gaps)
        ]
    return rows


def _simulated(
    trials: list[Trial], results: list[Result], yardsticks: dict[str, _Yardstick], notes: list[str]
) -> list[dict[str, object]]:
    fuzzy = {
        name: each.prepared.instance
        for name, each in yardsticks.items()
        if each.prepared.instance.fuzzy_numbers
    }
    if not fuzzy:
        return []
    setting, instance = next(iter(fuzzy.items()))
    if len({each.prepared.instance.fingerprint for each in yardsticks.values()}) > 1:
        notes.append(f"The simulation uses the spreads and weights of {setting} for every schedule.")
    scenarios, rows = Scenarios(instance), []
    names = dict.fromkeys(
        name for each in yardsticks.values() for name in each.model.objectives if name in OBJECTIVES
    )
    known: dict[Schedule, dict[str, object]] = {}
    for trial, result in zip(trials, results):
        own, schedule = yardsticks[trial.setting].model, result.schedule
        if schedule is None or own.machines != instance.mode.machines:
            notes.append(f"{trial.setting} has other machines, so it is not simulated.")
            continue
        if schedule not in known:
            outcomes = scenarios.outcomes(list(steps(own, schedule)))
            known[schedule] = {"on_time": 100 * outcomes["on_time"].mean()}
            for name in names:
                # The bad tail: the 95th percentile of a cost, and the 5th of a revenue.
                tail = 95 if own.sign(name) > 0 else 5
                known[schedule] |= {
                    f"{name}_mean": outcomes[name].mean(),
                    f"{name}_p{tail}": np.percentile(outcomes[name], tail),
                }
        rows.append(_place(trial) | known[schedule])
    return rows


def _place(trial: Trial) -> dict[str, object]:
    return {"instance": trial.instance, "setting": trial.setting, "method": trial.method}
