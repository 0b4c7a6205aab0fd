"""The sentences, tables and page of a sensitivity analysis."""

from collections.abc import Sequence

from schedlab.errors import counted, listing
from schedlab.report.page import page
from schedlab.report.sensitivity_figure import sensitivity_figures
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.sensitivity.findings import Loss, SampledJudgments, Sensitivity, WeightRange

BASES = {"proved": "proved", "exact_points": "search, exact at each point", "search": "search"}


def headline(found: Sensitivity) -> str:
    ranges = [*found.criteria, *found.objectives]
    ends = [(each, each.low) for each in ranges if each.below]
    ends += [(each, each.high) for each in ranges if each.above]
    sentences = []
    if ends:
        nearest, end = min(ends, key=lambda pair: abs(pair[1] - pair[0].weight) / pair[0].total)
        side = "below" if nearest.below and end == nearest.low else "above"
        if shown(end) == shown(nearest.weight):
            sentences.append(
                f"The schedule is on an edge: another is better as soon as the weight of {nearest.name} "
                f"goes {side} {shown(end)}."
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
    if sampled := found.judgments:
        sentences.append(
            f"The schedule stays best in {sampled.schedule_kept:.0%} of "
            f"{counted(sampled.samples, 'sample')} of the judgments."
        )
        if sampled.mean_cost:
            sentences.append(f"Keeping it costs {shown(sampled.mean_cost)} in {found.cost_unit} on average.")
    return " ".join(sentences) or "This run has no weights whose change could give another schedule."


def notes(found: Sensitivity) -> list[str]:
    if found.improvement is None:
        return list(found.notes)
    better = (
        f"The run's schedule is not the best for its own weights: another is better by "
        f"{shown(found.improvement)}. The analysis is of that better schedule."
    )
    return [better, *found.notes]


def sensitivity_sheets(found: Sensitivity) -> list[Sheet]:
    sheets = []
    if found.criteria:
        sheets.append(_ranges("Weights of the criteria", "criterion", found.criteria, found.cost_unit))
    if found.objectives:
        sheets.append(_ranges("Weights of the objectives", "objective", found.objectives, found.cost_unit))
    if found.judgments:
        sheets += [_ranks(found.judgments), _places(found.judgments)]
    if found.improvement is not None:
        rows = [[machine, " ".join(jobs)] for machine, jobs in found.sequences.items()]
        rows += [["rejected", " ".join(found.rejected)]] if found.rejected else []
        sheets.append(Sheet("The better schedule", ["machine", "jobs"], rows))
    return sheets


def sensitivity_page(name: str, found: Sensitivity) -> bytes:
    figures, sheets = sensitivity_figures(found), sensitivity_sheets(found)
    return page(f"Sensitivity of {name}", headline(found), notes(found), [], figures, sheets)


def _ranges(title: str, kind: str, ranges: Sequence[WeightRange], unit: str) -> Sheet:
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


def _ranks(sampled: SampledJudgments) -> Sheet:
    rows = [
        [each.name, each.rank, round(100 * each.kept, 1), each.best, each.worst] for each in sampled.ranks
    ]
    note = "Each judgment is drawn within its triangle or, if crisp, within one step of the scale."
    return Sheet(
        "Ranks under sampled judgments", [sampled.ranked, "rank", "kept_%", "best", "worst"], rows, note
    )


def _places(sampled: SampledJudgments) -> Sheet:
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
