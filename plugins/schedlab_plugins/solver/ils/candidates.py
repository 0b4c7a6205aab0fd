"""Candidate lists: the jobs that each job would best run next to, and the machines that suit it best."""

import numpy as np

from schedlab import Model
from schedlab.kernels.engine import Engine
from schedlab.kernels.layout import records
from schedlab_plugins.solver.ils.parameters import delay_rate

SUCCESSORS = 24
SUCCESSOR = records("setup", "job")
DUE_RANK_WEIGHT = 1.5
"""In the distance between two jobs, the whole range of due dates counts as this many mean setups."""


def successor_lists(model: Model) -> np.ndarray:
    """Row i + 1 has the jobs with the shortest setups after job i, and row 0 those at the start."""
    if model.setup_time is None:
        return np.zeros((1, 0), SUCCESSOR)
    n = len(model.jobs)
    setups = np.where(np.eye(n + 1, n, -1, dtype=bool), np.inf, model.setup_time)
    nearest = _least(setups, min(SUCCESSORS, n))
    successors = np.zeros(nearest.shape, SUCCESSOR)
    successors["job"], successors["setup"] = nearest, np.take_along_axis(setups, nearest, axis=1)
    return successors


def candidate_lists(engine: Engine, count: int) -> np.ndarray:
    """For each job, others that are due at about the same time, and from which its setup is short."""
    jobs, setups = engine.shop.jobs, engine.model.setup_time
    if setups is None or count == 0:
        return _of_same_family(jobs, count)
    place = np.argsort(np.argsort(jobs["due"], kind="stable")) * DUE_RANK_WEIGHT / len(jobs)
    apart = setups[1:].T / (setups.mean() or 1.0)
    if np.ptp(jobs["due"]) > 0:
        apart += np.abs(place[:, None] - place)
    np.fill_diagonal(apart, np.inf)
    return _least(apart, min(count, len(jobs) - 1)).astype(np.int32, order="C")


def machine_order(engine: Engine) -> np.ndarray:
    """For each job, the machines from the cheapest on, by processing time × cost of delay + fixed cost."""
    costs = (delay_rate(engine) or 1e-9) * engine.model.processing_time + engine.shop.options["fixed_cost"]
    return np.argsort(costs, axis=1, kind="stable").astype(np.int32, order="C")


def _of_same_family(jobs: np.ndarray, count: int) -> np.ndarray:
    """For each job, the `count` jobs of its family (`column`) that are nearest in due date.

    Those of a small family are repeated, and a job that is alone in its family is its own candidate.
    """
    order = np.lexsort((jobs["due"], jobs["column"]))
    family, place = jobs["column"][order], np.argsort(order)
    first, stop = np.searchsorted(family, [jobs["column"], jobs["column"] + 1])
    others = (stop - first - 1).clip(1, max(count, 1))
    lowest = np.maximum(first, np.minimum(place - others // 2, stop - others - 1))
    places = lowest[:, None] + np.arange(count) % others[:, None]
    places += places >= place[:, None]
    return order[np.minimum(places, stop[:, None] - 1)].astype(np.int32)


def _least(values: np.ndarray, count: int) -> np.ndarray:
    """The columns of each row's least values, in their order."""
    columns = np.argpartition(values, count - 1, axis=1)[:, :count]
    order = np.lexsort((columns, np.take_along_axis(values, columns, axis=1)))
    return np.take_along_axis(columns, order, axis=1)
