"""The range of one weight within which the reference schedule stays best.

Among the known schedules, find where the reference is first beaten, and solve the model there. If that
gives a better schedule, the end moves inwards; if not, it stands. Where every schedule's cost is linear in
the weight, a schedule that is optimal at both ends is optimal between them, which proves the range.
"""

from collections.abc import Iterator

from schedlab.model.score import better
from schedlab.solving.sensitivity.axes import Axis, last_where
from schedlab.solving.sensitivity.findings import Basis, Loss, WeightRange
from schedlab.solving.sensitivity.places import moved_jobs, nearest_equal
from schedlab.solving.sensitivity.pricing import Candidate
from schedlab.solving.sensitivity.rivals import Rivals

CURVE_POINTS, INNER_POINTS, SCAN_POINTS = 11, 9, 101
STEP_OUTSIDE = 0.1
MOST_ROUNDS = 25
SOLVES_PER_AXIS = 30


def explore(axis: Axis, rivals: Rivals) -> None:
    """Solves wherever the range and the costs outside it need it."""
    for share in _spaced(*axis.limits, CURVE_POINTS):
        rivals.solve(axis.at(share))
    for _ in range(MOST_ROUNDS):
        low, high = ends = _ends(axis, rivals)
        for share in ends:
            rivals.solve(axis.at(share), prove=True)
        if _ends(axis, rivals) != ends:
            continue
        for share in _outside(axis, low, high):
            rivals.solve(axis.at(share))
        for share in () if axis.is_linear(low, high) else _spaced(low, high, INNER_POINTS):
            rivals.solve(axis.at(share))
        if _ends(axis, rivals) == ends:
            return


def weight_range(axis: Axis, rivals: Rivals) -> WeightRange:
    """From the schedules that are known by now."""
    (low, rival_below), (high, rival_above) = (_end(axis, rivals, limit) for limit in axis.limits)
    below, above = _outside(axis, low, high)
    basis = _basis(axis, low, high)

    def moved(share: float, rival: Candidate | None) -> tuple[str, ...]:
        if rival is None:
            return ()
        schedule = nearest_equal(axis.at(share), rival.schedule, rivals.reference.schedule)
        return moved_jobs(rivals.own.base, rivals.reference.schedule, schedule)

    def weight(share: float) -> float:
        return round(share, 7) * axis.total

    shares = sorted({*_spaced(*axis.limits, SCAN_POINTS), low, high})
    return WeightRange(
        name=axis.name,
        weight=weight(axis.own),
        low=weight(low),
        high=weight(high),
        proved=basis == "proved",
        basis=basis,
        least=weight(axis.limits[0]),
        most=weight(axis.limits[1]),
        total=axis.total,
        below=_loss(axis, rivals, below) if rival_below else None,
        above=_loss(axis, rivals, above) if rival_above else None,
        moved_below=moved(below, rival_below),
        moved_above=moved(above, rival_above),
        curve=tuple(_loss(axis, rivals, share) for share in shares),
    )


def _ends(axis: Axis, rivals: Rivals) -> tuple[float, float]:
    return _end(axis, rivals, axis.limits[0])[0], _end(axis, rivals, axis.limits[1])[0]


def _end(axis: Axis, rivals: Rivals, limit: float) -> tuple[float, Candidate | None]:
    """The last share towards `limit` before a known schedule beats the reference, and that schedule."""
    inside = axis.own
    for share in _towards(axis, limit):
        rival = None
        while (best := rivals.best(axis.at(share))) is not rivals.reference and share != inside:
            share, rival = _crossing(axis, rivals.reference, best, inside, share), best
        if rival:
            return share, rival
        inside = share
    return inside, None


def _towards(axis: Axis, limit: float) -> Iterator[float]:
    """An even grid and every share that was solved, from the run's own weight outwards."""
    solved = [share for share, scenario in axis.scenarios.items() if scenario.proved or scenario.searched]
    shares = {*_spaced(*axis.limits, SCAN_POINTS), *solved}
    if limit < axis.own:
        return iter(sorted((share for share in shares if share < axis.own), reverse=True))
    return iter(sorted(share for share in shares if axis.own < share <= limit))


def _crossing(axis: Axis, reference: Candidate, rival: Candidate, inside: float, outside: float) -> float:
    def holds(share: float) -> bool:
        scenario = axis.at(share)
        return not better(scenario.key(rival), scenario.key(reference))

    return last_where(holds, inside, outside)


def _outside(axis: Axis, low: float, high: float) -> tuple[float, float]:
    return max(axis.limits[0], low - STEP_OUTSIDE), min(axis.limits[1], high + STEP_OUTSIDE)


def _basis(axis: Axis, low: float, high: float) -> Basis:
    if not (axis.at(low).proved and axis.at(high).proved):
        return "search"
    if axis.is_linear(low, high):
        return "proved"
    inner = _spaced(low, high, INNER_POINTS)
    return "exact_points" if all(axis.at(share).proved for share in inner) else "search"


def _loss(axis: Axis, rivals: Rivals, share: float) -> Loss:
    scenario = axis.at(share)
    best = rivals.best(scenario)
    cost, value = scenario.loss(rivals.reference, best), abs(scenario.key(best)[0])
    normalised = "ideal" in scenario.score.details
    return Loss(
        round(share, 7) * axis.total, cost, None if normalised or value < 1e-9 else 100 * cost / value
    )


def _spaced(first: float, last: float, count: int) -> list[float]:
    """Two such grids give the very same number where they meet."""
    return [*(first + (last - first) * (k / (count - 1)) for k in range(count - 1)), last]
