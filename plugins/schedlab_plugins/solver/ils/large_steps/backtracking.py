"""Reads the orders of jobs back from what a beam search has kept of each step."""

import numpy as np


def orders_of(states: np.ndarray, history: list[tuple[np.ndarray, np.ndarray]]) -> np.ndarray:
    """A row of jobs for each of these last states. `history` has the parents and jobs of each step."""
    columns = []
    for parents, jobs in reversed(history):
        columns.append(jobs[states])
        states = parents[states]
    return np.column_stack(columns[::-1])
