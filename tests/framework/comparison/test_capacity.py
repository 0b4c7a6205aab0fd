"""Sweeps of the number of machines, or of a resource's count."""

from pytest import approx

JOBS = "job,p,d,w\na,4,4,1\nb,4,4,1\nc,4,4,1\n"
MACHINES = "run -m data.path=jobs.csv problem=parallel_machines solver=dispatch"
PLANT = "run -m data=plant data.jobs=10 data.machines=3 data.crew=1 problem=parallel_machines solver=dispatch"


def values(found, name="weighted_tardiness"):
    return [(row["capacity"], row[name]) for row in found["capacity"]]


def test_each_number_of_machines_has_the_value_that_it_reached(lab):
    lab.write("jobs.csv", JOBS)
    lab(MACHINES, "problem.machines=10,1,2")
    found = lab("compare --json").json
    assert values(found) == [
        ("problem.machines=1", 12),
        ("problem.machines=2", 4),
        ("problem.machines=10", 0),
    ]
    assert "12 with problem.machines=1; 4 with problem.machines=2 (8 less)" in found["verdict"]
    assert "regret" not in found["verdict"] and not found["regret"] and not found["warnings"]
    assert "\nCapacity\n" in lab("compare").out


def test_a_count_keeps_its_name_and_may_be_left_as_the_data_has_it(lab):
    name = "Kalıp ustası (gece)"
    lab.write("jobs.csv", "job,p,d,w,resource\n" + "".join(f"{job},4,4,1,{name}\n" for job in "abc"))
    lab.write("resources.csv", f"resource,count\n{name},1\n")
    lab.write("machines.csv", "machine\nA\nB\nC\n")
    folder = MACHINES.replace("jobs.csv", ".")
    lab(folder)
    lab(folder, f"problem.resources.{name}=2,3")
    assert values(lab("compare --json solver=dispatch").json) == [
        ("the data's own capacity", 12),
        (f"problem.resources.{name}=2", 4),
        (f"problem.resources.{name}=3", 0),
    ]


def test_methods_are_compared_within_each_capacity(lab):
    lab(PLANT, "problem.resources.Crew=1,2", "solver.rule=edd,atc")
    found = lab("compare --json").json
    assert sorted(row["combination"] for row in found["combinations"]) == [
        "solver.rule=atc",
        "solver.rule=edd",
    ]
    assert "2 variants" in found["verdict"] or "score the same" in found["verdict"]
    reached = sorted(run["objective"] for run in lab.runs())
    assert sorted(value for _, value in values(found)) == approx(reached)


def test_each_schedule_is_simulated_with_its_own_count(lab):
    fuzzy = f"{PLANT} fuzzification=spread"
    lab(fuzzy, "problem.resources.Crew=1,3")
    together = dict(values(lab("compare --json").json, "simulated_weighted_tardiness"))
    for count in (1, 3):
        (alone,) = lab("compare --json", f"problem.resources.Crew={count}").json["simulation"]
        assert together[f"problem.resources.Crew={count}"] == approx(alone["weighted_tardiness_mean"])


def test_a_count_without_a_schedule_is_named(lab):
    lab(PLANT, "problem.resources.Crew=0,1", code=1)
    found = lab("compare --json").json
    assert "no schedule with problem.resources.Crew=0" in found["verdict"]
    assert values(found)[0] == ("problem.resources.Crew=0", None)
