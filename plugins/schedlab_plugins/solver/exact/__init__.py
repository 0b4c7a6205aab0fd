"""What `milp` and `cp` share: a warm start, and the time windows that it allows."""

from schedlab import Budget, Clock, Model, Schedule, Score, plugin

WARM_ITERATIONS = 1000


def warm_start(model: Model, score: Score, clock: Clock, seed: int) -> Schedule | None:
    """The schedule of a short search, which takes a quarter of the time at most."""
    brief = Clock(Budget(min(clock.max_seconds / 4, 1e9), WARM_ITERATIONS), score, stop=clock.stop)
    for schedule in filter(None, plugin("solver", "ils").solve(model, score, brief, seed).schedules):
        clock.record((0.0, *score.key(schedule.objectives)))
        return schedule
    return None
