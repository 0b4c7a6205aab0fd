"""Routes in tables and in benchmark files."""

from importlib.util import find_spec
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from schedlab import Budget, InputError, Model, Task, build, plugin, read, solve

JOBS = "job,due_date,weight | A,9,2 | B,7,1"
STEPS = "job,operation,machine,processing_time | A,10,Saw,2 | A,20,Mill,3 | B,10,Mill,4 | B,20,Saw,1"
PLAIN = Model(
    routes={"A": [Task("Saw", 2, 10), Task("Mill", 3, 20)], "B": [Task("Mill", 4, 10), Task("Saw", 1, 20)]},
    machines=["Mill", "Saw"],
    due_date=[9, 7],
    weight=[2, 1],
)
FLAT = "job,operation,machine,processing_time,due_date,weight"
FORMS = {
    "two tables": {"jobs": JOBS, "operations": STEPS},
    "a flat export": {
        "jobs": f"{FLAT} | A,10,Saw,2,9,2 | A,20,Mill,3,9,2 | B,10,Mill,4,7,1 | B,20,Saw,1,7,1"
    },
    "rows in any order": {
        "jobs": f"{FLAT} | A,20,Mill,3,9,2 | B,20,Saw,1,7,1 | B,10,Mill,4,7,1 | A,10,Saw,2,9,2"
    },
    "facts written once": {"jobs": f"{FLAT} | A,10,Saw,2,9,2 | ,20,Mill,3,, | B,10,Mill,4,7,1 | ,20,Saw,1,,"},
    "only operations": {
        "operations": f"{FLAT} | A,10,Saw,2,9,2 | A,20,Mill,3,9,2 | B,10,Mill,4,7,1 | B,20,Saw,1,7,1"
    },
    "Business Central": {
        "jobs": "Prod. Order No.,Operation No.,Work Center,Run Time,Due Date,Weight | A,10,Saw,2,9,2 | "
        "A,20,Mill,3,9,2 | B,10,Mill,4,7,1 | B,20,Saw,1,7,1"
    },
    "SAP": {
        "jobs": "AUFNR;Termin;Gewichtung | A;9;2 | B;7;1",
        "operations": "AUFNR;VORNR;ARBPL;Dauer | A;10;Saw;2 | A;20;Mill;3 | B;10;Mill;4 | B;20;Saw;1",
    },
    "routes by product": {
        "jobs": "job,product,quantity,due_date,weight | A,leg,10,9,2 | B,top,2,7,1",
        "routes": "product,operation,machine,unit_time | leg,10,Saw,0.2 | leg,20,Mill,0.3 | top,10,Mill,2 | "
        "top,20,Saw,0.5 | unused,10,Saw,9",
    },
    "a column for each machine": {
        "jobs": JOBS,
        "operations": "job,operation,processing_time:Mill,processing_time:Saw | "
        "A,10,,2 | A,20,3, | B,10,4, | B,20,,1",
    },
    "a total in the jobs table": {
        "jobs": "job,due_date,weight,duration | A,9,2,5 | B,7,1,5",
        "operations": STEPS,
    },
    "a job in another case": {"jobs": JOBS, "operations": STEPS.replace("A,", "a,")},
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_shop(tables, form):
    assert tables(**FORMS[form]).mode.fingerprint == PLAIN.fingerprint


def test_alternatives_work_centres_and_speeds(tables):
    model = tables(
        jobs=JOBS,
        operations="job,operation,machine,processing_time | A,1,Mills,6 | A,2,Saw,2 | A,2,M1,5 | B,1,*,4",
        machines="Work center,Machine,Speed | Mills,M1,1 | Mills,M2,2 | Saws,Saw,1",
    ).mode
    assert model.processing_time.tolist() == [[6, 3, np.inf], [5, np.inf, 2], [4, 2, 4]]


def test_branches_lags_units_and_triangles(tables):
    instance = tables(
        {"time_unit": "hours"},
        jobs="job,due_date,Blocked By | A,9, | B,7,A",
        operations="job,step,machine,duration (min),Wait Time (h),Move Time (min),after | "
        'A,legs,Saw,"(30, 60, 120)",1,30, | A,top,Mill,90,,, | A,join,Bench,30,,,"legs, top" | '
        "B,pack,Bench,15,,,",
    )
    assert instance.mode.predecessors == ((), (), (0, 1), (2,))
    assert instance.mode.lag.tolist() == [1.5, 0, 0, 0]
    assert [each[0].min() for each in instance.triangle("processing_time")] == [0.5, 1, 2]


def test_after_in_a_flat_export_names_operations_or_jobs(tables):
    header = "job,operation,machine,processing_time,after"
    assert tables(jobs=f"{header} | 1,1,x,1, | 1,2,x,1, | 1,3,x,1,1 | 2,1,x,1,").mode.predecessors == (
        (),
        (),
        (0,),
        (),
    )
    assert tables(jobs=f"{header} | A,1,x,1,B | A,2,x,1,B | B,1,x,1,").mode.predecessors == ((2,), (0,), ())


def test_times_by_product_make_a_model_without_routes(tables):
    model = tables(
        jobs="job,product,quantity,due_date | A,leg,10,9 | B,top,2,7",
        routes="product,machine,rate | leg,x,5 | leg,y,2 | top,y,1",
    ).mode
    assert (model.routes, model.processing_time.tolist()) == (None, [[2, 5], [np.inf, 2]])


def test_a_column_operation_that_only_describes_a_job_changes_nothing(tables):
    assert tables(jobs="job,operation,processing_time | A,cut,2 | B,cut,3").mode.routes is None


def test_only_the_machines_with_changeovers_need_families(tables):
    model = tables(
        jobs="job,operation,machine,processing_time,family | A,1,Saw,1, | A,2,Paint,1,red | "
        "B,1,Saw,1, | B,2,Paint,1,white",
        setups="from,to,setup_time | red,white,3 | white,red,1",
    ).mode
    assert [model.setup_between(0, 1, 3), model.setup_between(0, 3, 1), model.setup_between(1, 0, 2)] == [
        3,
        1,
        0,
    ]


def test_a_jobs_family_holds_for_all_its_operations(tables):
    model = tables(
        jobs="job,colour | A,red | B,white",
        operations=STEPS,
        setups="from,to,setup_time | red,white,3 | white,red,1",
    ).mode
    assert model.family == ("red", "red", "white", "white")


AFTER = "job,operation,machine,processing_time,after"


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"jobs": f"{AFTER} | A,1,x,1,2 | A,2,x,1,1"}, r"row \d, column E.*operations of job A wait.*→"),
        (
            {"jobs": "job,processing_time,after | A,1,B | B,1,A"},
            r"row \d, column C.*jobs wait for each other",
        ),
        ({"jobs": f"{AFTER} | A,10,x,1, | A,20,x,1,15"}, "row 3, column E.*job A has no operation '15'"),
        ({"jobs": "job,processing_time,after | A,1,C | B,1,"}, "row 2, column C.*no job 'C'"),
        (
            {"jobs": JOBS, "operations": STEPS.replace("Mill,3", ",3")},
            "operations.csv, row 3, column C.*no machine",
        ),
        ({"jobs": "job,operation,processing_time | A,1,1 | A,2,1"}, "need a column 'machine'"),
        (
            {"jobs": f"{FLAT} | A,1,x,1,9,2 | A,2,x,1,9,3"},
            "row 3, column F.*job A has '3' here, but '2' in row 2",
        ),
        (
            {"jobs": f"{FLAT} | A,1,x,1,9,2 | A,1,x,2,9,2"},
            "row 3.*operation 1 of job A is also on x in row 2",
        ),
        ({"jobs": JOBS + " | C,5,1", "operations": STEPS}, "jobs.csv, row 4, column A.*'C' has no row in"),
        (
            {"jobs": JOBS, "operations": STEPS + " | Z,10,Saw,1"},
            "operations.csv, row 6, column A.*no job 'Z'",
        ),
        ({"jobs": JOBS.replace("7", "soon"), "operations": STEPS}, r"^plan/jobs.csv, row 3, column B[^\n]*$"),
        ({"jobs": "job,machine,processing_time | A,x,1 | A,y,1"}, "number them in a column 'operation'"),
        (
            {"jobs": "job,due_date | A,1", "routes": "product,machine,duration | leg,x,1"},
            "data.columns.product",
        ),
    ],
)
def test_a_broken_route_is_refused_with_its_row_and_names(tables, files, message):
    with pytest.raises(InputError, match=message):
        tables(**files)


def test_a_workbook_may_have_only_operations(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Operations"
    for row in (["job", "machine", "duration"], ["A", "x", 1], ["A", "y", 2]):
        book.active.append(row)
    book.save(tmp_path / "shop.xlsx")
    assert read(tmp_path / "shop.xlsx").mode.keys == (("A", "1"), ("A", "2"))


def test_any_header_can_be_named(tables):
    columns = {
        "job": "lot",
        "operation": "pos",
        "machine": "where",
        "processing_time": "takes",
        "lag": "rest",
    }
    model = tables({"columns": columns}, jobs="lot,pos,where,takes,rest | A,2,y,3, | A,1,x,2,4").mode
    assert (model.keys, model.lag.tolist()) == ((("A", "1"), ("A", "2")), [4, 0])


def test_a_column_for_each_machine_is_a_flow_shop_on_request(tables):
    instance = tables(jobs="job,processing_time:M1,processing_time:M2 | A,3,1 | B,1,3")
    problem = plugin("problem", "flow_shop", objectives=["makespan"])
    assert solve(instance, problem=problem, budget=Budget(iterations=50)).objective == 5


@pytest.mark.parametrize(
    ("case", "problem", "value"), [("route_steps", "job_shop", 4), ("predecessors", None, 3)]
)
@pytest.mark.parametrize("name", ["saved", "clean"])
def test_files_whose_steps_once_ran_in_any_order(case, problem, value, name):
    path = Path(__file__).parents[2] / "fixtures" / "routes" / case / f"{name}.csv"
    assert solve(path, problem=problem, budget=Budget(iterations=50)).objective == value


@pytest.mark.parametrize("solver", ["ils", "cp"])
@pytest.mark.parametrize(
    ("case", "breaks", "value"),
    [("shop_a", "pause", 110), ("shop_a", "avoid", 112), ("shop_b", "pause", 101), ("shop_b", "avoid", 110)],
)
def test_the_shipped_shops_have_their_reference_values(case, breaks, value, solver):
    if solver == "cp" and find_spec("ortools") is None:
        pytest.skip("the extra cp is not installed")
    instance = read(f"example:{case}", start="2026-03-02", time_unit="hours")
    budget = Budget(iterations=300) if solver == "ils" else None
    result = solve(
        instance, problem=plugin("problem", "job_shop", breaks=breaks), solver=solver, budget=budget
    )
    assert result.objective == value and (solver == "ils" or result.status == "optimal")


TWO_JOBS = Model(routes=[[("M1", 3), ("M2", 2)], [("M2", 4), ("M1", 1)]])
FLOW = Model(routes=[[("M1", 3), ("M2", 2)], [("M1", 4), ("M2", 1)]])
FLEXIBLE = Model(routes=[[{"M1": 3, "M2": 5}, ("M2", 2)], [("M2", 4)]])
TAILLARD = "Nb of jobs, Nb of Machines, Time seed\n 2 2 8 3 9 9\nTimes\n3 2\n4 1\nMachines\n1 2\n2 1\n"
OR_LIBRARY = (
    "Prose from 1963.\n +++++++++\n instance one\n +++++++++\n A 2x2 instance\n 2 2\n 0 3 1 2\n 1 4 0 1\n"
)


@pytest.mark.parametrize(
    ("content", "index", "expected"),
    [
        ("2 2\n0 3 1 2\n1 4 0 1\n", None, TWO_JOBS),
        ("# a comment\n#\n2\t2\r\n0 3 1 2 -1 -1\r\n1 4 0 1 -1 -1\r\n", None, TWO_JOBS),
        ("2 2\n1 3 2 2\n2 4 1 1\n", None, TWO_JOBS),
        (OR_LIBRARY.replace("0 3", "0 9") + OR_LIBRARY + " +++++ EOF +++++", 2, TWO_JOBS),
        (TAILLARD.replace("3 2", "9 9") + TAILLARD, 2, TWO_JOBS),
        ("number of jobs, number of machines\n 2 2 5 9 9\nprocessing times :\n3 4\n2 1\n", None, FLOW),
        ("2 2 1.33\n2 2 1 3 2 5 1 2 2\n1 1 2 4\n", None, FLEXIBLE),
        ("2 2\n2 2 0 3 1 5 1 1 2\n1 1 1 4\n", None, FLEXIBLE),
    ],
)
def test_the_benchmark_formats_of_shops(tmp_path, content, index, expected):
    (tmp_path / "shop.txt").write_text(content)
    assert read(tmp_path / "shop.txt", index=index).mode.fingerprint == expected.fingerprint


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3 2\n0 3 1 2\n1 4 0 1\n", "row 1: 3 jobs need a line each"),
        ("2 2\n0 3 1 2\n1 4 0\n", "row 3: expected pairs"),
        ("2 2\n0 3 1 2\n1 4 7 1\n", "row 3: there is no machine 7"),
        (TAILLARD[:-4], "row 6: expected 2 rows"),
        (TAILLARD * 2, "holds 2 instances"),
    ],
)
def test_a_damaged_shop_file_is_refused_by_row(tmp_path, content, message):
    (tmp_path / "shop.txt").write_text(content)
    with pytest.raises(InputError, match=message):
        read(tmp_path / "shop.txt")


def test_fisher_and_thompsons_small_shop_takes_55(benchmarks):
    model = build(
        benchmarks / "shops" / "ft06.txt", problem=plugin("problem", "job_shop", objectives=["makespan"])
    )
    assert solve(model, budget=Budget(iterations=500, target=55)).objective == 55


def test_alternatives_may_have_setups_of_their_own(tables, caplog):
    model = tables(jobs="job,operation,machine,duration,setup_time | A,1,x,5,1 | A,1,y,5,3 | A,2,x,1,2").mode
    assert (model.processing_time[0].tolist(), model.job_setup_time.tolist()) == ([5, 7], [1, 2])
    assert "depends on its machine" in caplog.text


def test_a_shop_whose_steps_are_read_as_alternatives_says_how_to_read_them(tables, caplog):
    files = {
        "jobs": "job,product,due_date | A,leg,9",
        "routes": "product,machine,duration | leg,Saw,2 | leg,Mill,3",
    }
    build(tables(**files), problem="job_shop")
    assert "alternative machines" in caplog.text and "data.columns.operation" in caplog.text
    assert tables({"columns": {"operation": "machine"}}, **files).mode.keys == (("A", "Saw"), ("A", "Mill"))


def test_predecessors_may_name_operations_by_their_ids(tables):
    header = "operation_id,order_id,sequence_num,machine,duration,predecessor_operation_id"
    model = tables(jobs=f"{header} | op1,A,1,x,1, | op2,A,2,x,1, | op3,A,3,x,1,op1").mode
    assert model.predecessors == ((), (), (0,))


def test_a_bare_matrix_has_a_time_for_each_machine(tables):
    assert tables(jobs="Machine_1,Machine_2 | 3,1 | 2,4").mode.processing_time.tolist() == [[3, 1], [2, 4]]


def test_operations_whose_times_are_not_recognised_are_not_dropped(tables):
    with pytest.raises(InputError, match=r"operations.csv.*no column of processing times"):
        tables(jobs=JOBS, operations=STEPS.replace("processing_time", "takes"))


def test_jobs_that_wait_may_have_setups_between_each_pair(tables):
    model = tables(jobs="job,duration,after | A,1, | B,1,A", setups="from,to,setup_time | A,B,3 | B,A,4").mode
    assert (model.predecessors, model.setup_between(0, 0, 1)) == (((), (0,)), 3)


def test_operations_take_the_setups_between_their_jobs(tables):
    model = tables(jobs=JOBS, operations=STEPS, setups="from,to,setup_time | A,B,3 | B,A,4").mode
    assert [model.setup_between(0, 1, 2), model.setup_between(0, 2, 1), model.setup_between(0, 0, 1)] == [
        3,
        4,
        0,
    ]


BY_PRODUCT = {
    "jobs": "job,product,quantity,due_date,weight | A,leg,10,9,2 | B,top,2,7,1",
    "operations": "product,operation,machine,duration | leg,10,Saw,0.2 | leg,20,Mill,0.3 | top,10,Mill,2 | "
    "top,20,Saw,0.5",
}


def test_routes_by_product_in_a_file_named_operations_are_read_by_following_the_messages(tables):
    with pytest.raises(InputError, match=r"set data\.tables\.routes\.sheet=operations\."):
        tables(**BY_PRODUCT)
    pointed = {"tables": {"routes": {"sheet": "operations"}}}
    notes = " ".join(tables(pointed, **BY_PRODUCT).reading.notes)
    assert "is 'duration' the time per piece?" in notes and "unit_time=duration" in notes
    pointed["tables"]["routes"]["columns"] = {"unit_time": "duration"}
    instance = tables(pointed, **BY_PRODUCT)
    assert instance.mode.fingerprint == PLAIN.fingerprint and not instance.reading.notes


def test_operations_in_a_file_named_routes_are_read_once(tables):
    instance = tables({"tables": {"operations": {"sheet": "routes"}}}, jobs=JOBS, routes=STEPS)
    assert instance.mode.fingerprint == PLAIN.fingerprint and not instance.reading.alerts


@pytest.mark.parametrize(
    ("cell", "machines"),
    [
        ("[0 1]", ["0", "1"]),
        ("[ 2 10]", ["2", "10"]),
        ("[M1 M2]", ["M1", "M2"]),
        ("[Line 1; Line 2]", ["Line 1", "Line 2"]),
    ],
)
def test_machines_in_brackets_may_have_only_spaces_between_them(tables, cell, machines):
    instance = tables(jobs=f"job,operation,machine,duration | A,1,{cell},2 | A,2,{cell},3")
    assert list(instance.mode.machines) == machines


def test_tasks_that_share_a_sequence_number_are_not_merged_in_silence(tables):
    jobs = "Job,Task,Sequence,Machine,Duration | A,cut,1,x,1 | A,bend,1,y,2 | A,weld,2,z,2"
    (alert,) = tables(jobs=jobs).reading.alerts
    assert "only one of them is planned" in alert and "data.columns.operation=Task" in alert
    for header, count in (("Task", 3), ("Sequence", 2)):
        instance = tables({"columns": {"operation": header}}, jobs=jobs)
        assert (instance.mode.operation_count, instance.reading.alerts) == (count, ())
    assert not tables(jobs=jobs.replace("bend", "cut")).reading.alerts
