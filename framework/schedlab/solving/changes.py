"""What a new plan changes of an old one."""

import math
from collections.abc import Collection
from typing import Any

from schedlab.model import Model
from schedlab.model.schedule import Schedule
from schedlab.solving.result import Result


def changes(old: Schedule, late_before: Collection[str], new: Result, model: Model) -> dict[str, Any]:
    """`moved` has the jobs with another machine or start, and `promises` those with another end.

    `kept`, `added`, `dropped` (no longer in the data), `rejected` and `accepted` are lists of names.
    """
    before, known = {each.job: each for each in old.operations}, set(model.jobs)
    after = {each.job: each for each in new.schedule.operations} if new.schedule else {}
    moved, promises = [], []
    for job, now in after.items():
        if (then := before.get(job)) is None:
            continue
        if then.machine != now.machine or _differ(then.start, now.start):
            place = {"old_machine": then.machine, "machine": now.machine}
            moved.append({"job": job, **place, "old_start": then.start, "start": now.start})
        was_late, is_late = job in late_before, new.jobs[job]["tardiness"] > 0
        if _differ(then.end, now.end) or was_late != is_late:
            dates = {"old_end": then.end, "end": now.end, "due_date": new.jobs[job]["due_date"]}
            promises.append({"job": job, **dates, "was_late": was_late, "late": is_late})
    unmoved = before.keys() - {each["job"] for each in moved}
    return {
        "kept": [job for job, fixed in zip(model.jobs, model.is_fixed) if fixed and job in unmoved],
        "moved": moved,
        "promises": promises,
        "added": [job for job in model.jobs if job not in before and job not in old.rejected],
        "dropped": [job for job in (*before, *old.rejected) if job not in known],
        "rejected": [job for job in (new.schedule.rejected if new.schedule else ()) if job in before],
        "accepted": [job for job in old.rejected if job in after],
    }


def _differ(first: float, second: float) -> bool:
    return not math.isclose(first, second, rel_tol=1e-11, abs_tol=1e-6)
