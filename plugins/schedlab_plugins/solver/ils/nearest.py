"""Among equally good schedules, looks for the one that is nearest to an earlier plan."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np

from schedlab import Budget, Clock, Model, Operation, Schedule, Score, check
from schedlab.kernels.decoding import MACHINE
from schedlab.kernels.engine import Engine
from schedlab.model import with_tolerance
from schedlab.model.replay import steps
from schedlab.model.score import better
from schedlab.model.score_properties import level_units
from schedlab.model.timing import completion_time, earliest_start, earliest_times
from schedlab_plugins.solver.ils.search import StrategySearch
from schedlab_plugins.solver.search.driver import drive
from schedlab_plugins.solver.search.local import baseline_genome

CUTS = 20
ITERATIONS = 400
"""And one more per job. Each takes a millisecond at most."""


class Nearest(StrategySearch):
    """The usual search, with the distance from the baseline as the last level of its key."""

    def __init__(self, model: Model, score: Score, found: Schedule, seed: np.random.SeedSequence) -> None:
        engine = Engine(model, score)
        engine.shop.rules["near_baseline"] = True
        super().__init__(engine, score, seed)
        self.found = found

    def start(self) -> Iterator[int]:
        """Tries the new schedule up to each of several times, with the baseline after it."""
        model, jobs = self.engine.model, self.shop.jobs
        new, starts = self.genome_of(self.found), np.full(len(jobs), np.inf)
        for step in steps(model, self.found):
            starts[step.row] = step.operation.start
        self.load(new)
        old = baseline_genome(self.engine)
        self.load(old)
        is_old = jobs["old_machine"] >= 0
        for cut in np.quantile([0.0, *starts[np.isfinite(starts)]], np.linspace(0, 1, CUTS, endpoint=False)):
            back = is_old & (starts >= cut) & ~model.is_fixed
            order = np.argsort(np.where(back, np.maximum(jobs["old_start"], cut), starts), kind="stable")
            self.load(self.engine.genome(order, np.where(back, old[MACHINE], new[MACHINE])))
        self.load_best()
        yield 1


def nearest(model: Model, score: Score, found: Schedule, seed: int, stop: Event) -> Schedule:
    assert model.baseline is not None
    if set(found.operations) != set(model.baseline.operations):
        clock = Clock(Budget(iterations=ITERATIONS + len(model.jobs)), score, stop=stop)
        units = level_units(model, score.levels)
        for nearer in drive(partial(Nearest, model, score, found), clock, seed).schedules[:1]:
            if nearer and not better(score.key(found.objectives), score.key(nearer.objectives), units):
                found = nearer
    return _at_old_times(model, score, found) if model.idle else found


def _at_old_times(model: Model, score: Score, schedule: Schedule) -> Schedule:
    """Lets each job wait for its old start, where that costs nothing and it holds no resource."""
    assert model.baseline is not None
    free_to_wait = {"weighted_tardiness", "weighted_tardy_jobs", "max_tardiness", "net_revenue", "makespan"}
    if score.objectives - free_to_wait - {"setup_time", "machine_cost"}:
        return schedule
    old = {(each.key, each.machine): each.start for each in model.baseline.operations}
    latest = np.minimum(model.deadline, model.due_date if score.objectives - {"makespan"} else np.inf)
    if "makespan" in score.objectives:
        latest = latest.clip(max=max((each.end for each in schedule.operations), default=0.0))
    operations: list[Operation] = []
    following: dict[int, tuple[int, float]] = {}
    latest_ends = latest[model.job_of]
    for operation, _, machine, *_, row, holds in reversed(list(steps(model, schedule))):
        start = old.get((operation.key, operation.machine), 0.0)
        time, rate = model.processing_time[row, machine], model.deterioration_rate[row]
        if (
            start > operation.start
            and not holds
            and earliest_start(model, machine, start, 0.0, time, rate) == start
        ):
            end = completion_time(model, machine, start, time, rate)
            successor, its_start = following.get(machine, (-1, 0))
            in_the_way = successor >= 0 and earliest_times(model, machine, row, end, successor)[0] > its_start
            if end <= with_tolerance(latest_ends[row]) and not in_the_way and not model.is_fixed[row]:
                operation = operation._replace(start=start, end=float(end))
        operations.append(operation)
        following[machine] = row, operation.start
        for each in model.predecessors[row]:
            lag = 0.0 if model.lag is None else model.lag[each]
            latest_ends[each] = min(latest_ends[each], operation.start - lag)
    kept = Schedule(tuple(reversed(operations)), schedule.rejected)
    values = check(model, kept)
    return replace(kept, objectives={name: values[name] for name in model.objectives})
