"""From a run's config and its input's bytes to its model, for a new run and a stored one alike."""

from collections import OrderedDict

from schedlab.errors import InputError
from schedlab.extension.contracts import Weighting
from schedlab.model.instance import Instance
from schedlab.solving.pipeline import prepare
from schedlab.solving.solver_run import Prepared
from schedlab.tables.source import Source
from schedlab.tracking.run_config import RunConfig, digest

Input = Source | str | None
"""An input's files, or the reason why they can't be read, or None for a generator."""
_instances: OrderedDict[str, Instance] = OrderedDict()


def read_input(spec: RunConfig) -> Input:
    try:
        return None if spec.path is None else Source.read(spec.path)
    except InputError as error:
        return str(error)


def load_instance(spec: RunConfig, given: Input) -> Instance:
    """The last few instances are remembered, since a sweep uses each many times."""
    if isinstance(given, str):
        raise InputError(given)
    key = digest(spec.config["data"], given and given.digest)
    if key not in _instances:
        _instances[key] = spec.plugin("data").load(given)
        if len(_instances) > (1 if len(_instances[key].mode.jobs) > 500 else 32):
            _instances.popitem(last=False)
    return _instances[key]


def prepared_for(spec: RunConfig, given: Input, weighting: Weighting | None = None) -> Prepared:
    problem, fuzzification, ranking = map(spec.plugin, ("problem", "fuzzification", "ranking"))
    return prepare(
        load_instance(spec, given), problem, fuzzification, weighting or spec.plugin("weighting"), ranking
    )
