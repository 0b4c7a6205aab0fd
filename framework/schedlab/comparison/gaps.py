"""Gaps to the best known value, and the table of methods."""

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial

BLOCK = ["instance", "setting"]
UNFINISHED = ("KILLED", "RUNNING")


def gap(cost: np.ndarray, best: np.ndarray, worst: np.ndarray) -> np.ndarray:
    """In percent of the best cost; where that is 0, in percent of the worst cost found."""
    excess = np.where(np.isclose(cost, best, rtol=1e-9, atol=1e-9), 0.0, cost - best)
    scale = np.where(np.abs(best) > 1e-9, np.abs(best), np.abs(worst))
    return 100 * excess / np.where(scale > 0, scale, 1.0)


def run_table(trials: list[Trial], references: dict[str, float]) -> pd.DataFrame:
    """A row per trial. `gap` is NaN without a schedule; `scored` then counts the run as the worst."""
    frame = pd.DataFrame(
        {
            "instance": trial.instance,
            "setting": trial.setting,
            "method": trial.method,
            "seed": trial.seed,
            "yardstick": trial.run.tags.get("yardstick", ""),
            "status": trial.run.status,
            "cost": trial.run.cost if trial.run.state == "FINISHED" else None,
            "sign": -1 if "maximise" in trial.run.tags else 1,
            "seconds_to_best": trial.run.metrics.get("seconds_to_best"),
        }
        for trial in trials
    ).astype({"cost": float, "seconds_to_best": float})
    costs = frame.groupby(["instance", "yardstick"])["cost"]
    published = frame["instance"].map(references).astype(float) * frame["sign"]
    frame["best"], frame["worst"] = np.fmin(costs.transform("min"), published), costs.transform("max")
    frame["gap"] = gap(*(frame[name].to_numpy() for name in ("cost", "best", "worst")))
    penalty = np.fmax(100.0, 2 * frame.groupby(BLOCK)["gap"].transform("max"))
    frame["scored"] = frame["gap"].fillna(penalty).mask(frame["status"].isin(UNFINISHED))
    return frame


def method_table(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per setting and method. Means are over seeds first, so that each instance counts once."""
    cells = runs.groupby([*BLOCK, "method"], sort=False)[["gap", "scored", "seconds_to_best"]].mean()
    cells["rank"] = cells["scored"].round(9).groupby(BLOCK).rank()
    means = cells.groupby(["setting", "method"], sort=False).mean()
    counted = runs.assign(
        hit=runs["gap"] == 0,
        failed=runs["status"] == "FAILED",
        no_schedule=runs["status"].isin(["infeasible", "unknown"]),
        unfinished=runs["status"].isin(UNFINISHED),
        objective=runs["cost"] * runs["sign"],
    ).groupby(["setting", "method"], sort=False)
    table = pd.DataFrame(
        {
            "runs": counted.size(),
            "mean_objective": counted["objective"].mean() if runs["instance"].nunique() == 1 else np.nan,
            "best_gap": counted["gap"].min(),
            "mean_gap": means["gap"],
            "gap_sd": counted["gap"].std(),
            "hits": counted["hit"].sum(),
            "seconds_to_best": means["seconds_to_best"],
            "mean_rank": means["rank"],
            **{name: counted[name].sum() for name in ("failed", "no_schedule", "unfinished")},
        }
    ).reset_index()
    table["order"] = table["setting"].map({setting: k for k, setting in enumerate(runs["setting"].unique())})
    return table.sort_values(["order", "mean_rank", "mean_gap"], kind="stable").drop(columns="order")


def samples(runs: pd.DataFrame) -> tuple[dict[str, np.ndarray], str, int]:
    """What the tests compare, what its unit is, and how many blocks were left out as incomplete.

    With several instances, each method's mean gap on each. With one, its gap for each seed. Settings
    on one instance are not independent of each other, so they are averaged like seeds.
    """
    done = runs.dropna(subset="scored")
    cells = done.groupby([*BLOCK, "method"], sort=False)["scored"].mean().unstack()
    whole = cells.dropna()
    done = done[pd.MultiIndex.from_frame(done[BLOCK]).isin(whole.index)]
    per_instance = whole.groupby("instance").mean()
    if len(per_instance) > 1:
        return (
            {name: per_instance[name].round(9).to_numpy() for name in whole},
            "instances",
            len(cells) - len(whole),
        )
    per_seed = done.groupby(["method", "seed"], sort=False)["scored"].mean().round(9)
    return (
        {name: per_seed[name].to_numpy() for name in done["method"].unique()},
        "seeds",
        len(cells) - len(whole),
    )
