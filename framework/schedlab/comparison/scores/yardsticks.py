"""Yardsticks to score other runs' schedules on: those of a sweep, built again, or one that is named."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import yaml

from schedlab.comparison.design import CRITERIA, YARDSTICK_GROUPS, Trial
from schedlab.errors import InputError, listing
from schedlab.extension import registry
from schedlab.extension.contracts import Weights
from schedlab.kernels.evaluator import Evaluator
from schedlab.model.instance import Instance
from schedlab.model.precedence_order import order_and_machines
from schedlab.model.schedule import Operation, Schedule
from schedlab.model.score import Score
from schedlab.solving.payoff import NoSchedule, payoff_table
from schedlab.solving.solver_run import Prepared
from schedlab.solving.yardstick import yardstick
from schedlab.tracking.inputs import prepared_for
from schedlab.tracking.record import as_text
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import PayoffFiles

Placement = tuple[tuple[tuple[tuple[str, str], str], ...], tuple[str, ...]]
"""A schedule without its times: each operation's key and machine, in the machines' orders, and the rejected
jobs.
"""
_NAMEABLE = [group for group in YARDSTICK_GROUPS if group != "order"]


@dataclass(frozen=True)
class _StoredWeights:
    """A weighting that repeats a run's weights, and so needs neither its search nor its plugin."""

    weights: Weights

    def weigh(self, instance: Instance) -> Weights:
        return self.weights


@dataclass(eq=False)
class Yardstick:
    """A model and a score. `setting` names it."""

    setting: str
    fingerprint: str
    prepared: Prepared
    score: Score
    _keys: dict[Placement, tuple[float, ...] | None] = field(default_factory=dict)

    @classmethod
    def of(cls, trial: Trial) -> "Yardstick":
        """The trial's own, from the stored config and input."""
        about = trial.run.about()
        run_config = RunConfig(about["config"], about["labels"])
        # The data's own weights may be fuzzy, and a result holds them only as they were ranked.
        given = run_config.config["weighting"]["name"] == "given"
        weighting = None if given else _StoredWeights(trial.result.weights)
        assert trial.score is not None
        prepared = prepared_for(run_config, trial.run.source(), weighting)
        return cls(trial.setting, trial.yardstick, prepared, trial.score)

    @cached_property
    def is_reproducible(self) -> bool:
        """Whether today's code still builds the model that was stored, which an edited plugin may not."""
        return yardstick(self.prepared.model, self.score) == self.fingerprint

    def key(self, placement: Placement) -> tuple[float, ...] | None:
        """The levels of the same machine orders, timed anew, or None if they are infeasible here.

        An optional job that now misses its deadline is rejected.
        """
        if placement not in self._keys:
            placed, rejected = placement
            untimed = Schedule(
                tuple(
                    Operation(job, machine, rank, rank, name)
                    for rank, ((job, name), machine) in enumerate(placed)
                ),
                rejected,
            )
            try:
                overrun, *levels = self._evaluator(*order_and_machines(self.prepared.model, untimed))
                self._keys[placement] = None if overrun > 0 else tuple(levels)
            except (InputError, LookupError):  # it has a job, machine or rejection that this model lacks
                self._keys[placement] = None
        return self._keys[placement]

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.prepared.model, self.score)


def own_yardsticks(trials: Sequence[Trial]) -> dict[str, Yardstick]:
    """The distinct yardsticks of one instance's trials, by fingerprint."""
    own: dict[str, Yardstick] = {}
    for trial in trials:
        if trial.yardstick and trial.yardstick not in own:
            own[trial.yardstick] = Yardstick.of(trial)
    return own


def placement_of(schedule: Schedule, by_start: bool = False) -> Placement:
    """Machine by machine, or `by_start`, which also says in which order resources serve the operations."""
    operations = sorted(schedule.operations, key=lambda each: each.start * by_start)
    return tuple((each.key, each.machine) for each in operations), schedule.rejected


def parse_choice(words: Sequence[str]) -> dict[str, Any]:
    """The values that `KEY=VALUE` words give. A plugin stands before its parameters."""
    choice = {}
    for word in words:
        key, equals, text = word.replace("weighting/criteria", CRITERIA).partition("=")
        if not equals or key.partition(".")[0] not in _NAMEABLE:
            raise InputError(
                f"--yardstick: '{word}' is neither 'simulation' nor KEY=VALUE. "
                f"The keys are those of {listing(_NAMEABLE)}."
            )
        try:
            choice[key] = yaml.safe_load(text)
        except yaml.YAMLError:
            raise InputError(f"--yardstick: can't read the value in '{word}'.") from None
    return dict(sorted(choice.items()))


def named_yardsticks(
    trials: Sequence[Trial], own: Mapping[str, Yardstick], choice: Mapping[str, Any]
) -> list[Yardstick]:
    """The distinct yardsticks of one instance that have the chosen values. If no run has, they are built."""
    matching = [
        trial
        for trial in trials
        if trial.yardstick
        and own[trial.yardstick].is_reproducible
        and all(trial.run.params.get(key) == as_text(value) for key, value in choice.items())
    ]
    if matching:
        return list(dict.fromkeys(own[trial.yardstick] for trial in matching))
    built = [_built(trial, choice) for trial in {trial.setting: trial for trial in trials}.values()]
    return list({each.fingerprint: each for each in built if each}.values())


def _built(trial: Trial, choice: Mapping[str, Any]) -> Yardstick | None:
    """The trial's yardstick with other values. None if its goal needs a schedule and there is none."""
    config = copy.deepcopy(trial.run.about()["config"])
    # Another weighting keeps the run's criteria and floor, if it takes them.
    kept = {"criteria": {"name": registry.default_name("criteria")}}
    kept |= {key: value for key, value in config["weighting"].items() if key in ("criteria", "floor")}
    for key, value in choice.items():
        *path, last = key.split(".")
        node = config
        for step in path:
            node = node.get(step)
            if not isinstance(node, dict):
                raise InputError(f"--yardstick: there is no key '{key}'.")
        if path and key != CRITERIA:
            node[last] = value
        elif node.get(last, {}).get("name") != value:
            node[last] = {"name": value} | (kept if key == "weighting" else {})
    run_config = RunConfig.checked(config, {}, list(choice))
    prepared = prepared_for(run_config, trial.run.source())
    try:
        payoff = partial(payoff_table, prepared.model, PayoffFiles(trial.run.store))
        score = run_config.plugin("goal").score(prepared.model, payoff)
    except NoSchedule:
        return None
    setting = " ".join(f"{key}={as_text(value)}" for key, value in choice.items())
    return Yardstick(setting, yardstick(prepared.model, score), prepared, score)
