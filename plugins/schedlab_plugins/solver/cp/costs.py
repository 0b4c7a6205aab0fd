"""Objectives and goals for CP-SAT: sums with real coefficients, which are then rounded to whole numbers."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from schedlab import Level, Term
from schedlab_plugins.solver.cp.formulation import Formulation, Variable
from schedlab_plugins.solver.cp.scaling import exact_scale

LARGEST_COST = 1e14
"""Whole numbers up to here are exact as the floats in which CP-SAT gives its bounds."""


@dataclass(frozen=True)
class Linear:
    """`constant` + Σ coefficient × variable.

    Each part is a variable, its coefficient and its largest value.
    """

    parts: tuple[tuple[Variable, float, int], ...] = ()
    constant: float = 0.0

    def times(self, factor: float, plus: float = 0.0) -> "Linear":
        parts = tuple((variable, factor * each, most) for variable, each, most in self.parts if factor * each)
        return Linear(parts, factor * self.constant + plus)

    @property
    def size(self) -> float:
        return abs(self.constant) + sum(abs(each) * most for _, each, most in self.parts)

    def whole(self, scale: float) -> Variable:
        variables, coefficients = (
            [each[0] for each in self.parts],
            [round(scale * each[1]) for each in self.parts],
        )
        return cp_model.LinearExpr.weighted_sum(variables, coefficients) + round(scale * self.constant)

    def error(self, scale: float) -> float:
        """The most by which `whole` can be off, in the cost's own unit."""
        parts = [*((each, most) for _, each, most in self.parts), (self.constant, 1)]
        return sum(abs(round(scale * each) / scale - each) * most for each, most in parts)


class Cost(NamedTuple):
    """A level's cost is `expression` / `scale`, give or take `error`."""

    expression: Variable
    scale: float
    error: float

    def value(self, whole: float) -> float:
        return whole / self.scale


class Costs:
    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.program, self.model = formulation, formulation.program, formulation.model
        self.objective, self._deviation = cache(self._objective), cache(self._new_deviation)

    def of(self, level: Level) -> Cost:
        lines = [self._lines(term) for term in level.terms]
        every = [line for each in lines for line in each]
        scale = _scale(
            [*every, *(Linear(constant=y) for term in level.terms if len(term.x) > 2 for y in term.y)]
        )
        most = math.ceil(scale * sum(line.size for line in every)) + 1
        costs = [self._term(term, each, scale, most) for term, each in zip(level.terms, lines)]
        error = sum(max(line.error(scale) for line in each) for each in lines)
        return Cost(sum(costs) if level.combine == "sum" else self._at_least(costs, most), scale, error)

    def _lines(self, term: Term) -> list[Linear]:
        objective = self.objective(term.objective) if any(term.slopes) else Linear()
        return [objective.times(slope, y - slope * x) for x, y, slope in zip(term.x, term.y, term.slopes)]

    def _term(self, term: Term, lines: list[Linear], scale: float, most: int) -> Variable:
        if len(lines) == 1:
            return lines[0].whole(scale)
        if all(after >= before - 1e-12 for before, after in pairwise(term.slopes)):
            return self._at_least([line.whole(scale) for line in lines], most)
        # Not convex: it chooses a segment whose worse end is at least as bad as the objective.
        program, sign, cost = self.program, self.model.sign(term.objective), self._at_least([], most)
        chosen, last = [program.new_bool_var("") for _ in lines], len(term.x) - 1
        program.add_exactly_one(chosen)
        for k, (line, segment) in enumerate(zip(lines, chosen)):
            better, worse = (k, k + 1)[::sign]
            program.add(cost >= line.whole(scale)).only_enforce_if(segment)
            if 0 < better < last:
                program.add(cost >= round(scale * term.y[better])).only_enforce_if(segment)
            if 0 < worse < last:
                excess = self.objective(term.objective).times(sign, -sign * term.x[worse])
                program.add(excess.whole(_scale([excess])) <= 0).only_enforce_if(segment)
        return cost

    def _at_least(self, parts: list[Variable], most: int) -> Variable:
        largest = self.program.new_int_var(-most, most, "")
        for part in parts:
            self.program.add(largest >= part)
        return largest

    def _objective(self, name: str) -> Linear:
        formulation, model, step = self.formulation, self.model, 1 / self.formulation.scale
        jobs, ends = range(len(model.jobs)), list(zip(formulation.job_ends, formulation.latest))

        def weighted(weights: np.ndarray, values: list[tuple[Variable, int]]) -> Linear:
            return Linear(
                tuple((each, float(w), most) for w, (each, most) in zip(weights, values) if w and most)
            )

        def largest(values: list[tuple[Variable, int]]) -> Linear:
            most = max(most for _, most in values)
            variable = self.program.new_int_var(0, most, "")
            self.program.add_max_equality(variable, [each for each, _ in values])
            return Linear(((variable, step, most),))

        runs = [(each, 1) for each in formulation.runs]
        match name:
            case "weighted_tardiness":
                return weighted(step * model.weight, [self._deviation(j, 1) for j in jobs])
            case "weighted_earliness":
                return weighted(step * model.earliness_weight, [self._deviation(j, -1) for j in jobs])
            case "weighted_tardy_jobs":
                return weighted(model.weight, [(self._is_tardy(j), 1) for j in jobs])
            case "weighted_completion":
                return weighted(step * model.weight, ends)
            case "flow_time":
                return weighted(np.append(np.full(len(jobs), step), -model.release_date), ends + runs)
            case "makespan":
                return largest(ends)
            case "max_tardiness":
                return largest([self._deviation(j, 1) for j in jobs])
            case "setup_time":
                return Linear(
                    tuple((chosen, step * setup, 1) for chosen, setup in formulation.setups if setup)
                )
            case "machine_cost":
                options = (
                    (row, k, option)
                    for row, each in enumerate(formulation.options)
                    for k, option in each.items()
                )
                return Linear(
                    tuple((option.chosen, float(model.machine_cost[row, k]), 1) for row, k, option in options)
                )
        return Linear(
            weighted(model.revenue, runs).parts + self.objective("weighted_tardiness").times(-1).parts
        )

    def _new_deviation(self, job: int, sign: int) -> tuple[Variable, int]:
        """A job's tardiness (sign 1) or earliness (-1), and the most that it can be."""
        formulation, due = self.formulation, self.model.due_date[job]
        due = formulation.steps(due) if due < math.inf else None
        most = 0 if due is None else max(formulation.latest[job] - due if sign > 0 else due, 0)
        deviation = self.program.new_int_var(0, most, "")
        if most:
            excess = sign * (formulation.job_ends[job] - due * formulation.runs[job])
            self.program.add_max_equality(deviation, [0, excess])
        return deviation, most

    def _is_tardy(self, job: int) -> Variable:
        is_tardy = self.program.new_bool_var("")
        self.program.add(self._deviation(job, 1)[0] == 0).only_enforce_if(~is_tardy)
        return is_tardy


def _scale(sums: list[Linear]) -> float:
    """The least factor that makes all their numbers whole, or else the largest that is safe."""
    numbers = [number for each in sums for number in (each.constant, *(part[1] for part in each.parts))]
    largest = LARGEST_COST / (sum(each.size for each in sums) or 1.0)
    return exact_scale(np.array(numbers), largest) or largest
