"""The state of the shop floor: which operations are finished, running or not started.

The reports may be few, and may contradict the old plan, the routes or each other.
"""

import logging
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise, takewhile

import numpy as np

from schedlab.errors import listing
from schedlab.model import Model, with_tolerance
from schedlab.model.progress import DONE, NOT_STARTED, RUNNING, Key, Progress
from schedlab.model.schedule import Operation
from schedlab.model.timing import completion_time, earliest_start
from schedlab.solving.old_plan import OldPlan
from schedlab.solving.progress.presumed import carried_over, under_way
from schedlab.solving.progress.running import Running, running

log = logging.getLogger("schedlab")


class ShopFloor:
    """The state at `now`. `finished`, `running` and `shortened` are by the rows of the whole model."""

    def __init__(self, model: Model, reports: Mapping[Key, Progress], plan: OldPlan, now: float) -> None:
        self.model, self.plan, self.now = model, plan, now
        self._planned, self._news = plan.on_machines(model.machines), reports.keys()
        self.reports = {**carried_over(model, plan, now), **reports}
        self.reports |= under_way(model, plan, self.reports, now)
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
        """The remaining time of work that is partly done, and not running."""
        self._note_overtaken()

    @cached_property
    def done(self) -> list[Operation]:
        """What has been finished since the old plan, in the order of its ends.

        Its machine is "" if it is not known to have run on one: it may have been cancelled.
        """
        keys = {key for key, each in self.reports.items() if each.status == DONE}
        done = []
        for key in sorted(keys.union(self.model.keys[row] for row in self.finished) - self.plan.finished):
            report, old = self.reports.get(key, Progress(DONE)), self._planned.get(key)
            times = [each for each in (report.end, report.start) if each is not None]
            times += [old.end] if old and old.start < self.now else []
            end, k = min([*times[:1], self.now]), self._machine_of(key) if times else None
            machine = "" if k is None else self.model.machines[k]
            done.append(Operation(key[0], machine, old.start if old else end, end, key[1]))
        return sorted(done, key=lambda each: (each.end, each.start))

    @cached_property
    def history(self) -> list[Operation]:
        """The old plan's operations, corrected by the reports."""
        model = self.model
        busy = {model.machines[each.machine]: each for each in self.running.values()}
        known_state = {name for name, each in busy.items() if each.is_first}
        known_state |= {each.machine for each in self.done}
        done = {each.key for each in self.done}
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
        return finished

    def _note_overtaken(self) -> None:
        model = self.model
        before = {row: {model.keys[each] for each in model.predecessors[row]} for row in self.running}
        if labels := [model.label(row) for row, keys in before.items() if keys & self.not_started]:
            log.warning(f"Job {listing(labels)} is running, but the work before it has not started.")
