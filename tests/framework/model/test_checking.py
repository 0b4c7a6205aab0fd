"""The trusted check accepts what is right and names what is wrong."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from pytest import approx

import oracle
from schedlab import (
    Budget,
    CheckError,
    Evaluator,
    InputError,
    Model,
    Operation,
    Outcome,
    Schedule,
    check,
    solve,
)

MODEL = Model(
    [[2, np.inf], [3, 4]],
    due_date=[4, 6],
    release_date=[1, 0],
    deadline=[9, 20],
    setup_time=[[1, 0], [0, 2], [1, 0]],
    deterioration_rate=[0, 0.5],
    idle=False,
)
FIRST, SECOND = Operation("1", "M1", 2, 4), Operation("2", "M1", 6, 12)


def test_a_schedule_worked_out_on_paper():
    values = check(MODEL, Schedule((FIRST, SECOND)))
    assert (values["weighted_tardiness"], values["flow_time"], values["setup_time"]) == (6, 15, 3)


@pytest.mark.parametrize(
    ("schedule", "fault"),
    [
        (Schedule((FIRST,)), "exactly once"),
        (Schedule((FIRST,), ("2",)), "no job may be rejected"),
        (Schedule((FIRST._replace(start=1, end=3), SECOND)), "starts before"),
        (Schedule((FIRST._replace(machine="M2"), SECOND)), "can't run"),
        (Schedule((FIRST, SECOND._replace(end=9))), "ends at"),
        (Schedule((FIRST, SECOND._replace(start=8, end=15))), "waits"),
        (Schedule((FIRST, SECOND), (), {"makespan": 11}), "claims"),
    ],
)
def test_faults_are_named(schedule, fault):
    with pytest.raises(CheckError, match=fault):
        check(MODEL, schedule)


def test_a_missed_deadline_is_refused():
    with pytest.raises(CheckError, match="deadline"):
        check(replace(MODEL, deadline=[9, 11]), Schedule((FIRST, SECOND)))


def test_rounding_does_not_make_a_job_tardy():
    model = Model([0.1, 0.2], due_date=[0.1, 0.3], deadline=[1, 0.3], objectives=["weighted_tardy_jobs"])
    assert solve(model).objective == 0


def test_a_lying_solver_fails_the_run():
    class Liar:
        def solve(self, model, score, clock, seed):
            return Outcome([Schedule((FIRST, SECOND), (), {"weighted_tardiness": 0})])

    with pytest.raises(CheckError):
        solve(MODEL, solver=Liar())


@settings(max_examples=25)
@given(oracle.models(jobs=4))
def test_the_evaluator_and_the_check_agree_with_the_oracle(model):
    if (score := solve(model, budget=Budget(iterations=1)).score) is None:
        return
    evaluate, n = Evaluator(model, score), len(model.jobs)
    for lines in list(oracle.arrangements(model))[::3]:
        machines = [next((k for k, line in enumerate(lines) if j in line), len(lines)) for j in range(n)]
        order = [j for line in lines for j in line]
        schedule = evaluate.schedule(order + sorted({*range(n)} - {*order}), machines)
        if expected := oracle.objectives_of(model, lines):
            assert check(model, schedule) == approx(expected, abs=1e-6)
        else:
            assert schedule is None or schedule.rejected


@pytest.mark.parametrize(("order", "machines"), [([0, 0], None), ([0, 1], [0, 2]), ([0, 1], [1, 0])])
def test_the_evaluator_refuses_what_would_crash_a_kernel(order, machines):
    with pytest.raises(InputError):
        Evaluator(MODEL, solve(MODEL, solver="dispatch").score)(order, machines)
