"""Expands a sweep into its runs, and checks them all."""

import io
import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import redirect_stderr, redirect_stdout
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, NoReturn, get_origin

from hydra.core.plugins import Plugins
from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig, OmegaConf, open_dict

from schedlab.errors import InputError
from schedlab.extension import abilities, registry
from schedlab.extension.parameters import convert, hints
from schedlab.sweeps.composer import Composer, FixedValues, ResolvedConfig
from schedlab.sweeps.config_errors import plain_errors
from schedlab.sweeps.hydra_internals import BASIC_LAUNCHER, BASIC_SWEEPER, Callbacks
from schedlab.sweeps.instance_sets import InstanceSets
from schedlab.sweeps.spelling import key_of, readable, spelled
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, read_path
from schedlab.tracking.run_config import RunConfig

MAX_RUNS = 100_000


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
        configs = [resolved.checked() for _, resolved in all_resolved]
        sheets = tuple(sorted({name for config in configs for name in config.named_sheets}))
        for number, ((overrides, resolved), config) in enumerate(zip(all_resolved, configs)):
            given = inputs[config.path] = None if config.path is None else read(config.path, sheets)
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
    for overrides in _combinations(composer, master, lines):
        resolved = composer.resolve([*hydra, *overrides], master, len(expanded))
        members = sets.members(resolved.values.get("data"))
        expanded += [(_replaced(overrides, member), None) for member in members] or [(overrides, resolved)]
        _require_within_limit(len(expanded))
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


def _combinations(composer: Composer, master: DictConfig, lines: Sequence[str]) -> list[list[str]]:
    """Each run's overrides, from Hydra's basic sweeper or another. Hydra's own settings are left out."""
    task = [line for line, each in zip(lines, composer.parse(lines)) if not each.is_hydra_override()]
    if master.hydra.sweeper._target_ == BASIC_SWEEPER:
        found = drop_inapplicable_keys(_grid(composer, [*_preset(master.hydra.sweeper), *task]))
    else:
        found = _recorded_runs(composer, master, task)
    if not found:
        raise InputError("This sweep has no runs: one of its ranges is empty.")
    return found


def _require_within_limit(count: int) -> None:
    if count > MAX_RUNS:
        raise InputError(f"This sweep is over the limit of {MAX_RUNS:,} runs.")


def drop_inapplicable_keys(runs: list[list[str]]) -> list[list[str]]:
    """In a sweep over plugins of one kind, gives each parameter only to the plugins that have it.

    So `weighting=topsis,mcdm weighting.method=vikor,edas` is three runs. An override that applies to no
    plugin of the sweep stays, so that it is refused as usual.
    """
    applicable = {line for overrides in runs for line in overrides if _applies(line, overrides)}
    return [[line for line in each if line not in applicable or _applies(line, each)] for each in runs]


def _applies(line: str, overrides: list[str]) -> bool:
    key, _, value = line.partition("=")
    path, _, parameter = key.rpartition(".")
    group, kind = path.replace(".", "/"), path.rpartition(".")[2]
    name = dict(each.partition("=")[::2] for each in overrides).get(group)
    if kind not in registry.METHODS or name not in registry.names(kind):
        return True
    hint = hints(registry.find(kind, name).cls).get(parameter)
    if get_origin(hint) is Literal:
        try:
            convert(parameter, value, hint)
        except InputError:
            return False
    return hint is not None


def _preset(sweeper: DictConfig) -> list[str]:
    """The overrides in `hydra.sweeper.params`. Each run resolves `${hydra:...}` for itself."""
    with plain_errors():
        params: Any = OmegaConf.to_container(sweeper.params) if sweeper.params else {}
        values = {
            key: text if "${hydra:" in str(text) else sweeper.params[key] for key, text in params.items()
        }
    return spelled([f"{key}={value}" for key, value in values.items()], sweep=True)


def _grid(composer: Composer, lines: Sequence[str]) -> list[list[str]]:
    """What the basic sweeper does, but with a limit that is met before memory runs out."""
    axes = {}
    for override in composer.parse(lines):
        key = override.get_key_element()
        if override.is_sweep_override() and not override.is_discrete_sweep():
            raise InputError(f"{override.input_line} has no list of values. Use a,b,c or range(...).")
        with plain_errors():
            if override.is_sweep_override():
                values = itertools.islice(override.sweep_string_iterator(), MAX_RUNS + 1)
                axes[key] = [f"{key}={value}" for value in values]
            else:
                axes[key] = [str(override.input_line)]
    _require_within_limit(math.prod(map(len, axes.values())))
    return [list(each) for each in itertools.product(*axes.values())]


def _recorded_runs(composer: Composer, master: DictConfig, lines: list[str]) -> list[list[str]]:
    """The runs of another sweeper, which is given a launcher that only records them."""
    name, config, recorder = (
        master.hydra.runtime.choices["hydra/sweeper"],
        deepcopy(master),
        _RecordingLauncher(),
    )
    with open_dict(config.hydra):
        del config.hydra["launcher"]
        config.hydra.launcher = {"_target_": BASIC_LAUNCHER}
    context = HydraContext(composer.loader, Callbacks())
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            sweeper = Plugins.instance().instantiate_sweeper(
                hydra_context=context, task_function=recorder.refuse, config=config
            )
            sweeper.launcher = recorder
            sweeper.sweep(lines)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        if not (recorder.runs or recorder.needs_results):
            reason = " ".join(str(error).split())
            raise InputError(f"The sweeper {name} failed: {type(error).__name__}: {reason}") from None
        recorder.needs_results = True
    if recorder.needs_results:
        raise InputError(
            f"The sweeper {name} needs the results of its runs as it goes, or launches them by itself. "
            "schedlab plans a whole sweep first, to check it and to resume it. Use a sweeper that lists "
            "its runs, or `schedlab tune` to search a solver's parameters."
        )
    return [spelled(each, sweep=False) for each in recorder.runs]


class _RecordingLauncher(Launcher):
    def __init__(self) -> None:
        self.runs: list[list[str]] = []
        self.needs_results = False

    def setup(self, **settings: Any) -> None:
        """It needs none."""

    def launch(self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int) -> Sequence[JobReturn]:
        self.runs += [list(each) for each in job_overrides]
        _require_within_limit(len(self.runs))
        returned = [JobReturn(overrides=each, status=JobStatus.COMPLETED) for each in job_overrides]
        for each in returned:
            each.return_value = _NoResult(self)
        return returned

    def refuse(self, *arguments: Any) -> NoReturn:
        self.needs_results = True
        raise TypeError("This run has not been made yet.")


class _NoResult:
    """Stands for a run's result, and tells the recorder if the sweeper tries to use it."""

    def __init__(self, recorder: _RecordingLauncher) -> None:
        self._recorder = recorder

    def _used(self, *arguments: Any) -> NoReturn:
        self._recorder.refuse()

    __float__ = __bool__ = __iter__ = __getitem__ = __lt__ = __le__ = __gt__ = __ge__ = __neg__ = _used
