"""What a job costs when it ends at each step, as whole numbers, so that sums and ties are exact.

Costs that share a unit, such as whole weights times whole hours, keep their exact values. Others are
rounded down to about a millionth of a millionth of the best schedule's cost.
"""

import math
from dataclasses import dataclass

import numpy as np

from schedlab import Model, Score
from schedlab.model import bounds
from schedlab.model.tolerance import with_tolerance
from schedlab_plugins.solver.dp.grid import common_step
from schedlab_plugins.solver.dp.timeline import Timeline

RANGE = 2**44
"""About what the best schedule costs, after scaling."""
NEVER = 2**61
"""The cost of what is impossible. Two of these add up without overflow."""
CURVE = np.dtype(
    [(name, "i8") for name in ("length", "release", "first", "last", "on_time", "anchor")]
    + [(name, "f8") for name in ("early_cost", "early_slope", "late_cost", "late_slope")]
)
"""A job on a machine. Its cost is a line through `anchor` until `on_time`, and another from the next step."""
LINES = ("early_cost", "early_slope", "late_cost", "late_slope")


@dataclass(frozen=True)
class Costs:
    """A schedule's cost in the model is at least `offset + (its cost here) / scale`."""

    curves: np.ndarray
    rejection: np.ndarray
    runs_first: np.ndarray
    """The jobs that are left out of the timeline and worth accepting."""
    runs_last: np.ndarray
    """The jobs that cost the same however late they are. Here they are on time or rejected."""
    finish_rate: float
    """What a machine pays for each step until its last job ends."""
    offset: float
    scale: float
    unit: int
    """Every cost here is a multiple of this."""
    rounding: int
    """How far rounding can lower a schedule's cost here."""
    dearest: float
    """A cost in the model that no schedule here exceeds."""

    def limit(self, cost: float) -> int:
        """The most that a schedule may cost here, if it is to beat this cost in the model."""
        scaled, any_schedule = (cost - self.offset) * self.scale, (self.dearest - self.offset) * self.scale
        if scaled > any_schedule + 2 * (self.rounding + self.unit):
            return math.ceil(any_schedule) + self.rounding + self.unit
        if self.rounding:
            return math.floor(scaled) - self.rounding
        noise = min(0.25, 1e-6 + 1e-10 * (abs(cost) + abs(self.offset)) * self.scale / self.unit)
        return (math.ceil(scaled / self.unit - noise) - 1) * self.unit

    def in_model(self, bound: int) -> float:
        return self.offset + -(-bound // self.unit) * self.unit / self.scale


def price(model: Model, score: Score, timeline: Timeline, best_cost: float) -> Costs:
    """Costs leave out the score's constant. `best_cost` is infinite while no schedule is known."""
    rates = dict.fromkeys(("makespan", "max_tardiness", "setup_time"), 0.0) | score.slopes()
    curves, fixed = _curves(model, rates, timeline)
    finish_rate = rates["makespan"] / len(model.machines) * timeline.step
    if timeline.extra_setup is not None and not timeline.release.any():
        # A machine that never waits spends on setups all the time that its jobs leave.
        finish_rate += rates["setup_time"] * timeline.step
        fixed = fixed - rates["setup_time"] * timeline.step * timeline.length

    able = np.isfinite(model.processing_time.T[[group[0] for group in timeline.groups]])
    common = np.where(able, fixed, np.inf).min(axis=0)
    for name in ("early_cost", "late_cost"):
        curves[name] += np.where(able, fixed - common, 0.0)
    rejection = -common if model.optional else np.full(len(common), np.inf)
    may_move = timeline.regular and timeline.extra_setup is None and finish_rate == 0
    flat = may_move & ~curves["late_slope"].any(axis=0) & np.isinf(model.deadline) & ~timeline.left_out
    at_the_end = np.where(able & flat, curves["late_cost"], np.inf).min(axis=0)
    runs_last, rejection = at_the_end < rejection, np.minimum(at_the_end, rejection)
    curves["last"] = np.where(flat, np.minimum(curves["last"], curves["on_time"]), curves["last"])
    least, most = _extremes(curves, able, timeline)
    runs_first = timeline.left_out & (least < rejection)
    rejection = np.where(timeline.left_out, np.minimum(least, rejection), rejection)
    least = np.minimum(least, rejection)
    least[np.isinf(least)] = 0.0
    atoms = np.concatenate([*(curves[name][able] for name in LINES), rejection, [finish_rate]])

    offset = common.sum() + least.sum() + rates["max_tardiness"] * _least_max_tardiness(model)
    most = np.maximum(most, np.where(np.isinf(rejection), least, rejection))
    dearest = offset + (most - least).sum() + finish_rate * timeline.horizon * len(model.machines)
    reach = max(min(best_cost, dearest) - offset, 0.0)
    rejection = rejection - least
    for name in ("early_cost", "late_cost"):
        curves[name] -= least

    unit = common_step(atoms, tolerance=1e-11)
    if unit is not None and reach / unit < RANGE:
        whole = 2 ** int(math.log2(RANGE / max(reach / unit, 1.0)))
        for name in LINES:
            curves[name] = np.round(curves[name] / unit) * whole
        rejection, finish_rate = np.round(rejection / unit) * whole, round(finish_rate / unit) * whole
        scale, rounding = whole / unit, 0
    else:
        size = np.abs(common).sum() + np.abs(least).sum() + abs(offset) + reach
        scale, whole = RANGE / (max(reach, 1e-4 * size) or 1.0), 1
        for name in LINES:
            curves[name] *= scale
        rejection, finish_rate = np.floor(rejection * scale), finish_rate * scale
        rounding = 2 * (len(model.jobs) + len(model.machines)) + math.ceil(1e-13 * size * scale)
    whole_rejection = np.where(np.isinf(rejection), NEVER, rejection.clip(0, NEVER // 2)).astype(np.int64)
    return Costs(
        curves,
        whole_rejection,
        runs_first,
        runs_last,
        float(finish_rate),
        offset,
        scale,
        whole,
        rounding,
        dearest,
    )


def cost_at(curves: np.ndarray, end: np.ndarray) -> np.ndarray:
    early = curves["early_cost"] + curves["early_slope"] * (end - curves["anchor"])
    late = curves["late_cost"] + curves["late_slope"] * (end - curves["on_time"] - 1)
    return np.where(end > curves["on_time"], late, early)


def _curves(model: Model, rates: dict[str, float], timeline: Timeline) -> tuple[np.ndarray, np.ndarray]:
    """The part of the costs that depends on a job's end, and the rest."""

    def rate(objective: str) -> float:
        return rates.get(objective, 0.0)

    dated, step = np.isfinite(model.due_date), timeline.step
    due = np.where(dated, model.due_date, 0.0)
    per_end = rate("weighted_completion") * model.weight + rate("flow_time")
    per_late = (rate("weighted_tardiness") - rate("net_revenue")) * model.weight * dated
    per_early = rate("weighted_earliness") * model.earliness_weight * dated
    if_late = rate("weighted_tardy_jobs") * model.weight * dated

    curves = np.zeros(timeline.length.shape, CURVE)
    curves["length"], curves["release"] = timeline.length, timeline.release
    curves["first"], curves["last"] = timeline.first_end, timeline.last_end
    on_time = np.floor((with_tolerance(model.due_date) - timeline.remainder) / step)
    curves["on_time"] = on_time.clip(timeline.first_end - 1, max(timeline.horizon, timeline.first_end.max()))
    curves["anchor"] = np.where(per_end >= per_early, curves["first"], curves["on_time"])

    end = curves["anchor"] * step + timeline.remainder
    early_cost = per_end * end + per_early * _gap(due, end + timeline.blur)
    end = (curves["on_time"] + 1) * step + timeline.remainder
    late_cost = per_end * end + per_late * _gap(end, due) + if_late
    ever_early, ever_late = (
        curves["on_time"] >= curves["first"],
        curves["on_time"] == on_time.clip(timeline.first_end - 1),
    )
    curves["early_cost"], curves["early_slope"] = early_cost * ever_early, (per_end - per_early) * step
    curves["late_cost"], curves["late_slope"] = late_cost * ever_late, (per_end + per_late) * step

    fixed = rate("net_revenue") * model.revenue - rate("flow_time") * model.release_date
    fixed = fixed + rate("setup_time") * timeline.shortest_setup
    return curves, fixed + rate("machine_cost") * model.machine_cost.T[[g[0] for g in timeline.groups]]


def _gap(later: np.ndarray, sooner: np.ndarray) -> np.ndarray:
    """A difference of times, which is 0 if they differ by rounding alone."""
    gap = later - sooner
    return np.where(np.abs(gap) > 1e-15 * np.abs(later), gap, 0.0)


def _extremes(curves: np.ndarray, able: np.ndarray, timeline: Timeline) -> tuple[np.ndarray, np.ndarray]:
    """Each job's least and greatest cost. A job that is left out may end at any time after its first."""
    first = curves["first"]
    last = np.where(timeline.left_out, np.maximum(first, curves["on_time"]), curves["last"])
    corners = np.array([first, curves["on_time"], curves["on_time"] + 1, last]).clip(first, last)
    values, runs = cost_at(curves, corners), able & (first <= last)
    least = np.where(runs, values, np.inf).min(axis=(0, 1))
    if not timeline.regular:
        # Earliness may be all but avoided between two steps, or beyond the horizon.
        sure = np.where(able, np.minimum(cost_at(curves, first), 0.0), np.inf).min(axis=0)
        least = np.where(timeline.left_out, np.minimum(least, sure), least)
    return least, np.where(runs, values, -np.inf).max(axis=(0, 1))


def _least_max_tardiness(model: Model) -> float:
    """The earliest due date first is best, if the machines share all work from the first release on."""
    if model.optional or "max_tardiness" not in model.objectives:
        return 0.0
    order = np.argsort(model.due_date)
    work = np.cumsum(model.processing_time.min(axis=1)[order]) / len(model.machines)
    late = (model.release_date.min() + work - model.due_date[order]).max()
    return max(late if late > 1e-6 else 0.0, bounds.best_cases(model)["max_tardiness"])
