"""Expands a sweep into its runs, and checks them all."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from omegaconf import DictConfig

from schedlab.extension import abilities
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.draft import Draft, Pinned
from schedlab.sweeps.instance_sets import InstanceSets
from schedlab.sweeps.spelling import key_of, readable
from schedlab.sweeps.sweepers import combinations, require_within_limit
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, read_path
from schedlab.tracking.run_config import RunConfig


@dataclass(frozen=True)
class PlannedRun:
    """`name` is what sets it apart from the others of its sweep."""

    number: int
    name: str
    overrides: list[str]
    config: RunConfig
    pinned: Pinned


@dataclass(frozen=True)
class SweepPlan:
    """`runs` are by their keys. Combinations that come to the same config count once: the rest `repeats`."""

    runs: dict[str, PlannedRun]
    inputs: dict[str | None, Input]
    repeats: int

    @classmethod
    def of(cls, composer: Composer, master: DictConfig, lines: Sequence[str]) -> "SweepPlan":
        read = cache(read_path)
        drafts = list(_drafts(composer, master, lines, InstanceSets(read)))
        varying = _varying_keys([overrides for overrides, _ in drafts])
        runs: dict[str, PlannedRun] = {}
        inputs: dict[str | None, Input] = {}
        for number, (overrides, draft) in enumerate(drafts):
            config = draft.checked()
            given = inputs[config.path] = None if config.path is None else read(config.path)
            shown = [line for line in overrides if key_of(line) in varying] or overrides
            name = " ".join(map(readable, shown)) or "defaults"
            planned = PlannedRun(number, name, [*composer.extra, *overrides], config, draft.pinned())
            runs.setdefault(config.key(given if isinstance(given, Source) else None), planned)
        return cls(runs, inputs, len(drafts) - len(runs))

    def prepare_solvers(self, keys: Iterable[str]) -> None:
        """Compiles in the driver, so that no worker has to, and meets a missing MILP solver early."""
        configs = [self.runs[key].config for key in keys]
        for config in {repr(each.config["solver"]): each for each in configs}.values():
            abilities.prepare_solver(config.plugin("solver"))


def _drafts(
    composer: Composer, master: DictConfig, lines: Sequence[str], sets: InstanceSets
) -> Iterator[tuple[list[str], Draft]]:
    """Each run's overrides and config. A set of instances makes many runs of one combination."""
    hydra = [line for line, each in zip(lines, composer.parse(lines)) if each.is_hydra_override()]
    expanded: list[tuple[list[str], Draft | None]] = []
    for overrides in combinations(composer, master, lines):
        draft = composer.draft([*hydra, *overrides], master, len(expanded))
        members = sets.members(draft.values.get("data"))
        expanded += [(_replaced(overrides, member), None) for member in members] or [(overrides, draft)]
        require_within_limit(len(expanded))
    for number, (overrides, known) in enumerate(expanded):
        yield overrides, known or composer.draft([*hydra, *overrides], master, number)


def _replaced(overrides: list[str], others: list[str]) -> list[str]:
    keys = {key_of(line) for line in others}
    return [*others, *(line for line in overrides if key_of(line) not in keys)]


def _varying_keys(runs: list[list[str]]) -> set[str]:
    lines = defaultdict(list)
    for overrides in runs:
        for key, line in {key_of(line): line for line in overrides}.items():
            lines[key].append(line)
    return {key for key, each in lines.items() if len(each) < len(runs) or len(set(each)) > 1}
