"""Tables with a row per setting and method: gaps, regret and simulated outcomes."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from schedlab.comparison.design import UNFINISHED, Trial
from schedlab.comparison.statistics.exact import DIGITS

BLOCK = ["instance", "setting"]
ROW = ["setting", "method"]


def method_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Each on its own yardstick. Means are over seeds first, so that each instance counts once."""
    measures = ["gap", "own_score", "seconds", "seconds_to_best"]
    cells = runs.groupby([*BLOCK, "method"], sort=False)[measures].mean()
    cells["rank"] = cells["own_score"].round(DIGITS).groupby(BLOCK).rank()
    means = cells.groupby(ROW, sort=False).mean()
    counted = runs.assign(
        failed=runs["status"] == "FAILED",
        no_schedule=runs["status"].isin(["infeasible", "unknown"]),
        unfinished=runs["status"].isin(UNFINISHED),
        objective=runs["cost"] * runs["sign"],
        on_target=np.isfinite(runs["seconds_to_target"]),
        left_out=runs["instance"].where(runs["zero_reference"]),
    ).groupby(ROW, sort=False)
    exact = pd.Series(0.0, means.index).where(counted["hit"].all())  # even if every reference is 0
    table = pd.DataFrame(
        {
            "runs": counted.size(),
            "mean_objective": counted["objective"].mean() if runs["instance"].nunique() == 1 else np.nan,
            "best_gap": counted["gap"].min().fillna(exact),
            "mean_gap": means["gap"].fillna(exact),
            "gap_sd": counted["gap"].std().round(DIGITS),
            "hits": counted["hit"].sum(),
            "seconds_to_best": means["seconds_to_best"],
            "mean_rank": means["rank"],
            **{name: counted[name].sum() for name in ("failed", "no_schedule", "unfinished")},
            "reference": reference_kinds(runs, ROW),
            "instances": counted["instance"].nunique(),
            "zero_references": counted["left_out"].nunique(),
            "proofs": counted["proved"].sum(),
            "on_target": counted["on_target"].sum() if runs["seconds_to_target"].notna().any() else np.nan,
            "mean_seconds": means["seconds"],
            "total_seconds": counted["seconds"].sum(min_count=1),
        }
    ).reset_index()
    table["order"] = table["setting"].map({setting: k for k, setting in enumerate(runs["setting"].unique())})
    return table.sort_values(["order", "mean_rank", "mean_gap"], kind="stable").drop(columns="order")


def reference_kinds(runs: pd.DataFrame, groups: list[str]) -> pd.Series:
    """What each group's gaps are against. If that differs, each kind has its number of instances."""

    def described(kinds: pd.Series) -> str:
        counts = kinds.value_counts()
        return ", ".join(
            f"{kind} ({count})" if len(counts) > 1 else str(kind) for kind, count in counts.items()
        )

    distinct = runs.drop_duplicates([*groups, "instance", "reference"])
    return distinct.groupby(groups, sort=False)["reference"].agg(described)


def mean_table(values: Mapping[Trial, Mapping[str, float]]) -> pd.DataFrame | None:
    """The trials' values, averaged over seeds and then over instances. None if there are none.

    Only the instances that have every row count, if there are such.
    """
    if not (filled := {trial: row for trial, row in values.items() if row}):
        return None
    places = [(trial.setting, trial.method, trial.instance) for trial in filled]
    table = pd.DataFrame(filled.values(), pd.MultiIndex.from_tuples(places, names=[*ROW, "instance"]))
    rows_of = table.index.unique().to_frame()["instance"].value_counts()
    if (shared := rows_of.index[rows_of == len(table.index.droplevel("instance").unique())]).size:
        table = table[table.index.isin(shared, level="instance")]
    # pandas' own mean compensates its sum for rounding, which may turn infinity into NaN.
    infinite = np.isinf(table).groupby(ROW, sort=False).any()
    means = table.groupby([*ROW, "instance"], sort=False).mean().groupby(ROW, sort=False).mean()
    return means.mask(infinite, np.inf)
