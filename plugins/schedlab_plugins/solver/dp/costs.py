"""Each job's cost as a function of its completion time, scaled to integers so that sums and ties are exact.

Costs that share a unit, such as whole weights times whole hours, keep their exact values. Others are rounded
down, by about 1e-12 of the best schedule's cost.
"""

import math
from dataclasses import dataclass

import numpy as np

from schedlab import Model, Score
from schedlab.kernels.layout import record_type
from schedlab.model import OBJECTIVES, bounds
from schedlab.model.schedule import with_tolerance
from schedlab_plugins.solver.dp.time_grid import TimeGrid, common_step

RANGE = 2**44
"""About what the best schedule costs, after scaling."""
INFINITE = 2**61
"""The cost of anything infeasible. Two of these add up without overflow."""
CURVE = record_type(
    [(name, "i8") for name in ("length", "release", "first", "last", "on_time", "anchor")]
    + [(name, "f8") for name in ("early_cost", "early_slope", "late_cost", "late_slope")]
)
"""A job's cost on a machine, for ends from `first` to `last`: one line until `on_time`, then another."""
LINES = ("early_cost", "early_slope", "late_cost", "late_slope")


@dataclass(frozen=True)
class Costs:
    """A schedule's cost in the model is at least `offset + (its cost here) / scale`."""

    curves: np.ndarray
    rejection: np.ndarray
    runs_first: np.ndarray
    """The accepted jobs that are shorter than a step of the grid. They are scheduled first."""
    runs_last: np.ndarray
    """The jobs that cost the same however late they are. Late ones count as rejected, and are put last."""
    finish_rate: float
    """The cost per step until a machine's last job ends, as for the makespan."""
    offset: float
    scale: float
    unit: int
    """Every cost here is a multiple of this."""
    rounding: int
    """How far rounding can lower a schedule's cost here."""
    max_cost: float
    """An upper bound on any schedule's cost, in the model's units."""

    def cutoff(self, cost: float) -> int:
        """The highest integer cost of a schedule that improves on `cost`, which is in the model's units."""
        scaled, any_schedule = (cost - self.offset) * self.scale, (self.max_cost - self.offset) * self.scale
        if scaled > any_schedule + 2 * (self.rounding + self.unit):
            return math.ceil(any_schedule) + self.rounding + self.unit
        if self.rounding:
            return math.floor(scaled) - self.rounding
        noise = min(0.25, 1e-6 + 1e-10 * (abs(cost) + abs(self.offset)) * self.scale / self.unit)
        return (math.ceil(scaled / self.unit - noise) - 1) * self.unit

    def in_model(self, bound: int) -> float:
        return self.offset + -(-bound // self.unit) * self.unit / self.scale


def integer_costs(model: Model, score: Score, grid: TimeGrid, best_cost: float) -> Costs:
    """Costs leave out the score's constant. `best_cost` is infinite while no schedule is known."""
    rates = dict.fromkeys(OBJECTIVES, 0.0) | score.slopes()
    curves, fixed = _curves(model, rates, grid)
    finish_rate = rates["makespan"] / len(model.machines) * grid.step
    if grid.extra_setup is not None and not grid.release.any():
        # Without idle time, the total setup time is the makespan less the processing times.
        finish_rate += rates["setup_time"] * grid.step
        fixed = fixed - rates["setup_time"] * grid.step * grid.length

    eligible = np.isfinite(model.processing_time.T[[group[0] for group in grid.groups]])
    common = np.where(eligible, fixed, np.inf).min(axis=0)
    for name in ("early_cost", "late_cost"):
        curves[name] += np.where(eligible, fixed - common, 0.0)
    rejection = -common if model.optional else np.full(len(common), np.inf)
    may_move = grid.regular and grid.extra_setup is None and finish_rate == 0
    flat = may_move & ~curves["late_slope"].any(axis=0) & np.isinf(model.deadline) & ~grid.left_out
    at_the_end = np.where(eligible & flat, curves["late_cost"], np.inf).min(axis=0)
    runs_last, rejection = at_the_end < rejection, np.minimum(at_the_end, rejection)
    curves["last"] = np.where(flat, np.minimum(curves["last"], curves["on_time"]), curves["last"])
    least, most = _extremes(curves, eligible, grid)
    runs_first = grid.left_out & (least < rejection)
    rejection = np.where(grid.left_out, np.minimum(least, rejection), rejection)
    least = np.minimum(least, rejection)
    least[np.isinf(least)] = 0.0
    coefficients = np.concatenate([*(curves[name][eligible] for name in LINES), rejection, [finish_rate]])

    offset = common.sum() + least.sum() + rates["max_tardiness"] * _least_max_tardiness(model)
    most = np.maximum(most, np.where(np.isinf(rejection), least, rejection))
    max_cost = offset + (most - least).sum() + finish_rate * grid.horizon * len(model.machines)
    cost_range = max(min(best_cost, max_cost) - offset, 0.0)
    rejection = rejection - least
    for name in ("early_cost", "late_cost"):
        curves[name] -= least

    unit = common_step(coefficients, tolerance=1e-11)
    if unit is not None and cost_range / unit < RANGE:
        whole = 2 ** int(math.log2(RANGE / max(cost_range / unit, 1.0)))
        for name in LINES:
            curves[name] = np.round(curves[name] / unit) * whole
        rejection, finish_rate = np.round(rejection / unit) * whole, round(finish_rate / unit) * whole
        scale, rounding = whole / unit, 0
    else:
        size = np.abs(common).sum() + np.abs(least).sum() + abs(offset) + cost_range
        scale, whole = RANGE / (max(cost_range, 1e-4 * size) or 1.0), 1
        for name in LINES:
            curves[name] *= scale
        rejection, finish_rate = np.floor(rejection * scale), finish_rate * scale
        rounding = 2 * (len(model.jobs) + len(model.machines)) + math.ceil(1e-13 * size * scale)
    rejection = np.where(np.isinf(rejection), INFINITE, rejection.clip(0, INFINITE // 2)).astype(np.int64)
    return Costs(
        curves, rejection, runs_first, runs_last, float(finish_rate), offset, scale, whole, rounding, max_cost
    )


def cost_at(curves: np.ndarray, end: np.ndarray) -> np.ndarray:
    early = curves["early_cost"] + curves["early_slope"] * (end - curves["anchor"])
    late = curves["late_cost"] + curves["late_slope"] * (end - curves["on_time"] - 1)
    return np.where(end > curves["on_time"], late, early)


def _curves(model: Model, rates: dict[str, float], grid: TimeGrid) -> tuple[np.ndarray, np.ndarray]:
    """The part of the costs that depends on a job's end, and the rest."""
    dated, step = np.isfinite(model.due_date), grid.step
    due = np.where(dated, model.due_date, 0.0)
    per_end = rates["weighted_completion"] * model.weight + rates["flow_time"]
    per_late = (rates["weighted_tardiness"] - rates["net_revenue"]) * model.weight * dated
    per_early = rates["weighted_earliness"] * model.earliness_weight * dated
    if_late = rates["weighted_tardy_jobs"] * model.weight * dated

    curves = np.zeros(grid.length.shape, CURVE)
    curves["length"], curves["release"] = grid.length, grid.release
    curves["first"], curves["last"] = grid.first_end, grid.last_end
    on_time = np.floor((with_tolerance(model.due_date) - grid.remainder) / step)
    curves["on_time"] = on_time.clip(grid.first_end - 1, max(grid.horizon, grid.first_end.max()))
    curves["anchor"] = np.where(per_end >= per_early, curves["first"], curves["on_time"])

    end = curves["anchor"] * step + grid.remainder
    early_cost = per_end * end + per_early * _gap(due, end + grid.max_error)
    end = (curves["on_time"] + 1) * step + grid.remainder
    late_cost = per_end * end + per_late * _gap(end, due) + if_late
    ever_early = curves["on_time"] >= curves["first"]
    ever_late = curves["on_time"] == on_time.clip(grid.first_end - 1)
    curves["early_cost"], curves["early_slope"] = early_cost * ever_early, (per_end - per_early) * step
    curves["late_cost"], curves["late_slope"] = late_cost * ever_late, (per_end + per_late) * step

    fixed = rates["net_revenue"] * model.revenue - rates["flow_time"] * model.release_date
    fixed = fixed + rates["setup_time"] * grid.shortest_setup
    return curves, fixed + rates["machine_cost"] * model.machine_cost.T[[g[0] for g in grid.groups]]


def _gap(later: np.ndarray, sooner: np.ndarray) -> np.ndarray:
    """A difference of times, which is 0 if they differ by rounding alone."""
    gap = later - sooner
    return np.where(np.abs(gap) > 1e-15 * np.abs(later), gap, 0.0)


def _extremes(curves: np.ndarray, eligible: np.ndarray, grid: TimeGrid) -> tuple[np.ndarray, np.ndarray]:
    """Each job's least and greatest cost. A job that is left out may end at any time after its first."""
    first = curves["first"]
    last = np.where(grid.left_out, np.maximum(first, curves["on_time"]), curves["last"])
    breakpoints = np.array([first, curves["on_time"], curves["on_time"] + 1, last]).clip(first, last)
    values, runs = cost_at(curves, breakpoints), eligible & (first <= last)
    least = np.where(runs, values, np.inf).min(axis=(0, 1))
    if not grid.regular:
        # Earliness may be all but avoided between two steps, or beyond the horizon.
        sure = np.where(eligible, np.minimum(cost_at(curves, first), 0.0), np.inf).min(axis=0)
        least = np.where(grid.left_out, np.minimum(least, sure), least)
    return least, np.where(runs, values, -np.inf).max(axis=(0, 1))


def _least_max_tardiness(model: Model) -> float:
    """A lower bound: the EDD order, with the work spread evenly over the machines from the first release."""
    if model.optional or "max_tardiness" not in model.objectives:
        return 0.0
    order = np.argsort(model.due_date)
    work = np.cumsum(model.processing_time.min(axis=1)[order]) / len(model.machines)
    late = (model.release_date.min() + work - model.due_date[order]).max()
    return max(late if late > 1e-6 else 0.0, bounds.objective_bounds(model)["max_tardiness"])
