"""The population, with the settings as the kernels read them."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from schedlab import Unsupported
from schedlab.extension.parameters import hints
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.shop import records

MAX_GENES = 50_000_000
_RATES = "crossover_rate mutation_rate mutation_decay least_mutation_rate reassignment_rate local_search_rate"
_CHOICES = "selection crossover mutation replacement machines"
_COUNTS = "population generations tournament restart"
STATE = records(
    f"{_RATES} first_mutation_rate",
    f"{_CHOICES} {_COUNTS} seeded alive born generation stale gained evaluations",
)
# The places of the choices in the solver's annotations.
TOURNAMENT, ROULETTE, DIVERSE = range(3)
ORDER_CROSSOVER, SAME_SITE, UNIFORM = range(3)
SHIFT, SWAP, SCRAMBLE, MIXED = range(4)
STEADY, GENERATIONAL = range(2)
GENES = 0


@dataclass(frozen=True)
class Population(Bundle):
    """`genomes` and `keys` hold the members, then a generation's children, then one spare row."""

    state: Any
    genomes: np.ndarray
    keys: np.ndarray
    taken: np.ndarray
    totals: np.ndarray
    spare: np.ndarray


def new_population(settings: Any, engine: Engine) -> Population:
    n, rows = engine.model.operation_count, 2 * settings.population + 1
    if n * settings.population > MAX_GENES:
        raise Unsupported(f"solver.population times the jobs is over the limit of {MAX_GENES:,}.")
    state = np.zeros(1, STATE)[0]
    for name in f"{_RATES} {_COUNTS}".split():
        state[name] = getattr(settings, name) or 0
    for name in _CHOICES.split():
        state[name] = get_args(hints(type(settings))[name]).index(getattr(settings, name))
    state["first_mutation_rate"] = settings.mutation_rate
    genomes, keys = np.zeros((rows, 2, n), np.int32), np.zeros((rows, len(engine.shop.floor)))
    return Population(state, genomes, keys, np.zeros(n, np.int8), np.zeros(len(engine.names)), engine.spare)
