"""Expands a sweep into its runs, and checks them all."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from omegaconf import DictConfig

from schedlab.extension import abilities
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.instance_sets import InstanceSets
from schedlab.sweeps.resolved_config import FixedValues, ResolvedConfig
from schedlab.sweeps.spelling import key_of, readable
from schedlab.sweeps.sweepers import combinations, require_within_limit
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, read_path
from schedlab.tracking.run_config import RunConfig


@dataclass(frozen=True)
class PlannedRun:
    """One run of a sweep. Its `name` is the overrides in which it differs from the others."""

    number: int
    name: str
    overrides: list[str]
    config: RunConfig
    fixed: FixedValues


@dataclass(frozen=True)
class SweepPlan:
    """A sweep's distinct runs by key. `repeats` counts the combinations that duplicate one of them."""

    runs: dict[str, PlannedRun]
    inputs: dict[str | None, Input]
    repeats: int

    @classmethod
    def of(cls, composer: Composer, master: DictConfig, lines: Sequence[str]) -> "SweepPlan":
        read = cache(read_path)
        all_resolved = list(_resolve_all(composer, master, lines, InstanceSets(read)))
        varying = _varying_keys([overrides for overrides, _ in all_resolved])
        runs: dict[str, PlannedRun] = {}
        inputs: dict[str | None, Input] = {}
        for number, (overrides, resolved) in enumerate(all_resolved):
            config = resolved.checked()
            given = inputs[config.path] = None if config.path is None else read(config.path)
            shown = [line for line in overrides if key_of(line) in varying] or overrides
            name = " ".join(map(readable, shown)) or "defaults"
            planned = PlannedRun(number, name, [*composer.extra, *overrides], config, resolved.fixed_values())
            runs.setdefault(config.key(given if isinstance(given, Source) else None), planned)
        return cls(runs, inputs, len(all_resolved) - len(runs))

    def prepare_solvers(self, keys: Iterable[str]) -> None:
        """Compiles in the driver, so that no worker has to, and reports a missing MILP solver early."""
        configs = [self.runs[key].config for key in keys]
        for config in {repr(each.config["solver"]): each for each in configs}.values():
            abilities.prepare_solver(config.plugin("solver"))


def _resolve_all(
    composer: Composer, master: DictConfig, lines: Sequence[str], sets: InstanceSets
) -> Iterator[tuple[list[str], ResolvedConfig]]:
    """Each run's overrides and config. A set of instances makes many runs of one combination."""
    hydra = [line for line, each in zip(lines, composer.parse(lines)) if each.is_hydra_override()]
    expanded: list[tuple[list[str], ResolvedConfig | None]] = []
    for overrides in combinations(composer, master, lines):
        resolved = composer.resolve([*hydra, *overrides], master, len(expanded))
        members = sets.members(resolved.values.get("data"))
        expanded += [(_replaced(overrides, member), None) for member in members] or [(overrides, resolved)]
        require_within_limit(len(expanded))
    for number, (overrides, known) in enumerate(expanded):
        yield overrides, known or composer.resolve([*hydra, *overrides], master, number)


def _replaced(overrides: list[str], others: list[str]) -> list[str]:
    keys = {key_of(line) for line in others}
    return [*others, *(line for line in overrides if key_of(line) not in keys)]


def _varying_keys(runs: list[list[str]]) -> set[str]:
    lines = defaultdict(list)
    for overrides in runs:
        for key, line in {key_of(line): line for line in overrides}.items():
            lines[key].append(line)
    return {key for key, each in lines.items() if len(each) < len(runs) or len(set(each)) > 1}
