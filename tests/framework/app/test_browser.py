"""The app's server, its Data page, and a researcher's way through it."""

import http.client
import time
from contextlib import closing

import openpyxl
import pytest
from playwright.sync_api import expect

from schedlab import limits
from schedlab.app.work import launches, loading
from schedlab.app.work.lab import Lab
from schedlab.tracking.history import load

pytestmark = pytest.mark.end_to_end
AWKWARD = "<b>${oc.env:HOME}"
PASTE = """(text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def status_of(port, path="/", method="GET", **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request(method, path, headers={name.replace("_", "-"): v for name, v in headers.items()})
        return connection.getresponse().status


def test_other_hosts_and_origins_and_large_uploads_are_refused(port, lab):
    own = f"http://127.0.0.1:{port}"
    assert status_of(port) == status_of(port, Origin=own) == status_of(port, Host=f"localhost:{port}") == 200
    for headers in ({"Host": f"other.test:{port}"}, {"Origin": "http://other.test"}, {"Origin": "null"}):
        assert status_of(port, **headers) == 403
    path = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec_WebSocket_Version": "13"}
    upgrade["Sec_WebSocket_Key"] = "A" * 22 + "=="
    assert status_of(port, path, Origin=own, **upgrade) == 101
    assert status_of(port, path, Origin=f"http://127.0.0.1:{port + 1}", **upgrade) == 403
    assert status_of(port, path, Host="other.test", **upgrade) == 403
    assert status_of(port, method="POST", Content_Length=str(2 * limits.FILE_BYTES)) == 413
    assert "is taken" in lab(f"app --port {port}", code=2).err


def test_stopping_a_launch_keeps_its_best_schedule(lab):
    app = Lab(None, lab.store)
    launch = launches.run(app, loading.from_generator(app, "orlib").with_values("budget.seconds", [200]))

    def wait_for(condition):
        deadline = time.monotonic() + 240
        while not condition(progress := launch.progress()):
            assert time.monotonic() < deadline, progress
            time.sleep(0.1)
        return progress

    try:
        seen = wait_for(lambda progress: progress.best is not None or progress.ended)
    finally:
        launch.stop()
    result = load(wait_for(lambda progress: progress.ended).run_id)
    assert result.interrupted and result.objective <= seen.best


def test_from_an_upload_through_a_mended_cell_and_a_sweep_to_the_exported_workbook(page, lab):
    book = openpyxl.Workbook()
    for row in (["Order", "Duration", "Due"], [AWKWARD, 5, 5], ["B", "soon", 7], ["C", 4, 20]):
        book.active.append(row)
    book.save("orders.xlsx")
    uploaded = (lab.folder / "orders.xlsx").read_bytes()

    page.locator("input[type=file]").set_input_files("orders.xlsx")
    expect(page.locator(".fault")).to_have_text("soon")
    page.locator(".fault").dblclick()
    page.locator(".cells input[type=text]").fill("3")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Read 3 jobs from orders.xlsx")).to_be_visible()
    expect(page.locator(".fault")).to_have_count(0)

    other = page.context.new_page()
    other.goto(page.url)
    expect(other.get_by_text("From your orders to a schedule")).to_be_visible()

    page.bring_to_front()
    page.reload()
    page.locator(".making").get_by_role("button", name="Methods").click()
    page.get_by_label("iterations").fill("20")
    page.get_by_label("compare with").nth(2).click()
    page.get_by_role("option", name="dispatch").click()
    page.keyboard.press("Escape")
    expect(page.locator(".command")).to_contain_text("schedlab run -m solver=ils,dispatch")
    page.get_by_role("button", name="Run a sweep of 2").click()
    expect(page.get_by_text("Sweep of orders.xlsx")).to_be_visible()
    page.close()

    other.get_by_role("button", name="Run", exact=True).click()
    other.get_by_role("button", name="Show the verdict").click()
    expect(other.get_by_text("The verdict on 2 runs")).to_be_visible()
    expect(other.locator(".opening svg")).to_be_in_viewport(ratio=1)
    other.get_by_role("button", name="Best combination's schedule").click()
    expect(other.locator(".job").first).to_have_text(AWKWARD)
    with other.expect_download() as download:
        other.get_by_role("button", name="Export to Excel").click()
    download.value.save_as("schedule.xlsx")

    header, *rows = openpyxl.load_workbook("schedule.xlsx").active.values
    ends = {row[0]: row[header.index("end")] for row in rows}
    assert ends == {AWKWARD: 5, "B": 8, "C": 12}
    assert (lab.folder / "orders.xlsx").read_bytes() == uploaded
    assert sorted(run["solver"] for run in lab.runs()) == ["dispatch", "ils"]


def test_resources_are_added_and_typed_in(page, lab):
    lab.write("orders.csv", "job,p,due\nA,2,2\nB,2,2\n")
    page.locator("input[type=file]").set_input_files("orders.csv")
    page.get_by_role("button", name="Add resources").click()
    expect(page.get_by_text("Name them under resource")).to_be_visible()

    def type_in(column, text, changes):
        page.locator(f".cells [row-id='2'] [col-id='c{column}']").dblclick()
        page.locator(".cells input[type=text]").fill(text)
        page.keyboard.press("Enter")
        expect(page.get_by_text(f"{changes} changes")).to_be_visible()

    type_in(0, "Jig", 2)
    type_in(1, "1", 3)
    page.get_by_role("button", name="jobs", exact=True).click()
    expect(page.get_by_text("D · resource")).to_be_visible()
    type_in(3, "jig", 4)
    expect(page.get_by_text("Resources: 1 × Jig (for 1 job).")).to_be_visible()


def test_the_grid_sorts_takes_a_paste_and_undoes_it(page, lab):
    lab.write("orders.csv", "job,p,due,remark,stand\nA,10,2,x,1\nB,9,2,y,2\n")
    page.locator("input[type=file]").set_input_files("orders.csv")

    def column(number):
        cells = page.locator(f".cells .ag-row [col-id='c{number}']")
        rows = cells.evaluate_all(
            "(all) => all.map((x) => [+x.closest('.ag-row').ariaRowIndex, x.textContent])"
        )
        return [text for _, text in sorted(rows) if text]

    page.get_by_text("B · processing time").click()
    expect(page.locator(".cells [row-index='1'] [col-id='c0']")).to_have_text("B")
    assert column(1) == ["p", "9", "10"]
    page.locator(".cells [row-id='2'] [col-id='c0']").click()
    page.evaluate(PASTE, 'A\t3\t7\r\n"C, new"\t4\t8\r\n')
    expect(page.get_by_text("Read 3 jobs")).to_be_visible()
    expect(page.locator(".cells [row-id='4'] [col-id='c0']")).to_have_text("C, new")
    assert column(1) == ["p", "3", "4", "9"]
    page.keyboard.press("Control+z")
    expect(page.get_by_text("Read 2 jobs")).to_be_visible()
