"""The corners of a convex, piecewise linear function, in a binary heap with the highest on top.

Each has a place, `corner`, and the change of slope there, `bend`. Each function gives their new number.
"""

import numpy as np

from schedlab.kernels.jit import inlined

at = np.uint64


@inlined
def add_corner(heap: np.ndarray, count: int, corner: float, bend: float) -> int:
    place = count
    while place > 0 and heap[at((place - 1) >> 1)].corner < corner:
        parent = heap[at((place - 1) >> 1)]
        heap[at(place)].corner, heap[at(place)].bend = parent.corner, parent.bend
        place = (place - 1) >> 1
    heap[at(place)].corner, heap[at(place)].bend = corner, bend
    return count + 1


@inlined
def drop_top(heap: np.ndarray, count: int) -> int:
    count -= 1
    corner, bend, place = heap[at(count)].corner, heap[at(count)].bend, 0
    while 2 * place + 1 < count:
        child = 2 * place + 1
        child += heap[at(child + 1)].corner > heap[at(child)].corner  # at most the one that is being placed
        if heap[at(child)].corner <= corner:
            break
        heap[at(place)].corner, heap[at(place)].bend = heap[at(child)].corner, heap[at(child)].bend
        place = child
    heap[at(place)].corner, heap[at(place)].bend = corner, bend
    return count


@inlined
def cap_corners(heap: np.ndarray, count: int, highest: float) -> tuple[int, float]:
    """Merges the corners above a deadline into one at the deadline. Also gives what that costs."""
    bend = cost = 0.0
    while count > 0 and heap[0].corner > highest:
        bend, cost = bend + heap[0].bend, cost + heap[0].bend * (heap[0].corner - highest)
        count = drop_top(heap, count)
    return (add_corner(heap, count, highest, bend) if bend > 0 else count), cost
