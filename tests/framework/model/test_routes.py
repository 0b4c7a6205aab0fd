"""Routes in the model, the check and the result."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from schedlab import (
    CheckError,
    InputError,
    Instance,
    Model,
    Operation,
    Result,
    Schedule,
    Task,
    check,
    plugin,
    solve,
)

TABLE = [
    Task("saw", 2, "legs", lag=1),
    Task("mill", 3, "top"),
    Task("bench", 1, "join", after=["legs", "top"]),
]


def shop(**fields):
    return Model(
        routes={"table": TABLE, "shelf": [("saw", 1), {"mill": 2, "bench": 4}]}, due_date=[4, 4], **fields
    )


def schedule(**changes):
    rows = {
        "legs": ("table", "saw", 0, 2),
        "1": ("shelf", "saw", 2, 3),
        "top": ("table", "mill", 0, 3),
        "2": ("shelf", "mill", 3, 5),
        "join": ("table", "bench", 3, 4),
    }
    return Schedule(tuple(Operation(*row, name) for name, row in (rows | changes).items() if row))


def test_tasks_become_a_row_per_operation():
    model = shop()
    assert (model.jobs, model.machines) == (("table", "shelf"), ("saw", "mill", "bench"))
    assert model.processing_time[4].tolist() == [np.inf, 2, 4]
    assert model.predecessors == ((), (), (0, 1), (), (3,))
    assert shop(after={"shelf": "table"}).predecessors[3] == (2,)
    assert (
        replace(model, weight=[1, 1]).fingerprint
        == model.fingerprint
        != shop(after={"shelf": "table"}).fingerprint
    )


def test_one_time_for_several_machines_is_divided_by_their_speeds():
    model = Model(routes=[[(["slow", "fast"], 6)]], speed=[1, 2])
    assert model.processing_time.tolist() == [[6, 3]]


def test_a_job_counts_once_and_ends_with_its_last_operation():
    values = check(shop(), schedule())
    assert (values["weighted_tardy_jobs"], values["weighted_completion"], values["makespan"]) == (1, 9, 5)


@pytest.mark.parametrize(
    ("model", "changes", "fault"),
    [
        (shop(), {"join": ("table", "bench", 2.5, 3.5)}, "operation join of job table starts before 3"),
        (shop(), {"legs": ("table", "saw", 0.5, 2.5), "1": ("shelf", "saw", 2.5, 3.5)}, "starts before 3.5"),
        (shop(), {"join": None}, "exactly once"),
        (shop(after={"shelf": "table"}), {}, "operation 1 of job shelf starts before 4"),
        (shop(after={"table": "shelf"}), {}, "contradict the routes"),
    ],
)
def test_the_check_refuses_a_broken_route(model, changes, fault):
    with pytest.raises(CheckError, match=fault):
        check(model, schedule(**changes))


def test_a_job_that_waits_for_a_rejected_one_must_be_rejected():
    model = Model([1, 1], jobs="AB", after={"B": "A"}, optional=True)
    with pytest.raises(CheckError, match="B waits for the rejected job A"):
        check(model, Schedule((Operation("B", "M1", 0, 1),), ("A",)))


def test_a_flow_shop_has_one_order():
    model = Model(routes={job: [("x", 1), ("y", 1)] for job in "AB"})
    rows = [("A", "x", 0, 1, "1"), ("B", "x", 1, 2, "1"), ("B", "y", 2, 3, "2"), ("A", "y", 3, 4, "2")]
    overtaking = Schedule(tuple(Operation(*row) for row in rows))
    assert check(model, overtaking)["makespan"] == 4
    with pytest.raises(CheckError, match="one order"):
        check(replace(model, routes=replace(model.routes, permutation=True)), overtaking)


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"routes": {"A": [Task("x", 1, after=2), Task("x", 1, after=1)]}},
            "operations of job A wait for each other",
        ),
        ({"routes": {"A": [Task("x", 1, after="cut")]}}, "A has no operation 'cut'"),
        ({"routes": {"A": [("x", 1)], "B": []}}, "B has no operation"),
        ({"routes": {"A": [("x", 1), ([], 1)]}}, "No machine can run job A/2"),
        ({"routes": {"A": [("x", -1)]}}, "operation 1 of job A is -1"),
        ({"routes": {"A": [("x", "long")]}}, "job A must be numbers"),
        ({"routes": {"A": [3]}}, "no Task"),
        ({"routes": {"A": [("x", 1)]}, "machines": ["y"]}, "unknown machine 'x'"),
        ({"routes": {"A": [("x", 1)]}, "processing_time": [1]}, "either processing_time"),
        ({"processing_time": [1, 1], "jobs": "AB", "after": {"A": "B", "B": "A"}}, "wait for each other"),
        ({"processing_time": [1, 1], "jobs": "AB", "after": {"A": "C"}}, "unknown job 'C'"),
        ({"routes": [[("x", 1)] * 100_001]}, "100,001 operations are over the limit"),
    ],
)
def test_bad_routes_are_refused_by_name(fields, message):
    with pytest.raises(InputError, match=message):
        Model(**fields)


@pytest.mark.parametrize("problem", ["single_machine", "parallel_machines", "flow_shop"])
def test_other_problems_name_the_job_shop(problem):
    with pytest.raises(InputError, match="problem=job_shop"):
        solve(shop(), problem=problem)


def test_an_operation_unpacks_as_four_and_keeps_its_name():
    operation = Operation("A", "saw", 0, 2, "cut")
    job, machine, start, end = operation
    assert (job, machine, start, end) == ("A", "saw", 0, 2)
    assert operation._replace(end=3).key == pickle.loads(pickle.dumps(operation)).key == ("A", "cut")


def test_a_result_keeps_its_operations_when_stored():
    result = solve(shop(), solver="dispatch")
    stored = result.to_dict()
    assert {row["operation"] for row in stored["schedule"]} == {"legs", "top", "join", "1", "2"}
    again = Result.from_dict(stored)
    assert [each.key for each in again.schedule.operations] == [
        each.key for each in result.schedule.operations
    ]
    assert again.jobs["table"]["operations"]["join"]["after"] == ["legs", "top"]


def test_a_fuzzy_end_follows_the_slower_branch_in_each_case():
    def table(legs, top):
        return Model(
            routes={"table": [replace(TABLE[0], time=legs), replace(TABLE[1], time=top), TABLE[2]]},
            due_date=6,
        )

    fuzzy = Instance(table(1, 1), table(2, 4), table(7, 5))
    about = solve(fuzzy, ranking="modal", solver=plugin("solver", "dispatch")).jobs["table"]
    assert (about["completion"], about["possibility"], about["necessity"]) == ([3, 5, 9], 1, 0.25)
