"""Times the operations of the disjunctive graph one by one, and says what each then costs.

While the search is hot, that cost is a surrogate. See `Timing`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.kernels.breaks import period_at, time_tolerance, worked_by
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.calendars import machine_times
from schedlab.kernels.jit import inlined
from schedlab.kernels.layout import record_type, records
from schedlab.kernels.resource_timing import take_resources, wait_for_resources
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.timing import at, on_clock, past_fixed_start, run_job
from schedlab_plugins.solver.ils.disjunctive.graph import Graph
from schedlab_plugins.solver.ils.parameters import delay_rate
from schedlab_plugins.solver.search.delta.choice import clock_time_per_machine_time
from schedlab_plugins.solver.search.local import LocalSearch

NODE = record_type(
    [(name, "f8") for name in ("start", "end", "leaves", "setup", "own_cost", "job_cost", "start_on_clock")]
    + [("cause", "i4"), ("machine", "i4"), ("held", "i8")]
)
"""`start` and `end` are machine times. `leaves` is when its work reaches its successors, on the clock.

`own_cost` is that of its setup and its machine, and `job_cost` what its job costs if it ends it. `cause` is
the node that determined its start.
"""
FACT = records("lag slope flow change outflow", "row last_operations is_due")
"""`row` is its row of the changeovers, and `last_operations` counts those of its job if it is one of them.

`slope` is the cost per unit of delay of the job that it ends, and `flow` the sum of the slopes on all
critical paths through it. While a move is judged, `is_due` says that it must be timed again, and `change` by
how much its end has moved. A machine's last operation in the window has an `outflow`: a like share of all the
flow to operations beyond it.
"""
STATE = records(
    "temperature cost_rate setup_rate setup_penalty smoothing stretch hard_rate makespan_limit "
    "tardiness_limit cost least_cost uncritical spacing",
    "first focus stop moved logged critical_count moves_left reads_genome opens_window",
)
"""The window runs from position `first` to `stop` of the order, and moves begin before `focus`. `cost` is
relative to that when the window was opened.
"""
MOST_RELOCATIONS = 64
HARD = 1000
"""Missing a deadline or a fixed start costs this many times as much as tardiness."""
CHECKPOINT = 8
"""The resources' units are saved before every so many positions of the order."""


@dataclass(frozen=True)
class Timing(Bundle):
    """The times of the graph's nodes, with `log`, the old values of the `logged` ones that a move has
    changed.

    The cost has `state.setup_penalty` for each unit of setup time. To the degree `state.smoothing`, tardiness
    counts `stretch` times the working time past the due date, which `due_dates` has in each machine's time.
    In place of a maximum, it counts every excess over a limit.

    `undo` has a row for each of the `state.moved` relocations of a move: the operation, and its old
    neighbours on its machine. `plan` lists relocations that a move has yet to make: the operation, and the
    node before it.
    """

    state: Any
    nodes: np.ndarray
    facts: np.ndarray
    log: np.ndarray
    logged: np.ndarray
    due_dates: np.ndarray
    critical: np.ndarray
    checkpoints: np.ndarray
    settled_order: np.ndarray
    undo: np.ndarray
    plan: np.ndarray
    genome: np.ndarray

    @classmethod
    def empty(cls, search: LocalSearch, graph: Graph) -> "Timing":
        model, shop, state = search.engine.model, search.shop, np.zeros(1, STATE)[0]
        assert model.routes is not None
        n, m, slopes = model.operation_count, len(model.machines), search.score.slopes()
        nodes, facts = np.zeros(len(graph.links), NODE), np.zeros(len(graph.links), FACT)
        nodes["end"][n : n + m], nodes["job_cost"] = shop.machines["free"], -np.inf
        facts["lag"][:n] = shop.operations["lag"]
        facts["row"][: n + m] = [*shop.jobs["row"], *shop.machines["initial_row"]]
        for job in range(len(model.jobs)):
            last = model.routes.last_operations(job)
            facts["last_operations"][last] = len(last)
        state["setup_rate"], state["cost_rate"] = slopes.get("setup_time", 0), slopes.get("machine_cost", 0)
        state["stretch"] = clock_time_per_machine_time(model)
        state["hard_rate"] = HARD * (delay_rate(search.engine) or 1.0)
        due_dates = machine_times(model, shop.jobs["due"].clip(0, 1e15)) if model.has_breaks else [[0.0]]
        return cls(
            state,
            nodes,
            facts,
            log=np.zeros(n, NODE),
            logged=np.zeros(n, np.int32),
            due_dates=np.ascontiguousarray(due_dates),
            critical=np.zeros(n + 1, np.int32),
            checkpoints=np.zeros((n // CHECKPOINT + 1, len(shop.units)), shop.units.dtype),
            settled_order=np.zeros(n, np.int32),
            undo=np.zeros((MOST_RELOCATIONS, 3), np.int32),
            plan=np.zeros((MOST_RELOCATIONS, 2), np.int32),
            genome=np.zeros((2, n), np.int32),
        )


@inlined
def time_operation(shop: RoutedShop, graph: Graph, timing: Timing, o: int) -> None:
    nodes, link, job, fact = timing.nodes, graph.links[at(o)], shop.jobs[at(o)], timing.facts[at(o)]
    node, machine, option = nodes[at(o)], link.machine, shop.options[at(o), at(link.machine)]
    row = timing.facts[at(link.previous)].row
    setup = shop.setup[at(shop.machines[at(machine)].matrix + row + job.column)] + job.own_setup
    arrival, cause = nodes[at(link.before)].leaves, link.before
    if link.branches:
        for each in range(shop.first_predecessor[at(o)], shop.first_predecessor[at(o + 1)]):
            if nodes[at(shop.predecessors[at(each)])].leaves > arrival:
                arrival, cause = nodes[at(shop.predecessors[at(each)])].leaves, shop.predecessors[at(each)]
    free = nodes[at(link.previous)].end
    ready, arrival = max(free, option.release) + setup, worked_by(shop, machine, arrival)
    if ready > arrival:
        cause = link.previous if free >= option.release else len(nodes) - 1
    ready = max(ready, arrival)
    if shop.state.resources:
        ready, cause = wait_for_resources(shop, machine, o, setup, ready, cause)
    start, end = run_job(shop, machine, o, ready)
    begin, finish = start, end
    if shop.rules.breaks:
        _, period_end, offset = period_at(shop, machine, start + time_tolerance(start))
        begin, finish = (
            start + offset,
            end + offset if end <= period_end else on_clock(shop, machine, start, end),
        )
    node.start, node.end, node.start_on_clock, node.leaves = start, end, begin, finish + fact.lag
    node.setup, node.cause, node.machine = setup, cause, machine
    state = timing.state
    node.own_cost = (state.setup_rate + state.setup_penalty) * setup + state.cost_rate * option.cost
    if shop.rules.fixed and job.fixed_start >= 0:
        node.own_cost += state.hard_rate * past_fixed_start(shop, o, start)
        node.cause = cause if start > job.fixed_start else len(nodes) - 1
    if fact.last_operations:
        node.job_cost = _job_cost(shop, timing, o, finish)
    if shop.state.resources:
        node.held = take_resources(shop, o, node, finish)


@inlined
def _job_cost(shop: RoutedShop, timing: Timing, o: int, end: float) -> float:
    job, state, node = shop.jobs[at(o)], timing.state, timing.nodes[at(o)]
    cost = job.end_rate * end + state.hard_rate * max(end - job.deadline, 0.0)
    if end > job.on_time:
        late = end - job.due
        if state.smoothing:
            late += state.smoothing * (
                state.stretch * (node.end - timing.due_dates[at(o), at(node.machine)]) - late
            )
        cost += job.tardy_rate * late
    if shop.rules.maxima:
        cost += shop.rules.makespan_rate * max(end - state.makespan_limit, 0.0)
        cost += shop.rules.max_tardiness_rate * max(end - job.due - state.tardiness_limit, 0.0)
    return cost


@inlined
def job_slope(shop: RoutedShop, timing: Timing, o: int) -> float:
    """The slope of `_job_cost` per unit of machine time."""
    job, state = shop.jobs[at(o)], timing.state
    end = timing.nodes[at(o)].leaves - timing.facts[at(o)].lag
    slope = job.end_rate + state.hard_rate * (end > job.deadline)
    slope += job.tardy_rate * (end > job.on_time) * (1 + state.smoothing * (state.stretch - 1))
    slope += shop.rules.makespan_rate * (end > state.makespan_limit)
    return slope + shop.rules.max_tardiness_rate * (end > job.due + state.tardiness_limit)


@inlined
def cost_of_job(shop: RoutedShop, timing: Timing, o: int) -> float:
    """Of the job of which this is one of the last operations."""
    cost = timing.nodes[at(o)].job_cost
    if timing.facts[at(o)].last_operations > 1:
        route = shop.routes[at(shop.operations[at(o)].job)]
        for other in range(route.first, route.stop):
            cost = max(cost, timing.nodes[at(other)].job_cost)
    return cost
