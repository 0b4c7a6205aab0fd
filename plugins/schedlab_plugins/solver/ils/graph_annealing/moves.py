"""Random moves on the disjunctive graph. Each is a few relocations, which `timing.undo` lists.

Most begin at an operation on a critical path: a chain of operations, each of which starts as soon as the one
before allows, up to the end of a job that costs. Only a change there can end that job sooner.
"""

from typing import NamedTuple

import numpy as np

from schedlab import Model
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.routes import RoutedShop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.disjunctive.graph import Graph, carry_past, relocate
from schedlab_plugins.solver.ils.graph_annealing.timing import MOST_RELOCATIONS, Timing
from schedlab_plugins.solver.search.operation_list import any_eligible
from schedlab_plugins.solver.search.random_numbers import between, signed_distance, uniform

LONGEST_BATCH = 12
REACH = 3
"""The most neighbours that an operation passes in one shift."""
FAMILY_REACH = 40


class GraphMix(NamedTuple):
    """How often each kind of move is tried."""

    shift: int = 3
    """An operation, or a part of its batch, passes some neighbours on its machine."""
    reassign: int = 4
    """They go to another machine, at about the same time."""
    exchange: int = 10
    """They change places with others, on any machine."""
    join_family: int = 14
    """They go beside an operation of their family."""
    shift_job: int = 9
    """A job's operations all move sooner or later by the same time."""
    swap_jobs: int = 2
    """Two jobs change places, at each step at which they can."""
    jump_queue: int = 3
    """An operation gets its resources before the one that it waits for."""


SHIFT, REASSIGN, EXCHANGE, JOIN_FAMILY, SHIFT_JOB, SWAP_JOBS, JUMP_QUEUE = range(len(GraphMix._fields))


def mix_for(model: Model, mix: GraphMix) -> np.ndarray:
    """Each kind of move that can change something in this model, in proportion."""
    assert model.routes is not None
    mix = mix._replace(
        reassign=mix.reassign * (np.isfinite(model.processing_time).sum() > model.operation_count),
        join_family=mix.join_family * (model.changeover_time is not None),
        shift_job=mix.shift_job * model.routes.has_steps,
        swap_jobs=mix.swap_jobs * model.routes.has_steps,
        jump_queue=mix.jump_queue * model.has_resources,
    )
    return np.repeat(np.arange(len(mix)), mix)


@inner
def propose(shop: RoutedShop, graph: Graph, timing: Timing, kind: int) -> bool:
    """Changes the graph. False if the move doesn't fit, in which case it must still be taken back."""
    state, links, n = timing.state, graph.links, len(graph.order)
    graph.state.low, graph.state.high, state.moved, state.logged = n, -1, 0, 0
    if state.critical_count and uniform(shop) > state.uncritical:
        o = timing.critical[at(between(shop, 0, state.critical_count - 1))]
    else:
        o = graph.order[at(between(shop, state.first, state.focus - 1))]
    if kind == SHIFT_JOB:
        return _shift_job(shop, graph, timing, o)
    if kind == SWAP_JOBS:
        return _swap_jobs(shop, graph, timing, o)
    if kind == JUMP_QUEUE:
        holder = timing.nodes[at(o)].cause
        return (
            holder < n
            and carry_past(shop, graph, o, holder)
            and _move(shop, graph, timing, o, links[at(o)].previous)
        )
    first, last = _segment(shop, graph, o)
    if kind == SHIFT:
        return _move_segment(
            shop, graph, timing, first, last, _along(graph, first, last, signed_distance(shop, REACH))
        )
    machine = any_eligible(shop, o)
    for _ in range(3 if kind == REASSIGN else 0):
        machine = any_eligible(shop, o) if machine == links[at(o)].machine else machine
    behind = _at_same_time(graph, o, machine)
    if kind == JOIN_FAMILY:
        behind = _beside_family(shop, graph, first, last, behind)
    elif machine == links[at(o)].machine or uniform(shop) < 0.5:
        behind = _along(graph, behind, behind, signed_distance(shop, REACH - 1))
    if kind != EXCHANGE:
        return _move_segment(shop, graph, timing, first, last, behind)
    other = links[at(behind)].next if uniform(shop) < 0.5 else behind
    if other >= n or shop.options[at(other), at(links[at(o)].machine)].time == np.inf:
        return False
    other_first, other_last = _segment(shop, graph, other)
    place, other_place = links[at(first)].previous, links[at(other_first)].previous
    if machine == links[at(o)].machine and not (
        links[at(last)].position < links[at(other_place)].position
        or links[at(other_last)].position < links[at(place)].position
    ):
        return False
    return _move_segment(shop, graph, timing, first, last, other_place) and _move_segment(
        shop, graph, timing, other_first, other_last, place
    )


@inner
def _move(shop: RoutedShop, graph: Graph, timing: Timing, o: int, behind: int) -> bool:
    link, moved = graph.links[at(o)], timing.state.moved
    if (
        moved == MOST_RELOCATIONS
        or o == behind
        or shop.options[at(o), at(graph.links[at(behind)].machine)].time == np.inf
    ):
        return False
    timing.undo[moved, 0], timing.undo[moved, 1], timing.undo[moved, 2] = o, link.previous, link.next
    timing.state.moved += 1
    return relocate(shop, graph, o, behind)


@inner
def _move_segment(shop: RoutedShop, graph: Graph, timing: Timing, first: int, last: int, behind: int) -> bool:
    """Moves the operations from `first` to `last` of one machine. Each passes none of the others."""
    links = graph.links
    low, high, target = links[at(first)].position, links[at(last)].position, links[at(behind)].position
    if behind == links[at(first)].previous or (
        links[at(behind)].machine == links[at(first)].machine and low <= target <= high
    ):
        return False
    is_later = target > high
    o = last if is_later else first
    while True:
        following = links[at(o)].previous if is_later else links[at(o)].next
        if not _move(shop, graph, timing, o, behind):
            return False
        if o == (first if is_later else last):
            return True
        behind, o = behind if is_later else o, following


@inner
def _segment(shop: RoutedShop, graph: Graph, o: int) -> tuple[int, int]:
    """The operation alone, or its batch's head or tail up to it, or the whole batch."""
    first, last, links, family = o, o, graph.links, shop.jobs[at(o)].column
    draw, n = uniform(shop) if shop.rules.setups else 0.0, len(graph.order)
    for _ in range(LONGEST_BATCH if 0.4 < draw < 0.85 else 0):
        if links[at(first)].previous >= n or shop.jobs[at(links[at(first)].previous)].column != family:
            break
        first = links[at(first)].previous
    for _ in range(LONGEST_BATCH if draw > 0.55 else 0):
        if links[at(last)].next >= n or shop.jobs[at(links[at(last)].next)].column != family:
            break
        last = links[at(last)].next
    return first, last


@inner
def _along(graph: Graph, first: int, last: int, steps: int) -> int:
    """The node behind which a segment stands once it has passed so many neighbours, forwards or back."""
    links, n = graph.links, len(graph.order)
    behind = last if steps > 0 or first >= n else links[at(first)].previous
    for _ in range(abs(steps)):
        if (links[at(behind)].next if steps > 0 else behind) >= n:
            break
        behind = links[at(behind)].next if steps > 0 else links[at(behind)].previous
    return behind


@inner
def _at_same_time(graph: Graph, o: int, machine: int) -> int:
    """The last node of a machine that comes before an operation in the order."""
    for position in range(graph.links[at(o)].position - 1, -1, -1):
        if graph.links[at(graph.order[at(position)])].machine == machine:
            return graph.order[at(position)]
    return len(graph.order) + machine


@inner
def _beside_family(shop: RoutedShop, graph: Graph, first: int, last: int, behind: int) -> int:
    """The nearest place beside an operation of the segment's family, in a random direction from a node."""
    links, n, family = graph.links, len(graph.order), shop.jobs[at(first)].column
    forwards, is_own = uniform(shop) < 0.5, links[at(behind)].machine == links[at(first)].machine
    other = (
        links[at(last if is_own else behind)].next
        if forwards
        else links[at(first)].previous
        if is_own
        else behind
    )
    for _ in range(FAMILY_REACH):
        if other >= n:
            break
        if shop.jobs[at(other)].column == family and uniform(shop) < 0.6:
            return other if uniform(shop) < 0.5 else links[at(other)].previous
        other = links[at(other)].next if forwards else links[at(other)].previous
    return links[at(first)].previous


@inner
def _shift_job(shop: RoutedShop, graph: Graph, timing: Timing, o: int) -> bool:
    """An operation passes some neighbours. Those of its route that would be in the way move along with it."""
    links, nodes, n = graph.links, timing.nodes, len(graph.order)
    steps = signed_distance(shop, REACH)
    while steps < 0 and links[at(o)].after < n and uniform(shop) < 0.5:
        o = links[at(o)].after
    behind = _along(graph, o, o, steps)
    passed = behind if steps > 0 else links[at(behind)].next
    if passed == o:
        return False
    # First plan where each goes, and then move them, from the far end of the route.
    time, count, plan = nodes[at(passed)].start_on_clock, 0, timing.plan
    stretch = 1 + timing.state.spacing * uniform(shop) ** 2
    if steps > 0:
        time = nodes[at(passed)].leaves
    while o < n and count < MOST_RELOCATIONS:
        plan[count, 0], plan[count, 1], count = o, behind, count + 1
        if steps > 0:
            time += stretch * (nodes[at(o)].leaves - nodes[at(o)].start_on_clock)
            o = links[at(o)].after
            behind = o
            while (
                o < n
                and links[at(behind)].next < n
                and nodes[at(links[at(behind)].next)].start_on_clock < time
            ):
                behind = links[at(behind)].next
            if behind == o:
                break
            time = max(time, nodes[at(behind)].leaves)
        else:
            o = links[at(o)].before
            if o >= n or nodes[at(o)].leaves <= time:
                break
            time -= stretch * (nodes[at(o)].leaves - nodes[at(o)].start_on_clock)
            behind = links[at(o)].previous
            while behind < n and (nodes[at(behind)].start_on_clock + nodes[at(behind)].leaves) / 2 > time:
                behind = links[at(behind)].previous
    return _follow_plan(shop, graph, timing, count)


@inner
def _follow_plan(shop: RoutedShop, graph: Graph, timing: Timing, count: int) -> bool:
    """Makes the first `count` relocations of `timing.plan`, the last one first."""
    for k in range(count - 1, -1, -1):
        o, behind = timing.plan[k, 0], timing.plan[k, 1]
        if behind != graph.links[at(o)].previous and not _move(shop, graph, timing, o, behind):
            return False
    return True


@inner
def _swap_jobs(shop: RoutedShop, graph: Graph, timing: Timing, o: int) -> bool:
    """With the job of an operation nearby, as far along both routes as the machines allow."""
    links, n = graph.links, len(graph.order)
    other = _at_same_time(graph, o, any_eligible(shop, o))
    other = _along(graph, other, other, signed_distance(shop, REACH))
    if other >= n or shop.operations[at(other)].job == shop.operations[at(o)].job:
        return False
    if shop.jobs[at(other)].column != shop.jobs[at(o)].column and uniform(shop) < 0.7:
        other = _beside_family(shop, graph, o, o, other)
        if other >= n or shop.operations[at(other)].job == shop.operations[at(o)].job:
            return False
    if not _can_swap(shop, graph, o, other):
        return False
    while _can_swap(shop, graph, links[at(o)].before, links[at(other)].before):
        o, other = links[at(o)].before, links[at(other)].before
    if links[at(o)].position > links[at(other)].position:
        o, other = other, o
    # The later job advances from its first step on, and then the earlier one falls back from its last.
    count, plan = 0, timing.plan
    while _can_swap(shop, graph, o, other) and 2 * count < MOST_RELOCATIONS:
        place = links[at(other)].previous
        plan[count, 0], plan[count, 1] = o, other if place == o else place
        if not _move(
            shop, graph, timing, other, links[at(o)].previous if links[at(o)].previous != other else o
        ):
            return False
        count, o, other = (
            count + (place != o and links[at(o)].previous == other),
            links[at(o)].after,
            links[at(other)].after,
        )
    return _follow_plan(shop, graph, timing, count)


@inlined
def _can_swap(shop: RoutedShop, graph: Graph, o: int, other: int) -> bool:
    if max(o, other) >= len(graph.order) or o == other:
        return False
    times = shop.options[at(o), at(graph.links[at(other)].machine)].time
    return times + shop.options[at(other), at(graph.links[at(o)].machine)].time < np.inf
