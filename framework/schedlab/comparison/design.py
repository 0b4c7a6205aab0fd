"""Sorts the keys that vary among runs into instances, replicates and factors."""

import math
import re
import shlex
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from schedlab.comparison.capacity import capacities, is_capacity_key
from schedlab.comparison.code_versions import has_code_version, without_code_version
from schedlab.comparison.configs import comparable_configs, is_replan
from schedlab.errors import InputError
from schedlab.extension import abilities, registry
from schedlab.extension.budget import target_cost
from schedlab.model.score import Score
from schedlab.solving.result import Result
from schedlab.tracking.run_config import KEYS, digest
from schedlab.tracking.stored import StoredRun
from schedlab.tracking.yardsticks import StoredYardsticks, key_of

YARDSTICK_GROUPS = ("problem", "fuzzification", "weighting", "ranking", "goal", "order")
CRITERIA = "weighting.criteria"
DATA_SEED = "fuzzification.seed"
UNFINISHED = ("KILLED", "RUNNING")
_NOT_FACTORS = ("experiment", "name", "budget.target", "solver.export")


@dataclass(frozen=True, eq=False)
class Trial:
    """A run's place in the design.

    `factors` has its value of each factor. A plugin whose code differs among the runs has its version
    after an @. `seeds` has those of the methods' seeds that vary. `yardstick` is empty, and `score`
    None, if the run ended before it had a goal. Instances share a `data_set` if they are variants of the
    same data: with other random spreads, replanned at other times, or with another `capacity`, which is
    empty unless that varies.
    """

    run: StoredRun
    instance: str
    data_set: str
    factors: Mapping[str, str]
    seeds: tuple[str, ...]
    yardstick: str
    score: Score | None
    capacity: str = ""

    @cached_property
    def combination(self) -> str:
        """All its factors, as overrides."""
        return " ".join(_override(key, value) for key, value in self.factors.items())

    @cached_property
    def setting(self) -> str:
        """The factors that make its yardstick."""
        return " ".join(f"{key}={value}" for key, value in self.factors.items() if is_yardstick_key(key))

    @cached_property
    def method(self) -> str:
        """The solver, with the other factors: its parameters and the budget."""
        others = [
            f"{key.removeprefix('solver.')}={value}"
            for key, value in self.factors.items()
            if not is_yardstick_key(key) and key != "solver"
        ]
        return " ".join([self.factors.get("solver") or self.run.params.get("solver", "?"), *others])

    @property
    def name(self) -> str:
        """What a sentence calls its combination."""
        return self.combination if self.setting else self.method

    @property
    def overrides(self) -> str:
        """Its combination for a shell, after the plugins whose parameters it sets."""
        owners = [owner for key in self.factors for owner in _owners(key) if owner not in self.factors]
        chosen = {owner: self.run.params[owner] for owner in owners if owner in self.run.params}
        chosen |= {key: without_code_version(value) for key, value in self.factors.items()}
        return shlex.join(_override(key, value) for key, value in chosen.items())

    @property
    def finished(self) -> bool:
        return self.run.status not in UNFINISHED

    @property
    def scheduled(self) -> bool:
        return self.run.status in ("optimal", "feasible")

    @cached_property
    def result(self) -> Result:
        return self.run.result()

    @property
    def key(self) -> tuple[float, ...]:
        """Its cost on each level of its own goal, if it has a schedule."""
        assert self.score is not None
        return key_of(self.run, self.score)

    @property
    def is_deterministic(self) -> bool:
        """Whether another seed would give the same value, by its proof or by its solver's word."""
        return self.run.status == "optimal" or abilities.is_deterministic(self._solver_class)

    @property
    def time_limit(self) -> float:
        """In seconds: the budget's, or else the solver's default. Infinite if it is not known."""
        if (seconds := self._budget("seconds")) is not None:
            return seconds
        unlimited = self._budget("iterations") is not None or self._solver_class is None
        default = math.inf if unlimited else abilities.default_seconds(self._solver_class)
        return default if isinstance(default, int | float) else math.inf

    @cached_property
    def seconds_to_target(self) -> float:
        """When it first reached `budget.target`. Infinite if it never did, and NaN without a target."""
        if (target := self._budget("target")) is None or (self.score and self.score.reference is not None):
            return math.nan
        if not self.scheduled or self.score is None:
            return math.inf
        enough, cost = target_cost(self.score, target), self.score.shown
        if cost(self.run.metrics["objective"]) > enough:
            return math.inf
        reached = (seconds for seconds, _, value in self.result.curve if cost(value) <= enough)
        return next(reached, self.result.seconds)

    def _budget(self, key: str) -> float | None:
        text = self.run.params.get(f"budget.{key}", "null")
        return None if text == "null" else float(text)

    @property
    def _solver_class(self) -> type | None:
        """None if the plugin is gone."""
        try:
            return registry.find("solver", self.run.solver or "").cls
        except InputError:
            return None


def trials_of(runs: Sequence[StoredRun], yardsticks: StoredYardsticks) -> list[Trial]:
    """In the order in which the runs started."""
    runs = sorted(runs, key=lambda run: run.started)
    configs = comparable_configs(runs)
    names = _instance_names(runs, configs)
    counts = capacities(runs, names)
    instances = [f"{name}, with {capacity}" if capacity else name for name, capacity in zip(names, counts)]
    keys = [
        key
        for key in dict.fromkeys(key for config in configs for key in config)
        if _group(key) != "data" and not is_capacity_key(key)
    ]
    seeds = [key for key in keys if key.rpartition(".")[2] == "seed"]
    choices = sorted((key for key in keys if key not in (*seeds, *_NOT_FACTORS)), key=_place)
    factors = [key for key in choices if _varies(key, configs, instances)]
    replicates = [key for key in seeds if _varies(key, configs, instances)]
    trials = [
        Trial(
            run,
            instance,
            run.tags["instance_id"],
            {key: config[key] for key in factors if key in config},
            tuple(config.get(key, "") for key in replicates),
            yardsticks.fingerprint(run),
            yardsticks.score(run),
            capacity,
        )
        for run, config, instance, capacity in zip(runs, configs, instances, counts)
    ]
    return _with_copies_merged(trials)


def by_instance(trials: Sequence[Trial]) -> dict[str, list[Trial]]:
    """The trials that finished, with or without a schedule."""
    groups = defaultdict(list)
    for trial in trials:
        if trial.finished:
            groups[trial.instance].append(trial)
    return groups


def is_yardstick_key(key: str) -> bool:
    return _group(key) in YARDSTICK_GROUPS


def _group(key: str) -> str:
    return key.partition(".")[0]


def _owners(key: str) -> list[str]:
    return [key.rsplit(".", depth)[0] for depth in range(key.count("."), 0, -1)]


def _place(key: str) -> tuple[int, str]:
    """Keys stand in the order of the pipeline."""
    groups = (*YARDSTICK_GROUPS, "solver")
    return groups.index(_group(key)) if _group(key) in groups else len(groups), key


def _override(key: str, value: str) -> str:
    if not re.fullmatch(r"[\w.+/@:-]+|\[.*\]", value):
        value = '"{}"'.format(value.replace('"', r"\""))
    if key == CRITERIA:
        return f"weighting/criteria={value}"
    return f"{key}={value}" if _group(key) in KEYS else f"++{key}={value}"


def _varies(key: str, configs: list[dict[str, str]], instances: list[str]) -> bool:
    """A plugin's parameter is a factor if it varies for that plugin; outside the solver, on one instance."""
    owners, seen = _owners(key), dict[tuple[Any, ...], str | None]()
    of_solver = _group(key) == "solver"
    for config, instance in zip(configs, instances):
        if key in config or not owners:
            context = (None if of_solver else instance, *map(config.get, owners))
            if seen.setdefault(context, config.get(key)) != config.get(key):
                return True
    return False


def _instance_names(runs: list[StoredRun], configs: list[dict[str, str]]) -> list[str]:
    """Two different instances with one name, such as a file before and after an edit, are told apart."""
    identities = [_identity(run, config.get("data", "")) for run, config in zip(runs, configs)]
    names = {identity: _instance_name(run) for identity, run in zip(identities, runs)}
    shared = defaultdict(list)
    for identity, name in names.items():
        shared[name].append(identity)
    unique = [
        names[each] if len(shared[names[each]]) == 1 else f"{names[each]} ({each[:6]})" for each in identities
    ]
    if all(DATA_SEED in config for config in configs) and _varies(DATA_SEED, configs, unique):
        return [f"{name}, spreads {config[DATA_SEED]}" for name, config in zip(unique, configs)]
    return unique


def _identity(run: StoredRun, data_plugin: str) -> str:
    """A replan has an instance of its own, since what it must keep is part of its problem."""
    further = [data_plugin] if has_code_version(data_plugin) else []
    if is_replan(run):
        further += [run.params.get(f"replan.{key}", "") for key in ("of", "now", "freeze")]
        further += [run.params[key] for key in ("replan.standing", "replan.new") if key in run.params]
    return digest(run.tags["instance_id"], *further) if further else run.tags["instance_id"]


def _instance_name(run: StoredRun) -> str:
    name = run.tags.get("instance", "?")
    return f"{name}, replanned at {run.params['replan.now']}" if is_replan(run) else name


def _with_copies_merged(trials: list[Trial]) -> list[Trial]:
    """Instances that give the very same models, such as one table saved twice, are one instance."""
    firsts: dict[frozenset[tuple[str, str]], Trial] = {}
    originals = {}
    for instance, own in by_instance(trials).items():
        if models := frozenset((trial.setting, trial.yardstick) for trial in own if trial.yardstick):
            originals[instance] = firsts.setdefault(models, own[0])
    pairs = [(trial, originals.get(trial.instance, trial)) for trial in trials]
    return [replace(trial, instance=first.instance, data_set=first.data_set) for trial, first in pairs]
