"""Runs a solver on a model, and makes a `Result` of what the trusted check accepts."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cmp_to_key, partial
from itertools import islice
from threading import Event
from typing import cast

from schedlab.errors import CheckError, Unsupported, listing
from schedlab.extension import abilities, registry
from schedlab.extension.budget import Budget, Clock
from schedlab.extension.contracts import Goal, Outcome, Payoff, Solver, Weights
from schedlab.extension.return_values import returned
from schedlab.extension.services import services
from schedlab.model import Model, bounds
from schedlab.model.calendar import Calendar, TimeAxis, merged_periods, periods_without
from schedlab.model.checking import check
from schedlab.model.conflicts import conflicts
from schedlab.model.fronts import as_costs, hypervolume, non_dominated
from schedlab.model.instance import Instance
from schedlab.model.job_details import job_details
from schedlab.model.schedule import Schedule
from schedlab.model.score import Score, better
from schedlab.model.score_properties import idle_time_can_help, level_units, tie_breaks, timing_is_exact
from schedlab.solving.payoff import Cache, NoSchedule, payoff_table
from schedlab.solving.random_stream import RandomStream
from schedlab.solving.result import Details, ProgressDetails, Result
from schedlab.solving.times import shown_time
from schedlab.solving.yardstick import yardstick

log = logging.getLogger("schedlab")
RETIMED_JOBS = 100
MOST_CAUSES = 5


@dataclass(frozen=True)
class Prepared:
    """An instance with its weights, and the crisp model ranked from it.

    Once `progress` is taken into account, `calendars` are the machines' own: the model's make room for
    running work.
    """

    instance: Instance
    model: Model
    weights: Weights
    progress: ProgressDetails | None = None
    calendars: tuple[Calendar, ...] = ()

    @property
    def axis(self) -> TimeAxis | None:
        return self.instance.calendar

    def changed(self, change: Callable[[Model], Model]) -> "Prepared":
        """With the same change to the crisp model and to each corner of the fuzzy instance."""
        instance = self.instance.mapped(change)
        model = instance.mode if self.model is self.instance.mode else change(self.model)
        return replace(self, instance=instance, model=model)

    def plant_details(self, schedule: Schedule) -> Details:
        """What a chart needs to know of the machines and the resources."""
        model, details = self.model, Details()
        if calendars := dict(zip(model.machines, self.calendars or model.calendars)):
            end = max((each.end for each in schedule.operations), default=0.0)
            details["breaks"] = {machine: each.breaks_until(end) for machine, each in calendars.items()}
            if stops := {machine: _stops(each, end) for machine, each in calendars.items() if each.downtime}:
                details["downtime"] = stops
        if model.has_resources:
            details["resources"] = dict(model.resources)
        return details


def _stops(calendar: Calendar, end: float) -> list[tuple[float, float]]:
    closed = replace(calendar, downtime=()).breaks_until(end)
    return periods_without(periods_without(merged_periods(calendar.downtime), closed), [(end, math.inf)])


def run_solver(
    prepared: Prepared,
    goal: Goal,
    solver: Solver,
    budget: Budget,
    stream: RandomStream,
    stop: Event | None = None,
    payoffs: Cache | None = None,
) -> Result:
    model, calendar = prepared.model, prepared.instance.calendar
    blank = Result("unknown", weights=prepared.weights)
    if reading := prepared.instance.reading:
        blank = replace(blank, details={"reading": reading.summary()})
        if reading.alerts:
            blank.details["data_warnings"] = list(reading.alerts)
    if calendar:
        blank = replace(blank, calendar={"start": calendar.start.isoformat(), "time_unit": calendar.unit})
    if prepared.progress:
        blank.details["progress"] = prepared.progress
    if causes := list(islice(conflicts(model, partial(shown_time, calendar)), MOST_CAUSES)):
        return replace(blank, status="infeasible", details={**blank.details, "reason": " ".join(causes)})
    score = _score(model, goal, payoffs, stop)
    if score.reference is not None and not abilities.finds_fronts(solver):
        able = [
            name for name, each in registry.available("solver").items() if abilities.finds_fronts(each.cls)
        ]
        raise Unsupported(
            f"This solver finds one schedule, not a front. For goal=pareto use one of: {listing(able)}."
        )

    abilities.prepare_solver(solver)
    seed = stream.solver_seed(prepared.instance)
    clock = Clock(budget, score, abilities.default_seconds(solver), stop)
    outcome = _solve(solver, model, score, clock, seed)
    if model.baseline is not None and score.reference is None and any(outcome.schedules):
        found = _sorted(model, score, [_checked(model, score, each) for each in outcome.schedules if each])
        outcome = replace(outcome, schedules=[services().nearest(model, score, found[0], seed, clock.stop)])
    if model.has_breaks and idle_time_can_help(model, score):
        log.warning(
            "With breaks, the idle time before early jobs is chosen by a heuristic, so no result is proved. "
            "problem.idle=false makes the timing exact."
        )
    seconds = clock.seconds  # the trusted check is no part of the solver's time
    schedules = [_checked(model, score, each) for each in outcome.schedules if each is not None]
    if schedules and tie_breaks(model, score) and abilities.leaves_ties(solver) and not clock.expired:
        best = _sorted(model, score, schedules)[0]
        if _is_optimal(model, score, best, outcome):
            clock.record_value(score.value(best.objectives))
            tidier, seconds = services().break_ties(model, score, best, clock, seed), clock.seconds
            schedules += [_checked(model, score, tidier)] if tidier else []
    result = replace(
        blank,
        status="infeasible" if outcome.proved else "unknown",
        bound=outcome.bound,
        seconds=seconds,
        iterations=clock.iterations,
        score=score,
        yardstick=yardstick(model, score),
        replayable=outcome.replayable,
        interrupted=clock.stop.is_set(),
        details=cast(Details, {**blank.details, **outcome.details}),
    )
    if not schedules:
        return result
    result = (_best if score.reference is None else _front)(model, score, schedules, outcome, result)
    assert result.schedule is not None and result.objective is not None
    clock.record_value(result.objective)
    explanation = abilities.explanation(goal, score, result.schedule.objectives)
    if (names := tie_breaks(model, score)) and abilities.leaves_ties(solver):
        values = check(model, result.schedule)
        explanation = {**explanation, "tie_break": {name: values[name] for name in names}}
    return replace(
        result,
        objectives=result.schedule.objectives,
        jobs=job_details(prepared.instance, model, result.schedule),
        curve=tuple((min(time, seconds), count, value) for time, count, value in clock.curve),
        details=cast(Details, {**result.details, **explanation, **prepared.plant_details(result.schedule)}),
    )


def _solve(solver: Solver, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
    """Under routes or resources, a solver that was written for independent machines is refused, unless it
    copes.
    """
    if not model.routes or abilities.takes_routes(solver):
        return returned("solver", solver, solver.solve(model, score, clock, seed))
    try:
        outcome = returned("solver", solver, solver.solve(model, score, clock, seed))
        for schedule in filter(None, outcome.schedules):
            check(model, schedule)
    except (CheckError, LookupError, ValueError) as error:
        feature = "resources" if model.has_resources else "routes"
        raise Unsupported(
            f"The solver {type(solver).__name__} can't take {feature} ({error}). Use solver=ils, "
            "or let the plugin make its schedules with schedlab.Evaluator."
        ) from error
    # A proof or a bound that looked only at the orders of whole jobs says nothing about a shop.
    return replace(outcome, proved=False, bound=None)


def _score(model: Model, goal: Goal, payoffs: Cache | None, stop: Event | None) -> Score:
    try:
        score = goal.score(model, partial(payoff_table, model, payoffs, stop))
    except NoSchedule:
        # The solver may still prove the model infeasible, or find what the table's search missed.
        best = {
            name: value if math.isfinite(value) else 0.0
            for name, value in bounds.objective_bounds(model).items()
        }
        score = goal.score(model, lambda: Payoff(best, best))
    for level in returned("goal", goal, score).levels:
        for term in level.terms:
            if term.objective not in model.objectives:
                raise Unsupported(f"The goal scores {term.objective}, which is not in problem.objectives.")
            if min(slope * model.sign(term.objective) for slope in term.slopes) < 0:
                raise Unsupported(f"The goal's cost must not fall as {term.objective} gets worse.")
    return score


def _checked(model: Model, score: Score, schedule: Schedule) -> Schedule:
    """The schedule with the check's values, and with better waits where the kernels' are only a guess."""
    values = check(model, schedule)
    if (
        model.operation_count <= RETIMED_JOBS
        and score.reference is None
        and not timing_is_exact(model, score)
    ):
        schedule = services().retime(model, score, schedule) or schedule
        values = check(model, schedule)
    place = {machine: k for k, machine in enumerate(model.machines)}
    operations = sorted(schedule.operations, key=lambda operation: place[operation.machine])
    return Schedule(
        tuple(operations), tuple(schedule.rejected), {name: values[name] for name in model.objectives}
    )


def _sorted(model: Model, score: Score, schedules: list[Schedule]) -> list[Schedule]:
    """The best first: by the score, and then by the tie-breaks. Equal ones keep their order."""
    units, names = level_units(model, score.levels), tie_breaks(model, score) if len(schedules) > 1 else ()
    keys = {}
    for schedule in schedules:
        values = check(model, schedule) if names else {}
        keys[schedule] = (
            *score.key(schedule.objectives),
            *(model.sign(name) * values[name] for name in names),
        )

    def compare(first: Schedule, second: Schedule) -> int:
        return better(keys[second], keys[first], units) - better(keys[first], keys[second], units)

    return sorted(schedules, key=cmp_to_key(compare))


def _is_optimal(model: Model, score: Score, schedule: Schedule, outcome: Outcome) -> bool:
    """By the solver's proof, or because it meets a simple bound."""
    floor, units = bounds.floor(model, score), level_units(model, score.levels)
    meets_floor = all(map(math.isfinite, floor)) and not better(floor, score.key(schedule.objectives), units)
    return outcome.proved or meets_floor


def _bound(model: Model, score: Score, outcome: Outcome) -> float | None:
    """The solver's own. Where it has none, a shop gets the simple one."""
    if outcome.bound is not None or not model.routes:
        return outcome.bound
    floor = bounds.floor(model, score)[score.reported]
    return score.shown(floor) if math.isfinite(floor) else None


def _best(model: Model, score: Score, schedules: list[Schedule], outcome: Outcome, result: Result) -> Result:
    best, *others = _sorted(model, score, schedules)
    units = level_units(model, score.levels)
    key, value = score.key(best.objectives), score.value(best.objectives)
    ties = [
        each
        for each in dict.fromkeys(others)
        if each != best and not better(key, score.key(each.objectives), units)
    ]
    # Those that lost the tie-break are an alternative only if they take other orders.
    if tie_breaks(model, score):
        ties = [each for each in ties if set(each.rejected) != set(best.rejected)]
    tolerance = 1e-5 * (1 + abs(value))
    if outcome.bound is not None and score.shown(value) < score.shown(outcome.bound) - tolerance:
        raise CheckError(
            f"The solver's bound {outcome.bound} is beaten by its own schedule, of value {value}."
        )
    proved = _is_optimal(model, score, best, outcome)
    return replace(
        result,
        status="optimal" if proved else "feasible",
        objective=value,
        bound=value if proved else _bound(model, score, outcome),
        schedule=best,
        alternatives=tuple(ties),
    )


def _front(model: Model, score: Score, schedules: list[Schedule], outcome: Outcome, result: Result) -> Result:
    costs = as_costs(model, [each.objectives for each in schedules])
    kept = sorted(non_dominated(costs), key=lambda row: tuple(costs[row].round(9)))
    front = tuple(schedules[row] for row in kept)
    return replace(
        result,
        status="optimal" if outcome.proved else "feasible",
        objective=hypervolume(model, costs[kept], score.reference or {}),
        schedule=min(front, key=lambda each: score.key(each.objectives)),
        front=front,
    )
