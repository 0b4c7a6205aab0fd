"""The process in which CP-SAT works.

It reads requests from its input, and writes what it finds to its output.
"""

import math
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread

from ortools.sat.python import cp_model

from schedlab.model.score_properties import level_unit
from schedlab_plugins.solver.cp.costs import Costs
from schedlab_plugins.solver.cp.formulation import Formulation
from schedlab_plugins.solver.cp.messages import Done, LevelDone, Request
from schedlab_plugins.solver.cp.resources import limit_resources

Send = Callable[[object], None]
COST_TOLERANCE = 1e-6
"""An optimum counts as proved if rounding the costs can hide no more than this share of it."""


class Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, formulation: Formulation, send: Send) -> None:
        super().__init__()
        self.formulation, self.send = formulation, send

    def on_solution_callback(self) -> None:
        self.send(self.formulation.solution(self.value))


def solve(request: Request, send: Send) -> None:
    """Optimises the levels in turn, each with the earlier ones held at their optimum."""
    deadline, formulation = time.monotonic() + request.seconds, Formulation(request)
    limit_resources(formulation)
    program, costs = formulation.program, Costs(formulation)
    for level in request.score.levels:
        cost = costs.of(level)
        program.minimize(cost.expression)
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds = max(deadline - time.monotonic(), 0.0)
        solver.parameters.max_deterministic_time = request.deterministic_seconds
        solver.parameters.num_workers = request.threads or os.cpu_count() or 1
        solver.parameters.random_seed = request.seed % 2**31
        solver.parameters.catch_sigint_signal = False
        status = solver.solve(program, Reporter(formulation, send))
        if status == cp_model.MODEL_INVALID:
            raise ValueError(program.validate()[:200])
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            send(LevelDone(math.inf if status == cp_model.INFEASIBLE else -math.inf, False))
            return
        bound = cost.value(solver.best_objective_bound) - cost.error
        is_precise = cost.error <= COST_TOLERANCE * (level_unit(request.model, level) + abs(bound))
        send(LevelDone(bound, status == cp_model.OPTIMAL and is_precise))
        if status != cp_model.OPTIMAL:
            return
        program.add(cost.expression <= solver.value(cost.expression) + int(2 * cost.error * cost.scale))
        program.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            program.add_hint(program.get_int_var_from_proto_index(index), value)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the messages
    requests: SimpleQueue[Request] = SimpleQueue()

    def send(message: object) -> None:
        output.write(pickle.dumps(message))
        output.flush()

    def read() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:  # the run's process has ended
            os._exit(0)

    Thread(target=read, daemon=True).start()
    send(Done())
    while True:
        try:
            solve(requests.get(), send)
            send(Done())
        except Exception as error:
            send(Done(f"{type(error).__name__}: {error}"))


if __name__ == "__main__":
    main()
