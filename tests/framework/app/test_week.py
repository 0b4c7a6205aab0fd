"""A planner's week in the browser, for a plant and for a shop with routes."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from schedlab import load

pytestmark = pytest.mark.end_to_end
SHIFTS = [["Days", "From", "To"], ["Mon-Fri", "06:00", "14:00"]]
PLANT = {
    "Orders": [
        ["Order", "Customer", "Quantity", "Colour", "Duration (h)", "Due date", "Machine"],
        ["A", "<b>Acme", 40, "red", 6, "2026-03-02 12:00", "L1"],
        ["B", "Bolt", 15, "blue", 6, "2026-03-03 13:00", "L1"],
        ["C", "Cole", 8, "red", 14, "2026-03-04 14:00", "L1"],
        ["D", "Dunn", 9, "red", 42, "2026-03-07 20:00", "L2"],
        ["E", "Eden", 5, "red", 2, "2026-03-06 14:00", "L1"],
    ],
    "Setups": [["from\\to (h)", "red", "blue"], ["red", 0, 1], ["blue", 1, 0]],
    "Shifts": SHIFTS,
}
SHOP = {
    "Orders": [
        ["Order", "Customer", "Quantity", "Operation", "Duration (h)", "Due date", "Machine"],
        ["A", "<b>Acme", 40, 10, 6, "2026-03-02 12:00", "L1"],
        ["B", "Bolt", 15, 10, 6, "2026-03-03 13:00", "L1"],
        ["B", "Bolt", 15, 20, 1, "2026-03-03 13:00", "L3"],
        ["C", "Cole", 8, 10, 14, "2026-03-04 14:00", "L1"],
        ["C", "Cole", 8, 20, 1, "2026-03-04 14:00", "L3"],
        ["D", "Dunn", 9, 10, 42, "2026-03-07 20:00", "L2"],
        ["E", "Eden", 5, 10, 2, "2026-03-06 14:00", "L1"],
    ],
    "Shifts": SHIFTS,
}
JARGON = re.compile(
    r"\b(data|problem|solver|budget)[.=]\w|weighted|\bils\b|objective|\b[0-9a-f]{8}\b|upload-"
)


def saved(name, sheets, progress=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows):
            if progress and title == "Orders":
                is_first_step = row[3] != 20
                row = [
                    *row,
                    *(progress.get(row[0], ()) * is_first_step if number else ["Status", "Time left (h)"]),
                ]
            sheet.append(row)
    book.save(name)
    return name


class Planner:
    def __init__(self, page):
        self.page = page

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).locator("visible=true").last.click()

    def type(self, label, text):
        self.page.get_by_label(label, exact=True).locator("visible=true").last.fill(text)

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()
        assert not JARGON.search(self.page.locator("body").inner_text())

    def bar(self, job):
        return self.page.locator(f".job[data-job='{job}']").locator("visible=true").first

    def drag(self, job, machine, share):
        expect(self.page.locator(".q-dialog__backdrop")).to_have_count(0)  # a fading one takes the mouse
        self.bar(job).scroll_into_view_if_needed()
        bar = self.bar(job).bounding_box()
        names = self.page.locator(".gantt-name").locator("visible=true")
        row = names.filter(has_text=machine).bounding_box()
        plot = self.page.locator(".gantt-plot").locator("visible=true").bounding_box()
        self.page.mouse.move(bar["x"] + 3, bar["y"] + 9)
        self.page.mouse.down()
        self.page.mouse.move(plot["x"] + share * plot["width"], row["y"] + row["height"] / 2, steps=4)
        self.page.mouse.up()

    def keeps(self):
        self.press("Keep")
        expect(self.page.locator(".proposal").locator("visible=true")).to_have_count(0)
        return {
            each.job: each for each in reversed(load("latest").schedule.operations) if each.machine != "L3"
        }


@pytest.mark.parametrize("sheets", [PLANT, SHOP], ids=["plant", "shop"])
def test_a_week(page, lab, sheets):
    planner = Planner(page)
    history = page.context.new_page()
    history.goto(page.url)
    Planner(history).press("History")
    page.bring_to_front()

    # Monday: the plan, on paper.
    page.locator("input[type=file]").set_input_files(saved("monday.xlsx", sheets))
    planner.sees("the plan's start")
    planner.type("The plan starts at", "2026-03-02T06:00")
    planner.sees("Read 5 jobs")
    planner.press("Make the plan")
    planner.sees("Plan 1 for monday")
    planner.press("Release")
    planner.sees("Released")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Print").locator("visible=true").click()
    monday = opened.value.locator(".work-list").first
    expect(monday).to_contain_text(re.compile(r"L1\s*Monday 2 March 2026.*A\s*(10)?\s*<b>Acme\s*40", re.S))
    opened.value.close()

    # Tuesday: the shop floor is behind.
    progress = {"A": ("done",), "B": ("running", 3), "D": ("running", 34)}
    planner.press("Data")
    page.locator("input[type=file]").last.set_input_files(saved("tuesday.xlsx", sheets, progress))
    planner.sees("It is read in the same way as monday.xlsx")
    planner.press("Update the plan")
    planner.type("Now", "2026-03-03T09:40")
    planner.press("Start replanning")
    now = 24 + 3 + 40 / 60
    plan = planner.keeps()
    assert "A" not in plan and plan["B"].end == pytest.approx(now + 3) and plan["C"].start > now

    # Wednesday: a breakdown, and progress by a click.
    planner.bar("D").click(position={"x": 5, "y": 5})
    planner.type("Now", "2026-03-04T08:00")
    planner.type("Time left", "24h")
    planner.press("Running")
    planner.sees("D is running" if sheets is PLANT else "D/10 is running")
    planner.press("Machine down")
    planner.type("Down until", "2026-03-04T11:00")
    planner.press("See the effect")
    started, plan = plan["C"].start, planner.keeps()
    assert plan["C"].start == started and load("latest").details["downtime"] == {"L1": [[50, 53]]}
    expect(page.locator(".gantt-row .downtime").locator("visible=true")).to_have_count(1)
    page.get_by_role("gridcell", name="D", exact=True).locator("visible=true").first.click()
    planner.sees("Even alone in the plant")
    planner.press("Cancel")

    # A pin is checked as it is made, and can be lifted.
    planner.drag("E", "L2", 0.8)
    planner.sees("can't run on L2, only on L1")
    planner.press("Cancel")
    planner.drag("E", "L1", 0.8)
    planner.type("Start", "2026-03-06T10:00")
    planner.press("See the effect")
    assert planner.keeps()["E"].start == 100
    page.get_by_role("button", name=re.compile("Undo: E.* is pinned")).locator("visible=true").click()
    planner.sees("Replan with 1 change")

    # Thursday: a rush order.
    planner.press("New order")
    planner.type("Now", "2026-03-05T13:00")
    page.get_by_label("It is made like").locator("visible=true").click()
    page.get_by_role("option", name=re.compile("^E, ")).click()
    planner.type("Its work, if that differs", "1h")
    planner.press("Find a date to promise")
    planner.sees("You can promise RUSH-1 for")
    planner.press("Accept the order")
    planner.sees("RUSH-1 is a new order, due")
    assert load("latest").jobs["RUSH-1"]["tardiness"] == 0

    # Friday: would a Saturday help?
    planner.press("What if")
    page.get_by_text("We work more hours").locator("visible=true").click()
    planner.press("See the effect")
    planner.sees("Now on time: D")
    planner.press("Compare")
    planner.sees("Sat 7 Mar 06:00 to Sat 7 Mar 14:00")
    expect(page.locator(".compared .gantt")).to_have_count(2)
    page.go_back()
    planner.press("Discard")
    planner.sees("RUSH-1 is a new order, due")

    history.bring_to_front()
    Planner(history).sees("5 plans.")
    expect(history.locator(".ag-row").filter(has_text="Plan 1 for monday")).to_contain_text("released")
