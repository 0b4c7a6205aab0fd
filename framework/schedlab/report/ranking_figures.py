"""The figures that rank combinations: their scores, their factors, and performance profiles."""

import numpy as np
from matplotlib.figure import Figure

from schedlab.comparison.analysis import Comparison
from schedlab.comparison.design import Trial
from schedlab.report.drawing import BLUE, GREY, LIGHT, canvas, colour, label

MOST_ROWS = 24
MOST_PROFILES = 8


def scores(comparison: Comparison) -> Figure:
    evidence = comparison.evidence
    assert evidence is not None
    rows = comparison.combinations[:MOST_ROWS]
    figure, axes = canvas(1.1 + 0.26 * len(rows))
    for place, row in enumerate(rows):
        shade = BLUE if row["among_best"] else GREY
        axes.plot(row["interval"] or [row["score"]] * 2, [place] * 2, color=shade, linewidth=1.5)
        axes.plot(
            row["score"], place, "o", color=shade, markerfacecolor=shade if row["among_best"] else "white"
        )
    axes.set_yticks(range(len(rows)), [label(short_name(each), 60) for each in evidence.ranked[:MOST_ROWS]])
    axes.set(
        xlabel="score with its 95% interval; filled: not shown to be worse than the first",
        ylim=(len(rows) - 0.4, -0.6),
    )
    axes.grid(axis="x", color=LIGHT, linewidth=0.5)
    return figure


def shares(comparison: Comparison) -> Figure:
    rows = comparison.factors[:MOST_ROWS]
    figure, axes = canvas(0.9 + 0.28 * len(rows))
    bars = axes.barh(
        range(len(rows)),
        [100 * row["share"] for row in rows],
        color=[BLUE if row["significant"] else LIGHT for row in rows],
        tick_label=[label(row["factor"], 60) for row in rows],
    )
    axes.bar_label(bars, [f"p = {row['p']:.2g}" for row in rows], padding=4, color=GREY)
    largest = max(100 * rows[0]["share"], 1)
    axes.set(xlabel="share of the variation (%); blue: significant", xlim=(0, 1.15 * largest))
    axes.invert_yaxis()
    return figure


def performance_profiles(comparison: Comparison) -> Figure:
    """After Dolan and Moré (2002), with the gap in place of the ratio. No schedule is within any gap."""
    evidence, runs = comparison.evidence, comparison.runs
    assert evidence is not None
    runs = runs[runs["instance"].isin(evidence.instances)].dropna(subset="common_gap")
    finite = runs.loc[np.isfinite(runs["common_gap"]), "common_gap"]
    shown = [example.combination for example in evidence.ranked[:MOST_PROFILES]]
    finite = finite[runs["combination"].isin(shown)]
    end = 1.05 * max(finite.to_numpy().max(initial=0), 1e-3)
    figure, axes = canvas(3.6)
    for index, example in enumerate(evidence.ranked[:MOST_PROFILES]):
        own = runs[runs["combination"] == example.combination].sort_values("common_gap")
        # Each instance counts once, however many seeds it has.
        weights = 100 / len(evidence.instances) / own.groupby("instance")["instance"].transform("size")
        reached = np.isfinite(own["common_gap"])
        solved = np.cumsum([0, *weights[reached]])
        axes.step(
            [0, *own.loc[reached, "common_gap"], end],
            [*solved, solved[-1]],
            where="post",
            color=colour(index),
            linestyle=("-", "--", "-.", ":")[index % 4],
            label=label(short_name(example), 36),
            zorder=3 + index,
        )
    if end > 20 and finite.median() < end / 10:
        axes.set_xscale("symlog", linthresh=1, linscale=0.5)
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="gap to the best schedule (%)", ylabel="instances within that gap (%)", ylim=(-2, 102))
    axes.set_xlim(-0.01 * min(end, 5), end)
    axes.grid(color=LIGHT, linewidth=0.5)
    cut = len(evidence.examples) > MOST_PROFILES
    figure.legend(loc="outside right upper", title=f"the best {MOST_PROFILES}" if cut else None)
    return figure


def short_name(trial: Trial) -> str:
    """A plugin goes by its name alone, and a parameter by its last word."""
    words = [
        f"{key.rpartition('.')[2]}={value}" if "." in key else value for key, value in trial.factors.items()
    ]
    return ", ".join(words)
