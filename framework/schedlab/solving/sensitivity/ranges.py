"""The stability interval of one weight: the range within which the reference schedule stays best.

Among the known schedules, find where the reference is first beaten, and solve the model there. If that gives
a better schedule, the end moves inwards; if not, it stands. Where every schedule's cost is linear in the
weight, a schedule that is optimal at both ends is optimal between them, which proves the range.
"""

from collections.abc import Iterator

from schedlab.model.score import better
from schedlab.solving.sensitivity.axes import Axis, bisect
from schedlab.solving.sensitivity.findings import Basis, Loss, WeightRange
from schedlab.solving.sensitivity.places import closest_equivalent, moved_jobs
from schedlab.solving.sensitivity.scenarios import Candidate, SchedulePool

CURVE_POINTS, INNER_POINTS, SCAN_POINTS = 11, 9, 101
STEP_OUTSIDE = 0.1
MAX_ROUNDS = 25
SOLVES_PER_AXIS = 30


def explore(axis: Axis, pool: SchedulePool) -> None:
    """Solves wherever the range and the costs outside it need it."""
    for share in _spaced(*axis.limits, CURVE_POINTS):
        pool.solve(axis.at(share))
    for _ in range(MAX_ROUNDS):
        low, high = ends = _ends(axis, pool)
        for share in ends:
            pool.solve(axis.at(share), prove=True)
        if _ends(axis, pool) != ends:
            continue
        for share in _outside(axis, low, high):
            pool.solve(axis.at(share))
        for share in () if axis.is_linear(low, high) else _spaced(low, high, INNER_POINTS):
            pool.solve(axis.at(share))
        if _ends(axis, pool) == ends:
            return


def weight_range(axis: Axis, pool: SchedulePool) -> WeightRange:
    """From the schedules that are known by now."""
    (low, better_below), (high, better_above) = (_end(axis, pool, limit) for limit in axis.limits)
    below, above = _outside(axis, low, high)
    basis = _basis(axis, low, high)

    def moved(share: float, challenger: Candidate | None) -> tuple[str, ...]:
        if challenger is None:
            return ()
        schedule = closest_equivalent(axis.at(share), challenger.schedule, pool.reference.schedule)
        return moved_jobs(pool.nominal.base, pool.reference.schedule, schedule)

    def weight(share: float) -> float:
        return round(share, 7) * axis.total

    shares = sorted({*_spaced(*axis.limits, SCAN_POINTS), low, high})
    return WeightRange(
        name=axis.name,
        weight=weight(axis.nominal),
        low=weight(low),
        high=weight(high),
        proved=basis == "proved",
        basis=basis,
        least=weight(axis.limits[0]),
        most=weight(axis.limits[1]),
        total=axis.total,
        below=_loss(axis, pool, below) if better_below else None,
        above=_loss(axis, pool, above) if better_above else None,
        moved_below=moved(below, better_below),
        moved_above=moved(above, better_above),
        curve=tuple(_loss(axis, pool, share) for share in shares),
    )


def _ends(axis: Axis, pool: SchedulePool) -> tuple[float, float]:
    return _end(axis, pool, axis.limits[0])[0], _end(axis, pool, axis.limits[1])[0]


def _end(axis: Axis, pool: SchedulePool, limit: float) -> tuple[float, Candidate | None]:
    """The last share towards `limit` before a known schedule beats the reference, and that schedule."""
    inside = axis.nominal
    for share in _towards(axis, limit):
        challenger = None
        while (best := pool.best(axis.at(share))) is not pool.reference and share != inside:
            share, challenger = _crossing(axis, pool.reference, best, inside, share), best
        if challenger:
            return share, challenger
        inside = share
    return inside, None


def _towards(axis: Axis, limit: float) -> Iterator[float]:
    """An even grid and every share that was solved, from the run's own weight outwards."""
    solved = [share for share, scenario in axis.scenarios.items() if scenario.proved or scenario.searched]
    shares = {*_spaced(*axis.limits, SCAN_POINTS), *solved}
    if limit < axis.nominal:
        return iter(sorted((share for share in shares if share < axis.nominal), reverse=True))
    return iter(sorted(share for share in shares if axis.nominal < share <= limit))


def _crossing(
    axis: Axis, reference: Candidate, challenger: Candidate, inside: float, outside: float
) -> float:
    def holds(share: float) -> bool:
        scenario = axis.at(share)
        return not better(scenario.key(challenger), scenario.key(reference))

    return bisect(holds, inside, outside)


def _outside(axis: Axis, low: float, high: float) -> tuple[float, float]:
    return max(axis.limits[0], low - STEP_OUTSIDE), min(axis.limits[1], high + STEP_OUTSIDE)


def _basis(axis: Axis, low: float, high: float) -> Basis:
    if not (axis.at(low).proved and axis.at(high).proved):
        return "search"
    if axis.is_linear(low, high):
        return "proved"
    inner = _spaced(low, high, INNER_POINTS)
    return "exact_points" if all(axis.at(share).proved for share in inner) else "search"


def _loss(axis: Axis, pool: SchedulePool, share: float) -> Loss:
    scenario = axis.at(share)
    best = pool.best(scenario)
    cost, value = scenario.loss(pool.reference, best), abs(scenario.key(best)[0])
    normalised = "ideal" in scenario.score.details
    return Loss(
        round(share, 7) * axis.total, cost, None if normalised or value < 1e-9 else 100 * cost / value
    )


def _spaced(first: float, last: float, count: int) -> list[float]:
    """Two such grids give the very same number where they meet."""
    return [*(first + (last - first) * (k / (count - 1)) for k in range(count - 1)), last]
