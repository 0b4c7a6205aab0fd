"""The figures of one result."""

from functools import partial
from itertools import combinations

from matplotlib.figure import Figure

from schedlab.model.schedule import Schedule
from schedlab.report.convergence import convergence
from schedlab.report.drawing import BLUE, ORANGE, WIDTH, Drawings, canvas, label
from schedlab.report.gantt import gantt
from schedlab.solving.result import Result

GANTT_CHART, PARETO_FRONT = "Gantt chart", "Pareto front"


def run_figures(result: Result) -> Drawings:
    """Those that apply."""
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
    """For a screen, `chosen` gets a ring, and each point links to `#point-N`, its place in the front."""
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
        x, y, value, grade = (
            curve["x"],
            curve["y"],
            result.objectives[name],
            result.details["memberships"][name],
        )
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
