"""Which parameters mattered in a tuning, and how the trials fared over the one that mattered most."""

from functools import partial

from matplotlib.figure import Figure

from schedlab.comparison.tuning import Tuning
from schedlab.report.drawing import BLUE, GREY, ORANGE, Drawings, canvas, label
from schedlab.tracking.record import as_text

LOG_RATIO = 100
"""Values that lie this factor apart are drawn on a log scale."""


def tuning_figures(found: Tuning) -> Drawings:
    return {
        "Which parameters matter": partial(_importance, found),
        "Trials by the main parameter": partial(_trials, found),
    }


def _importance(found: Tuning) -> Figure:
    shares = found.importance or dict.fromkeys(found.space, 0.0)
    figure, axes = canvas(1.0 + 0.3 * len(shares))
    bars = axes.barh(range(len(shares)), [100 * share for share in shares.values()], 0.6, color=BLUE)
    axes.set_yticks(range(len(shares)), [label(name) for name in shares])
    axes.set(xlim=(0, 105), ylim=(len(shares) - 0.5, -0.5))
    if found.importance:
        axes.bar_label(bars, fmt="%.0f", padding=3)
        axes.set_xlabel("share in the variation among the trials, %")
    else:
        axes.set_xlabel("The trials are too few or too alike to tell.")
    return figure


def _trials(found: Tuning) -> Figure:
    name = next(iter(found.importance or found.space))
    values = [trial.parameters[name] for trial in found.trials]
    numeric = all(type(value) in (int, float) for value in values)
    figure, axes = canvas(3.5)
    if not numeric:
        texts = list(dict.fromkeys(map(as_text, values)))
        values = [texts.index(as_text(value)) for value in values]
        axes.set_xticks(range(len(texts)), [label(text, 20) for text in texts])
    elif 0 < LOG_RATIO * min(values) <= max(values):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:g}")
    points = list(zip(values, found.trials))
    kinds = (
        ("stopped early", "x", GREY, [each for each in points if each[1].stopped_early]),
        ("ran on all instances", "o", BLUE, [each for each in points if not each[1].stopped_early]),
        ("tuned", "D", ORANGE, [each for each in points if each[1].parameters == found.parameters]),
    )
    for title, marker, colour, chosen in kinds:
        if chosen:
            places, behind = zip(*((value, trial.behind) for value, trial in chosen))
            axes.plot(places, behind, marker, color=colour, label=title)
    axes.set(xlabel=label(name), ylabel="mean score behind the tuned setting")
    figure.legend(loc="outside upper right", ncols=3)
    return figure
