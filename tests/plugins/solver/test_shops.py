"""Jobs with routes, mixed with the other features, against brute force."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import oracle
import shop_oracle
from schedlab import (
    Budget,
    Calendar,
    Evaluator,
    Model,
    Operation,
    Outcome,
    Schedule,
    Unsupported,
    check,
    plugin,
    solve,
)
from schedlab.model import bounds

SEARCHES = {"ils": 500, "sa": 300, "ga": 200, "nsga2": 12}
RULES = ["edd", "wspt", "atc", "atcs", "fifo", "spt", "mwkr", "slack"]


def cost_of(result, model):
    return result.schedule and approx(sum(oracle.costs(model, result.objectives)), abs=1e-5)


def random_shop(jobs, machines, seed=0, **fields):
    random = np.random.default_rng(seed)
    routes = [[(k, random.integers(1, 30)) for k in random.permutation(machines)] for _ in range(jobs)]
    return Model(routes=routes, due_date=random.integers(50, 15 * (jobs + machines), jobs), **fields)


@settings(max_examples=60)
@given(shop_oracle.shops())
def test_searches_find_the_optimum_and_rules_never_beat_it(model):
    least = shop_oracle.least_sum(model)
    for solver, iterations in SEARCHES.items():
        result = solve(replace(model, tie_break=()), solver=solver, budget=Budget(iterations=iterations))
        assert least == cost_of(result, model), solver
    for rule in RULES:
        if (result := solve(model, solver=plugin("solver", "dispatch", rule=rule))).schedule:
            assert sum(oracle.costs(model, result.objectives)) >= least - 1e-6


@settings(max_examples=40)
@given(shop_oracle.shops())
def test_the_check_agrees_with_brute_force_and_no_schedule_beats_a_bound(model):
    floor = bounds.objective_bounds(model)
    for lines, timed in list(shop_oracle.timings(model))[:40]:
        operations = tuple(
            Operation(model.keys[row][0], machine, *timed[row][2:], model.keys[row][1])
            for machine, line in zip(model.machines, lines)
            for row in line
        )
        rejected = tuple(set(model.jobs) - {each.job for each in operations})
        values = check(model, Schedule(operations, rejected))
        assert values == approx(shop_oracle.objectives(model, timed))
        assert all(model.sign(name) * (values[name] - floor[name]) >= -1e-9 for name in values)


@settings(max_examples=40)
@given(shop_oracle.shops(idle=True, also=["weighted_earliness"]))
def test_any_order_gives_a_true_schedule_and_waiting_never_costs_more(model):
    score, random = plugin("goal", "weighted_sum").score(model, None), np.random.default_rng(0)
    waiting, eager = Evaluator(model, score), Evaluator(replace(model, idle=False), score)
    for _ in range(10):
        order = random.permutation(model.operation_count)
        if schedule := waiting.schedule(order):
            assert score.key(check(model, schedule)) == approx(waiting(order)[1:])
        if eager(order)[0] == 0:
            assert waiting(order)[0] == 0 and waiting(order)[1] <= eager(order)[1] + 1e-6


@pytest.mark.parametrize(
    ("rule", "first"), [("edd", "B"), ("spt", "C"), ("mwkr", "A"), ("slack", "D"), ("wspt", "E")]
)
def test_each_rule_takes_its_own_job_first(rule, first):
    times = {"A": (4, 30), "B": (5, 1), "C": (1, 2), "D": (3, 20), "E": (2, 2)}
    routes = {job: [("saw", sawing), (job, rest)] for job, (sawing, rest) in times.items()}
    model = Model(routes=routes, due_date=[90, 10, 50, 15, 60], weight=[1, 1, 1, 1, 9])
    assert (
        solve(model, solver=plugin("solver", "dispatch", rule=rule)).schedule.sequences()["saw"][0]
        == f"{first}/1"
    )


def test_a_flow_shop_of_two_machines_gets_johnsons_makespan():
    """Short first operations go first, and short second ones last (Johnson 1954)."""
    times = np.random.default_rng(3).integers(1, 50, (25, 2))
    first = second = 0
    for a, b in sorted(
        times.tolist(), key=lambda job: (job[0] > job[1], job[0] if job[0] <= job[1] else -job[1])
    ):
        first += a
        second = max(first, second) + b
    model, problem = (
        Model(routes=[list(zip("xy", job)) for job in times]),
        plugin("problem", "flow_shop", objectives=["makespan"]),
    )
    assert solve(model, problem=problem, budget=Budget(iterations=1000)).objective == second


def test_the_search_is_far_better_than_the_rules_and_repeats_exactly():
    model = random_shop(15, 8)
    timed = solve(model, budget=Budget(0.1))
    assert solve(model, budget=Budget(iterations=timed.iterations)).schedule == timed.schedule
    assert (
        solve(model, budget=Budget(iterations=600)).objective
        < 0.8 * solve(model, solver="dispatch").objective
    )


@dataclass(frozen=True)
class SwapsOfJobs:
    """Written before there were routes."""

    def solve(self, model, score, clock, seed):
        evaluate, order = Evaluator(model, score), list(range(len(model.jobs)))
        for k in range(len(order) - 1):
            order = min(order, [*order[:k], order[k + 1], order[k], *order[k + 2 :]], key=evaluate)
        return Outcome([evaluate.schedule(order)])


@dataclass(frozen=True)
class OwnSchedule:
    def solve(self, model, score, clock, seed):
        ends = model.processing_time.min(axis=1).cumsum()
        rows = zip(model.jobs, [0, *ends], ends)
        return Outcome([Schedule(tuple(Operation(job, model.machines[0], *times) for job, *times in rows))])


def test_a_plugin_works_on_a_shop_through_the_evaluator_and_is_refused_otherwise():
    model = random_shop(5, 3)
    assert len(solve(model, solver=SwapsOfJobs()).schedule.operations) == 15
    with pytest.raises(Unsupported, match=r"OwnSchedule can't take routes.*Evaluator"):
        solve(model, solver=OwnSchedule())


def test_orders_wait_for_orders_on_one_machine():
    model = Model([3, 2, 1], due_date=[9, 9, 1], jobs="ABC", after={"C": "A"})
    result = solve(model, problem="single_machine", budget=Budget(iterations=50))
    assert (result.objective, result.schedule.sequences()["M1"]) == (3, ["A", "C", "B"])
    assert "operation" not in result.to_dict()["schedule"][0]


@settings(max_examples=40)
@given(shop_oracle.shops(calendars=False))
def test_milp_proves_the_optimum_of_a_shop_or_that_there_is_none(model):
    least = shop_oracle.least_sum(model)
    result = solve(
        replace(model, tie_break=()), solver=plugin("solver", "milp", warm_start=len(model.jobs) == 2)
    )
    assert (result.status, cost_of(result, model)) == ("infeasible" if least is None else "optimal", least)


@pytest.mark.parametrize(
    ("solver", "fields"), [("dp", {}), ("milp", {"calendars": Calendar([(0, 8)], cycle=24)})]
)
def test_a_solver_that_declines_a_shop_names_one_that_works(solver, fields):
    with pytest.raises(Unsupported, match="solver=cp"):
        solve(random_shop(3, 2, **fields), solver=solver)
