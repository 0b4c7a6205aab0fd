"""Optimal idle time for a fixed sequence, under any goal that can be made linear."""

from dataclasses import replace
from itertools import permutations

from schedlab import CheckError, Model, Schedule, Score, check
from schedlab.model import with_tolerance
from schedlab.model.replay import Step, delayed, steps
from schedlab.model.score import better
from schedlab.model.score_properties import level_unit, level_units, scaled
from schedlab_plugins.solver.exact.windows import windows
from schedlab_plugins.solver.milp.formulation import Formulation
from schedlab_plugins.solver.milp.objectives import Objectives
from schedlab_plugins.solver.milp.program import PER_UNIT, Expression, Program, value

NODES = 500


class FixedSequence(Formulation):
    """Only the start times are free."""

    def follow(self, plan: list[Step]) -> None:
        model, program = self.model, self.program
        ends: dict[int, Expression] = {}
        self.starts = {}
        for _, job, k, previous, setup, _, row, _ in plan:
            start = self.starts[row] = program.continuous(f"start_{row}", self.release(row, k) + setup)
            if previous >= 0:
                program.at_most(ends[previous] + setup, start)
            for each in model.predecessors[row]:
                program.at_most(ends[each] + (0.0 if model.lag is None else float(model.lag[each])), start)
            ends[row], self.on[row] = (1 + self.rates[row]) * start + self.times[row][k], {k: 1}
            program.at_most(ends[row], self.latest[job])
            if model.fixed_start is not None and model.is_fixed[row]:
                program.equal(start, float(model.fixed_start[row]))
            self.setups.append(setup)
        self._keep_resource_order(plan, ends)
        self.add_job_ends(ends)

    def _keep_resource_order(self, plan: list[Step], ends: dict[int, Expression]) -> None:
        """Two holds of a resource that don't overlap stay apart, so no more units are needed than before."""
        holds = [(hold, step.setup) for step in plan for hold in step.holds]
        for (first, _), (second, setup) in permutations(holds, 2):
            if first.resource == second.resource and first.end <= with_tolerance(second.begin):
                end = self.starts[first.row] if first.is_setup else ends[first.row]
                self.program.at_most(end + second.is_setup * setup, self.starts[second.row])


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
    retimed = delayed(model, schedule, {row: value(start) for row, start in formulation.starts.items()})
    try:
        values = check(model, retimed)
    except CheckError:  # the solver's tolerance let a job slip past its deadline
        return None
    if not better(score.key(values), score.key(check(model, schedule)), level_units(model, score.levels)):
        return None
    return replace(retimed, objectives={name: values[name] for name in model.objectives})
