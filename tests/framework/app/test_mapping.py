"""Sheets, headers and columns that the user points at last through edits, and serve the next upload."""

import io
from pathlib import Path

import openpyxl
import pytest

from schedlab.app.work import book, editing, loading, remembering
from schedlab.app.work.draft import Draft
from schedlab.app.work.editing import Edit
from schedlab.app.work.lab import Lab
from schedlab.app.work.preview import preview_of

ORDERS = [["Ref", "Load", "Due"], ["A", 3, "2026-03-03"]]
STOPS = [["Begins", "Ends"], [1, 2]]


@pytest.fixture
def app(lab):
    return Lab(None, lab.store)


def workbook(sheets):
    made, buffer = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = made.create_sheet(title)
        for row in rows:
            sheet.append(row)
    made.save(buffer)
    return {"plan.xlsx": buffer.getvalue()}


def texts(sheets):
    return {
        f"{name}.csv": "\n".join(",".join(map(str, row)) for row in rows).encode()
        for name, rows in sheets.items()
    }


def mapped(app, files):
    draft = loading.from_upload(app, Draft(), files)
    draft = book.with_sheet_read_as(draft, "Monday", None, "jobs")
    draft = book.with_column_read_as(draft, "Load", None, "processing_time")
    return draft.with_values("data.start", ["2026-03-02"]).with_values("data.time_unit", ["hours"])


@pytest.mark.parametrize("saved", [workbook, texts])
def test_an_edit_keeps_an_unread_sheet_and_its_alert_until_it_is_pointed_at(app, saved):
    draft = mapped(app, saved({"Monday": ORDERS, "Maintenance plan": STOPS}))
    draft = editing.edited(app, draft, [Edit("jobs", 2, 1, "4")])
    preview = preview_of(app, draft)
    assert [*preview.spare] == ["Maintenance plan"] and "seems to hold downtime" in preview.alerts[0]
    draft = book.with_sheet_read_as(draft, "Maintenance plan", None, "downtime")
    for header, field in (("Begins", "from"), ("Ends", "to")):
        draft = book.with_column_read_as(draft, header, None, field, "downtime")
    preview = preview_of(app, editing.edited(app, draft, [Edit("downtime", 2, 1, "5")]))
    model = preview.instance.mode
    assert (model.processing_time[0, 0], model.calendars[0].downtime, preview.alerts) == (4, ((1, 5),), [])


@pytest.mark.parametrize("saved", [workbook, texts])
def test_the_next_upload_with_the_same_headers_is_read_alike(app, saved):
    draft = book.with_header_row(mapped(app, saved({"Monday": ORDERS, "Notes": [["a", "b"]]})), "jobs", 1)
    remembering.remember(app, remembering.with_headers(draft))
    tuesday = {"Notes": [["a", "b"]], "Tuesday": [["Orders"], ORDERS[0], ["B", 7, "2026-03-04"]]}
    model = preview_of(app, loading.from_upload(app, Draft(), saved(tuesday))).instance.mode
    assert (model.processing_time[0, 0], model.due_date[0]) == (7, 48)
    other = loading.from_upload(app, Draft(), texts({"other": [["job", "p"], ["A", 1]]}))
    assert [*other.values] == ["data.path"]


def test_a_reading_that_inspect_saved_serves_an_upload(app, lab):
    Path("monday.csv").write_text("Ref,Load\nA,3\n")
    lab("inspect data.path=monday.csv data.columns.processing_time=Load --save daily")
    draft = loading.from_upload(Lab(None, lab.store), Draft(), {"tuesday.csv": b"Ref,Load\nB,5\n"})
    assert (draft.read_like, preview_of(app, draft).instance.mode.jobs) == ("experiment daily", ("B",))
