"""Chooses how moves are evaluated, by what the model and the score contain."""

import numpy as np

from schedlab import Model, Score
from schedlab.kernels.engine import Engine
from schedlab.model.score_properties import idle_time_can_help, penalises_earliness
from schedlab.model.setups import longest_setups
from schedlab_plugins.solver.search.delta.additive import AdditivePlan, PlantPlan
from schedlab_plugins.solver.search.delta.additive_slots import (
    MAKESPAN_SURROGATE,
    NO_SURROGATE,
    TARDINESS_SURROGATE,
)
from schedlab_plugins.solver.search.delta.general import GeneralPlan
from schedlab_plugins.solver.search.delta.idle_time import TIMING_SLOPES, IdlePlan
from schedlab_plugins.solver.search.plan import Plan, empty_fields

FEW_JOBS = 12
"""With so few, every move is timed exactly."""


def new_plan(engine: Engine, score: Score, surrogates: bool) -> Plan:
    """With `surrogates`, a score that is one maximum is searched through a sum that stands in for it."""
    model, fields = engine.model, empty_fields(engine)
    surrogate = _surrogate(model, score) if surrogates else NO_SURROGATE
    kind = _kind(engine, score, surrogate)
    if kind is IdlePlan:
        fields["slopes"] = np.zeros(fields["slots"].shape, TIMING_SLOPES)
    plan = kind(**fields)
    _set_rates(engine, score, plan)
    if isinstance(plan, AdditivePlan):
        plan.state["surrogate"] = surrogate
    return plan


def _maxima(model: Model, score: Score) -> set[str]:
    """On one machine, the makespan is just the last job's end."""
    return score.objectives & {"max_tardiness", *(["makespan"] if len(model.machines) > 1 else [])}


def _surrogate(model: Model, score: Score) -> int:
    if len(score.objectives) > 1 or not _maxima(model, score):
        return NO_SURROGATE
    return MAKESPAN_SURROGATE if "makespan" in score.objectives else TARDINESS_SURROGATE


def _kind(engine: Engine, score: Score, surrogate: int) -> type[Plan]:
    model, rules = engine.model, engine.shop.rules
    is_sum = score.linear and score.guide is None and not (rules["callback"] or rules["near_baseline"])
    if not is_sum or (_maxima(model, score) and surrogate == NO_SURROGATE):
        return GeneralPlan
    plain = not (model.has_breaks or model.is_fixed.any() or model.deterioration_rate.any())
    if idle_time_can_help(model, score):
        convex = plain and not score.objectives & {"weighted_tardy_jobs", "makespan"}
        return IdlePlan if convex else GeneralPlan
    return (
        AdditivePlan
        if plain and not penalises_earliness(model, score) and surrogate != TARDINESS_SURROGATE
        else PlantPlan
    )


def _set_rates(engine: Engine, score: Score, plan: Plan) -> None:
    model, jobs, state = engine.model, engine.shop.jobs, plan.state
    slopes = dict.fromkeys(engine.names, 0.0) | score.slopes()
    state["has_tardy_costs"], state["setup_rate"] = jobs["tardy_cost"].any(), slopes["setup_time"]
    state["constant"] = score.levels[0](dict.fromkeys(engine.names, 0.0))
    state["has_fixed_costs"] = model.has_setups or engine.shop.options["fixed_cost"].any()
    state["end_rate"] = slopes["makespan"]
    # Overrunning a deadline by a thousandth of a job costs more than moving any job can gain.
    time = model.processing_time[np.isfinite(model.processing_time)].mean() or 1.0
    lumps = jobs["tardy_cost"].sum() + np.abs(engine.shop.options["fixed_cost"]).max()
    rates = (jobs["tardy_rate"] + jobs["early_rate"] + jobs["end_rate"]).sum()
    rates += slopes["setup_time"] + slopes["makespan"] + slopes["max_tardiness"]
    state["overrun_rate"] = np.inf if model.optional else 1e3 * (rates + lumps / time) or 1.0
    state["identical"] &= _machines_are_identical(engine)
    if isinstance(plan, IdlePlan):
        state["overrun_rate"] = min(state["overrun_rate"], 1e6 * (rates + lumps / time))
        horizon = np.nan_to_num(model.due_date, posinf=0).max() + model.earliest_begin.max()
        state["noise"] = 1e-13 * rates * (abs(horizon) + len(jobs) * time + longest_setups(model).sum())
    stretch = clock_time_per_machine_time(model)
    state["delay_stretch"], state["gain_stretch"] = (1 + 3 * stretch) / 4, stretch
    state["tolerance"] = np.inf if isinstance(plan, PlantPlan | IdlePlan) and len(jobs) <= FEW_JOBS else 0.0


def _machines_are_identical(engine: Engine) -> bool:
    """Whether a sequence has the same times and costs on every machine, from the same start."""
    model, costs = engine.model, engine.shop.options["fixed_cost"]
    same_calendar = not model.has_breaks or len(set(model.calendars)) == 1
    return bool(same_calendar and (costs == costs[:, :1]).all() and not engine.shop.machines["matrix"].any())


def clock_time_per_machine_time(model: Model) -> float:
    """How much time passes on the clock per unit of machine time."""
    cycles = [(each.cycle, each.repeated_periods) for each in model.calendars if each.repeated_periods]
    return float(np.mean([cycle / sum(b - a for a, b in periods) for cycle, periods in cycles] or [1.0]))
