"""Reads a run's input, and builds its instance and its model, for new and stored runs alike."""

from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path

from schedlab.errors import InputError
from schedlab.extension.contracts import Weighting
from schedlab.extension.return_values import returned
from schedlab.model.instance import Instance
from schedlab.solving.adjustments import Adjustment
from schedlab.solving.old_plan import OldPlan
from schedlab.solving.pipeline import prepare
from schedlab.solving.progress import from_now
from schedlab.solving.replanning import Replanning
from schedlab.solving.solver_run import Prepared
from schedlab.solving.times import as_duration, as_time
from schedlab.tables.source import Source
from schedlab.tracking.run_config import RunConfig, digest
from schedlab.tracking.store import Store

Input = Source | str | None
"""An input's files, or the reason why they can't be read, or None for a generator."""
_instances: OrderedDict[str, Instance] = OrderedDict()


@dataclass(frozen=True)
class StoredInput:
    """A reference to an input's copy in the store, which is cheaper to send to a worker than its bytes."""

    path: str
    files: dict[str, Path]
    folder: bool
    unread: tuple[str, ...] = ()

    @classmethod
    def of(cls, source: Source, store: Store) -> "StoredInput":
        store.keep_input(source)
        files = {name: store.input_folder(source.digest) / name for name in source.files}
        return cls(source.path, files, source.folder, source.unread)

    def read(self) -> Source:
        files = {name: file.read_bytes() for name, file in self.files.items()}
        return Source(self.path, files, self.folder, self.unread)


def read_input(run_config: RunConfig) -> Input:
    return None if run_config.path is None else read_path(run_config.path, run_config.named_sheets)


def read_path(path: str, also: tuple[str, ...] = ()) -> Source | str:
    try:
        return Source.read(path, also)
    except InputError as error:
        return str(error)


def load_instance(run_config: RunConfig, given: Input) -> Instance:
    """The run's instance. The last few are cached, since a sweep uses each many times."""
    if isinstance(given, str):
        raise InputError(given)
    key = digest(run_config.config["data"], run_config.origins().get("data"), given and given.digest)
    if key not in _instances:
        data = run_config.plugin("data")
        _instances[key] = returned("data", data, data.load(given))
        if len(_instances) > (1 if len(_instances[key].mode.jobs) > 500 else 32):
            _instances.popitem(last=False)
    return _instances[key]


def prepared_data(run_config: RunConfig, given: Input, weighting: Weighting | None = None) -> Prepared:
    """Without regard to progress or to an old plan."""
    problem, fuzzification, ranking = map(run_config.plugin, ("problem", "fuzzification", "ranking"))
    instance = load_instance(run_config, given)
    return prepare(instance, problem, fuzzification, weighting or run_config.plugin("weighting"), ranking)


def prepared_for(run_config: RunConfig, given: Input, weighting: Weighting | None = None) -> Prepared:
    """What the run solves."""
    prepared = prepared_data(run_config, given, weighting)
    if replanning := replanning_for(run_config, prepared):
        return replanning.applied_to(prepared)
    now = run_config.config.get("order", {}).get("now")
    return from_now(prepared, None if now is None else as_time("now", now, prepared.axis))


def replanning_for(run_config: RunConfig, prepared: Prepared) -> Replanning | None:
    """For a run that `replan` made, whose config holds the old plan."""
    section, axis = run_config.config.get("replan"), prepared.axis
    if not isinstance(section, dict) or "plan" not in section:
        return None
    return Replanning(
        OldPlan.of(section["plan"], axis),
        as_time("now", section["now"], axis),
        as_duration("freeze", section["freeze"], axis),
        [*map(Adjustment.from_dict, section.get("standing", ()))],
        [*map(Adjustment.from_dict, section.get("new", ()))],
        section.get("same_data", False),
    )
