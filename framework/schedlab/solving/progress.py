"""Believes the shop floor: drops what is done, fixes what runs, and frees what hasn't started.

An operation without a report is taken to have gone as the old plan said.
"""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, takewhile

import numpy as np

from schedlab.errors import InputError, listing
from schedlab.model import Model, with_tolerance
from schedlab.model.progress import DONE, NOT_STARTED, RUNNING, Key, Progress
from schedlab.model.schedule import Operation
from schedlab.model.subset import with_family_setups, without_operations
from schedlab.model.timing import completion_time, earliest_start
from schedlab.solving.old_plan import OldPlan
from schedlab.solving.result import ProgressDetails
from schedlab.solving.running import Running, calendar_of_running, running, with_running
from schedlab.solving.solver_run import Prepared
from schedlab.solving.times import shown_time

log = logging.getLogger("schedlab")


def from_now(prepared: Prepared, now: float | None = None) -> Prepared:
    """For a plan without an old one. By default, `now` is the last time that the data reports."""
    reports = prepared.instance.progress
    if now is None:
        times = (time for each in reports.values() for time in (each.start, each.end) if time is not None)
        now = max([0.0, *times])
        if now:
            when = shown_time(prepared.instance.calendar, now)
            log.warning(f"The plan begins at {when}, the last actual start or end in the data.")
    if not reports and not now:
        return prepared
    now = max(now, prepared.model.now)
    believed = ShopFloor(prepared.model, reports, OldPlan(), now).applied_to(prepared)
    return believed.changed(lambda model: replace(model, now=now))


class ShopFloor:
    """The state at `now`. `finished`, `running` and `shortened` are by the rows of the whole model."""

    def __init__(self, model: Model, reports: Mapping[Key, Progress], plan: OldPlan, now: float) -> None:
        self.model, self.plan, self.now = model, plan, now
        self._planned = {key: each for key, each in plan.operations.items() if each.machine in model.machines}
        self._news, self.reports = reports.keys(), {**self._carried_over(), **reports}
        self.reports |= self._under_way()
        self._blocked = self._open_or_waiting_for_it()
        self.running = self._running()
        self.running_keys = {model.keys[row] for row in self.running}
        self.not_started = {key for key, each in self.reports.items() if each.status == NOT_STARTED}
        self.finished = self._finished()
        self.shortened = {
            row: each.remaining
            for key, each in self.reports.items()
            if each.remaining and (row := model.rows.get(key)) is not None
            if row not in self.running and row not in self.finished
        }
        self._done = self._done_in_order()

    def applied_to(self, prepared: Prepared) -> Prepared:
        if not self.reports and not self.plan.last_family:
            return prepared
        if len(self.finished) == self.model.operation_count:
            raise InputError("Every order is finished, so there is nothing to plan.")
        details = self._details()
        changed = prepared.changed(lambda corner: self._believing(corner, details))
        return replace(changed, progress=details, calendars=self.model.calendars)

    @cached_property
    def history(self) -> list[Operation]:
        """The old plan's operations, corrected by the reports."""
        model = self.model
        busy = {model.machines[each.machine]: each for each in self.running.values()}
        known_state = {name for name, each in busy.items() if each.is_first}
        known_state |= {each.machine for each in self._done}
        done = {each.key for each in self._done}
        earlier = {
            x.key for row, each in self.running.items() if not each.is_first for x in self._before(row)
        }
        history = []
        for each in self.plan.schedule.operations:
            row, has_begun = model.rows.get(each.key), with_tolerance(each.start) < self.now
            is_contradicted = has_begun and (
                each.key in self.not_started or (each.machine in busy and each.key not in earlier)
            )
            is_gone = row is None and each.machine in known_state
            if not (
                is_contradicted or is_gone or each.key in done or row in self.finished or row in self.running
            ):
                history.append(each)
        for row, (k, start, end, *_) in self.running.items():
            job, step = model.keys[row]
            history.append(Operation(job, model.machines[k], start, end, step))
        return sorted(history, key=lambda each: each.start)

    def _carried_over(self) -> dict[Key, Progress]:
        """What was reported for the old plan, which has been followed since."""
        plan, model = self.plan, self.model
        reports = {key: Progress(None, remaining=time) for key, time in plan.shortened.items()}
        for key, remaining in plan.running.items():
            if old := self._planned.get(key):
                calendar = calendar_of_running(
                    model, model.machines.index(old.machine), min(old.start, plan.now)
                )
                left = remaining - calendar.work_between(plan.now, self.now)
                is_over = with_tolerance(0.0) > left and self.now > plan.now
                reports[key] = Progress(DONE) if is_over else Progress(RUNNING, remaining=left)
        for key in self._begun_out_of_turn() if plan.running else ():
            reports.setdefault(key, Progress(DONE if self._planned[key].end <= self.now else RUNNING))
        return reports | {key: Progress(DONE) for key in plan.finished if key in model.rows}

    def _begun_out_of_turn(self) -> Iterator[Key]:
        """A running job no longer waited for other jobs, and so neither did its further operations."""
        model, ends = self.model, self.plan.schedule.job_ends()
        for key, old in self._planned.items():
            if model.routes and key in model.rows and with_tolerance(old.start) < self.now:
                awaited = model.routes.job_after[model.job_of[model.rows[key]]]
                if any(ends.get(model.jobs[job], 0.0) > old.start for job in awaited):
                    yield key

    def _under_way(self) -> dict[Key, Progress]:
        """Operations without a status that have begun by the old plan, and can't simply stay as they are.

        Either their remaining time is reported, or they have run into a break that they should avoid.
        """
        model, found = self.model, {}
        for key, old in self._planned.items():
            report, row = self.reports.get(key, Progress(None)), model.rows.get(key)
            if row is None or report.status or with_tolerance(old.start) >= self.now:
                continue
            if report.remaining is not None and report.remaining != self.plan.shortened.get(key):
                found[key] = replace(report, status=RUNNING)
            elif model.breaks == "avoid" and model.calendars and old.start >= 0:
                k = model.machines.index(old.machine)
                time, rate = model.processing_time[row, k], model.deterioration_rate[row]
                if np.isfinite(time) and model.calendars[k].first_start(old.start) <= with_tolerance(
                    old.start
                ):
                    is_cut = earliest_start(model, k, old.start, 0.0, time, rate) > with_tolerance(old.start)
                    if is_cut and completion_time(model, k, old.start, time, rate) > self.now:
                        found[key] = Progress(RUNNING)
        return found

    def _running(self) -> dict[int, Running]:
        """Where the reports ask too much of a machine or a resource, the latest start wins."""
        model, candidates = self.model, {}
        for key, report in self.reports.items():
            if report.status == RUNNING and (row := model.rows.get(key)) is not None:
                if (machine := self._machine_of(key)) is None:
                    self._interrupt(row, report.remaining, "but the data doesn't say on which machine")
                else:
                    start = self._start_of(key, report)
                    candidates[row] = running(model, row, machine, start, report.remaining, self.now)
        found: dict[int, Running] = {}
        machines, held = dict[int, int](), Counter[str]()
        for row, each in sorted(candidates.items(), key=lambda item: -item[1].start):
            needs = model.resource[row] if model.resource else ()
            if each.machine in machines:
                other = model.label(machines[each.machine])
                self._interrupt(row, each.remaining, f"but so is {other} on {model.machines[each.machine]}")
            elif scarce := [name for name in needs if held[name] >= model.resources[name]]:
                self._interrupt(row, each.remaining, f"but others hold every {scarce[0]}")
            else:
                found[row] = each._replace(is_first=not self._follows_plan(row, each))
                machines[each.machine] = row
                held.update(needs)
        return found

    def _before(self, row: int) -> list[Operation]:
        """What the old plan has before this operation on its machine."""
        old = self._planned[self.model.keys[row]]
        return [
            *takewhile(
                lambda x: x.key != old.key, (x for x in self._planned.values() if x.machine == old.machine)
            )
        ]

    def _follows_plan(self, row: int, running: Running) -> bool:
        """Whether nothing speaks against the old plan of its machine, up to this operation."""
        model, k, old = self.model, running.machine, self._planned.get(self.model.keys[row])
        if old is None or old.machine != model.machines[k] or not 0 <= old.start <= running.start < self.now:
            return False
        line = [*self._before(row), old._replace(start=running.start)]
        for each, following in pairwise(line):
            own, next_row = model.rows.get(each.key), model.rows.get(following.key)
            if own is None or next_row is None or each.key in self.reports or own in self._blocked:
                return False
            work = model.processing_time[own, k], model.deterioration_rate[own]
            end = completion_time(model, k, earliest_start(model, k, each.start, 0.0, *work), *work)
            ready = earliest_start(model, k, end, model.setup_between(k, own, next_row), 0.0, 0.0)
            if end > with_tolerance(each.end) or ready > with_tolerance(following.start):
                return False
        return len(line) > 1

    def _open_or_waiting_for_it(self) -> set[int]:
        """The rows that are reported as running or not started, and all that follow those in their routes."""
        model, rows = self.model, set[int]()
        for row in model.routes.order if model.routes else range(model.operation_count):
            status = self.reports.get(model.keys[row], Progress(None)).status
            if status in (RUNNING, NOT_STARTED) or (
                not status and rows.intersection(model.predecessors[row])
            ):
                rows.add(row)
        return rows

    def _interrupt(self, row: int, remaining: float | None, why: str) -> None:
        log.warning(f"Job {self.model.label(row)} is running, {why}. The rest of it is planned again.")
        self.reports[self.model.keys[row]] = Progress(NOT_STARTED, remaining=remaining)

    def _start_of(self, key: Key, report: Progress) -> float:
        if report.start is not None and report.start > with_tolerance(self.now):
            log.warning(
                f"The actual start of job {'/'.join(filter(None, key))} is after now, so it starts now."
            )
        planned = self._planned[key].start if key in self._planned else self.now
        return min(planned if report.start is None else report.start, self.now)

    def _machine_of(self, key: Key) -> int | None:
        model, name = self.model, self.reports[key].machine if key in self.reports else None
        if name not in model.machines and key in self._planned:
            name = self._planned[key].machine
        if name in model.machines:
            return model.machines.index(name)
        if key not in model.rows:
            return 0 if len(model.machines) == 1 else None
        eligible = np.flatnonzero(np.isfinite(model.processing_time[model.rows[key]]))
        return int(eligible[0]) if len(eligible) == 1 else None

    def _finished(self) -> set[int]:
        """Those reported as done, and those without a report that had to end before a reported one began."""
        model, now = self.model, with_tolerance(self.now)
        status = {model.rows[key]: each.status for key, each in self.reports.items() if key in model.rows}
        finished = {row for row in status if status[row] == DONE}
        order = model.routes.order if model.routes else range(model.operation_count)
        off_plan = {row: each for row, each in self.running.items() if each.is_first}
        begun = {row for row in (*finished, *off_plan) if model.keys[row] in self._news}
        for row in reversed(order):
            if row in begun:
                earlier = [each for each in model.predecessors[row] if not status.get(each)]
                finished.update(earlier)
                begun.update(earlier)
        reached = {model.machines[each.machine]: each.start for each in off_plan.values()}
        for key, report in self.reports.items():
            if (report.status == DONE or model.rows.get(key) in off_plan) and (old := self._planned.get(key)):
                reached[old.machine] = max(reached.get(old.machine, -np.inf), old.start)
        for key, old in self._planned.items():
            is_over = old.end <= now and old.start < reached.get(old.machine, -np.inf)
            if is_over and key in model.rows and model.rows[key] not in self._blocked:
                finished.add(model.rows[key])
        self._note_overtaken(row for row in self.running if self._waits_for_unstarted(row))
        return finished

    def _waits_for_unstarted(self, row: int) -> bool:
        return any(self.model.keys[each] in self.not_started for each in self.model.predecessors[row])

    def _note_overtaken(self, rows: Iterable[int]) -> None:
        if labels := [self.model.label(row) for row in rows]:
            log.warning(
                f"Job {listing(labels)} is running, but the work before it has not started, and is planned."
            )

    def _done_in_order(self) -> list[Operation]:
        """What has been finished since the old plan, by its end. Its machine is "" if that is unknown."""
        keys = {key for key, each in self.reports.items() if each.status == DONE}
        done = []
        for key in sorted(keys.union(self.model.keys[row] for row in self.finished) - self.plan.finished):
            report, old, k = (
                self.reports.get(key, Progress(DONE)),
                self._planned.get(key),
                self._machine_of(key),
            )
            end = next((x for x in (report.end, report.start, old and old.end) if x is not None), -np.inf)
            assert not isinstance(end, Operation)
            machine = "" if k is None else self.model.machines[k]
            done.append(Operation(key[0], machine, old.start if old else end, min(end, self.now), key[1]))
        return sorted(done, key=lambda each: (each.end, each.start))

    def _details(self) -> ProgressDetails:
        model, families, ready = self.model, dict(self.plan.last_family), dict(self.plan.ready)
        for each in self._done:
            report, row = self.reports.get(each.key, Progress(DONE)), model.rows.get(each.key)
            family, lag = report.family or self.plan.families.get(each.key) or each.job, report.lag
            if row is not None:
                family = model.family[row] if model.family and model.setup_time is None else each.label
                lag = 0.0 if model.lag is None else float(model.lag[row])
            if each.machine and each.end > -np.inf:
                families[each.machine] = family
            if lag:
                ready[each.job] = max(ready.get(each.job, 0.0), each.end + lag)
        still_listed = {key for key in self.plan.finished if key in self.reports}
        return ProgressDetails(
            now=self.now,
            finished=sorted(still_listed.union(each.key for each in self._done) - self._open_keys()),
            running=[(*model.keys[row], each.remaining) for row, each in self.running.items()],
            shortened=[(*model.keys[row], time) for row, time in self.shortened.items()],
            last_family=families,
            ready={job: time for job, time in ready.items() if time > self.now},
        )

    def _open_keys(self) -> set[Key]:
        return {key for row, key in enumerate(self.model.keys) if row not in self.finished}

    def _believing(self, corner: Model, details: ProgressDetails) -> Model:
        corner = with_family_setups(corner) if self.finished or self.running else corner
        times, fixed = corner.processing_time.copy(), corner.fixed_start
        for row, remaining in self.shortened.items():
            times[row] *= remaining / (self.model.processing_time[row].min() or remaining)
        if fixed is not None:  # a fixed start that has passed can't be kept
            is_free = np.array([key in self.not_started for key in corner.keys])
            fixed = np.where(is_free & (with_tolerance(fixed) < self.now), np.nan, fixed)
        last = [details["last_family"].get(machine) for machine in corner.machines]
        stated = corner.initial_family or [None] * len(last)
        corner = replace(
            corner,
            processing_time=times,
            fixed_start=fixed,
            release_date=np.maximum(
                corner.release_date, [details["ready"].get(job, 0) for job in corner.jobs]
            ),
            initial_family=tuple(new if new in corner.families else old for new, old in zip(last, stated)),
        )
        if self.finished:
            corner = without_operations(corner, self.finished)
        rows = {corner.rows[self.model.keys[row]]: each for row, each in self.running.items()}
        return with_running(corner, rows) if rows else corner
