"""The one figure of a sensitivity analysis: safe ranges above, sampled judgments below."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from schedlab.report.drawing import BLUE, GREY, LIGHT, ORANGE, WIDTH, Drawings
from schedlab.report.sheet import shown
from schedlab.solving.sensitivity.findings import SampledJudgments, Sensitivity, WeightRange

MOST_ROWS = 15
LONGEST_NAME = 24
BAR = 0.5
BARRED = "#e8eaed"
_COSTS = LinearSegmentedColormap.from_list("costs", ["#fbeee6", ORANGE])


def sensitivity_figures(found: Sensitivity) -> Drawings:
    if not (found.criteria or found.objectives or found.judgments):
        return {}
    return {"Sensitivity": partial(_figure, found)}


def _figure(found: Sensitivity) -> Figure:
    panels = [
        (partial(_ranges, ranges=ranges, kind=kind, unit=found.cost_unit), 1.3 + 0.42 * len(ranges))
        for kind, ranges in (("a criterion", found.criteria), ("an objective", found.objectives))
        if ranges
    ]
    if sampled := found.judgments:
        panels.append((partial(_samples, sampled=sampled), 1.3 + 0.25 * _rows(sampled)))
    heights = [height for _, height in panels]
    figure = Figure((WIDTH, sum(heights)))
    parts = figure.subfigures(len(panels), 1, height_ratios=heights, squeeze=False, hspace=0.08)
    for (draw, _), part in zip(panels, parts[:, 0]):
        draw(part)
    return figure


def _rows(sampled: SampledJudgments) -> int:
    return min(MOST_ROWS, max(len(sampled.ranks), len(sampled.jobs)))


def _title(part: SubFigure, text: str) -> None:
    part.suptitle(text, x=0.01, ha="left", fontsize=11, fontweight="bold")


def _ranges(part: SubFigure, ranges: Sequence[WeightRange], kind: str, unit: str) -> None:
    _title(part, f"How far can the weight of {kind} move before another schedule is better?")
    axes = part.add_subplot()
    costs = [np.array([loss.cost for loss in each.curve]) for each in ranges]
    highest = max(each.max() for each in costs)
    scale = Normalize(0, highest or 1)
    for row, (each, cost) in enumerate(zip(ranges, costs)):
        shares = [loss.weight / each.total for loss in each.curve]
        between = [(cost[:-1] + cost[1:]) / 2]
        edges = [row - BAR / 2, row + BAR / 2]
        axes.barh(row, 1, BAR, color=BARRED, zorder=0)
        axes.pcolormesh(shares, edges, between, cmap=_COSTS, norm=scale, rasterized=True)
        low, own, high = (weight / each.total for weight in (each.low, each.weight, each.high))
        axes.barh(row, high - low, BAR, left=low, color=BLUE)
        axes.plot(own, row, "o", color="white", markeredgecolor="black", clip_on=False, zorder=3)
        text = f"{low:.1%} to {high:.1%}, {'proved' if each.proved else 'by search'}"
        axes.annotate(text, (1, row), (8, 0), textcoords="offset points", va="center", annotation_clip=False)
    axes.set_yticks(range(len(ranges)), [_short(each.name) for each in ranges])
    axes.set(xlim=(0, 1), ylim=(len(ranges) - 0.5, -0.5), xlabel="share of the total weight")
    _plain(axes)
    handles = [
        Line2D([], [], marker="o", linestyle="", color="white", markeredgecolor="black", label="weight now"),
        Patch(color=BLUE, label="the schedule stays best"),
    ]
    if highest:
        worst = f"{highest:,.0f}" if highest >= 100 else f"{highest:.3g}"
        handles.append(Patch(color=_COSTS(0.1), label="keeping it costs little"))
        handles.append(Patch(color=ORANGE, label=f"it costs {worst} in {unit.replace('_', ' ')}"))
    if any((each.least, each.most) != (0, each.total) for each in ranges):
        handles.append(Patch(color=BARRED, label="the goal doesn't allow it"))
    columns = 3 if len(handles) > 4 else 4
    axes.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.1)


def _samples(part: SubFigure, sampled: SampledJudgments) -> None:
    _title(
        part,
        f"If the judgments were a little different, the schedule would stay best "
        f"{sampled.schedule_kept:.0%} of the time",
    )
    left, right = part.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    for axes in (left, right):
        axes.set_ylim(_rows(sampled) - 0.5, -0.5)
    ranks = sampled.ranks[:MOST_ROWS]
    names = [f"{_short(each.name)} (rank {each.rank})" for each in ranks]
    first = f" (the first {MOST_ROWS})" if len(sampled.ranks) > MOST_ROWS else ""
    title = f"How often each {sampled.ranked} keeps its rank{first}"
    _bars(left, title, names, [each.kept for each in ranks], BLUE)

    restless = sorted(sampled.jobs, key=lambda each: -each.moved)[:MOST_ROWS]
    jobs = [each for each in sampled.jobs if each in restless]
    names = [f"{_short(each.job)} ({f'place {each.place}' if each.place else 'rejected'})" for each in jobs]
    most = f" (the top {MOST_ROWS})" if len(sampled.jobs) > MOST_ROWS else ""
    _bars(right, f"How often each order changes place{most}", names, [each.moved for each in jobs], ORANGE)


def _bars(axes: Axes, title: str, names: list[str], shares: list[float], colour: str) -> None:
    rows = range(len(names))
    whole = axes.barh(rows, 1, 0.65, color=LIGHT, alpha=0.4)
    axes.barh(rows, shares, 0.65, color=colour)
    axes.bar_label(whole, [f"{share:.0%}" for share in shares], padding=4, color=GREY)
    axes.set_yticks(rows, names)
    axes.set_xlim(0, 1.1)
    axes.set_title(title, loc="left", fontsize=9.5)
    _plain(axes)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)


def _short(name: str) -> str:
    text = shown(name)
    return text if len(text) <= LONGEST_NAME else f"{text[: LONGEST_NAME - 1]}…"


def _plain(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
