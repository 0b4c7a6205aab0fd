"""Monte Carlo sensitivity: how stable the ranks and the schedule are under perturbed judgments."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from schedlab.model import Model
from schedlab.solving.sensitivity.findings import PlaceStability, RankStability, SampledJudgments
from schedlab.solving.sensitivity.places import Place, closest_equivalent, places
from schedlab.solving.sensitivity.scenarios import Candidate, Scenario, SchedulePool

MIN_SAMPLES = 20


def draw(
    sample: Callable[[np.random.Generator], np.ndarray], count: int, seed: int, pool: SchedulePool
) -> list[Scenario]:
    """Solved scenarios: `count` of them, or fewer if the time runs out. Equal draws share a scenario."""
    random, nominal = np.random.default_rng(seed), pool.nominal
    distinct: dict[bytes, Scenario] = {}
    scenarios: list[Scenario] = []
    while len(scenarios) < count and (len(scenarios) < MIN_SAMPLES or not pool.out_of_time):
        weights = sample(random)
        scenarios.append(
            distinct.setdefault(weights.tobytes(), Scenario(nominal.base, weights, nominal.score))
        )
        pool.solve(scenarios[-1])
    return scenarios


def summarise(scenarios: list[Scenario], pool: SchedulePool) -> SampledJudgments:
    model, reference = pool.nominal.base, pool.reference
    winners = [pool.best(scenario) for scenario in scenarios]
    costs = [scenario.loss(reference, winner) for scenario, winner in zip(scenarios, winners)]
    nominal = places(model, reference.schedule, reference.schedule)
    places_of: dict[Candidate, dict[str, Place]] = {reference: nominal}
    for scenario, winner in zip(scenarios, winners):
        if winner not in places_of:
            schedule = closest_equivalent(scenario, winner.schedule, reference.schedule)
            places_of[winner] = places(model, reference.schedule, schedule)
    weights = np.array([each.job_weights for each in (pool.nominal, *scenarios)])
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
            _place_stability(label, nominal.get(label), [places_of[winner].get(label) for winner in winners])
            for label in dict.fromkeys([*nominal, *map(model.label, range(model.operation_count))])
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
        RankStability(
            name, int(nominal), float((drawn == nominal).mean()), int(drawn.min()), int(drawn.max())
        )
        for name, nominal, drawn in zip(job_of, ranks[0], ranks[1:].T)
    ]
    return "customer" if by_customer else "job", tuple(sorted(found, key=lambda each: each.rank))


def _ranks(weights: np.ndarray) -> np.ndarray:
    no_heavier = np.searchsorted(np.sort(weights), weights + 1e-6 * weights.max(), side="right")
    return 1 + len(weights) - no_heavier


def _place_stability(job: str, nominal: Place | None, drawn: list[Place | None]) -> PlaceStability:
    numbers = [place.number for place in drawn if place]
    return PlaceStability(
        job=job,
        place=nominal.number if nominal else None,
        moved=sum(place != nominal for place in drawn) / len(drawn),
        earliest=min(numbers, default=None),
        latest=max(numbers, default=None),
        rejected=drawn.count(None) / len(drawn),
    )
