"""The values that each capacity reaches."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from schedlab.comparison.design import Trial

LABELS = ["combination", "capacity"]


def capacity_table(
    trials: Sequence[Trial], simulated: Mapping[Trial, Mapping[str, float]]
) -> pd.DataFrame | None:
    """Each objective by combination and capacity, averaged over seeds and then over data sets.

    A row without any schedule stays empty, and a data set counts only if it has one in all the other rows.
    None if no capacity varies.
    """
    if not (done := [trial for trial in trials if trial.capacity and trial.finished]):
        return None
    done.sort(key=lambda trial: (trial.combination, [int(n) for n in re.findall(r"=(\d+)", trial.capacity)]))
    places = [(trial.combination, trial.capacity, trial.data_set) for trial in done]
    values = [_values(trial, simulated.get(trial, {})) if trial.scheduled else {} for trial in done]
    runs = pd.DataFrame(values, pd.MultiIndex.from_tuples(places, names=[*LABELS, "data_set"]), dtype=float)
    cells = runs.groupby([*LABELS, "data_set"], sort=False).mean()
    met = cells.dropna(how="all").index.to_frame(index=False)
    rows_of = met["data_set"].value_counts()
    shared = rows_of.index[rows_of == len(met.drop_duplicates(LABELS))]
    means = cells[cells.index.isin(shared, level="data_set")].groupby(LABELS, sort=False).mean()
    return means.reindex(cells.index.droplevel("data_set").unique())


def _values(trial: Trial, simulated: Mapping[str, float]) -> dict[str, float]:
    """The objectives as planned and, for fuzzy data, their means in the simulation."""
    planned = trial.result.objectives
    means = {f"simulated_{name}": simulated[key] for name in planned if (key := f"{name}_mean") in simulated}
    return {**planned, **means}
