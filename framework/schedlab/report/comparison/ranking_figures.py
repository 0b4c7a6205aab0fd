"""The figures that rank combinations: their scores, their factors, and performance profiles."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from schedlab.comparison.analysis import Comparison
from schedlab.comparison.design import Trial
from schedlab.comparison.speed import Speed
from schedlab.report.drawing import BLUE, GREY, LIGHT, canvas, colour, label
from schedlab.report.sheet import Rounded, shown

MAX_ROWS = 24
MAX_PROFILES = 8
SCORES_WIDTH = 6.4
"""In inches. It is narrower than the other figures, since it stands beside the verdict."""
TIMED_EVENTS = {"target": "the target", "proof": "the proof", "value": "that score"}


def scores(comparison: Comparison) -> Figure:
    """The picture of the verdict: each combination's score and, where time decides, its time."""
    evidence = comparison.evidence
    assert evidence is not None
    rows, speed = comparison.combinations[:MAX_ROWS], evidence.speed
    names = [label(_short_name(each), 40) for each in evidence.ranked[:MAX_ROWS]]
    if speed and not (evidence.ranks_by_target or any(map(speed.leads, speed.numbers))):
        speed = None
    lines = max(name.count("\n") + 1 for name in names)
    figure = Figure((SCORES_WIDTH, 1.3 + (0.14 + 0.15 * lines) * len(rows)))
    panels = figure.subplots(1, 2 if speed else 1, sharey=True, squeeze=False)[0]
    _draw_scores(panels[0], rows)
    if speed:
        _draw_times(panels[1], evidence.standing.order[:MAX_ROWS], speed)
    panels[0].set_yticks(range(len(rows)), names)
    panels[0].set_ylim(len(rows) - 0.4, -0.6)
    notes = ["Lines are 95% intervals."] if any(row["interval"] for row in rows) else []
    if evidence.testable:
        notes.append("Blue: not shown to be worse than the first.")
    if len(rows) < len(evidence.examples):
        notes.append(f"The best {len(rows)} of {len(evidence.examples)}.")
    figure.supxlabel(" ".join(notes), size=8, color=GREY)
    return figure


def _draw_scores(axes: Axes, rows: list[dict[str, Any]]) -> None:
    for place, row in enumerate(rows):
        score, shade = row["score"], BLUE if row["among_best"] else GREY
        low, high = row["interval"] or (score, score)
        axes.plot([low, high], [place, place], color=shade, linewidth=1.5)
        axes.plot(score, place, "o", color=shade, markerfacecolor=shade if row["among_best"] else "white")
        axes.annotate(shown(Rounded(score)), (high, place), (7, 0), textcoords="offset points", va="center")
    if not any(row["score"] for row in rows):
        axes.set_xlim(-0.1, 1)
    axes.set_xmargin(0.1)
    axes.set_xlabel("score: gap to the best schedule (%)")
    axes.grid(axis="x", color=LIGHT, linewidth=0.5)


def _draw_times(axes: Axes, order: list[int], speed: Speed) -> None:
    """`order` has the number of the combination in each row. Not all of them may have been timed."""
    timed = zip(speed.numbers, speed.seconds, speed.success, speed.standing.among_best)
    for number, seconds, success, among_best in timed:
        if number not in order:
            continue
        place = order.index(number)
        bar = axes.barh(place, seconds if success else 0, 0.5, color=BLUE if among_best else GREY)
        share = f", in {success:.0%} of runs" if success < 1 else ""
        axes.bar_label(bar, [f"{seconds:.2g} s{share}" if success else "never"], padding=4)
    axes.set_xmargin(0.25)
    axes.locator_params(axis="x", nbins=4)
    axes.set_xlabel(f"mean seconds to {TIMED_EVENTS[speed.event]}")


def shares(comparison: Comparison) -> Figure:
    rows = comparison.factors[:MAX_ROWS]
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
    """After Dolan and Moré (2002), with the gap in place of the ratio. Failed runs count as unsolved."""
    evidence, runs = comparison.evidence, comparison.runs
    assert evidence is not None
    runs = runs[runs["instance"].isin(evidence.instances)].dropna(subset="common_gap")
    finite = runs.loc[np.isfinite(runs["common_gap"]), "common_gap"]
    best = [example.combination for example in evidence.ranked[:MAX_PROFILES]]
    finite = finite[runs["combination"].isin(best)]
    end = 1.05 * max(finite.to_numpy().max(initial=0), 1e-3)
    figure, axes = canvas(3.6)
    for index, example in enumerate(evidence.ranked[:MAX_PROFILES]):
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
            label=label(_short_name(example), 36),
            zorder=3 + index,
        )
    if end > 20 and finite.median() < end / 10:
        axes.set_xscale("symlog", linthresh=1, linscale=0.5)
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set(xlabel="gap to the best schedule (%)", ylabel="instances within that gap (%)", ylim=(-2, 102))
    axes.set_xlim(-0.01 * min(end, 5), end)
    axes.grid(color=LIGHT, linewidth=0.5)
    cut = len(evidence.examples) > MAX_PROFILES
    figure.legend(loc="outside right upper", title=f"the best {MAX_PROFILES}" if cut else None)
    return figure


def _short_name(trial: Trial) -> str:
    """The factors' values, as in "ga, population=50"."""
    words = [
        f"{key.rpartition('.')[2]}={value}" if "." in key else value for key, value in trial.factors.items()
    ]
    return ", ".join(words)
