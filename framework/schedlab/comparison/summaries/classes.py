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
    """`cells` is indexed by row and column, and has these values:

    mean       the mean gap: to the reference or, if `measure` is "score", on the common yardstick
    met        how many of the row's `instances` the column was run on
    lost       runs without a schedule, which the mean leaves out
    zeros      instances with a reference of 0, which the mean leaves out too
    best       whether it is the least mean of its row, among those over all instances that lost the fewest
    seconds    the total time of its runs, or NaN if all failed
    proofs     how many of its `runs` proved optimality
    """

    name: str
    measure: str
    rows: list[str]
    columns: list[str]
    cells: pd.DataFrame
    instances: pd.Series
    references: pd.Series

    def records(self) -> list[dict[str, Any]]:
        return [
            {
                "class": row,
                "method": column,
                "instances": self.instances[row],
                f"mean_{self.measure}": cell["mean"],
                "no_schedule": cell["lost"],
                "best": cell["best"],
                "reference": self.references[row] if self.measure == "gap" else None,
                "instances_run": cell["met"],
                "zero_references": cell["zeros"],
                "runs": cell["runs"],
                "proofs": cell["proofs"],
                "total_seconds": cell["seconds"],
            }
            for (row, column), cell in self.cells.to_dict("index").items()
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
    runs = runs.assign(
        row=[", ".join(_value(trial, key) for key in keys) for trial in trials],
        column=[_column(trial, keys) for trial in trials],
        lost=~runs["scheduled"],
        rank_by=runs["own_score"],
    )
    if scored:
        gaps, zero = runs["common_gap"], runs["zero_best"]
        gap = gaps.where(np.isfinite(gaps) & ~zero)
        runs = runs.assign(
            gap=gap, lost=np.isinf(gaps), zero_reference=zero, hit=gaps == 0, rank_by=runs["score"]
        )
    if (runs := runs.dropna(subset="rank_by")).empty:
        return None
    rows, columns = list(runs["row"].unique()), list(runs["column"].unique())
    if len(rows) > 1:
        rows.append(ALL if ALL not in rows else f"({ALL})")
        runs = pd.concat([runs, runs.assign(row=rows[-1])])
    instances, references = runs.groupby("row")["instance"].nunique(), reference_kinds(runs, ["row"])
    cells = _cells(runs).reindex(pd.MultiIndex.from_product([rows, columns], names=["row", "column"]))
    counts = ["met", "lost", "zeros", "runs", "proofs"]
    cells[counts] = cells[counts].fillna(0).astype(int)
    # Gaps on different levels of a goal can't be set against each other, but scores can.
    has_levels = any(trial.score and len(trial.key) > 1 for trial in trials if trial.scheduled)
    cells["best"] = _is_best(cells, cells["rank_by" if has_levels else "mean"], instances)
    if np.isfinite(
        runs["seconds_to_target"]
    ).any():  # a run that stops at its target has no better gap for it
        cells["best"] = False
    return Classes(", ".join(keys), "score" if scored else "gap", rows, columns, cells, instances, references)


def _cells(runs: pd.DataFrame) -> pd.DataFrame:
    """Means are over the runs of an instance first, and then over the instances."""
    by_instance = runs.groupby(["row", "column", "instance"]).agg(
        mean=("gap", "mean"), rank_by=("rank_by", "mean"), zero=("zero_reference", "any")
    )
    means = by_instance.groupby(["row", "column"]).agg(
        mean=("mean", "mean"), rank_by=("rank_by", "mean"), met=("zero", "size"), zeros=("zero", "sum")
    )
    totals = runs.groupby(["row", "column"]).agg(
        runs=("lost", "size"),
        lost=("lost", "sum"),
        proofs=("proved", "sum"),
        seconds=("seconds", lambda seconds: seconds.sum(min_count=1)),
        exact=("hit", "all"),
    )
    means.loc[means["mean"].isna() & totals["exact"], "mean"] = 0.0  # every reference is 0, and was reached
    return means.join(totals.drop(columns="exact"))


def _is_best(cells: pd.DataFrame, values: pd.Series, instances: pd.Series) -> pd.Series:
    complete = cells["met"].eq(instances, level="row")
    lost = (cells["lost"] / cells["runs"]).where(complete)
    eligible = (lost == lost.groupby("row").transform("min")) & cells["mean"].notna()
    candidates = values.round(DIGITS).where(eligible)
    return candidates == candidates.groupby("row").transform("min")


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
