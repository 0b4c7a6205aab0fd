"""Drafts, forms, uploads and edits: what the app does, without a browser."""

import io
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import schedlab
from schedlab.app.work import book, editing, judgments, loading
from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import preview_of
from schedlab.app.work.sheets import fuzzified
from schedlab.errors import InputError
from schedlab.report.gantt.html import gantt_html
from schedlab.report.gantt.timeline import Timeline
from schedlab.tables.source import EXAMPLES
from schedlab.tracking.history import everything
from schedlab.tracking.plans import Plan
from schedlab.tracking.titles import readable_title

AWKWARD = "<b>${oc.env:HOME}"
JOBS = b"job,p,due\nA,3,4\nB,2,3\n"


@pytest.fixture
def app(lab):
    return Lab(None, lab.store)


def upload(app, **files):
    return loading.from_upload(app, Draft(), {name.replace("_", "."): each for name, each in files.items()})


def field(app, key, **choices):
    draft = Draft(choices={kind: [name] for kind, name in choices.items()})
    return next(each for each in app.fields(draft, key.split(".")[0]) if each.key == key)


@settings(max_examples=40)
@given(st.text(st.sampled_from("a1 ,:'\"\\${}[]()=?*#ü!`"), min_size=1, max_size=8))
@example(AWKWARD)
@example("null")
@example("\\${a}\\")
def test_typed_text_reaches_the_config_unchanged(app, text):
    values = {"data.holidays": [text], "data.columns": [{"job": text}], "data.priorities": [{text: 2}]}
    draft = Draft(values=values)
    data = app.first_config(draft).config["data"]
    assert (data["holidays"], data["columns"], data["priorities"]) == (text, {"job": text}, {text: 2})
    assert shlex.split(draft.command())[2:] == draft.overrides()


@pytest.mark.parametrize(
    ("key", "typed", "values"),
    [
        ("goal.weights", "1, 2.5", [[1, 2.5]]),
        ("goal.weights", "[1,2]", [[1, 2]]),
        ("weighting.floor", "0.1 0.2", [0.1, 0.2]),
        ("solver.threads", "1..3, 8", [1, 2, 3, 8]),
        ("data.priorities", "No: 1, Très haut:3", [{"No": 1, "Très haut": 3}]),
        ("data.start", "2026-03-02 06:00", ["2026-03-02 06:00"]),
        ("solver.threads", " ", []),
    ],
)
def test_a_field_reads_what_is_typed_and_shows_it_again(app, key, typed, values):
    assert field(app, key).parse(typed) == values
    assert field(app, key).parse(field(app, key).text(values)) == values


@pytest.mark.parametrize("typed", ["0,1", "2", "nan", "${seed}", "range(3)", "0..99999999999"])
def test_a_field_refuses_what_its_parameter_cannot_take(app, typed):
    with pytest.raises(InputError):
        field(app, "weighting.floor").parse(typed)


def test_no_field_takes_a_path(app):
    assert not field(app, "data.path").is_offered
    assert not field(app, "solver.export", solver="milp").is_offered


def test_a_studys_plugin_and_preset_are_offered_with_their_fields(lab, own_registry):
    lab("init .")
    lab.write("conf/solver/big.yaml", "defaults: [ga]\npopulation: 500\n")
    app = Lab(None, lab.store)
    assert app.options["solver"]["swaps"].about
    assert field(app, "solver.population", solver="big").default == 500


def test_choosing_another_plugin_drops_the_settings_that_it_lacks(app):
    draft = app.choose(Draft(), "solver", ["ga", "sa"]).with_values("solver.population", [10, 20])
    assert draft.command() == "schedlab run -m solver=ga,sa solver.population=10,20"
    assert app.choose(draft, "solver", ["sa"]).command() == "schedlab run solver=sa"


@pytest.mark.parametrize(
    "name", [name for name in loading.EXAMPLE_TITLES if name not in loading.STARTER_LABELS]
)
def test_an_example_is_its_experiment(app, name):
    expected = app.composer.single([f"experiment={name}"])[0]
    assert app.first_config(loading.from_example(app, name)).config == expected.config


def test_a_saved_experiment_runs_the_same_sweep_and_loads_again(app, lab):
    draft = upload(app, orders_csv=f'job,p,"{AWKWARD}"\nA,3,4\nB,2,3\n'.encode())
    draft = book.with_column_read_as(draft, AWKWARD, None, "due_date")
    draft = app.choose(draft, "solver", ["dispatch", "dp"]).with_values("solver.rule", ["edd", "wspt"])
    loading.save_experiment(app, draft, "mine")
    lab("run experiment=mine")
    assert [(run["data.columns.due_date"], run["objective"]) for run in lab.runs()] == [(AWKWARD, 1)] * 3
    assert sorted(loading.from_experiment(app, "mine").overrides()) == sorted(draft.overrides())
    for name in ("mine", "textile", "../up", "a b"):
        with pytest.raises(InputError):
            loading.save_experiment(app, draft, name)


def test_uploads_are_kept_under_the_apps_own_names(app, lab):
    files = {"../${oc.env:HOME}.csv": JOBS, "Changeovers (min).csv": b",A,B\nA,0,1\nB,2,0\n"}
    draft = loading.from_upload(app, Draft(), files)
    assert Path(draft.path).parent == Path("runs/app/data")
    assert sorted(path.name for path in Path(draft.path).iterdir()) == ["jobs.csv", "setups (minutes).csv"]
    assert [*preview_of(app, upload(app, a_csv=JOBS, b_csv=JOBS)).spare] == ["a", "b"]


def test_a_table_that_is_uploaded_later_joins_the_data(app):
    draft = loading.from_upload(app, upload(app, orders_csv=JOBS), {"setups.csv": b",A,B\nA,0,1\nB,2,0\n"})
    assert preview_of(app, draft).instance.mode.setup_between(0, 1, 0) == 2


def test_a_fault_is_placed_and_mended_and_the_upload_is_unchanged(app):
    content = b"Plan\n\njob;p;due\nA;1,250;4\nB;two;3\n"
    draft = upload(app, orders_csv=content)
    preview = preview_of(app, draft)
    assert [(fault.table, fault.row, fault.column) for fault in preview.faults] == [("jobs", 5, 1)]
    assert preview.error.startswith("orders.csv, row 5")
    mended = editing.edited(app, draft, [Edit("jobs", 5, 1, "2"), Edit("jobs", 4, 0, "=1+1")])
    Path("revised.xlsx").write_bytes(editing.revised_workbook(mended))
    for model in (preview_of(app, mended).instance.mode, schedlab.read("revised.xlsx").mode):
        assert (model.jobs, model.processing_time.ravel().tolist()) == (("=1+1", "B"), [1.25, 2])
    assert Path(draft.path).read_bytes() == content
    assert preview_of(app, editing.without_rows(app, mended, "jobs", [4])).instance.mode.jobs == ("B",)


@pytest.mark.parametrize(
    "name",
    [
        "textile",
        "hierarchy6",
        "fuzzy_orders10",
        "parallel10",
        "plant_a",
        "shop_a",
        "tools_a",
        "crew",
        *loading.STARTER_LABELS,
    ],
)
def test_data_that_is_written_again_reads_the_same(app, name):
    if name in loading.STARTER_LABELS:
        draft = loading.from_example(app, name)
    else:
        draft = loading.from_upload(
            app, Draft(), {p.name: p.read_bytes() for p in (EXAMPLES / name).iterdir()}
        )
        draft = draft.with_values("data.start", ["2026-03-02"]).with_values("data.time_unit", ["hours"])
    downloaded = upload(app, revised_xlsx=editing.revised_workbook(draft))
    copies = editing.edited(app, draft, []), draft.with_values("data.path", [downloaded.path])
    expected = preview_of(app, draft).instance.fingerprint
    assert [preview_of(app, copy).instance.fingerprint for copy in copies] == [expected] * 2


def test_an_edit_keeps_a_workbooks_units_and_hidden_rows(app):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (["job", "p", "due (h)"], ["007", 90, 4], ["B", 30, 3], ["old", 30, 1]):
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = '0 "min"'
    book.active.row_dimensions[4].hidden = True
    book.save(buffer)
    draft = upload(app, orders_xlsx=buffer.getvalue())
    draft = draft.with_values("data.time_unit", ["hours"]).with_values("data.hidden_rows", ["skip"])
    model = preview_of(app, editing.edited(app, draft, [Edit("jobs", 3, 1, "45 minutes")])).instance.mode
    assert (model.jobs, model.processing_time.ravel().tolist()) == (("007", "B"), [1.5, 0.75])


def test_columns_can_be_named_while_the_data_is_unreadable(app):
    draft = upload(app, orders_csv=b"job,Foo,due\nA,3,4\nB,2,3\n")
    preview = preview_of(app, draft)
    assert preview.error and [each.field for each in preview.columns] == ["job", None, "due_date"]
    named = book.with_column_read_as(draft, "Foo", None, "processing_time")
    assert preview_of(app, named).instance.mode.processing_time.ravel().tolist() == [3, 2]


def test_fuzzified_values_are_shown_with_their_ranks(app):
    draft = app.choose(upload(app, orders_csv=b"job,p,due\nA,10,20\n"), "fuzzification", ["spread"])
    assert fuzzified(app, draft).rows[0][:3] == ("A", "(9, 10, 12)", pytest.approx(10.25))


def test_a_judgment_changes_the_weights_and_the_consistency(app):
    draft = upload(app, orders_csv=JOBS + b"C,1,9\n")
    items = judgments.items_to_compare(preview_of(app, draft))
    draft = editing.edited(app, draft, judgments.equal_judgments(items))
    preview = preview_of(app, draft)
    draft, (ab, ac, _) = (
        judgments.with_judged_weights(app, draft, preview),
        judgments.pairs_of("judgments", preview.tables["judgments"]),
    )
    weights, _ = judgments.weights_of(app, editing.edited(app, draft, [*ab.edits(-1), *ac.edits(-1)]))
    assert weights.jobs == pytest.approx({"A": 0.5, "B": 0.25, "C": 0.25})
    weights, limit = judgments.weights_of(app, editing.edited(app, draft, [*ab.edits(-8), *ac.edits(8)]))
    assert weights.matrices[0]["consistency_ratio"] > limit


def test_each_point_of_a_front_has_its_own_late_orders(app, lab):
    lab.write("jobs.csv", "job,p,due,weight\nA,1,1,1\nB,4,4,9\n")
    lab("run data.path=jobs.csv goal=pareto solver=dp problem.objectives=[weighted_tardiness,max_tardiness]")
    (run,) = everything(lab.store)
    result = run.result()
    shown = [Plan(run, result).with_schedule(each).result.jobs for each in result.front]
    assert [(jobs["A"]["tardiness"], jobs["B"]["tardiness"]) for jobs in shown] == [(4, 0), (0, 1)]
    again = loading.from_run(app, run)
    assert replace(again, values={}) == Draft("jobs", {"goal": ["pareto"], "solver": ["dp"]})


def test_runs_of_the_first_release_are_drawn_and_can_be_revised(app, lab):
    shutil.rmtree(lab.store.folder)
    shutil.copytree(Path(__file__).parents[2] / "fixtures" / "format1" / "store", lab.store.folder)
    runs = [run for run in everything(lab.store) if "status" in run.tags]
    assert len(runs) >= 5
    for run in runs:
        jobs = preview_of(app, loading.from_run(app, run)).instance.mode.jobs
        assert "=" not in readable_title(run.name, run.params)
        if (result := run.result()).schedule:
            assert gantt_html(Timeline.of(result)).count("data-job=") + len(result.schedule.rejected) == len(
                jobs
            )
