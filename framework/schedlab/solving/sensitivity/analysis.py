"""The whole analysis of one result: ranges of the criteria and the objectives, then sampled judgments."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from schedlab.errors import CheckError, InputError, Unsupported
from schedlab.extension import abilities
from schedlab.extension.contracts import Goal, Payoff, Solver, Weighting, WeightModel
from schedlab.extension.parameters import Count, Parameters, Positive, Seed
from schedlab.model import Model
from schedlab.model.checking import check
from schedlab.model.score import Score
from schedlab.model.score_properties import idle_time_can_help
from schedlab.solving.payoff import payoff_table
from schedlab.solving.result import Result
from schedlab.solving.sensitivity import ranges, samples
from schedlab.solving.sensitivity.axes import Axis, criteria_axes, for_one_schedule, objective_axes
from schedlab.solving.sensitivity.findings import Sensitivity
from schedlab.solving.sensitivity.scenarios import WEIGHTED_OBJECTIVES, Scenario, SchedulePool
from schedlab.solving.solver_run import Prepared


@dataclass(frozen=True)
class SensitivitySettings(Parameters):
    """`seconds` is the time for all solving together. `samples` and `seed` are for the drawn judgments."""

    seconds: Positive = 30.0
    samples: Count = 200
    seed: Seed = 0


def require_analysable(result: Result) -> None:
    if result.schedule is None:
        raise Unsupported(f"This run is {result.status}, so it has no schedule whose weights could matter.")
    if "quotation" in result.details:
        raise Unsupported("This run quotes a due date. Analyse a run of `schedlab run` on the same jobs.")


def analyse(
    prepared: Prepared,
    result: Result,
    weighting: Weighting,
    goal: Goal,
    exact_solvers: Sequence[Solver] = (),
    effort: SensitivitySettings | None = None,
) -> Sensitivity:
    """`result` is of the `prepared` model under `goal`. Without an exact solver, no range is proved."""
    require_analysable(result)
    assert result.schedule is not None and result.score is not None
    model, effort, notes = (
        prepared.model,
        effort or SensitivitySettings(),
        _changed_weight_notes(prepared.model, result),
    )
    nominal = Scenario(model, model.weight, for_one_schedule(result.score))
    weights = _weight_model(prepared, weighting, notes)
    criteria = _criteria_axes(nominal, weights, notes) if weights else []
    objectives = _objective_axes(nominal, goal, notes)
    axes, sample = [*criteria, *objectives], weights.sample if weights else None

    solves = 1 + ranges.SOLVES_PER_AXIS * len(axes) + (effort.samples if sample else 0)
    pool = SchedulePool(
        nominal, [result.schedule, *result.front, *result.alternatives], effort.seconds, solves
    )
    original = pool.reference
    if axes or sample:
        pool.choose_solver(exact_solvers)
        _explore(axes, pool)
    scenarios = samples.draw(sample, effort.samples, effort.seed, pool) if sample else []
    if pool.adopt_better_reference():
        _explore(axes, pool)

    if axes or sample:
        notes += _caveats(model, result.score, pool, bool(weights))
    return Sensitivity(
        sequences=pool.reference.schedule.sequences(),
        rejected=tuple(pool.reference.schedule.rejected),
        improvement=None if pool.reference is original else nominal.loss(original, pool.reference),
        cost_unit=_cost_unit(nominal.score),
        criteria=tuple(ranges.weight_range(axis, pool) for axis in criteria),
        objectives=tuple(ranges.weight_range(axis, pool) for axis in objectives),
        judgments=samples.summarise(scenarios, pool) if scenarios else None,
        notes=tuple(notes),
    )


def _explore(axes: list[Axis], pool: SchedulePool) -> None:
    """Starts again whenever a search happens on a better schedule for the run's own weights."""
    pool.adopt_better_reference()
    waiting = list(axes)
    while waiting:
        ranges.explore(waiting.pop(0), pool)
        if pool.adopt_better_reference():
            waiting += [axis for axis in axes if axis not in waiting]


def _cost_unit(score: Score) -> str:
    first, *others = score.levels[0].terms
    plain = not others and [abs(slope) for slope in first.slopes] == [1]
    return first.objective if plain else "the goal's value"


def _changed_weight_notes(model: Model, result: Result) -> list[str]:
    assert result.schedule is not None
    stored = [result.weights.jobs.get(job, weight) for job, weight in zip(model.jobs, model.weight)]
    try:
        check(model, replace(result.schedule, objectives={}))
    except CheckError as error:
        raise InputError(
            f"The run's schedule doesn't fit the model that its data gives now. {error}"
        ) from None
    if np.allclose(stored, model.weight, rtol=1e-6, atol=0):
        return []
    return ["This run's weighting now gives other job weights than it stored. The analysis is of today's."]


def _weight_model(prepared: Prepared, weighting: Weighting, notes: list[str]) -> WeightModel | None:
    if not isinstance(weighting, abilities.HasCriteria):
        notes.append("This run's weighting has no criteria or judgments to vary.")
        return None
    weights = weighting.weight_model(prepared.instance)
    if weights.sample is None:
        notes.append("The criteria's weights don't come from judgments, so there are none to sample.")
    return weights


def _criteria_axes(nominal: Scenario, weights: WeightModel, notes: list[str]) -> list[Axis]:
    weighted = {*WEIGHTED_OBJECTIVES, *(each.name for each in nominal.base.custom_objectives)}
    if not nominal.score.objectives & weighted:
        notes.append("No objective of this run uses the jobs' weights, so no criterion changes the schedule.")
        return []
    if len(weights.criteria) < 2:
        notes.append("There are fewer than two criteria, so no weight can shift between them.")
        return []
    return criteria_axes(nominal, weights)


def _objective_axes(nominal: Scenario, goal: Goal, notes: list[str]) -> list[Axis]:
    if len(nominal.base.objectives) < 2:
        notes.append("There is one objective, so no weight can shift between objectives.")
        return []
    if not (isinstance(goal, abilities.WeighsObjectives) and dataclasses.is_dataclass(goal)):
        notes.append("This run's goal puts no weights on the objectives, so there are none to vary.")
        return []
    scales = nominal.score.details
    if {"ideal", "nadir"} <= scales.keys():
        return objective_axes(nominal, goal, partial(Payoff, scales["ideal"], scales["nadir"]))
    return objective_axes(nominal, goal, partial(payoff_table, nominal.base))


def _caveats(model: Model, score: Score, pool: SchedulePool, job_weights_vary: bool) -> list[str]:
    notes = []
    if score.reference is not None:
        notes.append("The analysis is of the front's suggested compromise.")
    if job_weights_vary and "ideal" in score.details:
        notes.append("As the jobs' weights change, the goal keeps this run's ideal, nadir and targets.")
    if idle_time_can_help(model, score):
        notes.append("The schedule includes its waits: the same order with other waits counts as another.")
    if pool.timed_out:
        notes.append("The time ran out, so there was less solving than planned. --seconds allows more.")
    return notes
