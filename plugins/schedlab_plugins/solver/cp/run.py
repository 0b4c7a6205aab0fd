"""One run of `cp`: a warm start, the horizon, CP-SAT's search, and what its answer proves."""

import math
from dataclasses import replace

import numpy as np

from schedlab import (
    CheckError,
    Clock,
    Evaluator,
    Model,
    Operation,
    Outcome,
    Schedule,
    Score,
    Unsupported,
    check,
)
from schedlab.model import OBJECTIVES, bounds
from schedlab.model.replay import delayed, steps
from schedlab.model.score import better
from schedlab.model.score_properties import idle_time_can_help, level_units, penalises_earliness
from schedlab.model.setups import depends_on_sequence, longest_setups
from schedlab.model.timing import completion_time
from schedlab_plugins.solver.cp.messages import Found, LevelDone, Request
from schedlab_plugins.solver.cp.process import answers
from schedlab_plugins.solver.cp.scaling import time_scale
from schedlab_plugins.solver.exact import warm_start, windows

MAX_PAIRS = 1_000_000
"""Of operations that may share a machine, where each such pair needs a variable."""
MAX_PERIOD_CHOICES = 50_000
"""Beyond this many pairs of an option and a working period, the horizon is cut short, and nothing is proved.
"""


def require_supported(model: Model, score: Score) -> None:
    instead = "Use solver=ils."
    if custom := score.objectives - set(OBJECTIVES):
        raise Unsupported(f"cp can't express the Python objective {custom.pop()}. {instead}")
    if any(level.combine == "norm" for level in score.levels):
        raise Unsupported(
            "cp can't express goal.p=2, which is not linear. Use goal.p=1 or inf, or solver=ils."
        )
    if model.deterioration_rate.any():
        raise Unsupported(
            "cp can't express deterioration, whose times lie on no grid. Use solver=milp or ils."
        )
    forbids_idle = penalises_earliness(model, score) and not model.idle
    if forbids_idle and model.has_breaks:
        raise Unsupported(f"cp can't express earliness with both breaks and problem.idle=false. {instead}")
    if forbids_idle and model.has_resources:
        raise Unsupported(f"cp can't express earliness with both resources and problem.idle=false. {instead}")
    if depends_on_sequence(model) or forbids_idle or (model.routes and model.routes.permutation):
        pairs = int((np.isfinite(model.processing_time).sum(axis=0) ** 2).sum())
        if pairs > MAX_PAIRS:
            raise Unsupported(
                f"cp would need {pairs:,} variables, over its limit of {MAX_PAIRS:,}. {instead}"
            )


def solve(
    model: Model, score: Score, clock: Clock, seed: int, starts_warm: bool, threads: int | None
) -> Outcome:
    units, best = (
        level_units(model, score.levels),
        warm_start(model, score, clock, seed) if starts_warm else None,
    )
    latest, is_whole_horizon = _latest_ends(model, score, best)
    scale, is_exact = time_scale(model, float(latest.max()))
    reason = _why_no_proof(model, score, is_exact, is_whole_horizon)
    plain = replace(
        model, objectives=("makespan",), custom_objectives=(), columns={}, baseline=None, tie_break=()
    )
    hint, seconds = list(steps(model, best)) if best else [], min(clock.seconds_left, 1e9)
    if not is_exact:  # each setup, operation and lag may be rounded up by half a step
        latest = np.minimum(latest + 1.5 * model.operation_count / scale, model.deadline)
    # Rounding down keeps the deadlines, and the tolerance keeps a time that is whole but for rounding error.
    latest = np.floor(latest * scale * (1 + 1e-12) + 1e-6) / scale
    request = Request(
        plain,
        replace(score, details={}),
        scale,
        latest,
        hint,
        seconds,
        clock.max_iterations / 1000,
        threads,
        seed,
    )
    evaluator, levels = Evaluator(model, score), []
    for message in () if clock.expired else answers(request, clock):
        if isinstance(message, LevelDone):
            levels.append(message)
        for found in _schedules(model, score, evaluator, message) if isinstance(message, Found) else ():
            if best is None or better(score.key(found.objectives), score.key(best.objectives), units):
                best = found
                clock.record((0.0, *score.key(best.objectives)))
    details = {"reason": f"Not proved, because {reason}."} if reason else {}
    replayable = threads == 1 and clock.seconds_left > 0 and not clock.stop.is_set()
    if best is None:
        is_infeasible = is_exact and is_whole_horizon and bool(levels) and levels[0].bound == math.inf
        return Outcome([], is_infeasible, replayable=replayable)
    proved, bound = 0, bounds.floor(model, score)[score.reported]
    for depth, (done, known, unit) in enumerate(
        zip([] if reason else levels, score.key(best.objectives), units)
    ):
        if depth == score.reported == proved and done.bound < math.inf:
            bound = min(known, max(bound, done.bound))
        proved += proved == depth and done.is_optimal and known <= done.bound + 3e-6 * (unit + abs(known))
    shown = score.shown(bound) if math.isfinite(bound) else None
    return Outcome([best], proved == len(score.levels), shown, replayable, details)


def _why_no_proof(model: Model, score: Score, is_exact: bool, is_whole_horizon: bool) -> str | None:
    if not is_exact:
        return "the times had to be rounded to whole steps"
    if not is_whole_horizon:
        return "the calendar was cut short to keep the program small"
    are_sums = all(replace(score, levels=(level,)).linear for level in score.levels)
    if idle_time_can_help(model, score) and (model.has_breaks or not are_sums):
        return "the best idle times may lie between whole steps"
    return None


def _latest_ends(model: Model, score: Score, known: Schedule | None) -> tuple[np.ndarray, bool]:
    """For each job, and whether some optimum surely keeps within them."""
    first, unit = score.levels[0], level_units(model, score.levels)[0]
    cap = first(known.objectives) if known else math.inf
    latest = windows.windows(
        model, score, lambda objectives: first(objectives) <= cap + 1e-7 * (unit + abs(cap))
    ).latest
    latest = np.minimum(latest, model.deadline)
    if not model.has_breaks:
        return latest, True
    latest = np.minimum(latest, _calendar_horizon(model, score))
    per_time = max(len(each.repeated_periods) / each.cycle for each in model.calendars)
    affordable = (
        MAX_PERIOD_CHOICES / np.isfinite(model.processing_time).sum() / per_time if per_time else math.inf
    )
    enough = max(affordable, 1.2 * max(known.job_ends().values(), default=0.0) if known else 0.0)
    return np.minimum(latest, enough), bool(latest.max() <= enough)


def _calendar_horizon(model: Model, score: Score) -> float:
    """When all would be done if the operations ran one after another, and each had to wait a whole cycle."""
    regular = [(each.repeated_periods or each.first_periods[-1:])[0][0] for each in model.calendars]
    first = max(*regular, windows.last_date(model, score))
    work = np.where(
        np.isfinite(model.processing_time), model.processing_time + longest_setups(model)[:, None], 0
    )
    for k, calendar in enumerate(model.calendars):
        if per_cycle := sum(end - begin for begin, end in calendar.repeated_periods):
            cycles = np.ceil(work[:, k] / per_cycle) + 1 + (model.breaks == "avoid")
            work[:, k] = np.isfinite(model.processing_time[:, k]) * cycles * calendar.cycle
    return float(first + work.max(axis=1).sum() + (0.0 if model.lag is None else model.lag.sum()))


def _schedules(model: Model, score: Score, evaluator: Evaluator, found: Found) -> list[Schedule]:
    """CP-SAT's machine orders with the true times: once as the `Evaluator` waits, and once as CP-SAT does."""
    schedule = evaluator.schedule(found.order, found.machines)
    schedules = [schedule] if schedule else []
    if model.has_resources:  # an order of the operations doesn't always say which of them gets a unit first
        schedule = _as_found(model, found)
    elif schedule is None or not idle_time_can_help(model, score):
        return schedules
    starts = dict(enumerate(found.starts))
    if not idle_time_can_help(model, score):
        holders = {step.row for step in steps(model, schedule) if step.holds}
        starts = {row: start * (row in holders) for row, start in starts.items()}
    waiting = delayed(model, schedule, starts)
    try:
        values = check(model, waiting)
    except CheckError:  # the rounded times let a job slip past its deadline, or into another's resource
        return schedules
    return [*schedules, replace(waiting, objectives={name: values[name] for name in model.objectives})]


def _as_found(model: Model, found: Found) -> Schedule:
    operations, rejected = [], []
    for row in found.order:
        (job, name), k, start = model.keys[row], found.machines[row], found.starts[row]
        if k == len(model.machines):
            rejected.append(job)
        else:
            end = completion_time(model, k, start, model.processing_time[row, k], 0.0)
            operations.append(Operation(job, model.machines[k], start, end, name))
    return Schedule(tuple(operations), tuple(dict.fromkeys(rejected)))
