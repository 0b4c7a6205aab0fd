"""A PuLP problem, and the one place that knows how PuLP 3 and 4 and their solvers differ."""

import inspect
import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp

from schedlab import Clock, InputError
from schedlab.errors import listing

Expression = Any
"""A PuLP variable or expression, or a plain number."""
MipStart = list[tuple[Any, float]]
PER_UNIT = 100.0
"""Costs are scaled so that a level's unit is this, since solvers' tolerances are absolute."""
RELATIVE_GAP, ABSOLUTE_GAP = 1e-9, 1e-8
_WITHOUT_GAP = ("GLPK_CMD", "PYGLPK", "CHOCO_CMD")
"""These have no setting for a gap in PuLP, and allow none by default."""


class OutOfTime(Exception):
    """The budget ended while the program was being built."""


@dataclass(frozen=True)
class Solution:
    """`proved` means optimal if there is a `value`, and infeasible if there is none."""

    value: float | None
    proved: bool
    bound: float = -math.inf


def total(parts: Iterable[Expression]) -> Expression:
    return pulp.lpSum(list(parts))


def value(expression: Expression) -> float:
    return float(pulp.value(expression) or 0.0)


class Program:
    def __init__(self, clock: Clock | None = None) -> None:
        self.problem = pulp.LpProblem("schedule", pulp.LpMinimize)
        self.clock = clock
        # Constants are multiples of this, so that files and solvers without an offset keep them.
        self.one = self.problem.add_variable("one", 1, 1)
        self.highs_options: dict[str, Any] = {}
        self._size = 0

    def continuous(self, name: str, low: float | None = 0.0, high: float | None = None) -> Expression:
        self._grow()
        return self.problem.add_variable(name, low, high)

    def binary(self, name: str) -> Expression:
        self._grow()
        return self.problem.add_variable(name, 0, 1, pulp.LpInteger)

    def at_most(self, left: Expression, right: Expression) -> None:
        self._grow()
        self.problem += self._linear(left - right) <= 0

    def equal(self, left: Expression, right: Expression) -> None:
        self._grow()
        self.problem += self._linear(left - right) == 0

    def minimise(self, cost: Expression) -> None:
        cost = total([cost])
        self.problem.setObjective(cost - cost.constant + cost.constant * self.one + 0 * self.one)

    def export(self, path: str) -> None:
        try:
            (self.problem.writeMPS if path.lower().endswith(".mps") else self.problem.writeLP)(path)
        except (OSError, RuntimeError) as error:
            raise InputError(f"solver.export: can't write {path}: {error}.") from None

    def solve(
        self, backend: str, mip_start: MipStart, nodes: float, improved: Callable[[float], None]
    ) -> Solution:
        seconds = self.clock.seconds_left if self.clock else math.inf
        with warnings.catch_warnings(action="ignore"):
            if backend == "HiGHS":
                solver = _Highs(self, mip_start, nodes, improved)
                try:
                    self.problem.solve(solver)
                except KeyError:  # PuLP 3 has no name for the status after a node limit
                    for variable in self.problem.variables():
                        variable.varValue = solver.columns[variable.index]
                return solver.answer
            limit = None if seconds == math.inf else max(1, math.ceil(seconds))
            reply = self.problem.solve(solver_without_gap(backend, limit))
        in_time = not (self.clock and self.clock.expired)
        if isinstance(reply, int):
            status, solved, optimal = reply, self.problem.sol_status in (1, 2), self.problem.sol_status == 1
        else:
            status, solved, optimal = reply.status, reply.has_solution, reply.status == 1
        found = value(self.problem.objective) if solved else None
        proved = in_time and ((optimal and closes_its_gap(backend)) or status == -1)
        return Solution(found, proved, found if proved and found is not None else -math.inf)

    def check_time(self) -> None:
        if self.clock and self.clock.expired:
            raise OutOfTime

    def _linear(self, difference: Expression) -> Expression:
        """PuLP needs a variable in every constraint."""
        difference = total([difference])
        return difference if len(difference) else difference.constant * self.one + 0 * self.one

    def _grow(self) -> None:
        self._size += 1
        if self._size % 256 == 0:
            self.check_time()


class _Highs(pulp.HiGHS):
    """Adds a warm start and Ctrl-C, and reads HiGHS's own status: PuLP 3 calls a time-out optimal."""

    def __init__(
        self, program: Program, mip_start: MipStart, nodes: float, improved: Callable[[float], None]
    ) -> None:
        super().__init__(
            msg=False,
            gapRel=RELATIVE_GAP,
            gapAbs=ABSOLUTE_GAP,
            mip_feasibility_tolerance=1e-8,
            **program.highs_options,
        )
        self._clock, self._mip_start, self._nodes, self._improved = program.clock, mip_start, nodes, improved

    def callSolver(self, lp: Any, **unused: Any) -> None:
        highs, clock = lp.solverModel, self._clock
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("mip_max_nodes", int(min(self._nodes, 2**31 - 1)))
        if self._mip_start:
            columns = [each.id if hasattr(each, "id") else each.index for each, _ in self._mip_start]
            highs.setSolution(
                len(columns), np.array(columns, np.int32), np.array([x for _, x in self._mip_start], float)
            )
        if clock:
            highs.setOptionValue("time_limit", min(clock.seconds_left, 1e9))
            for event in (highs.cbMipInterrupt, highs.cbSimplexInterrupt, highs.cbIpmInterrupt):
                event.subscribe(lambda event: event.interrupt(clock.expired))
            highs.cbMipImprovingSolution.subscribe(
                lambda event: self._improved(event.data_out.objective_function_value)
            )
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        optimal = status == highspy.HighsModelStatus.kOptimal
        found = info.objective_function_value if optimal or info.primal_solution_status == 2 else None
        bound = info.mip_dual_bound if lp.isMIP() and info.mip_node_count >= 0 else -math.inf
        self.columns = highs.getSolution().col_value
        proved = optimal or status == highspy.HighsModelStatus.kInfeasible
        self.answer = Solution(found, proved, found if optimal and found is not None else bound)


def backend_named(name: str) -> str:
    if name.lower() == "highs":
        return "HiGHS"
    with warnings.catch_warnings(action="ignore"):
        installed = pulp.listSolvers(onlyAvailable=True)
    for each in installed:
        if each.lower() == name.lower():
            return str(each)
    raise InputError(f"solver.backend: PuLP finds no solver '{name}'. It finds: {listing(installed)}.")


def solver_without_gap(backend: str, seconds: int | None) -> Any:
    wanted = {"gapRel": RELATIVE_GAP, "gapAbs": ABSOLUTE_GAP}
    gaps = {name: gap for name, gap in wanted.items() if _takes(backend, name)}
    return pulp.getSolver(backend, msg=False, timeLimit=seconds, **gaps)


def closes_its_gap(backend: str) -> bool:
    """Whether "optimal" from this solver is a proof. Most stop within 0.01% unless they are told not to."""
    return _takes(backend, "gapRel") or backend in _WITHOUT_GAP


def _takes(backend: str, setting: str) -> bool:
    return setting in inspect.signature(type(pulp.getSolver(backend))).parameters
