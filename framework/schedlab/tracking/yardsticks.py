"""The yardstick of a stored run: the model and goal by which its schedule was scored."""

from contextlib import suppress

from schedlab.errors import StoreError
from schedlab.model.score import Score
from schedlab.solving.yardstick import with_levels
from schedlab.tracking.stored import StoredRun


class StoredYardsticks:
    """Reads one result.json for each yardstick and goal, however many runs share them."""

    def __init__(self) -> None:
        self._scores: dict[tuple[str, ...], Score | None] = {}

    def score(self, run: StoredRun) -> Score | None:
        """The goal as the run optimised it. None if the run never got that far."""
        if "yardstick" not in run.tags:
            return None
        goal = sorted(f"{key}={value}" for key, value in run.params.items() if key.startswith("goal"))
        key = (run.tags["yardstick"], *goal)
        if key not in self._scores:
            self._scores[key] = run.result().score
        return self._scores[key]

    def fingerprint(self, run: StoredRun) -> str:
        """Equal for two runs exactly when their values can be compared. Empty if the run has no score.

        If the run's files are gone, this is the fingerprint as it was stored.
        """
        stored = run.tags.get("yardstick", "")
        try:
            score = self.score(run)
        except StoreError:
            return stored
        return with_levels(stored, score) if score else stored

    def key(self, run: StoredRun) -> tuple[float, ...]:
        """The sort key of a run that has a schedule, among those with its yardstick. Smaller is better."""
        with suppress(StoreError):
            if score := self.score(run):
                return key_of(run, score)
        return (run.cost or 0.0,)


def objectives_of(run: StoredRun, score: Score) -> dict[str, float]:
    """The objective values that the score needs, from the run's metrics if they are there."""
    names = {term.objective for level in score.levels for term in level.terms}
    return run.metrics if names <= run.metrics.keys() else dict(run.result().objectives)


def key_of(run: StoredRun, score: Score) -> tuple[float, ...]:
    """A run's value at each lexicographic level of its goal. For a Pareto front, its negated hypervolume."""
    if score.reference is not None or len(score.levels) == 1:
        assert run.cost is not None
        return (run.cost,)
    return score.key(objectives_of(run, score))
