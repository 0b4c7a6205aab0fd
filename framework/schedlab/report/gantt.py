"""The Gantt chart."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from schedlab.report.drawing import BLUE, GREY, LIGHT, ORANGE, WIDTH, canvas, label
from schedlab.report.sheet import shown
from schedlab.solving.result import Result

ROW_PER_JOB = 40
"""Up to this many jobs, each has a row of its own, so that its due date can't be mistaken."""
LABELLED_JOBS = 1000


def gantt(result: Result) -> Figure:
    schedule = result.schedule
    assert schedule is not None
    operations, machines = schedule.operations, list(schedule.sequences())
    own_rows = len(operations) + len(schedule.rejected) <= ROW_PER_JOB
    names = [f"{each.machine}: {each.job}" if len(machines) > 1 else each.job for each in operations]
    names = [*names, *(f"{job} (rejected)" for job in schedule.rejected)] if own_rows else machines
    places = {machine: k for k, machine in enumerate(machines)}
    figure, axes = canvas(
        1.3 + max(0.8, min(len(names) * (0.24 if own_rows or len(names) <= 40 else 0.15), 45))
    )
    span = max((each.end for each in operations), default=0.0) or 1.0
    bars: dict[str, list[Any]] = {"waiting": [], "setup": [], "on time": [], "tardy": []}
    dues, free = [], dict.fromkeys(machines, 0.0)
    for index, (job, machine, start, end) in enumerate(operations):
        row, about = index if own_rows else places[machine], result.jobs.get(job, {})
        begin = start - about.get("setup", 0.0)
        parts = [("waiting", free[machine], begin, 0.08), ("setup", begin, start, 0.38)]
        for kind, left, right, half in (
            *parts,
            ("tardy" if about.get("tardiness") else "on time", start, end, 0.38),
        ):
            if right - left > 1e-9 * span:
                bars[kind].append(
                    [(left, row - half), (right, row - half), (right, row + half), (left, row + half)]
                )
        free[machine] = end
        if about.get("due_date") is not None and (own_rows or len(operations) <= 10 * len(machines)):
            dues.append((about["due_date"], row))
        fits = (end - start) / span * WIDTH > 0.075 * (1 + len(job))
        if not own_rows and fits and len(operations) <= LABELLED_JOBS:
            axes.text(
                (start + end) / 2,
                row,
                shown(job),
                ha="center",
                va="center_baseline",
                color="white",
                size=7,
                in_layout=False,
            )
    for (kind, shapes), fill in zip(bars.items(), (LIGHT, GREY, BLUE, ORANGE)):
        if shapes:
            edge = 0.5 if len(operations) < 200 * len(machines) else 0
            axes.add_collection(
                PolyCollection(shapes, facecolors=fill, edgecolors="white", linewidths=edge, label=kind)
            )
    if dues:
        axes.scatter(
            [due for due, _ in dues],
            [row for _, row in dues],
            marker="d" if own_rows else "|",
            s=18,
            color="black",
            linewidths=0.7,
            label="due date",
            zorder=3,
        )
    axes.set_xlim(0, 1.01 * max([span, *(due for due, _ in dues if due < 1.5 * span)]))
    _frame(axes, names, result)
    if operations:
        figure.legend(loc="outside upper right", ncols=5)
    if schedule.rejected and not own_rows:
        figure.supxlabel(
            label(f"{len(schedule.rejected)} rejected: {', '.join(schedule.rejected)}", 140), size=8
        )
    return figure


def _frame(axes: Axes, names: list[str], result: Result) -> None:
    every = 1 + len(names) // 301
    axes.set_yticks(
        range(0, len(names), every),
        [label(name, 30) for name in names[::every]],
        size=9 if len(names) <= 40 else 7,
    )
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.tick_params(axis="x", labeltop=len(names) > 40)
    axes.grid(axis="x", color=LIGHT, linewidth=0.5)
    axes.set_axisbelow(True)
    calendar = result.calendar
    axes.set_xlabel(
        f"{calendar['time_unit']} from {calendar['start'].replace('T', ' ')}" if calendar else "time"
    )
