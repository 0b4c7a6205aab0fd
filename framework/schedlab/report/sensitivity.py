"""A sensitivity analysis of the weights: its summary, tables, figure and HTML report."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from schedlab.errors import counted, listing
from schedlab.report.drawing import BLUE, GREY, LIGHT, ORANGE, WIDTH, Drawings
from schedlab.report.html import render_page
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.sensitivity.findings import Loss, SampledJudgments, Sensitivity, WeightRange

BASES = {"proved": "proved", "exact_points": "search, exact at each point", "search": "search"}
MAX_ROWS = 15
MAX_NAME_LENGTH = 24
BAR = 0.5
FORBIDDEN = "#e8eaed"
_COSTS = LinearSegmentedColormap.from_list("costs", ["#fbeee6", ORANGE])


def headline(analysis: Sensitivity) -> str:
    ranges = [*analysis.criteria, *analysis.objectives]
    ends = [(each, each.low) for each in ranges if each.below]
    ends += [(each, each.high) for each in ranges if each.above]
    sentences = []
    if ends:
        nearest, end = min(ends, key=lambda pair: abs(pair[1] - pair[0].weight) / pair[0].total)
        side = "below" if nearest.below and end == nearest.low else "above"
        if shown(end) == shown(nearest.weight):
            sentences.append(
                f"The schedule is only just the best: another is better as soon as the weight of "
                f"{nearest.name} goes {side} {shown(end)}."
            )
        else:
            sentences.append(
                f"The schedule is most sensitive to {nearest.name}: another is better once that weight "
                f"goes from {shown(nearest.weight)} to {side} {shown(end)}."
            )
    elif ranges:
        proved = all(each.proved for each in ranges)
        allowed = " that the goal allows" if any(map(_is_limited, ranges)) else ""
        verb = "gives" if proved else "gave"
        sentences.append(f"No change of a single weight{allowed} {verb} a better schedule.")
    if sampled := analysis.judgments:
        sentences.append(
            f"The schedule stays best in {sampled.schedule_kept:.0%} of "
            f"{counted(sampled.samples, 'sample')} of the judgments."
        )
        if sampled.mean_cost:
            sentences.append(
                f"Keeping it costs {shown(sampled.mean_cost)} in {analysis.cost_unit} on average."
            )
    return " ".join(sentences) or "This run has no weights whose change could give another schedule."


def notes(analysis: Sensitivity) -> list[str]:
    if analysis.improvement is None:
        return list(analysis.notes)
    better = (
        f"The run's schedule is not the best for its own weights: another is better by "
        f"{shown(analysis.improvement)}. The analysis is of that better schedule."
    )
    return [better, *analysis.notes]


def sensitivity_sheets(analysis: Sensitivity) -> list[Sheet]:
    sheets = []
    if analysis.criteria:
        sheets.append(
            _range_sheet("Weights of the criteria", "criterion", analysis.criteria, analysis.cost_unit)
        )
    if analysis.objectives:
        sheets.append(
            _range_sheet("Weights of the objectives", "objective", analysis.objectives, analysis.cost_unit)
        )
    if analysis.judgments:
        sheets += [_rank_sheet(analysis.judgments), _position_sheet(analysis.judgments)]
    if analysis.improvement is not None:
        rows = [[machine, " ".join(jobs)] for machine, jobs in analysis.sequences.items()]
        rows += [["rejected", " ".join(analysis.rejected)]] if analysis.rejected else []
        sheets.append(Sheet("The better schedule", ["machine", "jobs"], rows))
    return sheets


def sensitivity_page(name: str, analysis: Sensitivity) -> bytes:
    figures, sheets = sensitivity_figures(analysis), sensitivity_sheets(analysis)
    return render_page(
        f"Sensitivity of {name}", headline(analysis), figures, warnings=notes(analysis), other_tables=sheets
    )


def _range_sheet(title: str, kind: str, ranges: Sequence[WeightRange], unit: str) -> Sheet:
    header = [kind, "weight", "from", "to", "basis", "cost_below", "cost_above", "moves_below", "moves_above"]
    rows = [
        [
            *(each.name, each.weight, each.low, each.high, BASES[each.basis]),
            *(_loss(each.below), _loss(each.above)),
            *(_moves(each.moved_below, each.below), _moves(each.moved_above, each.above)),
        ]
        for each in ranges
    ]
    note = (
        "The schedule stays best from one weight to the other, while the other weights keep their ratios. "
        f"A cost is what keeping it loses outside, in {unit}. The jobs named are the first to move."
    )
    if any(map(_is_limited, ranges)):
        limits = (f"{each.name} from {shown(each.least)} to {shown(each.most)}" for each in ranges)
        note += f" The goal only allows {listing(limits)}."
    return Sheet(title, header, rows, note).without_empty_columns()


def _is_limited(weight: WeightRange) -> bool:
    return (weight.least, weight.most) != (0, weight.total)


def _moves(jobs: Sequence[str], loss: Loss | None) -> str | None:
    return None if loss is None else listing(jobs, 5) or "only the times"


def _loss(loss: Loss | None) -> str | None:
    if loss is None:
        return None
    percent = "" if loss.percent is None else f" ({loss.percent:.1f}%)"
    return f"{shown(loss.cost)}{percent} at {shown(round(loss.weight, 3))}"


def _rank_sheet(sampled: SampledJudgments) -> Sheet:
    rows = [
        [each.name, each.rank, round(100 * each.kept, 1), each.best, each.worst] for each in sampled.ranks
    ]
    note = "Each judgment is drawn within its triangle or, if crisp, within one step of the scale."
    return Sheet(
        "Ranks under sampled judgments", [sampled.ranked, "rank", "kept_%", "best", "worst"], rows, note
    )


def _position_sheet(sampled: SampledJudgments) -> Sheet:
    rows = [
        [
            *(each.job, each.place or "rejected", round(100 * each.moved, 1), each.earliest, each.latest),
            round(100 * each.rejected, 1) or None,
        ]
        for each in sampled.jobs
        if each.moved
    ]
    note = (
        f"Each sample was {'solved exactly' if sampled.exact else 'searched, without proof'}. Keeping the "
        f"schedule costs {shown(sampled.mean_cost)} on average, and at most {shown(sampled.worst_cost)}."
    )
    if not rows:
        return Sheet("Orders that change place", ["job"], [["none"]], note)
    header = ["job", "place", "moved_%", "earliest", "latest", "rejected_%"]
    return Sheet("Orders that change place", header, rows, note).without_empty_columns()


def sensitivity_figures(analysis: Sensitivity) -> Drawings:
    if not (analysis.criteria or analysis.objectives or analysis.judgments):
        return {}
    return {"Sensitivity": partial(_figure, analysis)}


def _figure(analysis: Sensitivity) -> Figure:
    """Above, the range of each weight in which the schedule stays best. Below, the sampled judgments."""
    panels = [
        (partial(_draw_ranges, ranges=ranges, kind=kind, unit=analysis.cost_unit), 1.3 + 0.42 * len(ranges))
        for kind, ranges in (("a criterion", analysis.criteria), ("an objective", analysis.objectives))
        if ranges
    ]
    if sampled := analysis.judgments:
        panels.append((partial(_draw_samples, sampled=sampled), 1.3 + 0.25 * _rows(sampled)))
    heights = [height for _, height in panels]
    figure = Figure((WIDTH, sum(heights)))
    parts = figure.subfigures(len(panels), 1, height_ratios=heights, squeeze=False, hspace=0.08)
    for (draw, _), part in zip(panels, parts[:, 0]):
        draw(part)
    return figure


def _rows(sampled: SampledJudgments) -> int:
    return min(MAX_ROWS, max(len(sampled.ranks), len(sampled.jobs)))


def _title(part: SubFigure, text: str) -> None:
    part.suptitle(text, x=0.01, ha="left", fontsize=11, fontweight="bold")


def _draw_ranges(part: SubFigure, ranges: Sequence[WeightRange], kind: str, unit: str) -> None:
    _title(part, f"How far can the weight of {kind} move before another schedule is better?")
    axes = part.add_subplot()
    costs = [np.array([loss.cost for loss in each.curve]) for each in ranges]
    highest = max(each.max() for each in costs)
    scale = Normalize(0, highest or 1)
    for row, (each, cost) in enumerate(zip(ranges, costs)):
        shares = [loss.weight / each.total for loss in each.curve]
        between = [(cost[:-1] + cost[1:]) / 2]
        edges = [row - BAR / 2, row + BAR / 2]
        axes.barh(row, 1, BAR, color=FORBIDDEN, zorder=0)
        axes.pcolormesh(shares, edges, between, cmap=_COSTS, norm=scale, rasterized=True)
        low, own, high = (weight / each.total for weight in (each.low, each.weight, each.high))
        axes.barh(row, high - low, BAR, left=low, color=BLUE)
        axes.plot(own, row, "o", color="white", markeredgecolor="black", clip_on=False, zorder=3)
        text = f"{low:.1%} to {high:.1%}, {'proved' if each.proved else 'by search'}"
        axes.annotate(text, (1, row), (8, 0), textcoords="offset points", va="center", annotation_clip=False)
    axes.set_yticks(range(len(ranges)), [_truncated(each.name) for each in ranges])
    axes.set(xlim=(0, 1), ylim=(len(ranges) - 0.5, -0.5), xlabel="share of the total weight")
    _percent_axis(axes)
    handles = [
        Line2D([], [], marker="o", linestyle="", color="white", markeredgecolor="black", label="weight now"),
        Patch(color=BLUE, label="the schedule stays best"),
    ]
    if highest:
        worst = f"{highest:,.0f}" if highest >= 100 else f"{highest:.3g}"
        handles.append(Patch(color=_COSTS(0.1), label="keeping it costs little"))
        handles.append(Patch(color=ORANGE, label=f"it costs {worst} in {unit.replace('_', ' ')}"))
    if any(map(_is_limited, ranges)):
        handles.append(Patch(color=FORBIDDEN, label="the goal doesn't allow it"))
    columns = 3 if len(handles) > 4 else 4
    axes.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderaxespad=0.1)


def _draw_samples(part: SubFigure, sampled: SampledJudgments) -> None:
    _title(
        part,
        f"If the judgments were a little different, the schedule would stay best "
        f"{sampled.schedule_kept:.0%} of the time",
    )
    left, right = part.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    for axes in (left, right):
        axes.set_ylim(_rows(sampled) - 0.5, -0.5)
    ranks = sampled.ranks[:MAX_ROWS]
    names = [f"{_truncated(each.name)} (rank {each.rank})" for each in ranks]
    first = f" (the first {MAX_ROWS})" if len(sampled.ranks) > MAX_ROWS else ""
    title = f"How often each {sampled.ranked} keeps its rank{first}"
    _bars(left, title, names, [each.kept for each in ranks], BLUE)

    most_moved = sorted(sampled.jobs, key=lambda each: -each.moved)[:MAX_ROWS]
    jobs = [each for each in sampled.jobs if each in most_moved]
    names = [
        f"{_truncated(each.job)} ({f'place {each.place}' if each.place else 'rejected'})" for each in jobs
    ]
    most = f" (the top {MAX_ROWS})" if len(sampled.jobs) > MAX_ROWS else ""
    _bars(right, f"How often each order changes place{most}", names, [each.moved for each in jobs], ORANGE)


def _bars(axes: Axes, title: str, names: list[str], shares: list[float], colour: str) -> None:
    rows = range(len(names))
    whole = axes.barh(rows, 1, 0.65, color=LIGHT, alpha=0.4)
    axes.barh(rows, shares, 0.65, color=colour)
    axes.bar_label(whole, [f"{share:.0%}" for share in shares], padding=4, color=GREY)
    axes.set_yticks(rows, names)
    axes.set_xlim(0, 1.1)
    axes.set_title(title, loc="left", fontsize=9.5)
    _percent_axis(axes)
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)


def _truncated(name: str) -> str:
    text = shown(name)
    return text if len(text) <= MAX_NAME_LENGTH else f"{text[: MAX_NAME_LENGTH - 1]}…"


def _percent_axis(axes: Axes) -> None:
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
