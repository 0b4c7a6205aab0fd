"""Optimal idle time for a fixed sequence, under any goal that can be made linear."""

from dataclasses import replace

from schedlab import CheckError, Model, Operation, Schedule, Score, check
from schedlab.model.replay import Step, steps
from schedlab.model.score import better
from schedlab.model.score_properties import level_unit, level_units, scaled
from schedlab.model.timing import earliest_times
from schedlab_plugins.solver.milp.formulation import Formulation, Placement
from schedlab_plugins.solver.milp.objectives import Objectives
from schedlab_plugins.solver.milp.program import PER_UNIT, Program, value
from schedlab_plugins.solver.milp.windows import windows

NODES = 500


class FixedSequence(Formulation):
    """Only the start times are free."""

    def follow(self, plan: list[Step]) -> None:
        self.starts = {}
        for _, j, k, previous, setup, _ in plan:
            start = self.starts[j] = self.program.continuous(f"start_{j}", self.release(j, k) + setup)
            if previous >= 0:
                self.program.at_most(self.end(previous) + setup, start)
            end = (1 + self.rates[j]) * start + self.times[j][k]
            self.placements[j], self.on[j] = [Placement(1, end)], {k: 1}
            self.program.at_most(self.end(j), self.latest[j])
            if self.model.is_fixed[j]:
                self.program.at_most(self.latest[j], self.end(j))
            self.setups.append(setup)


def retime(model: Model, score: Score, schedule: Schedule) -> Schedule | None:
    """The schedule with better start times, or None if none were found."""
    custom = score.objectives & {each.name for each in model.custom_objectives}
    if custom or model.has_breaks or any(level.combine == "norm" for level in score.levels):
        return None
    plan = list(steps(model, schedule))
    caps: list[float] = []
    levels = [scaled(level, PER_UNIT / level_unit(model, level)) for level in score.levels]
    for level in levels:
        program = Program()
        formulation = FixedSequence(program, model, windows(model, score, lambda objectives: True))
        formulation.follow(plan)
        objectives = Objectives(formulation)
        for earlier, cap in zip(levels, caps):
            program.at_most(objectives.cost(earlier), cap)
        program.minimise(objectives.cost(level))
        if (least := program.solve("HiGHS", [], NODES, lambda cost: None).value) is None:
            return None
        caps.append(least + 1e-11 * (1 + abs(least)))
    starts = {j: value(start) for j, start in formulation.starts.items()}
    retimed = Schedule(_timed(model, plan, starts), schedule.rejected)
    try:
        values = check(model, retimed)
    except CheckError:  # the solver's tolerance let a job slip past its deadline
        return None
    if not better(score.key(values), score.key(check(model, schedule)), level_units(model, score.levels)):
        return None
    return replace(retimed, objectives={name: values[name] for name in model.objectives})


def _timed(model: Model, plan: list[Step], wanted: dict[int, float]) -> tuple[Operation, ...]:
    operations, ends = [], {-1: 0.0}
    for operation, j, k, previous, *_ in plan:
        start = earliest_times(model, k, previous, ends[previous], j)[0]
        start = start if model.is_fixed[j] else max(start, round(wanted[j], 11))
        ends[j] = float(start + model.processing_time[j, k] + model.deterioration_rate[j] * start)
        operations.append(operation._replace(start=start, end=ends[j]))
    return tuple(operations)
