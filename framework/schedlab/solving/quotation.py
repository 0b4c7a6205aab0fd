"""A due date for a new order, after section 3.2 of Zeydan, Güngör and Urazel (2024).

With all weights scaled so that the existing jobs' sum to 1, the date d minimises w·d + Δz(d), where
Δz is the rise in the existing jobs' weighted tardiness. That is one more weighted tardiness
problem, in which the new order is due at 0; its end is the date.
"""

from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from schedlab.errors import Unsupported
from schedlab.extension import abilities
from schedlab.extension.budget import Budget
from schedlab.extension.contracts import Fuzzification, Problem, Ranking, Solver, Weighting
from schedlab.extension.registry import resolve
from schedlab.extension.services import services
from schedlab.model import Model
from schedlab.model.bounds import earliest_job_ends
from schedlab.model.instance import Instance
from schedlab.model.job_details import job_details
from schedlab.solving.order import Order as Order
from schedlab.solving.order import with_order
from schedlab.solving.payoff import in_order
from schedlab.solving.pipeline import Jobs, prepare, run_interruptibly
from schedlab.solving.progress import from_now
from schedlab.solving.random_stream import RandomStream
from schedlab.solving.result import Quotation, Result, delays
from schedlab.solving.solver_run import Prepared, run_solver
from schedlab.solving.times import as_time

CURVE_SHARE = 0.1
"""Of the time limit, for each point of the trade-off curve."""


def quote(
    data: Jobs,
    order: Order,
    *,
    problem: Problem | str | None = None,
    fuzzification: Fuzzification | str | None = None,
    weighting: Weighting | str | None = None,
    ranking: Ranking | str | None = None,
    solver: Solver | str | None = None,
    budget: Budget | None = None,
    seed: int = 0,
) -> Result:
    """Like `solve`. The result's `details["quotation"]` has the `date`, the `rise` Δz and the `curve`."""
    prepared = prepare(data, problem, fuzzification, weighting, ranking)
    prepared = from_now(prepared, None if order.now is None else as_time("now", order.now, prepared.axis))
    return run_interruptibly(partial(quotation, prepared, order), solver, budget, seed)


def quotation(
    prepared: Prepared, order: Order, solver: Solver, budget: Budget, stream: RandomStream, stop: Event
) -> Result:
    model, total = replace(prepared.model, tie_break=()), float(prepared.model.weight.sum())
    if model.optional or model.objectives != ("weighted_tardiness",) or total == 0:
        raise Unsupported(
            "A quotation needs problem.objectives=[weighted_tardiness], weights, and no rejections."
        )
    weight = total / len(model.jobs) if order.weight is None else order.weight
    larger, goal = with_order(model, order), resolve("goal", None)
    if solver == services().search:  # a date is a promise, so the default is to prove it
        solver = services().prover(larger, in_order(larger, larger.objectives)) or solver
    budget = brief = replace(budget, target=None)
    if budget.seconds or not budget.iterations:
        brief = replace(
            budget,
            seconds=CURVE_SHARE * (budget.seconds or abilities.default_seconds(solver)),
        )

    def crisp(subject: Model) -> Instance:
        return replace(prepared.instance, lower=subject, mode=subject, upper=subject)

    def run(subject: Model, allowed: Budget) -> Result:
        own = replace(prepared, instance=crisp(subject), model=subject)
        return run_solver(own, goal, solver, allowed, stream, stop)

    def place(new_weight: float, latest: float, allowed: Budget) -> Result:
        weights, deadlines = np.append(model.weight, new_weight) / total, np.append(model.deadline, latest)
        return run(replace(larger, weight=weights, deadline=deadlines), allowed)

    before, main = run(model, budget), place(weight, np.inf, budget)
    if before.objective is None or main.objective is None:
        return before if before.objective is None else main
    # A tiny weight finds the earliest date among those that cost the other jobs least.
    free = place(1e-6 * total, np.inf, brief)
    tried = [main, free]
    if free.schedule is not None:
        dates = np.linspace(earliest_job_ends(larger)[-1], _end(free, order), order.points, endpoint=False)
        tried += [place(1e-6 * total, date, brief) for date in dates if not stop.is_set()]

    found = [each for each in tried if each.schedule is not None]
    weights = dict(zip(model.jobs, model.weight / total))
    points = [
        (_end(each, order), sum(w * each.jobs[job]["tardiness"] for job, w in weights.items()))
        for each in found
    ]
    base = min(before.objective / total, *(cost for _, cost in points))
    points = [(date, round(float(cost - base), 10)) for date, cost in points]
    chosen = min(range(len(found)), key=lambda k: round(weight / total * points[k][0] + points[k][1], 9))
    (date, rise), schedule = points[chosen], found[chosen].schedule
    assert schedule is not None
    curve: list[tuple[float, float]] = []
    for point in sorted(points):
        curve += [point] if not curve or point[1] < curve[-1][1] else []

    quoted = replace(larger, due_date=np.append(model.due_date, date))
    objectives, value = {"weighted_tardiness": (base + rise) * total}, weight / total * date + rise
    proved = before.status == main.status == "optimal"
    jobs = job_details(crisp(quoted), quoted, schedule)
    delayed = delays(before, replace(before, schedule=schedule, jobs=jobs))
    details = prepared.plant_details(schedule)
    details["quotation"] = Quotation(
        job=order.job, date=date, rise=rise, weight=weight / total, curve=curve, delayed=delayed
    )
    for key in ("reading", "data_warnings", "progress"):
        if key in main.details:
            details[key] = main.details[key]
    return replace(
        main,
        status="optimal" if proved else "feasible",
        objective=value,
        bound=value if proved else None,
        objectives=objectives,
        seconds=sum(each.seconds for each in (before, *tried)),
        schedule=replace(schedule, objectives=objectives),
        weights=replace(prepared.weights, jobs={**prepared.weights.jobs, order.job: weight}),
        jobs=jobs,
        iterations=0,
        curve=tuple((seconds, count, cost - base) for seconds, count, cost in main.curve),
        replayable=budget.seconds is None and budget.iterations is not None and main.replayable,
        interrupted=stop.is_set(),
        details=details,
    )


def _end(result: Result, order: Order) -> float:
    assert result.schedule is not None
    return result.schedule.job_ends()[order.job]
