"""Objectives and goals as linear expressions.

A cost never falls as an objective gets worse, so a maximum needs only inequalities, and no binaries.
"""

import math
from itertools import pairwise

import numpy as np

from schedlab import Level, Term
from schedlab.model import bounds
from schedlab.model.setups import longest_setups
from schedlab_plugins.solver.milp.formulation import Formulation
from schedlab_plugins.solver.milp.program import Expression, total


class Objectives:
    """Builds each objective when it is first asked for."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.program, self.model = formulation, formulation.program, formulation.model
        self.due = self.model.due_date.tolist()
        self._made: dict[str, Expression] = {}
        self._deviations: dict[tuple[int, int], Expression] = {}
        self._names = 0

    def __getitem__(self, name: str) -> Expression:
        if name not in self._made:
            self._made[name] = self._build(name)
        return self._made[name]

    def cost(self, level: Level) -> Expression:
        costs = [self._term(term) for term in level.terms]
        return total(costs) if level.combine == "sum" else self._largest(costs, None)

    def _build(self, name: str) -> Expression:
        formulation, model, jobs = self.formulation, self.model, range(len(self.model.jobs))
        runs = [formulation.runs(j) for j in jobs]
        match name:
            case "weighted_tardiness":
                return total(w * self._deviation(j, 1) for j, w in enumerate(model.weight.tolist()) if w)
            case "weighted_earliness":
                return total(
                    w * self._deviation(j, -1) for j, w in enumerate(model.earliness_weight.tolist()) if w
                )
            case "weighted_tardy_jobs":
                return total(w * self._tardy(j) for j, w in enumerate(model.weight.tolist()) if w)
            case "weighted_completion":
                return total(w * formulation.end(j) for j, w in enumerate(model.weight.tolist()))
            case "flow_time":
                return total(formulation.end(j) - float(model.release_date[j]) * runs[j] for j in jobs)
            case "makespan":
                return self._largest([*map(formulation.end, jobs), *formulation.machine_ends], 0.0)
            case "max_tardiness":
                return self._largest([self._deviation(j, 1) for j in jobs], 0.0)
            case "setup_time":
                return total(formulation.setups)
            case "machine_cost":
                return total(
                    float(model.machine_cost[row, k]) * on
                    for row, each in enumerate(formulation.on)
                    for k, on in each.items()
                )
        return total(r * runs[j] for j, r in enumerate(model.revenue.tolist())) - self["weighted_tardiness"]

    def _deviation(self, j: int, sign: int) -> Expression:
        """A job's tardiness (sign 1) or earliness (-1)."""
        if (j, sign) not in self._deviations:
            parts = []
            for chosen, end, time in self.formulation.placements[j] if self.due[j] < math.inf else ():
                if time is None:
                    parts.append(self._largest([sign * (end - self.due[j] * chosen)], 0.0))
                elif sign * (time - self.due[j]) > 0:
                    parts.append(sign * (time - self.due[j]) * chosen)
            self._deviations[j, sign] = total(parts)
        return self._deviations[j, sign]

    def _tardy(self, j: int) -> Expression:
        placements, room = self.formulation.placements[j], self.formulation.latest[j] - self.due[j]
        if room <= 1e-7 or all(placement.time is not None for placement in placements):
            return total(
                placement.chosen
                for placement in placements
                if (placement.time or -math.inf) > self.due[j] + 1e-7
            )
        tardy = self.program.binary(f"tardy_{j}")
        self.program.at_most(self._deviation(j, 1), room * tardy)
        return tardy

    def _largest(self, parts: list[Expression], low: float | None) -> Expression:
        largest = self.program.continuous(self._name("largest"), low)
        for part in parts:
            self.program.at_most(part, largest)
        return largest

    def _term(self, term: Term) -> Expression:
        if not any(term.slopes):
            return term.y[0]
        objective = self[term.objective]
        lines = [y + slope * (objective - x) for x, y, slope in zip(term.x, term.y, term.slopes)]
        if all(after >= before - 1e-12 for before, after in pairwise(term.slopes)):
            return lines[0] if len(lines) == 1 else self._largest(lines, None)
        # Not convex: binaries choose the segment on which a value at least as bad as the objective lies.
        low, high = self._range(term.objective)
        breakpoints = [low, *(x for x in term.x if low < x < high), high]
        chosen = [self.program.binary(self._name("segment")) for _ in breakpoints[1:]]
        shares = [self.program.continuous(self._name("along"), 0, 1) for _ in chosen]
        self.program.equal(total(chosen), 1)
        for segment, share in zip(chosen, shares):
            self.program.at_most(share, segment)

        def through(values: list[float]) -> Expression:
            return total(
                a * segment + (b - a) * share
                for (a, b), segment, share in zip(pairwise(values), chosen, shares)
            )

        per_unit = self.model.sign(term.objective) / min(1.0, high - low or 1.0)
        self.program.at_most(per_unit * (objective - through(breakpoints)), 0)
        return through([term(x) for x in breakpoints])

    def _range(self, name: str) -> tuple[float, float]:
        model, latest = self.model, self.formulation.windows.latest
        late = (latest - model.due_date).clip(0)
        worst = {
            "weighted_tardiness": model.weight @ late,
            "weighted_earliness": model.earliness_weight @ np.nan_to_num(model.due_date.clip(0), posinf=0),
            "weighted_tardy_jobs": model.weight.sum(),
            "weighted_completion": model.weight @ latest,
            "flow_time": latest.sum(),
            "makespan": latest.max(),
            "max_tardiness": late.max(),
            "setup_time": longest_setups(model).sum(),
            "machine_cost": model.machine_cost.max(axis=1).sum(),
            "net_revenue": -(model.weight @ late),
        }
        ends = sorted((float(worst[name]), bounds.objective_bounds(model)[name]))
        return ends[0], ends[1]

    def _name(self, stem: str) -> str:
        self._names += 1
        return f"{stem}_{self._names}"
