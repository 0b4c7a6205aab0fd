"""The time-indexed formulation, for whole-number times without setups. Its relaxation is very tight."""

import math
from collections import defaultdict

import numpy as np

from schedlab import Model, Score
from schedlab.model import bounds
from schedlab.model.replay import Step
from schedlab.model.score_properties import idle_time_can_help, penalises_earliness
from schedlab_plugins.solver.exact.windows import Windows
from schedlab_plugins.solver.milp.formulation import Formulation, Placement
from schedlab_plugins.solver.milp.program import Expression, MipStart, total, value


def obstacle(model: Model, score: Score) -> str | None:
    """Why the formulation can't express this model, if so."""
    times = [model.processing_time, bounds.earliest_ends(model)]
    if idle_time_can_help(model, score):
        times += [model.due_date, model.deadline]
    if model.has_setups or model.has_breaks or model.deterioration_rate.any():
        return "setups, breaks or deterioration"
    if any((values[np.isfinite(values)] % 1).any() for values in times) or model.processing_time.min() < 1:
        return "times that are 0 or not whole numbers"
    if penalises_earliness(model, score) and not (model.idle and score.linear):
        return "earliness, unless machines may wait and the goal is linear"
    return None


def count(windows: Windows) -> float:
    """How many binaries there would be."""
    return float((windows.latest[:, None] - windows.earliest + 1).clip(0).sum())


class TimeIndexed(Formulation):
    """A binary ends a job at a time on a machine. A machine is one path of jobs and waits through time."""

    label = "time_indexed"

    def build(self) -> None:
        # The simplex method stalls on this degenerate network, and presolve finds nothing to remove.
        self.program.highs_options |= {"presolve": "off", "mip_lp_solver": "ipm"}
        self.ends: dict[tuple[int, int, int], Expression] = {}
        flows: list[dict[int, list[Expression]]] = [defaultdict(list) for _ in self.model.machines]
        for j, k in self.windows.options:
            times = range(round(self.windows.earliest[j, k]), math.floor(self.latest[j] + 1e-7) + 1)
            for end in times:
                chosen = self.ends[j, k, end] = self.program.binary(f"end_{j}_{k}_{end}")
                self.placements[j].append(Placement(chosen, end * chosen, end))
                flows[k][end - round(self.times[j][k])].append(-chosen)
                flows[k][end].append(chosen)
            self.on[j][k] = total(self.ends[j, k, end] for end in times)
        self.assign_jobs()
        for k, flow in enumerate(flows):
            free: Expression = 1
            for time in sorted(flow):
                waiting = self.program.continuous(f"wait_{k}_{time}")
                self.program.equal(free + total(flow[time]), waiting)
                free = waiting
        self.bound_makespan_by_loads()

    def mip_start(self, plan: list[Step]) -> MipStart:
        used = {(step.job, step.machine, round(step.operation.end)) for step in plan}
        return [(chosen, place in used) for place, chosen in self.ends.items()]

    def sort_key(self, job: int) -> float:
        return value(self.end(job))
