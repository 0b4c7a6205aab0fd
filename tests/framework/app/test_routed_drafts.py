"""Orders with routes in the app, without a browser."""

import pytest

from schedlab.app.work import book, editing, loading
from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import preview_of, with_matching_problem
from schedlab.app.work.sheets import fuzzified, jobs_sheet
from schedlab.tracking.history import everything

JOBS = "job,product,due\nA,gear,9\nB,pin,8\n"
STEPS = "{},10,Saw,1\n,20,Mill,2\n,20,Bench,4\n{},10,Mill,3\n,10,Lathe,5\n,20,Saw,6\n"
OPERATIONS = "job,operation,machine,duration\n" + STEPS.format("A", "B")
SHAPES = {
    "flat": {"export.csv": OPERATIONS},
    "only operations": {"operations.csv": OPERATIONS},
    "operations": {"orders.csv": JOBS, "operations.csv": OPERATIONS},
    "routes": {
        "orders.csv": JOBS,
        "routes.csv": "product,operation,machine,duration\n" + STEPS.format("gear", "pin"),
    },
}
KEYS = (("A", "10"), ("A", "20"), ("B", "10"), ("B", "20"))


@pytest.fixture
def app(lab):
    return Lab(None, lab.store)


def upload(app, files, draft=None):
    return loading.from_upload(app, draft or Draft(), {name: text.encode() for name, text in files.items()})


def matched(app, draft):
    return with_matching_problem(app, draft, preview_of(app, draft))


def times(model, key):
    row = model.processing_time[model.rows[key]]
    return {machine: time for machine, time in zip(model.machines, row) if time < float("inf")}


@pytest.mark.parametrize(
    ("shape", "table"), list(zip(SHAPES, ["jobs", "operations", "operations", "routes"]))
)
def test_each_shape_is_read_and_a_fault_is_mended_in_its_own_table(app, shape, table):
    faulty = editing.edited(app, upload(app, SHAPES[shape]), [Edit(table, 3, 3, "soon")])
    mended = editing.edited(app, faulty, [Edit(table, 3, 3, "7")])
    before, after = preview_of(app, faulty), preview_of(app, mended)
    assert [(fault.table, fault.row, fault.column) for fault in before.faults] == [(table, 3, 3)]
    for preview in (before, after):
        fields = [each.field for each in preview.columns if each.table == table]
        assert (fields[1:], preview.header_row(table)) == (["operation", "machine", "processing_time"], 1)
    assert after.summary[0].startswith("Read 2 jobs with 4 operations for 4 machines")
    assert times(after.instance.mode, ("A", "20")) == {"Mill": 7, "Bench": 4}


def test_operations_join_the_jobs_later_and_their_columns_can_be_named(app):
    draft = upload(app, {"orders.csv": "job,Foo\nA,x\n"})
    draft = upload(app, {"operations.csv": "job,Bar,machine,Baz,Foo\nA,10,Saw,1,5\nA,20,Mill,2,0\n"}, draft)
    for index, field in ((3, "processing_time"), (1, "operation"), (4, "setup_time")):
        preview = preview_of(app, draft)
        column = next(each for each in preview.columns if (each.table, each.index) == ("operations", index))
        draft = book.with_column_read_as(draft, preview.name_of(column), None, field, column.table)
    model = preview_of(app, editing.edited(app, draft, [])).instance.mode
    assert (model.keys, model.job_setup_time.tolist()) == (KEYS[:2], [5, 0])


def test_a_run_on_only_operations_can_be_revised(app, lab):
    draft = upload(app, {"operations.csv": "job,machine,p,due\nA,Saw,1,2\nA,Mill,2,2\n"})
    lab(f"run data.path={draft.path} problem=job_shop solver=dispatch")
    (run,) = everything(lab.store)
    assert preview_of(app, loading.from_run(app, run)).instance.mode.operation_count == 2


def test_the_problem_follows_the_data_until_the_user_chooses_one(app):
    draft = matched(app, upload(app, {"a.csv": "job,p,machine\nA,1,M1\nB,1,M2\n"}))
    assert draft.chosen("problem") == ["parallel_machines"]
    for before in (draft, loading.from_example(app, loading.DYE_HOUSE)):
        shop = matched(app, upload(app, SHAPES["flat"], before))
        assert shop.chosen("problem") == ["job_shop"]
    assert "problem" not in matched(app, upload(app, {"a.csv": "job,p\nA,1\n"}, shop)).choices
    own = app.choose(draft, "problem", ["oas"])
    assert matched(app, upload(app, SHAPES["flat"], own)).chosen("problem") == ["oas"]


def test_the_sheets_give_each_operation_its_own_time_and_its_jobs_due_date(app):
    draft = matched(app, upload(app, SHAPES["operations"] | {"orders.csv": 'job,due\nA,9\nB,"(7, 8, 9)"\n'}))
    sheet = jobs_sheet(preview_of(app, draft).instance)
    columns = dict(zip(sheet.header, zip(*sheet.rows)))
    assert tuple(zip(columns["job"], columns["operation"])) == KEYS
    assert (columns["processing time"], columns["due date"]) == ((1, 2, 3, 6), (9, 9, 8, 8))
    sheet = fuzzified(app, app.choose(draft, "fuzzification", ["spread"]))
    last = dict(zip(sheet.header, sheet.rows[-1]))
    assert (len(sheet.rows), *sheet.rows[-1][:3]) == (6, "B", "20", "Saw")
    assert (last["processing time (l, m, u)"], last["due date (l, m, u)"]) == ("(5.4, 6, 7.2)", "(7, 8, 9)")
