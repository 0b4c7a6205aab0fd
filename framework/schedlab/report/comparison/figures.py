"""The figures of a comparison."""

from functools import partial
from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from schedlab.comparison.analysis import Comparison
from schedlab.comparison.scores.gaps import gap
from schedlab.report.comparison import ranking_figures
from schedlab.report.comparison.abridged import short_setting
from schedlab.report.drawing import BLUE, GREY, LIGHT, Drawings, canvas, colour, label

SCORES = "Scores"
"""The title of the figure that shows the verdict."""
MAX_METHODS = 20
CURVES_PER_METHOD = 60
MAX_NUMBERS = 240
"""A larger table of regrets is drawn in colours alone."""


def comparison_figures(comparison: Comparison) -> Drawings:
    """The figures that apply, by title."""
    scored, tests = comparison.runs["gap"].notna().any(), comparison.tests
    evidence = comparison.evidence
    ranked = evidence is not None and len(evidence.examples) > 1
    instances = len(evidence.instances) if evidence else 0
    figures = {
        SCORES: (ranking_figures.scores, ranked),
        "Shares of the variation": (ranking_figures.shares, instances > 1 and len(comparison.factors) > 1),
        "Performance profiles": (ranking_figures.performance_profiles, ranked and instances > 1),
        "Gap distributions": (_gaps, scored),
        "Anytime curves": (_anytime, scored),
        "Critical-difference diagram": (_critical_difference, tests is not None),
        "Regret": (_regret, comparison.regret is not None),
    }
    return {title: partial(draw, comparison) for title, (draw, applies) in figures.items() if applies}


def _methods(comparison: Comparison) -> list[str]:
    means = comparison.runs.dropna(subset="gap").groupby("method", sort=False)["own_score"].mean()
    return list(means.sort_values(kind="stable").index[:MAX_METHODS])


def _gaps(comparison: Comparison) -> Figure:
    methods, runs = _methods(comparison), comparison.runs.dropna(subset="gap")
    figure, axes = canvas(1 + 0.45 * len(methods))
    gaps = [runs.loc[runs["method"] == method, "gap"].to_numpy() for method in methods]
    axes.boxplot(
        gaps,
        orientation="horizontal",
        tick_labels=[*map(label, methods)],
        widths=0.6,
        showfliers=False,
        medianprops={"color": "black"},
    )
    for row, values in enumerate(gaps):
        jitter = np.random.default_rng(0).uniform(-0.22, 0.22, len(values))
        style = {"s": 14, "alpha": 0.6, "color": colour(row), "linewidths": 0}
        axes.scatter(values, row + 1 + jitter, rasterized=len(values) > 300, **style)
    top = runs["gap"].max()
    if top > 20:
        axes.set_xscale("symlog", linthresh=1)
        axes.xaxis.set_major_formatter("{x:g}")
    axes.set(
        xlabel="gap to the reference (%), one dot per run",
        xlim=(-0.02 * min(top or 1, 5), None if top else 1),
    )
    axes.invert_yaxis()
    return figure


def _anytime(comparison: Comparison) -> Figure:
    """Each method's mean gap over time, from when all its runs have a schedule, for its first runs."""
    figure, axes = canvas(3.6)
    runs = comparison.runs.dropna(subset="gap").sort_values(["seeds", "instance", "setting"], kind="stable")
    top = 0.0
    for index, method in enumerate(_methods(comparison)):
        own = runs[runs["method"] == method].head(CURVES_PER_METHOD)
        results = [comparison.trials[row].result for row in own.index]
        first = max(max(result.curve[0][0] for result in results), 1e-5)
        times = np.geomspace(first, max(first * 1.2, *(result.seconds for result in results)), 120)
        lines = []
        for result, run in zip(results, own.itertuples()):
            seconds, _, values = np.array(result.curve).T
            costs = run.sign * values[np.searchsorted(seconds, times * (1 + 1e-9), side="right") - 1]
            lines.append(gap(costs, run.best).clip(0))
        mean, style = np.mean(lines, axis=0), "-" if index < 10 else "--"
        top = max(top, mean.max())
        axes.plot(times, mean, color=colour(index), linestyle=style, label=label(method, 30))
    axes.set_xscale("log")
    if top > 20:
        axes.set_yscale("symlog", linthresh=1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    axes.set(xlabel="seconds", ylabel="mean gap (%)", ylim=(-0.02 * min(top or 1, 5), None if top else 1))
    axes.grid(color=LIGHT, linewidth=0.5)
    figure.legend(loc="outside right upper")
    return figure


def _critical_difference(comparison: Comparison) -> Figure:
    """Methods along their mean rank. A bar joins neighbours of which no two are distinguishable."""
    tests = comparison.tests
    assert tests is not None
    names, ranks = list(tests.ranks), list(tests.ranks.values())
    apart = {frozenset((pair.better, pair.worse)) for pair in tests.pairs if pair.distinguishable}
    bars: list[tuple[int, int]] = []
    for first in range(len(names)):
        last = max(
            k
            for k in range(first, len(names))
            if apart.isdisjoint(map(frozenset, combinations(names[first : k + 1], 2)))
        )
        bars += [(first, last)] if last > max(first, bars[-1][1] if bars else 0) else []
    left, depth = (len(names) + 1) // 2, 0.6 + 0.5 * len(bars)
    figure, axes = canvas(1.1 + 0.3 * (left + depth))
    low, high = 1.0, float(len(names)) if tests.unit != "seeds" else max(2.0, np.ceil(max(ranks)))
    reach = 0.05 * (high - low)
    for k, (name, rank) in enumerate(zip(names, ranks)):
        edge, level = (low - reach, depth + k) if k < left else (high + reach, depth + len(names) - 1 - k)
        axes.plot([rank, rank, edge], [0, level, level], color=GREY, linewidth=1, clip_on=False)
        outward, side = (-reach / 5, "right") if k < left else (reach / 5, "left")
        axes.text(edge + outward, level, f"{label(name, 34)} ({rank:.2f})", ha=side, va="center")
    for level, (first, last) in enumerate(bars, start=1):
        ends = [ranks[first] - reach / 5, ranks[last] + reach / 5]
        axes.plot(ends, [0.45 * level] * 2, color=BLUE, linewidth=4, clip_on=False)
    axes.set(xlim=(low, high), ylim=(depth + left - 0.5, 0), yticks=[])
    axes.spines[["left", "bottom"]].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.set_title(f"mean rank over {tests.unit}; a bar joins methods that are not distinguishable", size=9)
    return figure


def _regret(comparison: Comparison) -> Figure:
    regret = comparison.regret
    assert regret is not None
    regret = regret.iloc[:60, :20]
    values = regret.to_numpy()
    figure, axes = canvas(1.8 + (0.3 if values.size <= MAX_NUMBERS else 0.18) * len(values))
    top = max(values[np.isfinite(values)].max(initial=0), 1e-6)
    mesh = axes.pcolormesh(
        np.minimum(values, top), cmap="Oranges", vmin=0, vmax=top, edgecolors="white", linewidth=1
    )
    for (row, column), value in np.ndenumerate(values) if values.size <= MAX_NUMBERS else ():
        text = "infeasible" if np.isinf(value) else "" if np.isnan(value) else f"{value:.3g}"
        shade = "white" if value > 0.6 * top else "black"
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", c=shade, size=8, in_layout=False)
    names = [label(short_setting(name), 18) for name in regret]
    axes.set_xticks(np.arange(len(names)) + 0.5, names, rotation=90 if len(names) > 6 else 0, size=8)
    axes.set_yticks(
        np.arange(len(values)) + 0.5,
        [label(f"{short_setting(setting)}, {method}", 50) for setting, method in regret.index],
    )
    axes.set(xlabel="scored on the model and goal of")
    axes.invert_yaxis()
    figure.colorbar(mesh, label="regret (%)")
    return figure
