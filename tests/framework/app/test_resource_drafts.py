"""Tools, operators and crews in the app, without a browser."""

import pytest

from schedlab.app.work import book, editing, loading
from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import preview_of, with_matching_problem
from schedlab.app.work.resources import with_resources
from schedlab.tracking.history import everything

COUNTS = "resource,count\nJig,1\n"


@pytest.fixture
def app(lab):
    return Lab(None, lab.store)


def upload(app, draft=None, **texts):
    files = {f"{name}.csv": text.encode() for name, text in texts.items()}
    return loading.from_upload(app, draft or Draft(), files)


@pytest.mark.parametrize("machine", ["machine", "Resource"])
def test_resources_are_added_typed_and_mended(app, machine):
    draft = upload(app, jobs=f"job,p,due,{machine}\nA,2,2,P1\nB,2,2,P2\n", machines="machine\nP1\nP2\n")
    before, draft = preview_of(app, draft), with_resources(app, draft)
    assert preview_of(app, draft).instance.mode.fingerprint == before.instance.mode.fingerprint
    draft = editing.edited(app, draft, [Edit("jobs", 2, 4, "Jig"), Edit("machines", 3, 1, "Jig")])
    faulty = preview_of(app, draft)
    assert [(each.table, each.row, each.column) for each in faulty.faults] == [
        ("jobs", 2, 4),
        ("machines", 3, 1),
    ]
    assert [each.field for each in faulty.columns[3:5]] == ["machine", "resource"]
    draft = editing.edited(app, draft, [Edit("resources", 2, 0, "Jig"), Edit("resources", 2, 1, "1")])
    draft = with_matching_problem(app, draft, preview := preview_of(app, draft))
    assert (preview.instance.mode.resource, preview.instance.mode.setup_resource) == (
        (("Jig",), ()),
        (None, "Jig"),
    )
    assert draft.chosen("problem") == ["parallel_machines"]


def test_a_table_joins_later_and_a_column_is_chosen_from_its_menu(app):
    draft = upload(app, upload(app, orders="job,p,Mould\nA,2,Jig\n"), tools=COUNTS)
    preview = preview_of(app, book.with_column_read_as(draft, "Mould", None, "resource"))
    assert (preview.instance.mode.resource, preview.columns[2].field) == ((("Jig",),), "resource")


def test_a_stored_run_gives_its_resources_back(app, lab):
    settings = "problem=parallel_machines data.start=2026-03-02 data.time_unit=hours solver=dispatch"
    lab(f"run data.path=example:crew {settings} problem.resources.Crew=2")
    draft = loading.from_run(app, everything(lab.store)[0])
    assert draft.value("problem.resources") == {"Crew": 2}
    assert preview_of(app, editing.edited(app, draft, [])).instance.mode.setup_resource == ("Crew",) * 3
