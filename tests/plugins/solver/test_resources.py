"""Tools, operators and crews in every solver and use case, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import oracle
import resource_oracle
import shop_oracle
from schedlab import (
    Budget,
    Calendar,
    CheckError,
    Evaluator,
    InputError,
    Instance,
    Model,
    Operation,
    Order,
    Outcome,
    Schedule,
    Task,
    Unsupported,
    build,
    check,
    plugin,
    quote,
    replan,
    solve,
)
from schedlab.comparison.scores.scenarios import Scenarios
from schedlab.model.conflicts import conflicts
from schedlab.model.replay import steps

SEARCHES = {"ils": 500, "sa": 300, "ga": 200, "nsga2": 20}
BRIEF = Budget(iterations=100)
ONE_MOULD = Model([3, 2], due_date=[3, 3], machines="xy", jobs="AB", resources={"mould": 1}, resource="mould")


def cost_of(result, model):
    return result.schedule and approx(sum(oracle.costs(model, result.objectives)), abs=1e-5)


@settings(max_examples=40)
@given(resource_oracle.shops())
def test_searches_find_the_optimum_and_rules_never_beat_it(model):
    least = resource_oracle.least_sum(model)
    for solver, iterations in SEARCHES.items():
        assert least == cost_of(solve(model, solver=solver, budget=Budget(iterations=iterations)), model), (
            solver
        )
    if (result := solve(model, solver="dispatch")).schedule:
        assert sum(oracle.costs(model, result.objectives)) >= least - 1e-6


@settings(max_examples=40)
@given(resource_oracle.shops())
def test_cp_proves_the_optimum_or_that_there_is_none(model):
    pytest.importorskip("ortools")
    least = resource_oracle.least_sum(model)
    result = solve(model, solver=plugin("solver", "cp", warm_start=False, threads=1))
    assert (result.status, cost_of(result, model)) == ("infeasible" if least is None else "optimal", least)


@settings(max_examples=40)
@given(resource_oracle.shops())
def test_the_check_refuses_exactly_the_schedules_with_an_overload(model):
    works = shop_oracle.working_hours(model)
    for lines, timed in list(shop_oracle.timings(model))[:30]:
        operations = tuple(
            Operation(model.keys[row][0], machine, *timed[row][2:], model.keys[row][1])
            for machine, line in zip(model.machines, lines)
            for row in line
        )
        schedule = Schedule(operations, tuple(set(model.jobs) - {each.job for each in operations}))
        if resource_oracle.first_overload(model, resource_oracle.holds(model, works, timed)):
            with pytest.raises(CheckError, match="need more of the resource"):
                check(model, schedule)
        else:
            check(model, schedule)


@settings(max_examples=40)
@given(resource_oracle.shops(idle=True, also=["weighted_earliness"]))
def test_any_order_gives_a_true_schedule_even_with_waits(model):
    score, random = plugin("goal", "weighted_sum").score(model, None), np.random.default_rng(0)
    evaluator = Evaluator(model, score)
    assume(not any(conflicts(model)))
    for _ in range(10):
        order = random.permutation(model.operation_count)
        if schedule := evaluator.schedule(order):
            assert score.key(check(model, schedule)) == approx(evaluator(order)[1:])


@settings(max_examples=25)
@given(resource_oracle.shops(), st.integers(2, 20), st.integers(0, 5))
def test_a_simulation_repeats_the_plan_and_a_replan_keeps_its_past(model, now, freeze):
    old = solve(model, budget=BRIEF)
    assume(old.schedule)
    outcomes = Scenarios(Instance.crisp(model), 2).outcomes(list(steps(model, old.schedule)))
    values = check(model, old.schedule)
    assert {name: outcomes[name][0] for name in values} == approx(values)
    new = replan(old, model, now=now, freeze=freeze, budget=BRIEF)
    past = {(each, each.key) for each in old.schedule.operations if each.start < now + freeze}
    assert past <= {(each, each.key) for each in new.schedule.operations}


def test_a_late_tool_delays_its_next_user_in_the_simulation_and_an_early_one_lets_it_start():
    fuzzy = plugin("fuzzification", "spread", left=0.5, right=0.5).fuzzify(Instance.crisp(ONE_MOULD))
    result = solve(fuzzy, budget=BRIEF)
    assert max(each["completion"] for each in result.jobs.values()) == [2.5, 5, 7.5]


def test_a_crew_is_held_over_a_break_within_its_setup():
    """x sets up from 2 to 4 and from 10 to 11, so y's setup can't begin at 5."""
    model = Model(
        routes={"A": [Task("x", 1, setup_time=3, fixed_start=11)], "B": [Task("y", 1, setup_time=2)]},
        release_date=[0, 5],
        calendars=[Calendar([(0, 4)], cycle=10), Calendar()],
        resources={"crew": 1},
        setup_resource="crew",
        objectives="makespan",
    )
    assert solve(model, budget=BRIEF).objective == 14


def test_the_rules_plan_around_pins_that_need_the_crew_and_tools():
    model = build(plugin("data", "plant", jobs=80, crew=1, tools=3), problem="parallel_machines")
    pinned = solve(model, budget=BRIEF).schedule.operations[10::25]
    times, starts = model.processing_time.copy(), np.full(80, np.nan)
    for each in pinned:
        row = model.rows[each.key]
        times[row, np.array(model.machines) != each.machine], starts[row] = np.inf, each.start
    result = solve(replace(model, processing_time=times, fixed_start=starts), solver="dispatch")
    assert set(pinned) <= set(result.schedule.operations)


def test_a_replan_with_fewer_units_leaves_the_past_alone():
    two = Model([2] * 4, machines="xy", resources={"hand": 2}, resource="hand", objectives="makespan")
    new = replan(solve(two, budget=BRIEF), replace(two, resources={"hand": 1}), now=2, budget=BRIEF)
    assert sorted(each.start for each in new.schedule.operations) == [0, 0, 2, 4]


@pytest.mark.parametrize(
    ("order", "date"),
    [
        (Order(1, weight=1e-3), 1),
        (Order(1, weight=1e-3, resource=["mould"]), 6),
        (Order(like="B", weight=1e-3), 7),
        (Order(route=[Task("y", 1, resource="mould")], weight=1e-3), 6),
    ],
)
def test_a_quoted_order_waits_for_its_tool(order, date):
    assert quote(ONE_MOULD, order, budget=BRIEF).details["quotation"]["date"] == date


def test_fixed_starts_that_need_too_much_are_named():
    model = replace(ONE_MOULD, processing_time=[[3, np.inf], [np.inf, 2]], fixed_start=[0, 1])
    assert "A, B are fixed so that they need 2 of the resource mould at 1" in solve(model).details["reason"]


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"resource": ["mould", "muold"]}, "no resource 'muold', which job B needs. Did you mean 'mould'"),
        ({"resources": {"mould": 0}}, "count of 0, but job A needs it"),
        ({"resources": {"mould": 1.5}}, "whole number"),
        ({"setup_resource": [None, "fitter"]}, "no resource 'fitter', which each setup of machine y needs"),
        ({"resource": ["mould"] * 3}, "3 entries"),
    ],
)
def test_faulty_resources_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        replace(ONE_MOULD, **fields)


@pytest.mark.parametrize(
    ("settings", "late"), [({}, 2), ({"resources": {"mould": 2}}, 0), ({"ignore": ["resource"]}, 0)]
)
def test_a_problem_can_change_a_count_or_ignore_the_needs(settings, late):
    problem = plugin("problem", "parallel_machines", **settings)
    assert solve(ONE_MOULD, problem=problem, budget=BRIEF).objective == late


class IgnoresResources:
    def solve(self, model, score, clock, seed):
        return Outcome([Schedule((Operation("A", "x", 0, 3), Operation("B", "y", 0, 2)))])


@pytest.mark.parametrize("solver", ["dp", "milp", IgnoresResources()])
def test_a_solver_that_cannot_take_resources_names_one_that_can(solver):
    with pytest.raises(Unsupported, match=r"resources.*ils"):
        solve(ONE_MOULD, solver=solver)
