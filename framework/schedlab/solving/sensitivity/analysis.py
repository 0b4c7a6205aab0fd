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
from schedlab.model.idle_time import idle_time_pays
from schedlab.model.score import Score
from schedlab.solving.payoff import payoff_table
from schedlab.solving.result import Result
from schedlab.solving.sensitivity import ranges, samples
from schedlab.solving.sensitivity.axes import Axis, criteria_axes, for_one_schedule, objective_axes
from schedlab.solving.sensitivity.findings import Sensitivity
from schedlab.solving.sensitivity.pricing import USE_JOB_WEIGHTS, Scenario
from schedlab.solving.sensitivity.rivals import Rivals
from schedlab.solving.solver_run import Prepared


@dataclass(frozen=True)
class Effort(Parameters):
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
    effort: Effort | None = None,
) -> Sensitivity:
    """`result` is of the `prepared` model under `goal`. Without an exact solver, no range is proved."""
    require_analysable(result)
    assert result.schedule is not None and result.score is not None
    model, effort, notes = prepared.model, effort or Effort(), _rebuilding_notes(prepared.model, result)
    own = Scenario(model, model.weight, for_one_schedule(result.score))
    weights = _weight_model(prepared, weighting, notes)
    criteria = _criteria_axes(own, weights, notes) if weights else []
    objectives = _objective_axes(own, goal, notes)
    axes, sample = [*criteria, *objectives], weights.sample if weights else None

    solves = 1 + ranges.SOLVES_PER_AXIS * len(axes) + (effort.samples if sample else 0)
    rivals = Rivals(own, [result.schedule, *result.front, *result.alternatives], effort.seconds, solves)
    original = rivals.reference
    if axes or sample:
        rivals.choose_solver(exact_solvers)
        _explore(axes, rivals)
    scenarios = samples.draw(sample, effort.samples, effort.seed, rivals) if sample else []
    if rivals.adopt_better_reference():
        _explore(axes, rivals)

    if axes or sample:
        notes += _reading_notes(model, result.score, rivals, bool(weights))
    return Sensitivity(
        sequences=rivals.reference.schedule.sequences(),
        rejected=tuple(rivals.reference.schedule.rejected),
        improvement=None if rivals.reference is original else own.loss(original, rivals.reference),
        cost_unit=_cost_unit(own.score),
        criteria=tuple(ranges.weight_range(axis, rivals) for axis in criteria),
        objectives=tuple(ranges.weight_range(axis, rivals) for axis in objectives),
        judgments=samples.summarise(scenarios, rivals) if scenarios else None,
        notes=tuple(notes),
    )


def _explore(axes: list[Axis], rivals: Rivals) -> None:
    """Starts again whenever a search happens on a better schedule for the run's own weights."""
    rivals.adopt_better_reference()
    waiting = list(axes)
    while waiting:
        ranges.explore(waiting.pop(0), rivals)
        if rivals.adopt_better_reference():
            waiting += [axis for axis in axes if axis not in waiting]


def _cost_unit(score: Score) -> str:
    first, *others = score.levels[0].terms
    plain = not others and [abs(slope) for slope in first.slopes] == [1]
    return first.objective if plain else "the goal's value"


def _rebuilding_notes(model: Model, result: Result) -> list[str]:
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


def _criteria_axes(own: Scenario, weights: WeightModel, notes: list[str]) -> list[Axis]:
    weighted = {*USE_JOB_WEIGHTS, *(each.name for each in own.base.custom_objectives)}
    if not own.score.objectives & weighted:
        notes.append("No objective of this run uses the jobs' weights, so no criterion changes the schedule.")
        return []
    if len(weights.criteria) < 2:
        notes.append("There are fewer than two criteria, so no weight can shift between them.")
        return []
    return criteria_axes(own, weights)


def _objective_axes(own: Scenario, goal: Goal, notes: list[str]) -> list[Axis]:
    if len(own.base.objectives) < 2:
        notes.append("There is one objective, so no weight can shift between objectives.")
        return []
    if not (isinstance(goal, abilities.WeighsObjectives) and dataclasses.is_dataclass(goal)):
        notes.append("This run's goal puts no weights on the objectives, so there are none to vary.")
        return []
    scales = own.score.details
    if {"ideal", "nadir"} <= scales.keys():
        return objective_axes(own, goal, partial(Payoff, scales["ideal"], scales["nadir"]))
    return objective_axes(own, goal, partial(payoff_table, own.base))


def _reading_notes(model: Model, score: Score, rivals: Rivals, job_weights_vary: bool) -> list[str]:
    notes = []
    if score.reference is not None:
        notes.append("The analysis is of the front's suggested compromise.")
    if job_weights_vary and "ideal" in score.details:
        notes.append("As the jobs' weights change, the goal keeps this run's ideal, nadir and targets.")
    if idle_time_pays(model, score):
        notes.append("The schedule includes its waits: the same order with other waits counts as another.")
    if rivals.cut_short:
        notes.append("The time ran out, so there was less solving than planned. --seconds allows more.")
    return notes
