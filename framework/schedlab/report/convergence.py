"""How a search closed in on its result: the gap over time, on logarithmic axes."""

import math

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from schedlab.report.drawing import BLUE, LIGHT, ORANGE, canvas
from schedlab.report.sheet import shown
from schedlab.solving.result import Result

SHORTEST_SECONDS = 1e-4


def finite_curve(result: Result) -> list[tuple[float, int, float]]:
    """A plugin may record an infinite value, which the store keeps as null."""
    return [point for point in result.curve if point[2] is not None and math.isfinite(point[2])]


def gaps(result: Result) -> tuple[list[float], str]:
    """The gap at each point of the curve, and what it measures: percent, unless the reference is 0."""
    values = [value for _, _, value in finite_curve(result)]
    has_bound = result.bound is not None and not result.front
    reference = result.bound if result.bound is not None and has_bound else values[-1]
    name = "optimum" if result.status == "optimal" else "bound" if has_bound else "best found"
    distances = [abs(value - reference) for value in values]
    if abs(reference) < 1e-9:
        return distances, f"gap to the {name}"
    return [100 * each / abs(reference) for each in distances], f"gap to the {name} (%)"


def convergence(result: Result) -> Figure:
    """A gap of 0 has no logarithm, so it lies on the bottom edge."""
    figure, axes = canvas(2.8)
    seconds = [max(time, SHORTEST_SECONDS) for time, _, _ in finite_curve(result)]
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
