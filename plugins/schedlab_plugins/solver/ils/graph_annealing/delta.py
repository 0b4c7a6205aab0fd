"""Judges a move by timing only what it changes, and gives up as soon as the move is sure to cost too much.

With the machines' orders given, the cost is a convex function of the operations' ends. So the operations that
are not yet timed will cost at least what their flows say: the delay that reaches each, times the slopes of
the late jobs whose critical paths run through it. With breaks or resources, that is an estimate.
"""

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.resource_timing import take_resources
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.disjunctive.graph import Graph, relink
from schedlab_plugins.solver.ils.graph_annealing.timing import (
    CHECKPOINT,
    Timing,
    cost_of_job,
    job_slope,
    time_operation,
)

HOPELESS = 1e300


@inner
def cost_of_move(shop: RoutedShop, graph: Graph, timing: Timing, threshold: float) -> float:
    """The change in cost after the relocations of `timing.undo`, or HOPELESS."""
    links, order, nodes, facts, n = graph.links, graph.order, timing.nodes, timing.facts, len(graph.order)
    first, sure_from, stop = graph.state.low, graph.state.high, timing.state.stop
    moved = timing.state.moved
    for k in range(3 * moved):
        each = _affected(graph, timing, k)
        if each < n:
            first, sure_from = min(first, links[at(each)].position), max(sure_from, links[at(each)].position)
    if first < timing.state.first or sure_from >= stop:
        return HOPELESS
    for k in range(3 * moved):
        facts[at(_affected(graph, timing, k))].is_due = 1
    for k in range(moved):
        successor = links[at(timing.undo[k, 0])].after
        facts[at(successor)].is_due, sure_from = (
            1,
            max(sure_from, min(links[at(successor)].position, stop - 1)),
        )
    last, graph.state.low = sure_from, first
    if shop.state.resources:
        _restore_units(shop, graph, timing, first)
        last, sure_from = stop - 1, min(sure_from + len(shop.machines), stop - 1)
    logged, position, cost, least = 0, first, 0.0, 0.0
    while position <= last:
        o = order[at(position)]
        fact, node = facts[at(o)], nodes[at(o)]
        if fact.is_due or shop.state.resources:
            old = timing.log[at(logged)]
            timing.log[at(logged)], timing.logged[at(logged)], logged = node, o, logged + 1
            before = node.own_cost + (cost_of_job(shop, timing, o) if fact.last_operations else 0.0)
            time_operation(shop, graph, timing, o)
            step = node.own_cost + (cost_of_job(shop, timing, o) if fact.last_operations else 0.0) - before
            fact.is_due, fact.change = 0, node.end - old.end
            step += fact.outflow * fact.change
            cost += step
            if fact.change != 0 or node.leaves != old.leaves:
                last = max(last, min(_pass_on(shop, graph, timing, o), stop - 1))
            if position > sure_from:
                least += step + _excess(timing, o, old.cause)
        if position == sure_from:
            least = cost
            for k in range(logged):
                least += _excess(timing, timing.logged[at(k)], timing.log[at(k)].cause)
        position += 1
        if position > sure_from and least > threshold:
            cost = HOPELESS
            for rest in range(position, last + 1 if not shop.state.resources else position):
                facts[at(order[at(rest)])].is_due = 0
            break
    timing.state.logged = logged
    shop.rules.work += 40 + position - first + logged * (14 if shop.rules.breaks else 6)
    return cost


@inlined
def _affected(graph: Graph, timing: Timing, k: int) -> int:
    """Three nodes for each relocation: the operation, and its old and its new successor on a machine."""
    o, old_next = timing.undo[k // 3, 0], timing.undo[k // 3, 2]
    return o if k % 3 == 0 else old_next if k % 3 == 1 else graph.links[at(o)].next


@inlined
def _excess(timing: Timing, o: int, cause: int) -> float:
    """By how much timing this operation changes the estimate for all that are not yet timed."""
    fact = timing.facts[at(o)]
    return fact.flow * (fact.change - timing.facts[at(cause)].change) - fact.slope * fact.change


@inlined
def _pass_on(shop: RoutedShop, graph: Graph, timing: Timing, o: int) -> int:
    """Marks an operation's successors as due. Gives the last position among them."""
    links, link, n = graph.links, graph.links[at(o)], len(graph.order)
    timing.facts[at(link.next)].is_due = timing.facts[at(link.after)].is_due = 1
    last = max(links[at(link.after)].position, links[at(link.next)].position if link.next < n else 0)
    if link.branches:
        for each in range(shop.first_successor[at(o)], shop.first_successor[at(o + 1)]):
            timing.facts[at(shop.successors[at(each)])].is_due = 1
            last = max(last, links[at(shop.successors[at(each)])].position)
    return last


@inner
def _restore_units(shop: RoutedShop, graph: Graph, timing: Timing, position: int) -> None:
    """To how they are before a position of the order."""
    for unit in range(len(shop.units)):
        shop.units[unit] = timing.checkpoints[position // CHECKPOINT, unit]
    for earlier in range(position - position % CHECKPOINT, position):
        _take_again(shop, timing, graph.order[earlier])


@inlined
def _take_again(shop: RoutedShop, timing: Timing, o: int) -> None:
    node = timing.nodes[at(o)]
    if node.held:
        take_resources(shop, o, node, node.leaves - timing.facts[at(o)].lag)


@inner
def take_back(graph: Graph, timing: Timing) -> None:
    """Undoes a move's relocations, and any timing of it."""
    for k in range(timing.state.logged):
        o = timing.logged[at(k)]
        timing.nodes[at(o)], timing.facts[at(o)].change = timing.log[at(k)], 0.0
    for k in range(timing.state.moved - 1, -1, -1):
        relink(graph.links, timing.undo[k, 0], timing.undo[k, 1])
    for position in range(graph.state.low, graph.state.high + 1):
        o = graph.order[at(position)] = timing.settled_order[at(position)]
        graph.links[at(o)].position = position


@inner
def open_window(shop: RoutedShop, graph: Graph, timing: Timing) -> None:
    """Times all operations, and then confines the search to the window that `timing.state` names."""
    state, n = timing.state, len(graph.order)
    first, stop = state.first, state.stop
    for unit in range(len(shop.units)):
        shop.units[unit].free = 0.0
        timing.checkpoints[0, unit] = shop.units[unit]
    for o in graph.order:
        time_operation(shop, graph, timing, o)
        timing.facts[at(o)].is_due, timing.facts[at(o)].outflow = 0, 0.0
    graph.state.low, state.logged, state.first, state.stop = 0, 0, 0, n
    settle(shop, graph, timing, n - 1)
    total = 0.0
    for o in graph.order[stop:]:
        cause = timing.nodes[at(o)].cause
        if cause < n and graph.links[at(cause)].position < stop:
            total += timing.facts[at(o)].flow
    for o in graph.order[:stop]:
        if stop <= graph.links[at(graph.links[at(o)].next)].position < n:
            timing.facts[at(o)].outflow = total / len(shop.machines)
    state.first, state.stop, state.cost, state.least_cost = first, stop, 0.0, 0.0
    _find_flows(shop, graph, timing)


@inner
def settle(shop: RoutedShop, graph: Graph, timing: Timing, last: int) -> None:
    """Makes the timed schedule the current one. Nothing after the position `last` has changed."""
    for k in range(timing.state.logged):
        timing.facts[at(timing.logged[at(k)])].change = 0.0
    first = _sort_by_start(graph, timing, last)
    for position in range(first, last + 1):
        timing.settled_order[at(position)] = graph.order[at(position)]
    if shop.state.resources:
        _restore_units(shop, graph, timing, first)
        for position in range(first, timing.state.stop):
            for unit in range(0 if position % CHECKPOINT else len(shop.units)):
                timing.checkpoints[position // CHECKPOINT, unit] = shop.units[unit]
            _take_again(shop, timing, graph.order[at(position)])
    _find_flows(shop, graph, timing)
    shop.rules.work += 3 * (timing.state.stop - timing.state.first)


@inlined
def _sort_by_start(graph: Graph, timing: Timing, last: int) -> int:
    """That keeps a move's effects near it in the order. Those that share a resource don't pass each other.

    Gives the first position that has changed.
    """
    order, nodes, first = graph.order, timing.nodes, graph.state.low
    for source in range(first, last + 1):
        o, position = order[at(source)], source
        start, held = nodes[at(o)].start_on_clock, nodes[at(o)].held
        while position > timing.state.first:
            other = order[at(position - 1)]
            if nodes[at(other)].start_on_clock <= start or nodes[at(other)].held & held:
                break
            order[at(position)], graph.links[at(other)].position, position = other, position, position - 1
        order[at(position)], graph.links[at(o)].position, first = o, position, min(first, position)
    return first


@inner
def _find_flows(shop: RoutedShop, graph: Graph, timing: Timing) -> None:
    """Within the window. Also lists the operations in its focus that have a flow."""
    facts, state, count = timing.facts, timing.state, 0
    for position in range(state.first, state.stop):
        o = graph.order[at(position)]
        fact = facts[at(o)]
        is_last = fact.last_operations and timing.nodes[at(o)].job_cost >= cost_of_job(shop, timing, o)
        fact.slope = fact.flow = fact.outflow + (job_slope(shop, timing, o) if is_last else 0.0)
    for position in range(state.stop - 1, state.first - 1, -1):
        o = graph.order[at(position)]
        facts[at(timing.nodes[at(o)].cause)].flow += facts[at(o)].flow
        timing.critical[at(count)] = o
        count += (facts[at(o)].flow > 0) & (position < state.focus)
    state.critical_count = count
