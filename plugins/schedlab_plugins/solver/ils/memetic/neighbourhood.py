"""The moves that a descent tries for one job. In the diagrams that job is J."""

import numpy as np

from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at
from schedlab_plugins.solver.ils.memetic.workspace import MACHINES_TRIED, Workspace
from schedlab_plugins.solver.search.moves import add_move
from schedlab_plugins.solver.search.plan import (
    NONE,
    Plan,
    between_positions,
    changeover,
    pool,
    position_at,
    segment,
)
from schedlab_plugins.solver.search.random_numbers import between, uniform


@inlined
def list_shifts_and_swaps(shop: Shop, plan: Plan, space: Workspace, machine: int, position: int) -> None:
    """With every position within reach, and beyond it with ever fewer.

    shift   J a b c   →   a b c J
    swap    J a b K   →   K a b J
    """
    job = segment(machine, position, 1)
    for direction in (-1, 1):
        distance = 1
        while 1 <= position + direction * distance <= plan.lengths[machine]:
            other = position + direction * distance
            if direction < 0:
                add_move(plan, segment(machine, other, 0), job)
            else:
                add_move(plan, job, segment(machine, other + 1, 0))
            if distance > 1:
                add_move(
                    plan, segment(machine, min(position, other), 1), segment(machine, max(position, other), 1)
                )
            near = distance < space.state.reach
            distance += 1 if near else between(shop, 1, 1 + 8 * distance // space.state.reach)


@inlined
def list_block_exchanges(shop: Shop, plan: Plan, space: Workspace, machine: int, cut: int) -> None:
    """Exchanges of two neighbouring blocks of any length, one of whose three cuts is before `cut`.

    J | a b c | d e | f   →   J | d e | a b c | f

    Each new link is taken from the shortest setups, and given up once the setups have risen by more
    than the margin. Any exchange within the margin passes that test from one of its three cuts.
    """
    row, stop, margin = plan.slots[machine], plan.lengths[machine] + 1, space.state.setup_margin
    first_old = _changeover_at(shop, plan, machine, cut)
    for first_choice in range(-1, space.successors.shape[1]):
        second, first_new = _link(shop, plan, space, machine, cut, first_choice)
        if first_new - first_old > margin / 2:
            break
        if second == NONE or second == cut:  # noqa: SIM109 (slower to compile)
            continue
        rise = first_new - first_old - _changeover_at(shop, plan, machine, second)
        for second_choice in range(-1, space.successors.shape[1]):
            third, more = _link(shop, plan, space, machine, second, second_choice)
            if rise + more > margin * 0.75:
                break
            shop.rules.work += 2
            if third == NONE or not _in_cyclic_order(cut, second, third):
                continue
            closing = changeover(shop, machine, row[at(third - 1)].row, row[at(cut)]) if cut < stop else 0.0
            if rise + more + closing - _changeover_at(shop, plan, machine, third) <= margin:
                low, high = min(cut, second, third), max(cut, second, third)
                middle = cut + second + third - low - high
                add_move(plan, between_positions(machine, low, middle), segment(machine, high, 0))


@inlined
def _in_cyclic_order(a: int, b: int, c: int) -> bool:
    """Only three cuts in such an order can be joined anew without reversing a block."""
    return a < b < c or b < c < a or c < a < b


@inlined
def _changeover_at(shop: Shop, plan: Plan, machine: int, cut: int) -> float:
    row = plan.slots[at(machine)]
    return (
        changeover(shop, machine, row[at(cut - 1)].row, row[at(cut)])
        if cut <= plan.lengths[at(machine)]
        else 0.0
    )


@inlined
def _link(shop: Shop, plan: Plan, space: Workspace, machine: int, cut: int, choice: int) -> tuple[int, float]:
    """Where a new successor of the job before `cut` is (choice -1: none), and the setup time to it."""
    if choice < 0:
        return plan.lengths[at(machine)] + 1, 0.0
    successor = space.successors[at(plan.slots[at(machine), at(cut - 1)].job + 1), at(choice)]
    place = plan.places[at(successor.job)]
    return place.position if place.machine == machine else NONE, successor.setup


@inner
def list_transfers(shop: Shop, plan: Plan, space: Workspace, job: int, time: float, swaps: bool) -> None:
    """Moves of a job onto other machines, around `time`: to the few that suit it best, and some more.

    a J b   →   a b            a J b   →   a K b
    x y     →   x J y          x K y   →   x J y
    """
    source, position, machines = plan.places[job].machine, plan.places[job].position, pool(plan)
    reach = space.state.other_reach if machines > 1 else 2 * space.state.reach
    pairs = swaps and shop.rules.setups and source < machines and position < plan.lengths[source]
    for rank in range(min(machines, MACHINES_TRIED)):
        if machines > MACHINES_TRIED and rank >= MACHINES_TRIED // 2:
            rank += int(uniform(shop) ** 3 * (machines - rank))
        machine = space.machine_order[job, rank]
        if machine == source or shop.options[job, machine].time == np.inf:
            continue
        low, high = 1, plan.lengths[machine] + 1
        if shop.rules.optional:
            high = position_at(plan, machine, shop.jobs[job].deadline - shop.options[job, machine].time)
            low = max(1, min(high, position_at(plan, machine, shop.jobs[job].release)) - 1)
        if high - low > 2 * reach:
            low = min(max(low, position_at(plan, machine, time) - reach), high - 2 * reach)
            high = low + 2 * reach
        for k in range(low, high + 1):
            add_move(plan, segment(machine, k, 0), segment(source, position, 1))
            if swaps and k <= plan.lengths[machine]:
                add_move(plan, segment(machine, k, 1), segment(source, position, 1))
            if pairs:
                add_move(plan, segment(machine, k, 0), segment(source, position, 2))


@inlined
def list_rejections(shop: Shop, plan: Plan, space: Workspace, machine: int, position: int) -> None:
    """Rejecting a job, alone or for the rejected job R; and accepting R next to it.

    a J b   →   a b     or     a R b     or     a R J b
    """
    rejected = plan.lengths[pool(plan)]
    add_move(plan, segment(machine, position, 1), segment(pool(plan), rejected + 1, 0))
    tries = min(rejected, space.state.reach)
    first = between(shop, 1, rejected - tries + 1)
    for k in range(first, first + tries):
        add_move(plan, segment(machine, position, 1), segment(pool(plan), k, 1))
        add_move(plan, segment(machine, position, 0), segment(pool(plan), k, 1))
