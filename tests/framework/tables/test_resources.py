"""Tools, operators and crews in tables."""

from importlib.util import find_spec

import openpyxl
import pytest

from schedlab import Budget, InputError, plugin, read, solve

COUNTS = "resource,count | Jig,1 | Big mould,2"
JOBS = "job,p,resource | A,2,Jig | B,3, | C,1,Big mould"
NEEDS = (("Jig",), (), ("Big mould",))
PRESSES = "machine | P1 | P2"
STEPS = "job,operation,machine,p,resource | A,1,Saw,2,Jig | A,2,Mill,3, | A,2,Saw,3,- | B,1,Mill,1,Big mould"
STATED = {"columns": {"resource": "Mould"}}
FORMS = {
    "jobs": {"jobs": JOBS},
    "jobs on listed machines": {"jobs": JOBS, "machines": PRESSES},
    "a time for each machine": {"jobs": "job,p:M1,p:M2,Resource | A,2,1,jig | B,3,1,none | C,1,1,BIGMOULD"},
    "a flow shop": {"jobs": "job,M1,M2,Resource | A,2,1,Jig | B,3,1, | C,1,1,Big mould"},
    "a lesser word for the machine": {
        "jobs": "job,p,Resource,Maschine | A,2,Jig,X | B,3,,Y | C,1,Big mould,X"
    },
    "other words": {
        "jobs": "Auftrag;Dauer;Betriebsmittel | A;2;Jig | B;3;- | C;1;Big mould",
        "resources": None,
        "Werkzeuge": "Stand März | Anzahl;Werkzeug | 1;Jig | 2,0;Big mould | 3;Summe",
    },
    "stated": {"jobs": JOBS.replace("resource", "Mould"), "settings": STATED},
    "two columns": {"jobs": "job,p,resource (jig),Resource 2 | A,2,Jig, | B,3,, | C,1,,Big mould"},
    "operations": {"jobs": "job,due | A,5 | B,6", "operations": STEPS},
    "flat": {"jobs": STEPS},
    "beside a resource that is the machine": {
        "jobs": STEPS.replace("resource", "Resource needed").replace("machine", "Resource")
    },
    "in columns": {"jobs": JOBS, "resources": "resource,Jig,Big mould | count,1,2"},
}


@pytest.fixture
def plan(tables):
    """The tables, with `COUNTS` unless `resources` is given."""
    return lambda **given: tables(**{k: each for k, each in ({"resources": COUNTS} | given).items() if each})


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_needs(plan, form):
    model = plan(**FORMS[form]).mode
    assert (model.resource, dict(model.resources)) == (NEEDS, {"Jig": 1, "Big mould": 2})


@pytest.mark.parametrize("cell", ["Jig, Big mould", "jig; big mould", "Jig + Big mould", "Jig and Big mould"])
def test_a_cell_names_several(plan, cell):
    assert plan(jobs=f'job,p,resource | A,2,"{cell}"').mode.resource == (("Jig", "Big mould"),)


def test_a_jobs_resource_holds_for_all_its_operations_besides_their_own(plan):
    model = plan(
        jobs="job,product,resource | A,gear,Jig | B,gear,",
        routes="product,operation,machine,p,resource | gear,1,Saw,2,Big mould | gear,2,Mill,1,Jig",
    ).mode
    assert model.resource == (("Jig", "Big mould"), ("Jig",), ("Big mould",), ("Jig",))


def test_one_of_the_alternatives_may_state_the_resources(plan):
    model = plan(jobs="job,operation,machine,p,resource | A,1,Saw,2, | A,1,Mill,3,Jig").mode
    assert model.resource == (("Jig",),)


def test_a_mould_is_both_the_family_and_a_resource(plan):
    model = plan(
        jobs="job,p,Mould | A,2,Jig | B,1,Big mould",
        setups="from,to,setup_time | Jig,Big mould,1 | Big mould,Jig,2",
        machines="machine,Setup resource | P1,jig | P2,",
        settings={"columns": {"resource": "Mould", "family": "Mould"}},
    ).mode
    assert (model.family, model.setup_resource) == (("Jig", "Big mould"), ("Jig", None))
    assert model.resource == (("Jig",), ("Big mould",))


ON_RESOURCES = "job,p,Resource | A,2,Saw | B,3,Mill"
ROUTED = "job,operation,Resource,p | A,1,Saw,2 | A,2,Mill,3"


@pytest.mark.parametrize(
    "given",
    [
        {"jobs": ON_RESOURCES, "Resources": "Resource,Description | Saw,old | Mill,new"},
        {"jobs": ON_RESOURCES, "Resources": "Resource,Capacity | Saw,7.5 | Mill,1"},
        {"jobs": ON_RESOURCES, "Tools": "Tool,Count | Jig,some"},
        {"jobs": ON_RESOURCES, "Resources": ""},
        {"jobs": ON_RESOURCES, "machines": "Resource | Mill | Saw", "Resources": "resource,count | Saw,1"},
        {"jobs": ROUTED, "Resources": "resource,count | Saw,1 | Mill,1"},
    ],
)
def test_a_resource_stays_the_machine_where_the_work_has_no_other(tables, given):
    model = tables(**given).mode
    assert (model.machines, model.has_resources) == (("Mill", "Saw"), False)
    assert (
        model.fingerprint == tables(**{k: each for k, each in given.items() if k.islower()}).mode.fingerprint
    )


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"jobs": JOBS.replace("Big mould", "Big mold")},
            r"jobs.csv, row 4, column C \(resource\): there is no resource 'Big mold' .* mean 'Big mould'",
        ),
        (
            {"jobs": JOBS.replace("resource", "Mould"), "settings": STATED, "resources": None},
            "jobs.csv, rows 2, 4, column 'Mould': resources are named, .* Add a table named resources",
        ),
        (
            {"jobs": "job,p | A,1", "machines": "machine,setup_resource | P1,Jig", "resources": None},
            "machines.csv, row 2, column 'setup_resource': resources are named",
        ),
        (
            {"jobs": "job,resource | B, | A,Jig", "operations": STEPS, "resources": COUNTS.replace("1", "0")},
            r"resources.csv, row 2, column B \(count\): the count of 'Jig' is 0, .*jobs.csv, row 3, column",
        ),
        (
            {"jobs": JOBS, "machines": "machine,setup_resource | P1,Ada", "resources": COUNTS + " | Ada,0"},
            "row 4, .* 'Ada' is 0, but it is needed in .*machines.csv, row 2",
        ),
        (
            {"jobs": JOBS, "resources": COUNTS + ".5"},
            "row 3, column B .* whole number, such as 2, and not '2.5'",
        ),
        ({"jobs": JOBS, "resources": COUNTS.replace("2", "-2")}, "row 3, column B .* whole number"),
        ({"jobs": JOBS, "resources": COUNTS.replace("2", "two")}, "row 3, column B .*'two'"),
        ({"jobs": JOBS, "resources": COUNTS.replace("2", "")}, "row 3, column B .* missing"),
        ({"jobs": JOBS, "resources": COUNTS + " | JIG,1"}, "row 4, column A .* 'JIG' is also in row 2"),
        ({"jobs": STEPS.replace("Mill,3,", "Mill,3,Jig")}, "row 4, column E .* '-' here, but 'Jig' in row 3"),
        ({"jobs": "job,p,resource | A,1,Jog"}, "row 2, column C .* no resource 'Jog'"),
        ({"jobs": JOBS, "resources": COUNTS.replace("1", "")}, "'Jig' has no count in .*, row 2"),
        ({"jobs": JOBS + " | D,1,Jig+Jig"}, "row 5, column C .* named twice"),
        ({"jobs": JOBS, "machines": "machine,setup_resource | P1,Jig+Big mould"}, "row 2, .* one resource"),
        ({"jobs": JOBS, "settings": STATED}, "data.columns.resource: .* has no header 'Mould'"),
    ],
)
def test_faults_are_refused_with_their_rows(plan, given, message):
    with pytest.raises(InputError, match=message):
        plan(**given)


@pytest.mark.parametrize(
    ("given", "warning"),
    [
        ({"jobs": "job,p,Mould no | A,1,M7"}, "To plan with it, set data.columns.resource='Mould no'."),
        ({"jobs": "job,p,Mould no | A,1,M7"}, "resources.csv is not used, since nothing needs its resources"),
        ({"jobs": "job,p,resource,Operator | A,1,Jig,Ada"}, "rename it 'resource (Operator)'"),
        ({"jobs": STEPS, "resources": None}, "rows 2, 5, column 'resource' is not used"),
        (
            {"jobs": JOBS, "machines": "machine,Fitter | P1,Ada"},
            "data.tables.machines.columns.setup_resource=Fitter",
        ),
        ({"jobs": "job,p,resource | A,1,Jig", "resources": "resource,count | Jig,1"}, "machine=resource"),
        (
            {"jobs": "job,p,machine,fixed_start,resource | A,2,X,0,Jig | B,1,X,, | C,2,Y,1,Jig"},
            "jobs.csv, rows 2, 4, column 'fixed_start': A and C are fixed so that they need 2 of 'Jig'",
        ),
    ],
)
def test_warnings_say_what_to_do(plan, given, warning):
    assert warning in " ".join(plan(**given).reading.notes)


def test_the_summary_has_the_resources(plan):
    reading = plan(
        jobs=JOBS, machines="machine,setup_resource | P1,Jig", resources=COUNTS + " | Ada,0"
    ).reading
    uses = "1 × Jig (for 1 job, the setups of 1 machine), 2 × Big mould (for 1 job), 0 × Ada (not needed)"
    assert f"Resources: {uses}." in reading.summary()
    assert (reading.operations, reading.notes) == (0, ())


@pytest.mark.parametrize(
    ("sheets", "needs"),
    [
        ({"Week 10": JOBS, "Tools": COUNTS, "Operators": "Name,Count | Ada,1"}, NEEDS),
        ({"Moulds": "job,p | A,1 | B,1 | C,1", "Notes": "checked,by | today,Ada"}, ()),
    ],
)
def test_a_workbooks_sheets_are_told_apart(tmp_path, sheets, needs):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows.split(" | "):
            sheet.append(row.split(","))
    book.save(tmp_path / "plan.xlsx")
    model = read(tmp_path / "plan.xlsx").mode
    assert (model.jobs, model.resource) == (("A", "B", "C"), needs)


@pytest.mark.parametrize("solver", ["ils", "cp"])
@pytest.mark.parametrize(
    ("case", "problem", "values"),
    [
        ("tools_a", "job_shop", [154, 154, 125]),
        ("tools_b", "job_shop", [139, 162, 102]),
        ("crew", "parallel_machines", [25, 25, 22]),
    ],
)
def test_the_shipped_cases_have_their_reference_values(case, problem, values, solver):
    """With breaks that pause, with breaks that are avoided, and with unlimited resources."""
    if solver == "cp" and find_spec("ortools") is None:
        pytest.skip("the extra cp is not installed")
    instance = read(f"example:{case}", start="2026-03-02", time_unit="hours")
    budget = Budget(iterations=300) if solver == "ils" else None
    unlimited = {"resources": dict.fromkeys(instance.mode.resources, 99)}
    results = [
        solve(instance, problem=plugin("problem", problem, **settings), solver=solver, budget=budget)
        for settings in ({"breaks": "pause"}, {"breaks": "avoid"}, unlimited)
    ]
    assert [result.objective for result in results] == values
    assert solver == "ils" or {result.status for result in results} == {"optimal"}
