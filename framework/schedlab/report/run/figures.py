"""The figures of one result: weights, Pareto front, memberships, a quote's trade-off, and convergence."""

import math
from functools import partial
from itertools import combinations

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from schedlab.model.schedule import Schedule
from schedlab.report.drawing import BLUE, LIGHT, ORANGE, WIDTH, Drawings, canvas, label
from schedlab.report.gantt.figure import gantt
from schedlab.report.sheet import shown
from schedlab.solving.result import Result

GANTT_CHART, PARETO_FRONT = "Gantt chart", "Pareto front"
SHORTEST_SECONDS = 1e-4


def run_figures(result: Result) -> Drawings:
    """The figures that apply, by title."""
    figures = {
        GANTT_CHART: (gantt, result.schedule is not None),
        "Trade-off": (_trade_off, "quotation" in result.details),
        PARETO_FRONT: (front, result.front),
        "Memberships": (
            _memberships,
            "memberships" in result.details and result.score and "curves" in result.score.details,
        ),
        "Convergence": (convergence, result.curve),
        "Weights": (_weights, result.weights.criteria),
    }
    return {title: partial(draw, result) for title, (draw, applies) in figures.items() if applies}


def _weights(result: Result) -> Figure:
    jobs = dict(sorted(result.weights.jobs.items(), key=lambda each: -each[1])[:30])
    criteria = dict(sorted(result.weights.criteria.items(), key=lambda each: -each[1])[:30])
    rows = max(len(jobs), len(criteria))
    figure = Figure((WIDTH, 1 + 0.22 * rows))
    titles = "criteria", "jobs" if len(jobs) == len(result.weights.jobs) else "the heaviest jobs"
    for axes, values, title in zip(figure.subplots(1, 2), (criteria, jobs), titles):
        axes.bar_label(
            axes.barh(range(len(values)), list(values.values()), color=BLUE), fmt="%.3f", padding=3
        )
        axes.set_yticks(range(len(values)), [label(name, 30) for name in values])
        axes.set_title(title)
        axes.set_ylim(rows - 0.4, -0.6)
        axes.margins(x=0.15)
    return figure


def front(result: Result, chosen: Schedule | None = None) -> Figure:
    """The Pareto front. In the app, `chosen` gets a ring, and the Nth point links to `#point-N`."""
    pairs = list(combinations(list(result.objectives)[:4], 2))
    columns = min(3, len(pairs))
    figure = Figure((0.44 * WIDTH if chosen and columns == 1 else WIDTH, 3.3 * len(pairs) / columns))
    for axes, (x, y) in zip(figure.subplots(len(pairs) // columns, columns, squeeze=False).flat, pairs):
        marker = axes.scatter(result.objectives[x], result.objectives[y], s=320, marker="*", color=ORANGE)
        across, up = ([each.objectives[name] for each in result.front] for name in (x, y))
        points = axes.scatter(across, up, s=44 if chosen else 18, color=BLUE)
        if chosen:
            ring = {"s": 200, "facecolors": "none", "edgecolors": "black", "zorder": 0}
            axes.scatter(chosen.objectives[x], chosen.objectives[y], **ring)
            points.set_urls([f"#point-{number}" for number in range(len(result.front))])
        axes.set(xlabel=label(x), ylabel=label(y))
    figure.legend([marker], ["suggested compromise"], loc="outside upper right", markerscale=0.7)
    return figure


def _memberships(result: Result) -> Figure:
    assert result.score is not None
    curves = result.score.details["curves"]
    figure = Figure((WIDTH, 2.6))
    for axes, (name, curve) in zip(figure.subplots(1, len(curves), squeeze=False).flat, curves.items()):
        x, y = curve["x"], curve["y"]
        value, grade = result.objectives[name], result.details["memberships"][name]
        margin = 0.1 * (x[-1] - x[0])
        axes.plot([min(x[0], value) - margin, *x, max(x[-1], value) + margin], [y[0], *y, y[-1]], color=BLUE)
        axes.plot(value, grade, "o", color=ORANGE)
        axes.annotate(f"{grade:.3f}", (value, grade), (6, 4), textcoords="offset points")
        axes.set(xlabel=label(name), ylabel="membership", ylim=(-0.05, 1.12))
    return figure


def _trade_off(result: Result) -> Figure:
    figure, axes = canvas(3)
    quoted = result.details["quotation"]
    axes.step(*zip(*quoted["curve"]), "o-", where="post", color=BLUE)
    axes.plot(quoted["date"], quoted["rise"], "*", color=ORANGE, markersize=14, label="quoted")
    axes.set(xlabel="due date of the new order", ylabel="rise in weighted tardiness")
    axes.legend()
    return figure


def _finite_curve(result: Result) -> list[tuple[float, int, float]]:
    """Without the infinite values that a plugin may record, which the store keeps as null."""
    return [point for point in result.curve if point[2] is not None and math.isfinite(point[2])]


def gaps(result: Result) -> tuple[list[float], str]:
    """The gap at each point of the curve, and what it measures: percent, unless the reference is 0."""
    values = [value for _, _, value in _finite_curve(result)]
    has_bound = result.bound is not None and not result.front
    reference = result.bound if result.bound is not None and has_bound else values[-1]
    name = "optimum" if result.status == "optimal" else "bound" if has_bound else "best found"
    distances = [abs(value - reference) for value in values]
    if abs(reference) < 1e-9:
        return distances, f"gap to the {name}"
    return [100 * each / abs(reference) for each in distances], f"gap to the {name} (%)"


def convergence(result: Result) -> Figure:
    """The gap over time, on logarithmic axes. A gap of 0 is drawn on the bottom edge."""
    figure, axes = canvas(2.8)
    seconds = [max(time, SHORTEST_SECONDS) for time, _, _ in _finite_curve(result)]
    heights, measure = gaps(result)
    positive = [gap for gap in heights if gap > 1e-9] or [1.0]
    bottom, end = min(positive) / 5, max(result.seconds, seconds[-1])
    heights = [max(gap, bottom) for gap in heights]
    axes.step([*seconds, end], [*heights, heights[-1]], where="post", color=BLUE, clip_on=False)
    found = f"best found: {shown(result.curve[-1][2])}, after {seconds[-1]:.2g} s"
    axes.plot(seconds[-1], heights[-1], "o", color=ORANGE, clip_on=False, zorder=3, label=found)
    axes.set(xscale="log", yscale="log", xlabel="seconds", ylabel=measure)
    axes.set(xlim=(min(seconds[0] / 1.5, end / 12), 1.2 * end), ylim=(bottom, 3 * max(positive)))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.grid(color=LIGHT, linewidth=0.5)
    axes.legend(loc="upper right")
    return figure
