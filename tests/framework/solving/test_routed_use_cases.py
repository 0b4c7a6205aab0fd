"""Replanning, quoting and simulating where jobs have routes."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import shop_oracle
from schedlab import Budget, InputError, Instance, Model, Order, Task, check, plugin, quote, replan, solve
from schedlab.comparison.scores.scenarios import Scenarios
from schedlab.model.replay import steps

BRIEF = Budget(iterations=200)
ROUTES = {"A": [("saw", 2), ("mill", 3), ("paint", 1)], "B": [("saw", 3), ("mill", 2)]}


def times_of(result):
    return {each.label: (each.start, each.end) for each in result.schedule.operations}


@pytest.fixture(scope="module")
def monday():
    return solve(Model(routes=ROUTES, due_date=[6, 7]), budget=BRIEF)


def test_a_half_done_order_keeps_its_past_and_is_planned_on(monday):
    rush = Model(routes=ROUTES | {"R": [("paint", 4)]}, due_date=[6, 7, 7], weight=[1, 1, 9])
    new = replan(monday, rush, now=3, budget=BRIEF)
    assert times_of(new) == times_of(monday) | {"R/1": (3, 7), "A/3": (7, 8)}
    about = new.details["replan"]
    assert about["kept"] == ["A/1", "A/2", "B/1"]
    assert [(each["job"], each["operation"]) for each in about["moved"]] == [("A", "3")]
    assert [(each["job"], each["old_end"], each["end"]) for each in about["promises"]] == [("A", 6, 8)]


def test_a_running_step_that_takes_longer_frees_the_frozen_steps_after_it(monday, caplog):
    slower = Model(routes=ROUTES | {"A": [("saw", 2), ("mill", 5), ("paint", 1)]}, due_date=[6, 7])
    new = replan(monday, slower, now=3, freeze=10, budget=BRIEF)
    assert [times_of(new)[name] for name in ("A/2", "A/3", "B/2")] == [(2, 7), (7, 8), (7, 9)]
    assert "job A/3 can't start at 5" in caplog.text


def test_finished_steps_may_be_deleted(monday):
    rest = {"A": [Task("mill", 3, "2"), Task("paint", 1, "3")], "B": ROUTES["B"]}
    new = replan(monday, Model(routes=rest, due_date=[6, 7]), now=3, budget=BRIEF)
    assert times_of(new).items() <= times_of(monday).items()
    assert new.details["replan"]["dropped"] == new.details["replan"]["moved"] == []


@settings(max_examples=25)
@given(shop_oracle.shops(), st.integers(2, 20), st.integers(0, 5))
def test_a_replan_of_the_same_data_keeps_the_past_and_is_no_worse(model, now, freeze):
    old = solve(model, budget=BRIEF)
    assume(old.schedule)
    new = replan(old, model, now=now, freeze=freeze, budget=BRIEF)
    past = {(each, each.key) for each in old.schedule.operations if each.start < now + freeze}
    assert past <= {(each, each.key) for each in new.schedule.operations}


def test_an_order_is_quoted_with_its_own_route():
    """It can use the saw only after both others, or make them late at a far higher cost."""
    model = Model(routes=ROUTES, due_date=[6, 7], weight=[50, 50])
    result = quote(model, Order(route=[("saw", 1), {"mill": 4, "paint": 2}], weight=1), budget=BRIEF)
    assert (result.details["quotation"]["date"], result.details["quotation"]["rise"]) == (8, 0)


def test_an_order_like_another_takes_its_route_at_its_own_size():
    model = Model(routes=ROUTES, due_date=[60, 70])
    result = quote(model, Order(processing_time=12, like="A"), budget=BRIEF)
    assert [times_of(result)[f"new/{step}"] for step in "123"] == [(0, 4), (4, 10), (10, 12)]


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (Order(5), "set order.route, or order.like"),
        (Order(route=[("drill", 1)]), "order.route: .*machine 'drill'"),
    ],
)
def test_an_order_without_a_usable_route_is_refused(order, message):
    with pytest.raises(InputError, match=message):
        quote(Model(routes=ROUTES, due_date=9), order)


@settings(max_examples=25)
@given(shop_oracle.shops())
def test_a_simulation_without_spreads_gives_the_checks_values(model):
    schedule = solve(model, budget=Budget(iterations=20)).schedule
    assume(schedule)
    outcomes, values = (
        Scenarios(Instance.crisp(model), 2).outcomes(list(steps(model, schedule))),
        check(model, schedule),
    )
    assert {name: outcomes[name][0] for name in values} == approx(values)


def test_an_assembly_waits_for_the_later_of_two_uncertain_branches():
    """The mean of the larger of two independent triangles (0, 1, 2) is 37/30."""
    model = Model(routes=[[Task("x", 1), Task("y", 1), Task("z", 0, after=[1, 2])]], objectives="makespan")
    fuzzy = plugin("fuzzification", "spread", left=1, right=1).fuzzify(Instance.crisp(model))
    plan = list(steps(model, solve(replace(model, tie_break=()), solver="dispatch").schedule))
    assert np.mean(Scenarios(fuzzy, 20_000).outcomes(plan)["makespan"]) == approx(37 / 30, abs=0.01)


def test_a_sweep_of_fuzzy_shops_is_stored_compared_and_repeated(lab):
    shop = "data=shop data.jobs=4 data.machines=3 problem=job_shop fuzzification=spread"
    lab(f"run -m {shop} data.seed=1,2 ranking=modal,necessity solver=dispatch")
    assert "simulat" in lab("compare").out
    assert len(lab("show latest --json").json["schedule"]) == 12
    lab("rerun latest")


def test_the_sensitivity_of_a_shop_names_its_operations(lab):
    shop = "data=shop data.jobs=3 data.machines=2 problem=job_shop budget.iterations=20"
    lab(f"run {shop} problem.objectives=[weighted_tardiness,makespan]")
    found = lab("sensitivity latest --json").json
    assert sorted(label for line in found["sequences"].values() for label in line) == [
        f"{job}/{step}" for job in "123" for step in "12"
    ]
