"""Rankings, fuzzifications, problems and generators."""

import numpy as np
import pytest
from pytest import approx

from schedlab import Budget, Instance, Model, build, plugin, read, solve

TRIANGLE = Instance(*(Model([x], due_date=[x]) for x in (2, 4, 10)))


@pytest.mark.parametrize(
    ("name", "settings", "duration", "due_date"),
    [
        ("signed_distance", {}, 5, 5),
        ("integral_value", {"alpha": 0.25}, 4, 4),
        ("centroid", {}, 16 / 3, 16 / 3),
        ("modal", {}, 4, 4),
        ("alpha_cut", {"alpha": 0.5, "pessimism": 0}, 3, 7),
        ("alpha_cut", {"alpha": 0.5, "pessimism": 1}, 7, 3),
        ("alpha_cut", {"alpha": 0.5}, 5, 5),
        ("necessity", {"level": 0.5}, 7, 3),
    ],
)
def test_rankings_of_2_4_10(name, settings, duration, due_date):
    model = build(TRIANGLE, ranking=plugin("ranking", name, **settings))
    assert (model.processing_time[0, 0], model.due_date[0]) == approx((duration, due_date))


def test_spreads_leave_triangles_alone_and_move_deadlines_with_due_dates():
    spread = plugin("fuzzification", "spread", left=0.1, right=0.5)
    wide = spread.fuzzify(Instance.crisp(Model([10], due_date=[20], deadline=[25])))
    assert np.ravel(wide.triangle("processing_time")) == approx([9, 10, 15])
    assert np.ravel(wide.triangle("deadline")) == approx([23, 25, 35])
    assert spread.fuzzify(TRIANGLE).fingerprint == TRIANGLE.fingerprint


def test_random_spreads_keep_to_their_ranges_and_their_own_seed():
    crisp = read("example:textile")
    wide = [
        plugin("fuzzification", "random", left=[0.1, 0.2], right=[0.3, 0.4], seed=s).fuzzify(crisp)
        for s in (1, 2)
    ]
    low, mode, high = wide[0].triangle("processing_time")
    assert (
        0.8 <= (low / mode).min() < (low / mode).max() <= 0.9
        and 1.3 <= (high / mode).min() < (high / mode).max() <= 1.4
    )
    assert wide[0].fingerprint != wide[1].fingerprint


def test_order_acceptance_derives_deadlines_and_weights(tmp_path):
    (tmp_path / "a.csv").write_text("job,p,due_date,deadline,revenue\nA,1,10,14,20\nB,1,10,10,5\nC,1,10,,5\n")
    model = build(tmp_path / "a.csv", problem="oas")
    assert (model.deadline.tolist(), model.weight.tolist()) == ([14, 10, 10], [5, 0, 0])
    assert (
        build(tmp_path / "a.csv", problem=plugin("problem", "oas", ignore=["deadline"])).deadline.tolist()
        == [10] * 3
    )


def test_identical_machines_share_one_column_of_times():
    problem = plugin("problem", "parallel_machines", machines=2, objectives=["makespan"])
    assert solve(Model([3, 3, 2, 2, 2]), problem=problem).objective == 6


def test_generators_keep_to_their_definitions():
    orlib = build(plugin("data", "orlib", jobs=500, tardiness_factor=0.6, due_date_range=0.4))
    shares = orlib.due_date / orlib.processing_time.sum()
    assert (shares.min(), shares.max()) == approx((0.2, 0.6), abs=0.01)
    orders = build(plugin("data", "cesaret", jobs=300, tightness=0.3), problem="oas")
    assert orders.release_date.max() / orders.processing_time.sum() == approx(0.3, abs=0.01)
    assert orders.weight * (orders.deadline - orders.due_date) == approx(orders.revenue)
    shop = build(plugin("data", "asghari", jobs=500, machines=200), problem="parallel_machines")
    assert shop.processing_time.shape == (500, 200)
    assert (shop.processing_time.max(), shop.machine_cost.max(), shop.due_date.min()) == (60, 15, 100)


def test_the_ten_order_optima(benchmarks):
    for line in (benchmarks / "oas" / "optimal10.csv").read_text().split()[1:]:
        name, optimum = line.split(",")
        for solver, budget in (
            ("ils", Budget(iterations=20_000, target=float(optimum) - 1e-4)),
            ("dp", None),
        ):
            result = solve(benchmarks / "oas" / f"{name}.txt", problem="oas", solver=solver, budget=budget)
            assert result.objective == approx(float(optimum), abs=1e-3)


def test_the_wt40_optima(benchmarks):
    optima = list(map(float, (benchmarks / "orlib_wt" / "wtopt40.txt").read_text().split()))
    for index in range(0, 125, 4):
        instance = read(benchmarks / "orlib_wt" / "wt40.txt", index=index + 1)
        assert (
            solve(instance, budget=Budget(iterations=20_000, target=optima[index])).objective == optima[index]
        )
