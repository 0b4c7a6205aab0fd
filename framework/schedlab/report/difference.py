"""What differs between two plans: in their data, their settings, their key figures and their dates."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from schedlab.errors import counted, listing
from schedlab.model.calendar import Period, merged_periods, periods_without
from schedlab.model.progress import Key
from schedlab.report.data_changes import Change, DataChanges, finished_in
from schedlab.report.dates import as_date
from schedlab.report.gantt.colours import colours_of
from schedlab.report.gantt.timeline import Timeline
from schedlab.report.operations import open_operations
from schedlab.report.run.sheets import STATUS_BY_LATENESS, to_the_minute
from schedlab.report.run.summary import key_figures
from schedlab.report.sheet import Rounded, Sheet
from schedlab.solving.result import Result
from schedlab.tracking.plans import Plan

_NO_SETTINGS = ("replan.", "data.path", "name")


@dataclass(frozen=True)
class Difference:
    """All times are on the axis of the `new` plan."""

    old: Plan
    new: Plan

    @cached_property
    def data(self) -> list[Change]:
        return list(DataChanges(self.old, self.new))

    @cached_property
    def settings(self) -> list[tuple[str, str | None, str | None]]:
        first, second = self.old.run.params, self.new.run.params
        keys = sorted(key for key in first | second if not key.startswith(_NO_SETTINGS))
        found = [(key, first.get(key), second.get(key)) for key in keys]
        return [(key, a, b) for key, a, b in found if (a or "null") != (b or "null")]

    @cached_property
    def figures(self) -> list[tuple[str, str | None, str | None]]:
        """Of the work that is still open in the later plan."""
        results = self.old.result, self.new.result
        over = {key for each in results for key in (*finished_in(each), *_ended(each))}
        old, new = ({x.name: x.value for x in key_figures(each, False, over)} for each in results)
        return [(name, old.get(name), new.get(name)) for name in old | new]

    @cached_property
    def promises(self) -> list[dict[str, Any]]:
        """Each order that ends at another time, or whose lateness changes. The newly late come first."""
        old, new = self.old.result, self.new.result
        old_ends, ends = (each.schedule.job_ends() if each.schedule else {} for each in (old, new))
        found, moved = [], DataChanges(self.old, self.new).moved
        for job in (job for job in ends if job in old_ends):
            before, (was_late, late) = (
                moved(old_ends[job]),
                (x.jobs[job]["tardiness"] > 0 for x in (old, new)),
            )
            if was_late != late or not math.isclose(before, ends[job], abs_tol=1e-6):
                dates = {"old_end": before, "end": ends[job], "due_date": new.jobs[job]["due_date"]}
                found.append({"job": job, **dates, "was_late": was_late, "late": late})
        return sorted(
            found, key=lambda x: (x["was_late"] == x["late"], not x["late"], x["old_end"] - x["end"])
        )

    @property
    def summary(self) -> str:
        """The late orders, the changeovers and the promised dates, in a few sentences."""
        if not (self.old.result.schedule and self.new.result.schedule):
            return "One of the two has no schedule."
        sentences = []
        for name, old, new in self.figures:
            if name in ("late orders", "changeovers"):
                change = f"still {new}" if old == new else f"{old or 0} → {new or 0}"
                sentences.append(f"{name.capitalize()}: {change}.")
        for status in (False, True), (True, False):
            if jobs := [each["job"] for each in self.promises if (each["was_late"], each["late"]) == status]:
                sentences.append(f"{STATUS_BY_LATENESS[status].capitalize()}: {listing(jobs)}.")
        for change, title in ("order added", "Added"), ("order removed", "No longer in the data"):
            if jobs := [what for what, kind, _, _ in self.data if kind == change]:
                sentences.append(f"{title}: {listing(jobs, 4)}.")
        return " ".join([*sentences, f"{counted(len(self.promises), 'promised date')} changed."])

    def sheets(self) -> list[Sheet]:
        """Those that have rows."""
        result, names = self.new.result, ["before", "after"]
        unit = f" ({result.calendar['time_unit']})" if result.calendar else ""
        promises = [
            [
                each["job"],
                *as_date(result, [each["old_end"], each["end"]]),
                Rounded(each["end"] - each["old_end"], 2),
                as_date(result, each["due_date"]),
                STATUS_BY_LATENESS[each["was_late"], each["late"]],
            ]
            for each in self.promises
        ]
        header = ["order", "end before", "end after", f"later by{unit}", "due date", "status"]
        sheets = [
            Sheet("What changed in the data", ["what", "change", *names], self.data),
            Sheet("What it did", ["figure", *names], self.figures),
            to_the_minute(result, Sheet("Promised dates that changed", header, promises)),
        ]
        return [sheet for sheet in sheets if sheet.rows]

    def setting_sheets(self) -> list[Sheet]:
        """For those who choose methods."""
        old, new = self.old.result.objectives, self.new.result.objectives
        objectives = [(name, old.get(name), new.get(name)) for name in {**old, **new}]
        sheets = [
            Sheet("Objectives", ["objective", "before", "after"], objectives),
            Sheet("Settings that differ", ["key", "before", "after"], self.settings),
        ]
        return [sheet for sheet in sheets if sheet.rows]

    def timelines(self) -> list[tuple[Timeline, list[Period]]]:
        """Both plans over the same time and in the same colours, with the hours that are closed in both."""
        colours = colours_of(self.old.result, self.new.result)
        old, new = (Timeline.of(each.result, False, colours) for each in (self.old, self.new))
        forth, back = DataChanges(self.old, self.new).moved, DataChanges(self.new, self.old).moved
        first, last = min(forth(old.first), new.first), max(forth(old.last), new.last)
        shifts = [
            (forth(begin), forth(end)) for begin, end in periods_without([(old.first, old.last)], old.closed)
        ]
        shifts += periods_without([(new.first, new.last)], new.closed)
        closed = periods_without([(first, last)], merged_periods(shifts))
        return [
            (old.within(back(first), back(last)), [(back(begin), back(end)) for begin, end in closed]),
            (new.within(first, last), closed),
        ]

    def to_dict(self) -> dict[str, Any]:
        results = self.old.result, self.new.result
        return {
            "runs": [self.old.run.run_id, self.new.run.run_id],
            "summary": self.summary,
            "data": [dict(zip(("what", "change", "old", "new"), each)) for each in self.data],
            "settings": [dict(zip(("key", "old", "new"), each)) for each in self.settings],
            "late_orders": [sum(x["tardiness"] > 0 for x in each.jobs.values()) for each in results],
            "setup_time": [sum(x["setup"] for x in each.jobs.values()) for each in results],
            "objectives": [each.objectives for each in results],
            "promises": self.promises,
        }


def _ended(result: Result) -> set[Key]:
    operations = result.schedule.operations if result.schedule else ()
    return {each.key for each in operations} - {each.key for each in open_operations(result)}
