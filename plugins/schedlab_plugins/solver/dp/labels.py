"""The dynamic program over subsets with Pareto labels, for release dates, setups, rejection or any goal.

A state is a subset of jobs and, with setups, its last job. It keeps its non-dominated labels, each the
completion time and costs of a partial schedule: one cost for a linear score, else one per objective.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab import Clock, Score, Unsupported
from schedlab.kernels import layout
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry, inlined
from schedlab.kernels.layout import record_type
from schedlab.kernels.shop import Shop, records
from schedlab.kernels.timing import run_next, setup_time
from schedlab.model.fronts import non_dominated
from schedlab.model.score_properties import penalises_earliness

MAX_LABELS = 30_000_000
WORK_PER_ITERATION = 500_000
STATE = records("", "next count lasts worst_column same_end full")
LINK = record_type([("parent", "i4"), ("job", "i4")])


@dataclass(frozen=True)
class Labels(Bundle):
    """State s has the labels `starts[s]` to `starts[s + 1]`; `values` holds their end, then their costs.

    `rates[c]` turns what a job adds to the objectives (`added`) into its part of cost c.
    """

    state: Any
    starts: np.ndarray
    values: np.ndarray
    links: np.ndarray
    rates: np.ndarray
    added: np.ndarray


def solve(engine: Engine, score: Score, clock: Clock) -> list[np.ndarray] | None:
    """The genomes of the non-dominated schedules, or None if the budget ends first."""
    model = engine.model
    rates = _rates(engine, score)
    state = np.zeros(1, STATE)[0]
    state["lasts"] = lasts = 1 if model.setup_time is None else len(model.jobs)
    state["worst_column"] = len(rates) if "max_tardiness" in score.objectives else -1
    state["same_end"] = penalises_earliness(model, score)  # ending sooner may then cost later jobs more
    state["next"], state["count"] = lasts, 1
    starts = np.ones(2 ** len(model.jobs) * lasts + 1, np.int32)
    starts[0] = 0
    room = 2**16
    values, links = np.zeros((room, 1 + len(rates))), np.full(room, -1, LINK)
    labels = Labels(state, starts, values, links, rates, np.zeros(layout.CUSTOM))
    while state["next"] < len(starts) - 1:
        if not clock.tick():
            return None
        _extend(engine.shop, labels)
        if state["full"]:
            if (room := 2 * room) > 2 * MAX_LABELS:
                raise Unsupported(f"dp would need over {MAX_LABELS:,} partial schedules. Use milp or ils.")
            values, links = np.zeros((room, 1 + len(rates))), np.zeros(room, LINK)
            values[: room // 2], links[: room // 2] = labels.values, labels.links
            labels = Labels(state, starts, values, links, rates, labels.added)

    first = 0 if model.optional else int(starts[-1 - lasts])
    finals = labels.values[first : state["count"]]
    if score.linear:
        slopes = score.slopes()
        finals = finals[:, 1:].sum(axis=1, keepdims=True) + slopes.get("makespan", 0.0) * finals[:, :1]
    elif "makespan" not in score.objectives:
        finals = finals[:, 1:]
    return [_genome(engine, labels, first + row) for row in non_dominated(finals)]


def _rates(engine: Engine, score: Score) -> np.ndarray:
    """The maximum tardiness, if it counts, comes last."""
    names, slopes = engine.names[: layout.CUSTOM], score.slopes()
    sums = [name for name in names[: layout.MAKESPAN] if name in score.objectives]
    groups = [sums] if score.linear or not sums else [[name] for name in sums]
    groups += [["max_tardiness"]] * ("max_tardiness" in score.objectives)
    weight = slopes.__getitem__ if score.linear else engine.model.sign
    return np.array([[weight(name) if name in group else 0.0 for name in names] for group in groups], float)


def _genome(engine: Engine, labels: Labels, label: int) -> np.ndarray:
    order = []
    while label > 0:
        label, job = labels.links[label].item()
        order.append(job)
    machines = np.ones(len(engine.model.jobs), int)
    machines[order] = 0
    return engine.genome([*order[::-1], *np.flatnonzero(machines)], machines)


@entry
def _extend(shop: Shop, labels: Labels) -> None:
    """Fills the next states from those with one job fewer."""
    state, starts, work = labels.state, labels.starts, 0
    state.full = 0
    while state.next < len(starts) - 1 and work < WORK_PER_ITERATION:
        members, last = divmod(state.next, state.lasts)
        first = count = state.count
        for j in range(last, last + 1 if state.lasts > 1 else len(shop.jobs)):
            if not members >> j & 1:
                continue
            before = (members ^ (1 << j)) * state.lasts
            for parent in range(starts[before], starts[before + state.lasts]):
                if count == len(labels.links):
                    state.full = 1
                    return
                work += 4 + count - first
                if _append(shop, labels, parent, j, count):
                    count = _insert(labels, first, count)
        work += 1
        state.next += 1
        state.count = starts[state.next] = count


@inlined
def _append(shop: Shop, labels: Labels, parent: int, j: int, row: int) -> bool:
    """Writes the label of `parent` followed by job j into `row`, unless the job misses its deadline."""
    job, added, previous = shop.jobs[j], labels.added, labels.links[parent].job
    end = run_next(shop, 0, previous, labels.values[parent, 0], j)[1]
    if end > job.deadline:
        return False
    late = end - job.due if end > job.on_time else 0.0
    added[layout.TARDINESS], added[layout.TARDY_JOBS] = job.weight * late, job.weight * (late > 0)
    added[layout.MAX_TARDINESS] = late
    added[layout.EARLINESS] = (
        job.earliness_weight * (job.due - end) if job.earliness_weight and end < job.due else 0.0
    )
    added[layout.COMPLETION], added[layout.FLOW] = job.weight * end, end - job.release
    added[layout.SETUP], added[layout.COST] = setup_time(shop, 0, previous, j), shop.options[j, 0].cost
    added[layout.REVENUE] = job.revenue - job.weight * late
    labels.values[row, 0] = end
    for column in range(1, labels.values.shape[1]):
        part, old = 0.0, labels.values[parent, column]
        for k in range(layout.CUSTOM):
            part += labels.rates[column - 1, k] * added[k]
        labels.values[row, column] = max(old, part) if column == labels.state.worst_column else old + part
    labels.links[row].parent, labels.links[row].job = parent, j
    return True


@inlined
def _dominates(labels: Labels, one: int, other: int) -> bool:
    dominates = not labels.state.same_end or labels.values[one, 0] >= labels.values[other, 0] - 1e-10
    for column in range(labels.values.shape[1]):
        dominates &= labels.values[one, column] <= labels.values[other, column] + 1e-10
    return dominates


@inlined
def _insert(labels: Labels, first: int, new: int) -> int:
    """Adds label `new` unless it is dominated, drops those that it dominates, and returns the new count."""
    for old in range(first, new):
        if _dominates(labels, old, new):
            return new
    count = first
    for row in range(first, new + 1):
        if row == new or not _dominates(labels, new, row):
            for column in range(labels.values.shape[1]):
                labels.values[count, column] = labels.values[row, column]
            labels.links[count] = labels.links[row]
            count += 1
    return count
