"""The table that papers print: a row per class of instances, and a column per method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial, is_yardstick_key
from schedlab.comparison.statistics.exact import DIGITS
from schedlab.comparison.summaries.methods import reference_kinds
from schedlab.errors import InputError, suggestion

INSTANCE, ALL = "instance", "all"


@dataclass(frozen=True)
class Classes:
    """`means` holds the `measure`: the "gap", or the "score" if the columns have different yardsticks.

    The other tables have the same shape. `lost` counts runs without a schedule, which a mean gap leaves
    out. `best` marks each row's least mean among the columns that lost the fewest and lack no instance.
    """

    name: str
    measure: str
    means: pd.DataFrame
    lost: pd.DataFrame
    best: pd.DataFrame
    instances: pd.Series
    references: pd.Series

    def records(self) -> list[dict[str, Any]]:
        return [
            {
                "class": row,
                "method": column,
                "instances": self.instances[row],
                f"mean_{self.measure}": self.means.at[row, column],
                "no_schedule": self.lost.at[row, column],
                "best": self.best.at[row, column],
                "reference": self.references[row] if self.measure == "gap" else None,
            }
            for row in self.means.index
            for column in self.means.columns
        ]


def class_table(trials: list[Trial], runs: pd.DataFrame, keys: Sequence[str], scored: bool) -> Classes | None:
    """`keys` are config keys, or "instance". With `scored`, it shows scores even where gaps would do."""
    keys = [key.replace("/", ".") for key in keys]
    known = {INSTANCE, *(key for trial in trials for key in trial.run.params)}
    for key in keys:
        if key not in known:
            raise InputError(f"--by: no run has the key '{key}'. {suggestion(key, sorted(known))}")
    scored = scored or any(
        is_yardstick_key(key) and key not in keys for trial in trials for key in trial.factors
    )
    measure = "score" if scored else "gap"
    runs = runs.assign(
        row=[", ".join(_value(trial, key) for key in keys) for trial in trials],
        column=[_column(trial, keys) for trial in trials],
        lost=runs["gap"].isna(),
    ).dropna(subset="score" if scored else "own_score")
    if runs.empty:
        return None
    rows, columns = list(runs["row"].unique()), list(runs["column"].unique())
    if len(rows) > 1:
        rows.append(ALL if ALL not in rows else f"({ALL})")
        runs = pd.concat([runs, runs.assign(row=rows[-1])])
    cells = runs.groupby(["row", "column", "instance"]).agg(mean=(measure, "mean"), lost=("lost", "sum"))
    grouped = cells.groupby(["row", "column"])
    means, lost, met = (
        values.unstack().reindex(index=rows, columns=columns)
        for values in (grouped["mean"].mean(), grouped["lost"].sum(), grouped.size())
    )
    eligible = met.eq(met.max(axis=1), axis=0)
    if not scored:
        eligible &= lost.eq(lost.where(eligible).min(axis=1), axis=0)
    candidates = means.round(DIGITS).where(eligible, np.nan)
    best = candidates.eq(candidates.min(axis=1), axis=0)
    by_row = runs.groupby("row")
    instances, references = by_row["instance"].nunique(), by_row["reference"].agg(reference_kinds)
    return Classes(", ".join(keys), measure, means, lost.fillna(0).astype(int), best, instances, references)


def _value(trial: Trial, key: str) -> str:
    return trial.instance if key == INSTANCE else trial.factors.get(key) or trial.run.params.get(key, "–")


def _column(trial: Trial, keys: Sequence[str]) -> str:
    """The factors that don't make the rows. A plugin goes by its name alone."""
    words = [
        f"{key.rpartition('.')[2]}={value}" if "." in key else value
        for key, value in trial.factors.items()
        if key not in keys
    ]
    return " ".join(words) or ("mean" if "solver" in keys else trial.run.params.get("solver", "?"))
