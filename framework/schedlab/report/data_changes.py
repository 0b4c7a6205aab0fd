"""What differs in the data of two plans: in the plant, the orders, the pins and the progress."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from schedlab.errors import counted, listing
from schedlab.model import Model
from schedlab.model.calendar import Calendar, Period, periods_without
from schedlab.report.dates import as_date, format_duration, format_time, time_axis
from schedlab.report.sheet import shown
from schedlab.solving.adjustments import OnTime, Pin
from schedlab.solving.old_plan import on_axis
from schedlab.solving.result import Result
from schedlab.tracking.plans import Plan

MOST_PERIODS = 6
Change = tuple[str, str, str, str]
"""What it is about, which of its facts, and that fact's old and new value."""


@dataclass(frozen=True)
class DataChanges:
    """All times are on the axis of the `new` plan."""

    old: Plan
    new: Plan

    def __iter__(self) -> Iterator[Change]:
        old, new = self.old.data.model, self.new.data.model
        return iter([*self._plant(old, new), *self._pins(), *self._orders(old, new), *self._progress()])

    def moved(self, time: float) -> float:
        """A time of the old plan."""
        return on_axis(self.old.result.calendar, time_axis(self.new.result), time)

    def _plant(self, old: Model, new: Model) -> Iterator[Change]:
        yield from ((name, "machine removed", "", "") for name in old.machines if name not in new.machines)
        yield from ((name, "machine added", "", "") for name in new.machines if name not in old.machines)
        hours: dict[tuple[str, str], list[str]] = {}
        for name in (name for name in new.machines if name in old.machines):
            before, after = self._hours(old, name, self.moved), self._hours(new, name, float)
            for change, periods in (
                ("also works", periods_without(after, before)),
                (
                    "no longer works",
                    periods_without(before, after),
                ),
            ):
                if periods:
                    hours.setdefault((change, self._periods(periods)), []).append(name)
        for (change, text), names in hours.items():
            yield "every machine" if 1 < len(names) == len(new.machines) else listing(names), change, "", text
        for name in {**old.resources, **new.resources}:
            if (counts := [each.resources.get(name) for each in (old, new)]).count(counts[0]) == 1:
                yield name, "count", shown(counts[0]), shown(counts[1])
        yield from self._setups(old, new)

    def _hours(self, model: Model, machine: str, moved: Callable[[float], float]) -> list[Period]:
        """The working periods over the time that both plans cover."""
        results = self.old.result, self.new.result
        old_end, new_end = (
            max([0.0, *(x.schedule.job_ends().values() if x.schedule else ())]) for x in results
        )
        first, last = max(0.0, self.moved(0.0)), max(self.moved(old_end), new_end)
        calendar = model.calendars[model.machines.index(machine)] if model.calendars else Calendar()
        periods = ((moved(begin), moved(end)) for begin, end in calendar.periods_from(0.0))
        return periods_without([*takewhile(lambda x: x[0] < last, periods)], [(-math.inf, first)])

    def _periods(self, periods: list[Period]) -> str:
        result = self.new.result
        ends = [format_time(result, end) if end < math.inf else "the end" for _, end in periods]
        return listing(
            (f"{format_time(result, x[0])} to {end}" for x, end in zip(periods, ends)), MOST_PERIODS
        )

    def _setups(self, old: Model, new: Model) -> Iterator[Change]:
        if old.has_setups != new.has_setups:
            yield "setups", "added" if new.has_setups else "removed", "", ""
        (first, old_names), (second, names) = _changeovers(old), _changeovers(new)
        shared = [name for name in names if name in old_names]
        if (
            first is None
            or second is None
            or (len(first) != len(second) and min(len(first), len(second)) > 1)
        ):
            return
        places = [np.array([own[name] for name in shared], int) for own in (old_names, names)]
        before, after = (x[:, k + 1][:, :, k] for x, k in zip((first * self._scale, second), places))
        before, after = np.broadcast_arrays(before, after)
        differing = np.argwhere(~np.isclose(before, after))
        for place in map(tuple, differing[:MOST_PERIODS]):
            on = f" on {new.machines[place[0]]}" if len(second) > 1 else ""
            times = (format_duration(self.new.result, each[place]) for each in (before, after))
            yield f"{shared[place[1]]} to {shared[place[2]]}{on}", "changeover", next(times), next(times)
        if len(differing) > MOST_PERIODS:
            yield counted(len(differing) - MOST_PERIODS, "more changeover"), "changed", "", ""

    def _pins(self) -> Iterator[Change]:
        old, new = (
            [x for x in each.adjustments if isinstance(x, Pin | OnTime)] for each in (self.old, self.new)
        )
        yield from ((each.job, "no longer held", str(each), "") for each in old if each not in new)
        yield from ((each.job, "held", "", str(each)) for each in new if each not in old)

    def _orders(self, old: Model, new: Model) -> Iterator[Change]:
        result, old_jobs, done = self.new.result, set(old.jobs), finished_in(self.new.result)
        gone = old_jobs.difference(new.jobs, (job for job, _ in done))
        yield from ((job, "order removed", "", "") for job in old.jobs if job in gone)
        for j, job in enumerate(new.jobs):
            if job not in old_jobs:
                due = new.due_date[j]
                yield job, "order added", "", f"due {format_time(result, due)}" if due < math.inf else ""
        machines = {*old.machines} & {*new.machines}
        before = dict(self._facts(old, machines, self.moved))
        for (what, name), value in self._facts(new, machines, float):
            if before.get((what, name), value) != value:
                yield what, name, before[what, name], value
        steps = [key for key in old.keys if key not in new.rows and key not in done and key[0] in new.jobs]
        yield from (("/".join(key), "operation removed", "", "") for key in steps)
        steps = [key for key in new.keys if key not in old.rows and key[0] in old_jobs]
        yield from (("/".join(key), "operation added", "", "") for key in steps)

    def _facts(
        self, model: Model, machines: set[str], moved: Callable[[float], float]
    ) -> Iterator[tuple[tuple[str, str], str]]:
        """As text, by the job or operation and the fact's name. Times on other machines don't count."""
        result, scale = self.new.result, moved(1.0) - moved(0.0)

        def time(value: float) -> str:
            return shown(as_date(result, moved(float(value)))) if math.isfinite(value) else "none"

        for j, job in enumerate(model.jobs):
            yield (job, "due date"), time(model.due_date[j])
            yield (job, "deadline"), time(model.deadline[j])
            yield (
                (job, "release date"),
                time(model.release_date[j])
                if moved(model.release_date[j]) > max(0.0, self.moved(0.0))
                else "none",
            )
            for name in ("weight", "earliness_weight", "revenue"):
                yield (job, name.replace("_", " ")), shown(float(getattr(model, name)[j]))
            awaited = model.routes.job_after[j] if model.routes else ()
            yield (job, "waits for"), ", ".join(model.jobs[k] for k in awaited) or "none"
        for row in range(model.operation_count):
            label = model.label(row)
            times = {
                x: t
                for x, t in zip(model.machines, model.processing_time[row])
                if x in machines and t < math.inf
            }
            yield (label, "machines"), ", ".join(sorted(times))
            lengths = sorted({round(float(each) * scale, 4) for each in times.values()})
            yield (label, "processing time"), ", ".join(map(shown, lengths))
            yield (label, "family"), model.family[row] if model.family else "none"
            yield (label, "resources"), ", ".join(model.resource[row] if model.resource else ()) or "none"
            yield (
                (label, "fixed start"),
                time(math.nan if model.fixed_start is None else model.fixed_start[row]),
            )
            for name, values in ("setup time", model.job_setup_time), ("lag", model.lag):
                yield (label, name), shown(0.0 if values is None else float(values[row]) * scale)

    def _progress(self) -> Iterator[Change]:
        old, new = self.old.result, self.new.result
        if not math.isclose(self.moved(old.now), new.now, abs_tol=1e-6):
            yield "the plan", "made at", format_time(new, self.moved(old.now)), format_time(new, new.now)
        if done := sorted(finished_in(new) - finished_in(old)):
            yield listing("/".join(filter(None, key)) for key in done), "finished", "", ""

    @property
    def _scale(self) -> float:
        return self.moved(1.0) - self.moved(0.0)


def finished_in(result: Result) -> set[tuple[str, str]]:
    return (
        {(job, step) for job, step in result.details["progress"]["finished"]}
        if "progress" in result.details
        else set()
    )


def _changeovers(model: Model) -> tuple[np.ndarray | None, dict[str, int]]:
    """A stack of matrices, and the column of each family or job."""
    if model.setup_time is not None:
        return model.setup_time[None], {model.label(row): row for row in range(model.operation_count)}
    return model.changeover_time, {name: k for k, name in enumerate(model.families)}
