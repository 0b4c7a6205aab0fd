"""Reads a tuning's overrides as a solver to start from, a space to search, and instances."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

from omegaconf import DictConfig, OmegaConf, open_dict

from schedlab.comparison.design import DATA_SEED
from schedlab.comparison.fairness import instance_mark
from schedlab.errors import InputError, listing
from schedlab.extension import registry
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.plan import PlannedRun, SweepPlan
from schedlab.sweeps.spelling import key_of, spelled
from schedlab.sweeps.tuning.space import Setting, Space
from schedlab.sweeps.tuning.space_builder import declared_space, swept_space
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, load_instance, prepared_for
from schedlab.tracking.record import flatten
from schedlab.tracking.run_config import RunConfig, digest


@dataclass
class PlannedInstance:
    """`runs` has the default's config by seed. A preset lists `training_ids` for it and its duplicates."""

    name: str
    runs: dict[int, RunConfig] = field(default_factory=dict)
    training_ids: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class TuningPlan:
    """`instances` are by their models' fingerprints, so a copy can't be in both training and test.

    `start` is the config of any one run of the default. `key` is equal for tunings that would do the same.
    """

    master: DictConfig
    start: RunConfig
    space: Space
    instances: dict[str, PlannedInstance]
    inputs: dict[str | None, Input]
    key: str

    @classmethod
    def of(cls, composer: Composer, overrides: Sequence[str]) -> "TuningPlan":
        composer.load_all_plugins()
        typed = spelled(overrides, sweep=True)
        master = composer.master(typed)
        lines = [*_taken_from_experiment(master, typed), *typed]
        parsed = composer.parse(lines)
        swept = [each for each in parsed if each.is_sweep_override() and _is_parameter(each.key_or_group)]
        others = [line for line, each in zip(lines, parsed) if each not in swept]
        sweep = SweepPlan.of(composer, master, others)
        runs = list(sweep.runs.values())
        _require_only_instances_vary(runs)
        start = runs[0].config
        solver = registry.find("solver", start.config["solver"]["name"]).cls
        fixed = {key_of(line).split(".")[1] for line in others if _is_parameter(key_of(line))}
        space = swept_space(solver, swept) or declared_space(solver, start.config["solver"], fixed)
        if not space:
            raise InputError(
                f"solver={start.labels['solver']} has nothing to tune by itself. Choose another solver, or "
                "give a parameter's values, as in 'solver.NAME=range(1,10)'. `schedlab plugins solver` "
                "lists them."
            )
        key = digest("tuning", sorted(sweep.runs), {name: repr(values) for name, values in space.items()})
        return cls(master, start, space, _instances(runs, sweep.inputs), sweep.inputs, key)

    @property
    def seed(self) -> int:
        return int(self.start.config["seed"])

    @property
    def default(self) -> Setting:
        solver = self.start.config["solver"]
        return {name: (solver | flatten(solver)).get(name) for name in self.space}

    def solver_with(self, setting: Setting) -> dict[str, Any]:
        """The solver's name and all its parameters."""
        solver = deepcopy(dict(self.start.config["solver"]))
        for name, value in setting.items():
            parameter, _, entry = name.partition(".")
            if value != self.default[name]:
                solver[parameter] = (solver[parameter] or {}) | {entry: value} if entry else value
        return solver

    def runs(self, setting: Setting, instance: str) -> list[RunConfig]:
        """The configs that solve an instance with a setting, one for each seed."""
        solver = self.solver_with(setting)
        return [
            replace(run, config=run.config | {"solver": solver})
            for run in self.instances[instance].runs.values()
        ]


def _is_parameter(key: str) -> bool:
    return key.startswith("solver.") and key != "solver.name"


def _taken_from_experiment(master: DictConfig, typed: Sequence[str]) -> list[str]:
    """Takes the solver's parameters out of `hydra.sweeper.params`, and gives those that weren't typed."""
    params = master.hydra.sweeper.get("params") or OmegaConf.create()
    with open_dict(params):
        lines = [f"{key}={params.pop(key)}" for key in list(params) if _is_parameter(key_of(str(key)))]
    return [line for line in spelled(lines, sweep=True) if key_of(line) not in map(key_of, typed)]


def _require_only_instances_vary(runs: Sequence[PlannedRun]) -> None:
    first, *others = ({key_of(line): line for line in run.overrides} for run in runs)
    varied = {key for each in others for key in first | each if each.get(key) != first.get(key)}
    if fixed := sorted(key for key in varied - {"seed", DATA_SEED} if key.partition(".")[0] != "data"):
        raise InputError(
            f"Give {listing(fixed)} one value. A tuning is of one solver, for one problem and budget: only "
            f"the solver's parameters, the data, {DATA_SEED} and seed may have several."
        )
    solvers = [flatten(run.config.config) | run.config.templates for run in runs]
    for key in filter(_is_parameter, solvers[0]):
        if any(each.get(key) != solvers[0][key] for each in solvers):
            raise InputError(f"{key} depends on the instance, but a preset has one value. Give it one.")


def _instances(runs: Sequence[PlannedRun], inputs: Mapping[str | None, Input]) -> dict[str, PlannedInstance]:
    """The distinct instances. All are read now, so that a bad file is reported before the search."""
    data_seeds = [flatten(run.config.config).get(DATA_SEED) for run in runs]
    spreads_vary = len(set(data_seeds)) > 1
    instances: dict[str, PlannedInstance] = {}
    for run, data_seed in zip(runs, data_seeds):
        config, given = run.config, inputs[run.config.path]
        name = load_instance(config, given).name + (f", spreads {data_seed}" if spreads_vary else "")
        fingerprint = prepared_for(config, given).model.fingerprint
        instance = instances.setdefault(fingerprint, PlannedInstance(name))
        instance.runs.setdefault(config.config["seed"], config)
        identity = config.instance_id(given if isinstance(given, Source) else None)
        instance.training_ids.add(instance_mark(identity, data_seed if spreads_vary else None))
    if len(instances) == 1:
        raise InputError(
            "A tuning needs several different instances, some to tune on and the others to test on, but this "
            "is one. Give twelve or more, as in data=orlib 'data.seed=range(30)', data.path='folder/*.xlsx' "
            "or data.index=all."
        )
    return instances
