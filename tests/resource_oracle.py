"""Small random shops with resources, and their brute force in whole hours.

For each arrangement of the machines, it branches on which two of the holds in an overload follow each other.
"""

from dataclasses import replace
from itertools import permutations

import numpy as np
from hypothesis import strategies as st

import oracle
import plant_oracle
import shop_oracle


@st.composite
def shops(draw, **options):
    """One resource may serve both operations and setups."""
    model = draw(shop_oracle.shops(5, **options))
    random, names = np.random.default_rng(draw(st.integers(0, 10**6))), ["jig", "crew", "hand"]
    needs = [
        [name for name, chance in zip(names, (0.5, 0.1, 0.6)) if random.random() < chance] for _ in model.keys
    ]
    return replace(
        model,
        resources=dict(zip(names, (1, random.choice([1, 1, 2]), 2))),
        resource=needs,
        setup_resource=[random.choice(["crew", "crew", "hand", None]) for _ in model.machines],
        tie_break=(),
    )


def setup_begin(works, start, setup):
    while setup > 0:
        start -= 1
        setup -= works[int(start)]
    return start


def holds(model, works, timed):
    """(resource, row, whether it is the setup's) with its begin and end."""
    found = {}
    for row, (k, setup, start, end) in timed.items():
        found |= {
            (name, row, False): (start, end) for name in (model.resource[row] if model.resource else ())
        }
        if model.setup_resource and model.setup_resource[k]:
            found[model.setup_resource[k], row, True] = setup_begin(works[k], start, setup), start
    return {key: (begin, end) for key, (begin, end) in found.items() if end > max(begin, model.now)}


def first_overload(model, spans):
    for (name, _, _), (time, _) in spans.items():
        group = [key for key, (begin, end) in spans.items() if key[0] == name and begin <= time < end]
        if len(group) > model.resources[name]:
            return group
    return None


def timings(model, works, lines, pairs=frozenset(), least=None, seen=None):
    """The earliest timings without an overload in which, of each of the `pairs` of holds, the first goes
    first.
    """
    least, seen = dict(least or {}), set() if seen is None else seen
    if pairs in seen:
        return
    seen.add(pairs)
    for _ in range(12):  # only pairs that form a cycle keep it from settling
        if (timed := shop_oracle.timing(model, works, lines, least)) is None:
            return
        before = dict(least)
        for (_, row, is_setup), (_, later, later_is_setup) in pairs:
            k, setup, _, _ = timed[later]
            start = plant_oracle.after_work(
                works[k], timed[row][2 if is_setup else 3], setup * later_is_setup
            )
            least[later] = max(least.get(later, 0), start)
        if least == before:
            break
    else:
        return
    if (group := first_overload(model, holds(model, works, timed))) is None:
        yield timed
    for pair in permutations(group or (), 2):
        yield from timings(model, works, lines, pairs | {pair}, least, seen)


def least_sum(model):
    works = shop_oracle.working_hours(model)
    found = (timed for lines in shop_oracle.arrangements(model) for timed in timings(model, works, lines))
    return min(
        (sum(oracle.costs(model, shop_oracle.objectives(model, each))) for each in found), default=None
    )
