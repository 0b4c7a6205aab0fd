"""A result in brief: its status line, the answer to a quote or a replanning, and its key figures."""

import math
from collections.abc import Collection
from typing import NamedTuple

from schedlab.errors import counted, listing
from schedlab.model.progress import Key
from schedlab.report.dates import as_date, format_duration, format_time
from schedlab.report.operations import facts_of, open_operations
from schedlab.report.resources import utilisation
from schedlab.report.sheet import shown
from schedlab.solving.result import Result

MAX_OBJECTIVES = 4
MAX_RESOURCES = 6


class KeyFigure(NamedTuple):
    name: str
    value: str
    is_alarming: bool = False


def key_figures(result: Result, with_objectives: bool = True, over: Collection[Key] = ()) -> list[KeyFigure]:
    """What a planner asks first: which open orders are late, and when the last one ends.

    The operations that are `over` don't count either.
    """
    if result.schedule is None:
        return []
    operations, rejected = [x for x in open_operations(result) if x.key not in over], result.schedule.rejected
    jobs = {each.job for each in operations}
    delays = [
        about["tardiness"] for job, about in result.jobs.items() if job in jobs and about.get("tardiness")
    ]
    figures = [KeyFigure("late orders", f"{len(delays):,} of {len(jobs):,}", bool(delays))]
    if delays:
        figures.append(KeyFigure("longest delay", format_duration(result, max(delays))))
    if rejected:
        figures.append(KeyFigure("rejected orders", f"{len(rejected):,}", True))
    if operations:
        figures.append(KeyFigure("all done", format_time(result, max(each.end for each in operations))))
    if setups := [time for each in operations if (time := facts_of(result, each).get("setup"))]:
        figures.append(KeyFigure("changeovers", f"{len(setups):,} ({format_duration(result, sum(setups))})"))
    for name, share in list(utilisation(result).items())[:1]:
        figures.append(KeyFigure("busiest resource", shown(f"{name}, {share:.0%}")))
    for name, value in list(result.objectives.items())[: MAX_OBJECTIVES * with_objectives]:
        figures.append(KeyFigure(name.replace("_", " "), shown(round(value, 3) if value > 1 else value)))
    return figures


def headline(result: Result) -> str:
    """The status, objective, bound and time, or why there is no schedule."""
    if result.schedule is None:
        reasons = {
            "infeasible": "No schedule meets every deadline and fixed start.",
            "unknown": "No schedule that meets every deadline and fixed start was found in the budget.",
        }
        return f"{result.status}: {result.details.get('reason', reasons[result.status])}"
    words = f"{result.status}: {'hypervolume' if result.front else 'objective'} {shown(result.objective)}"
    bound = (
        f", bound {shown(result.bound)}" if result.status != "optimal" and result.bound is not None else ""
    )
    if result.gap:
        bound += f" (at most {_rounded_up(result.gap)}% from optimal)"
    how = f" by the strategy {name}" if (name := result.details.get("strategy")) else ""
    line = f"{words}{bound}, in {result.seconds:.2f} s{how}{' (interrupted)' if result.interrupted else ''}"
    ties = ", then ".join(
        f"{name} {shown(value)}" for name, value in result.details.get("tie_break", {}).items()
    )
    return ". ".join(filter(None, [line, ties and f"Tie-break: {ties}", result.details.get("reason")]))


def _rounded_up(percent: float) -> str:
    """To two digits, and never below the true figure."""
    step = 10.0 ** (math.floor(math.log10(percent)) - 1)
    return f"{math.ceil(percent / step - 1e-9) * step:g}"


def resources_line(result: Result) -> str | None:
    """How busy the resources are, the busiest first."""
    counts = result.details.get("resources", {})
    loads = [
        f"{name} {share:.0%}{f' of {counts[name]} units' if counts[name] > 1 else ''}"
        for name, share in utilisation(result).items()
    ]
    return f"Resources held, over the working time: {listing(loads, MAX_RESOURCES)}." if loads else None


def quote_or_replan_line(result: Result) -> str | None:
    """The answer of a quotation or of a replanning, in a sentence or two."""
    if not (quoted := result.details.get("quotation")):
        return _replan_line(result)
    date = shown(as_date(result, quoted["date"]))
    delayed = [each["job"] for each in quoted.get("delayed", ())]
    return (
        f"Quote the due date {date} for job {quoted['job']}. "
        f"The other jobs' weighted tardiness rises by {shown(quoted['rise'])}."
        + (f" It delays {listing(delayed)}." if delayed else "")
    )


def _replan_line(result: Result) -> str | None:
    if not (about := result.details.get("replan")) or result.schedule is None:
        return None
    late = [each["job"] for each in about["promises"] if each["late"] and not each["was_late"]]
    what = "operation" if any(each.operation for each in result.schedule.operations) else "order"
    kept, promises = counted(len(about["kept"]), what), counted(len(about["promises"]), "promised date")
    counts = f"{kept} fixed, {len(about['moved'])} moved, {promises} changed"
    sentences = [f"Replanned at {shown(as_date(result, about['now']))}: {counts}."]
    lists = {"Newly late": late, "Added": about["added"], "No longer in the data": about["dropped"]}
    lists |= {"Finished": about.get("finished", [])}
    lists |= {"Now rejected": about["rejected"], "Now accepted": about["accepted"]}
    return " ".join([*sentences, *(f"{title}: {listing(jobs)}." for title, jobs in lists.items() if jobs)])
