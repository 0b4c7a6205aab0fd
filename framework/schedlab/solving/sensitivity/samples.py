"""What becomes of the ranks and of the schedule under judgments drawn near the given ones."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from schedlab.model import Model
from schedlab.solving.sensitivity.findings import PlaceStability, RankStability, SampledJudgments
from schedlab.solving.sensitivity.places import Place, nearest_equal, places
from schedlab.solving.sensitivity.pricing import Candidate, Scenario
from schedlab.solving.sensitivity.rivals import Rivals

LEAST_SAMPLES = 20


def draw(
    sample: Callable[[np.random.Generator], np.ndarray], count: int, seed: int, rivals: Rivals
) -> list[Scenario]:
    """Solved scenarios: `count` of them, or fewer if the time runs out. Equal draws share a scenario."""
    random, own = np.random.default_rng(seed), rivals.own
    distinct: dict[bytes, Scenario] = {}
    scenarios: list[Scenario] = []
    while len(scenarios) < count and (len(scenarios) < LEAST_SAMPLES or not rivals.out_of_time):
        weights = sample(random)
        scenarios.append(distinct.setdefault(weights.tobytes(), Scenario(own.base, weights, own.score)))
        rivals.solve(scenarios[-1])
    return scenarios


def summarise(scenarios: list[Scenario], rivals: Rivals) -> SampledJudgments:
    model, reference = rivals.own.base, rivals.reference
    winners = [rivals.best(scenario) for scenario in scenarios]
    costs = [scenario.loss(reference, winner) for scenario, winner in zip(scenarios, winners)]
    own = places(model, reference.schedule, reference.schedule)
    places_of: dict[Candidate, dict[str, Place]] = {reference: own}
    for scenario, winner in zip(scenarios, winners):
        if winner not in places_of:
            schedule = nearest_equal(scenario, winner.schedule, reference.schedule)
            places_of[winner] = places(model, reference.schedule, schedule)
    weights = np.array([each.job_weights for each in (rivals.own, *scenarios)])
    ranked, ranks = _rank_stability(model, weights)
    return SampledJudgments(
        samples=len(scenarios),
        schedule_kept=winners.count(reference) / len(winners),
        exact=all(scenario.proved for scenario in scenarios),
        mean_cost=float(np.mean(costs)),
        worst_cost=max(costs),
        ranked=ranked,
        ranks=ranks,
        jobs=tuple(
            _place_stability(job, own.get(job), [places_of[winner].get(job) for winner in winners])
            for job in (*own, *reference.schedule.rejected)
        ),
    )


def _rank_stability(
    model: Model, weights: np.ndarray
) -> tuple[Literal["customer", "job"], tuple[RankStability, ...]]:
    """`weights` has the run's own job weights, then each sample's. Equal weights share the better rank.

    Customers are ranked if all the jobs of each weigh the same, and otherwise the jobs are.
    """
    customers = model.columns.get("customer", ())
    job_of = {customer: j for j, customer in enumerate(customers)}
    by_customer = bool(customers) and np.allclose(weights, weights[:, [job_of[each] for each in customers]])
    if not by_customer:
        job_of = {job: j for j, job in enumerate(model.jobs)}
    ranks = np.array([_ranks(row) for row in weights[:, list(job_of.values())]])
    found = [
        RankStability(name, int(own), float((drawn == own).mean()), int(drawn.min()), int(drawn.max()))
        for name, own, drawn in zip(job_of, ranks[0], ranks[1:].T)
    ]
    return "customer" if by_customer else "job", tuple(sorted(found, key=lambda each: each.rank))


def _ranks(weights: np.ndarray) -> np.ndarray:
    no_heavier = np.searchsorted(np.sort(weights), weights + 1e-6 * weights.max(), side="right")
    return 1 + len(weights) - no_heavier


def _place_stability(job: str, own: Place | None, drawn: list[Place | None]) -> PlaceStability:
    numbers = [place.number for place in drawn if place]
    return PlaceStability(
        job=job,
        place=own.number if own else None,
        moved=sum(place != own for place in drawn) / len(drawn),
        earliest=min(numbers, default=None),
        latest=max(numbers, default=None),
        rejected=drawn.count(None) / len(drawn),
    )
