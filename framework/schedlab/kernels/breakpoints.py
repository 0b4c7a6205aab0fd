"""The breakpoints of a convex, piecewise linear function, in a binary heap with the highest on top.

Each has a place, `point`, and the change of slope there, `slope_change`. The functions return how many
breakpoints the heap then holds.
"""

import numpy as np

from schedlab.kernels.jit import inlined

at = np.uint64


@inlined
def add_breakpoint(heap: np.ndarray, count: int, point: float, slope_change: float) -> int:
    place = count
    while place > 0 and heap[at((place - 1) >> 1)].point < point:
        parent = heap[at((place - 1) >> 1)]
        heap[at(place)].point, heap[at(place)].slope_change = parent.point, parent.slope_change
        place = (place - 1) >> 1
    heap[at(place)].point, heap[at(place)].slope_change = point, slope_change
    return count + 1


@inlined
def pop_breakpoint(heap: np.ndarray, count: int) -> int:
    count -= 1
    point, slope_change, place = heap[at(count)].point, heap[at(count)].slope_change, 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        child += heap[at(child + 1)].point > heap[at(child)].point  # at most the one that is being placed
        if heap[at(child)].point <= point:
            break
        heap[at(place)].point, heap[at(place)].slope_change = (
            heap[at(child)].point,
            heap[at(child)].slope_change,
        )
        place = child
    heap[at(place)].point, heap[at(place)].slope_change = point, slope_change
    return count


@inlined
def cap_breakpoints(heap: np.ndarray, count: int, highest: float) -> tuple[int, float]:
    """Merges the breakpoints above a deadline into one at the deadline. Also gives what that costs."""
    slope_change = cost = 0.0
    while count > 0 and heap[0].point > highest:
        slope_change, cost = (
            slope_change + heap[0].slope_change,
            cost + heap[0].slope_change * (heap[0].point - highest),
        )
        count = pop_breakpoint(heap, count)
    return (add_breakpoint(heap, count, highest, slope_change) if slope_change > 0 else count), cost
