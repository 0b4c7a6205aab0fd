"""Setup times as vectors over the operations. Family setups are never expanded into a full matrix."""

import numpy as np

from schedlab.model.crisp import Model


def job_setups(model: Model) -> np.ndarray:
    return np.zeros(model.operation_count) if model.job_setup_time is None else model.job_setup_time


def setups_after(model: Model, machine: int, previous: int) -> np.ndarray:
    """The setup of each job if it follows `previous`, which is -1 at the start of the machine."""
    if model.setup_time is not None:
        return job_setups(model) + model.setup_time[previous + 1]
    if model.changeover_time is not None:
        of_jobs, of_machines = model.family_numbers
        row = 1 + (of_machines[machine] if previous < 0 else of_jobs[previous])
        return job_setups(model) + model.changeover_time[machine % len(model.changeover_time), row, of_jobs]
    return job_setups(model)


def shortest_setups(model: Model) -> np.ndarray:
    """A lower bound on each job's setup time, over all predecessors and machines."""
    n = model.operation_count
    if model.setup_time is not None:
        after_itself = np.eye(n + 1, n, -1, dtype=bool)
        return job_setups(model) + np.where(after_itself, np.inf, model.setup_time).min(axis=0)
    if model.changeover_time is not None:
        return job_setups(model) + model.changeover_time.min(axis=(0, 1))[model.family_numbers[0]]
    return job_setups(model)


def longest_setups(model: Model) -> np.ndarray:
    """An upper bound on each job's setup time, over all predecessors and machines."""
    if model.setup_time is not None:
        return job_setups(model) + model.setup_time.max(axis=0)
    if model.changeover_time is not None:
        return job_setups(model) + model.changeover_time.max(axis=(0, 1))[model.family_numbers[0]]
    return job_setups(model)


def mean_changeover(model: Model) -> float:
    """The mean sequence-dependent setup time."""
    matrix = model.changeover_time if model.setup_time is None else model.setup_time
    return 0.0 if matrix is None else float(matrix.mean())


def depends_on_sequence(model: Model) -> bool:
    return model.setup_time is not None or model.changeover_time is not None
