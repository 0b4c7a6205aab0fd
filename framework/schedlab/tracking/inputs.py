"""Reads a run's input, and builds its instance and its model, for new and stored runs alike."""

from collections import OrderedDict
from dataclasses import dataclass
from pathlib import Path

from schedlab.errors import InputError
from schedlab.extension.contracts import Weighting
from schedlab.extension.return_values import returned
from schedlab.model.instance import Instance
from schedlab.solving.pipeline import prepare
from schedlab.solving.replanning import Replanning
from schedlab.solving.solver_run import Prepared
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


def prepared_for(run_config: RunConfig, given: Input, weighting: Weighting | None = None) -> Prepared:
    problem, fuzzification, ranking = map(run_config.plugin, ("problem", "fuzzification", "ranking"))
    prepared = prepare(
        load_instance(run_config, given),
        problem,
        fuzzification,
        weighting or run_config.plugin("weighting"),
        ranking,
    )
    replanning = replanning_for(run_config, prepared)
    return replanning.applied_to(prepared) if replanning else prepared


def replanning_for(run_config: RunConfig, prepared: Prepared) -> Replanning | None:
    """For a run that `replan` made, whose config holds the old plan."""
    section = run_config.config.get("replan")
    if not isinstance(section, dict) or "plan" not in section:
        return None
    return Replanning.of(section["plan"], prepared.instance.calendar, section["now"], section["freeze"])
