"""The app as a user meets it: a server of its own on 127.0.0.1, and Chromium."""

import http.client
import re
import shutil
import signal
import time
from contextlib import closing

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

from schedlab import limits
from schedlab.app.work import launches, loading
from schedlab.app.work.lab import Lab
from schedlab.tracking.history import load

AWKWARD = "<b>${oc.env:HOME}"
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE = 120_000


@pytest.fixture
def port(lab):
    server = lab.start("app --port 0")
    try:
        yield int(re.search(r"127\.0\.0\.1:(\d+)", server.stdout.readline())[1])
    finally:
        server.send_signal(signal.SIGINT)
        output = server.communicate(timeout=60)[0]
    assert "Traceback" not in output, output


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
        deadline = time.monotonic() + PATIENCE / 1000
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


@pytest.fixture
def page(port):
    """The app in Chromium, which must log no error and ask for nothing from elsewhere."""
    if CHROMIUM is None:
        pytest.skip("needs Chromium on the PATH")
    address, complaints = f"http://127.0.0.1:{port}/", []
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(PATIENCE)
        context.on("console", lambda message: message.type == "error" and complaints.append(message.text))
        context.on("weberror", lambda error: complaints.append(error.error))
        context.on(
            "request", lambda sent: sent.url.startswith((address, "data:")) or complaints.append(sent.url)
        )
        page = context.new_page()
        page.goto(address)
        yield page
    assert complaints == []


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
    page.get_by_role("button", name="Choose methods").click()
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


def test_an_operation_lights_up_its_route_and_is_pinned_in_a_half_done_shop(page, lab):
    rows = "A,10,Saw,2,5\nA,20,Mill,3,5\nB,10,Saw,1,9\nB,20,Mill,2,9\nB,20,Bench,4,9\n"
    lab.write("shop.csv", f"job,operation,machine,p,due\n{rows}")
    lab("run data.path=shop.csv problem=job_shop solver=dispatch solver.rule=edd")
    page.get_by_role("button", name="Schedule", exact=True).click()

    def bar(job, operation):
        return page.locator(f".job[data-job='{job}'][data-operation='{operation}']")

    bar("B", 20).hover()
    expect(bar("A", 10)).to_have_css("opacity", "0.25")
    expect(bar("B", 10)).to_have_css("opacity", "1")
    page.get_by_role("gridcell", name="A", exact=True).click()
    page.get_by_text("20 on Mill, 2 to 5").click()
    expect(page.get_by_text("A, operation 20, on Mill")).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".dialog")).to_have_count(0)

    bar("B", 20).click()
    page.get_by_label("Start", exact=True).fill("12")
    page.get_by_role("combobox", name="Machine").click()
    page.get_by_role("option", name="Mill").click()
    page.get_by_role("button", name="Pin only").click()
    expect(page.get_by_text("B/20 is pinned in the data")).to_be_visible()
    lab(f"replan latest --now 1 data.path={loading.last_draft(Lab(None, lab.store)).path}")
    places = {each.label: each[1:] for each in load("latest").schedule.operations}
    assert (places["A/10"], places["B/20"]) == (("Saw", 0, 2), ("Mill", 12, 14))
