"""Every problem, goal and solver together; and the manual's table of what each solver supports."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from schedlab import Budget, Calendar, Model, Objective, Unsupported, build, check, plugin, solve
from schedlab.extension import registry

SOLVERS = ["ils", "ga", "sa", "nsga2", "dispatch", "milp", "dp", "cp"]
SETTINGS = {
    "goal_programming": {"intervals": [[0, 2], [0, 9]]},
    "fuzzy_goals": {"points": [[0, 40], [5, 30]], "memberships": [[1, 0], [1, 0]]},
}
GOALS = ["weighted_sum", "lexicographic", "lp_metric", "goal_programming", "fuzzy_goals", "pareto"]
SMALL = Model(
    [4, 2, 5, 3], due_date=[5, 3, 9, 30], revenue=[9, 4, 7, 5], objectives=("weighted_tardiness", "flow_time")
)
PROBLEMS = {
    "single_machine": {"objectives": SMALL.objectives},
    "oas": {"objectives": ["net_revenue", "flow_time"]},
    "parallel_machines": {"objectives": SMALL.objectives, "machines": 2},
    "job_shop": {"objectives": SMALL.objectives},
    "flow_shop": {"objectives": SMALL.objectives},
}
SHOP = Model(routes=[[("x", a), ("y", b)] for a, b in ((4, 1), (2, 3), (1, 2))], due_date=[5, 6, 9])
WAITING = replace(SMALL, objectives=("weighted_earliness", "weighted_tardiness"))
LAST_END = Objective(
    "last_end", lambda model, schedule: max((each.end for each in schedule.operations), default=0)
)
FEATURES = {
    **{f"`{goal}`": (SMALL, plugin("goal", goal, **SETTINGS.get(goal, {}))) for goal in GOALS},
    "`lp_metric` with p = 2": (SMALL, plugin("goal", "lp_metric", p=2)),
    "Several machines": (Model([[4, 2], [2, 5], [3, 3]], due_date=[2, 2, 3]), None),
    "Inserted idle time": (WAITING, None),
    "A front with inserted idle time": (WAITING, "pareto"),
    "An objective in Python": (replace(SMALL, objectives=("last_end",), custom_objectives=(LAST_END,)), None),
    "Routes": (SHOP, None),
    "Routes with breaks": (replace(SHOP, calendars=Calendar([(0, 8)], cycle=24)), None),
    "Resources": (replace(SHOP, resources={"Jig": 1}, resource="Jig"), None),
    "Deterioration": (replace(SMALL, deterioration_rate=0.1), None),
}


def budget(solver):
    return None if solver in ("milp", "dp", "cp") else Budget(iterations=3)


def test_these_are_all_the_built_in_plugins():
    for kind, names in (("solver", SOLVERS), ("goal", GOALS), ("problem", PROBLEMS)):
        built_in = [name for name, each in registry.available(kind).items() if "schedlab " in each.origin]
        assert sorted(names) == built_in


@pytest.mark.parametrize("goal", GOALS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_combination_gives_a_checked_result_or_the_reason_why_not(problem, goal):
    settings = SETTINGS.get(goal, {})
    if (problem, goal) == ("oas", "fuzzy_goals"):
        settings = settings | {"points": [[25, 0], [5, 30]]}
    steps = {"problem": plugin("problem", problem, **PROBLEMS[problem])}
    data = SHOP if problem.endswith("shop") else SMALL
    model = build(data, **steps)
    for solver in SOLVERS:
        steps |= {"goal": plugin("goal", goal, **settings), "solver": solver, "budget": budget(solver)}
        no_front = goal == "pareto" and solver not in ("nsga2", "milp", "dp")
        bound_only = (problem, solver) == ("parallel_machines", "dp")
        if no_front or (bound_only and goal == "pareto") or (model.routes and solver == "dp"):
            with pytest.raises(Unsupported, match=r"nsga2|milp|solver=cp"):
                solve(data, **steps)
        else:
            result = solve(data, **steps)
            assert result.objectives.items() <= check(model, result.schedule).items()
            if bound_only:
                assert result.bound is not None and (result.status == "optimal" or result.details["reason"])
            else:
                assert result.status == "optimal" or solver not in ("milp", "dp", "cp")


def test_a_combination_that_cannot_work_exits_2_with_what_would(lab):
    assert "nsga2" in lab("run experiment=setups goal=pareto solver=sa", code=2).err
    assert "milp" in lab("run experiment=parallel goal=pareto solver=dp", code=2).err


@pytest.mark.parametrize("feature", FEATURES)
def test_the_manuals_table_of_support_is_true(feature):
    page = (Path(__file__).parents[3] / "docs" / "reference" / "solvers.md").read_text("utf-8")
    rows = dict(re.findall(r"^\| (.*?) \| ((?:yes|no) .*) \|$", page, re.MULTILINE))
    assert rows.keys() == FEATURES.keys() and " | ".join(f"`{name}`" for name in SOLVERS) in page
    model, goal = FEATURES[feature]
    for solver, promise in zip(SOLVERS, rows[feature].split(" | "), strict=True):
        try:
            works = solve(model, goal=goal, solver=solver, budget=budget(solver)).schedule is not None
        except Unsupported:
            works = False
        assert works == (promise == "yes")


def test_a_preset_is_a_plugin_in_python_too():
    solver = plugin("solver", "ga_karakas", population=20)
    assert (solver.population, solver.crossover) == (20, "same_site")
    result = solve("example:fuzzy_orders10", problem="oas", solver="ga_karakas", budget=Budget(iterations=50))
    assert result.objective == approx(119)
