"""The Gantt chart as a matplotlib figure, for print."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from schedlab.report.drawing import GREY, LIGHT, WIDTH, canvas, label
from schedlab.report.gantt.colours import BREAK, DOWNTIME, LATE, SETUP
from schedlab.report.gantt.ticks import ticks
from schedlab.report.gantt.timeline import Bar, Timeline
from schedlab.report.sheet import shown
from schedlab.solving.result import Result

LABELLED_JOBS = 1000
UNIT_INCHES, MAX_LANE_INCHES = 0.16, 30
EDGE = "#344054"
Box = tuple[float, float, float]
"""A row, and from when to when."""


def gantt(result: Result) -> Figure:
    timeline = Timeline.of(result)
    rows = len(timeline.rows)
    inches = 0.15 if rows > 40 else 0.24 if timeline.row_per_job or rows > 12 else 0.42
    height, units = max(0.8, min(rows * inches, 45)), sum(len(lane.units) for lane, _ in timeline.lanes)
    below = min(units * UNIT_INCHES, MAX_LANE_INCHES)
    figure, axes = canvas(1.3 + 0.2 * (len(timeline.colours) // 8) + height + below)
    legend = {name: Patch(facecolor=fill, edgecolor=GREY, lw=0.4) for name, fill in timeline.colours.items()}
    entries = [*legend.items(), *_draw_bars(axes, timeline), *_draw_marks(axes, timeline)]
    if not timeline.row_per_job and len(timeline.bars) <= LABELLED_JOBS:
        _name_bars(axes, timeline, [(bar.row, bar) for bar in timeline.bars])
    _label_axes(axes, timeline)
    if units:
        _draw_lanes(axes, timeline, below / units * rows / height)
    if timeline.bars:
        names, handles = zip(*entries) if entries else ((), ())
        figure.legend(handles, [label(name, 20) for name in names], loc="outside upper right", ncols=8)
    if rejected := timeline.rejected:
        figure.supxlabel(label(f"{len(rejected)} rejected: {', '.join(rejected)}", 140), size=8)
    return figure


def _boxes(axes: Axes, boxes: Sequence[Box], top: float, bottom: float, **style: Any) -> Any:
    shapes = [
        [(left, row + top), (right, row + top), (right, row + bottom), (left, row + bottom)]
        for row, left, right in boxes
    ]
    return axes.add_collection(PolyCollection(shapes, **{"linewidths": 0, **style}))


def _draw_bars(axes: Axes, timeline: Timeline) -> list[tuple[str, Any]]:
    """Returns the legend's entries. Breaks are drawn over the jobs that they interrupt."""
    bars, entries = timeline.bars, []
    edge = 0.4 if len(bars) < 60 * len(timeline.rows) else 0
    jobs, fills = [(bar.row, bar.start, bar.end) for bar in bars], [bar.colour for bar in bars]
    _boxes(axes, jobs, -0.34, 0.3, facecolors=fills, edgecolors=EDGE, linewidths=edge)
    if setups := [(bar.row, begin, end) for bar in bars for begin, end in bar.setup]:
        entries.append(("setup", _boxes(axes, setups, -0.16, 0.12, facecolors=SETUP)))
    late = [(bar.row, bar.start, bar.end) for bar in bars if bar.late]
    if late and "late" not in timeline.colours:
        entries.append(("late (underlined)", _boxes(axes, late, 0.34, 0.44, facecolors=LATE)))
    if timeline.breaks:
        entries.append(("break", _boxes(axes, timeline.breaks, -0.5, 0.5, facecolors=BREAK, alpha=0.86)))
    if timeline.downtime:
        style = {"facecolors": "none", "edgecolors": DOWNTIME, "hatch": "////"}
        entries.append(("downtime", _boxes(axes, timeline.downtime, -0.5, 0.5, **style)))
    return entries


def _draw_marks(axes: Axes, timeline: Timeline) -> list[tuple[str, Any]]:
    entries: list[tuple[str, Any]] = []
    dues = [(bar.due, bar.row) for bar in timeline.bars if bar.due is not None]
    if dues and timeline.row_per_job:
        times, rows = zip(*dues)
        entries.append(("due date", axes.scatter(times, rows, marker="d", s=18, color="black", zorder=3)))
    if timeline.now is not None:
        entries.append(("replanned", axes.axvline(timeline.now, color="black", linestyle="--", lw=1)))
    return entries


def _draw_lanes(axes: Axes, timeline: Timeline, pitch: float) -> None:
    """Below the rows, with a line for each unit that is `pitch` rows high."""
    top, places, names = len(timeline.rows) - 0.3, [], []
    placed: list[tuple[float, Bar]] = []
    for lane, bars in timeline.lanes:
        axes.axhline(top, color=GREY, lw=0.4)
        placed += [(top + (bar.row + 0.5) * pitch, bar) for bar in bars]
        places.append(top + len(lane.units) * pitch / 2)
        names.append(f"{label(lane.resource, 22)}  {lane.load}")
        top += len(lane.units) * pitch
    boxes, fills = [(y, bar.start, bar.end) for y, bar in placed], [bar.colour for _, bar in placed]
    edge = 0.3 if len(timeline.bars) < 60 * len(timeline.rows) else 0
    _boxes(axes, boxes, -0.38 * pitch, 0.38 * pitch, facecolors=fills, edgecolors=EDGE, linewidths=edge)
    if len(timeline.bars) <= LABELLED_JOBS:
        _name_bars(axes, timeline, placed)
    axes.yaxis.remove_overlapping_locs = False
    axes.set_yticks(places, names, minor=True, size=7)
    axes.tick_params(axis="y", which="minor", length=0)
    axes.set_ylim(top, -0.6)


def _name_bars(axes: Axes, timeline: Timeline, placed: Sequence[tuple[float, Bar]]) -> None:
    for y, bar in placed:
        begin, end = bar.longest
        inches = (end - begin) / (timeline.last - timeline.first) * WIDTH
        if inches > 0.07 * (1 + len(bar.job)):
            place = {"x": (begin + end) / 2, "y": y, "ha": "center", "va": "center_baseline"}
            axes.text(s=shown(bar.job), color=bar.text_colour, size=7, in_layout=False, **place)  # type: ignore[arg-type]


def _label_axes(axes: Axes, timeline: Timeline) -> None:
    names = timeline.rows
    every = 1 + len(names) // 301
    axes.set_yticks(
        range(0, len(names), every),
        [label(name, 30) for name in names[::every]],
        size=9 if len(names) <= 40 else 7,
    )
    marks = ticks(timeline.first, timeline.last, timeline.axis, 10)
    axes.set_xticks([time for time, _ in marks], [text for _, text in marks])
    axes.set(xlim=(timeline.first, timeline.last), ylim=(len(names) - 0.4, -0.6), xlabel=timeline.caption)
    axes.tick_params(axis="y", length=0)
    axes.tick_params(axis="x", labeltop=len(names) > 40)
    axes.grid(axis="x", color=LIGHT, linewidth=0.5)
    axes.set_axisbelow(True)
