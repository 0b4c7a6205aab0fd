"""A model and its score, packed into the few record arrays that kernels read."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from schedlab import limits
from schedlab.errors import Unsupported
from schedlab.kernels import layout
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.calendars import machine_times, pack_calendars
from schedlab.kernels.layout import records as records
from schedlab.model import OBJECTIVES, Model, bounds, with_tolerance
from schedlab.model.conflicts import fixed_sequences
from schedlab.model.score import Score
from schedlab.model.score_properties import idle_time_can_help
from schedlab.model.setups import depends_on_sequence, job_setups


@dataclass(frozen=True)
class Shop(Bundle):
    """All that a kernel knows of the model. It has scratch space too, so each thread needs its own.

    `sequences[k, :lengths[k]]` are the jobs of machine k; the row after the machines' holds the rejected.
    `rules.work` counts job visits, which bounds the length of an iteration without a clock.
    """

    rules: Any
    jobs: np.ndarray
    options: np.ndarray
    machines: np.ndarray
    setup: np.ndarray
    periods: np.ndarray
    buckets: np.ndarray
    fixed_jobs: np.ndarray
    terms: np.ndarray
    floor: np.ndarray
    steps: np.ndarray
    breakpoints: np.ndarray
    sequences: np.ndarray
    lengths: np.ndarray

    evaluate: ClassVar[Any]
    """(shop, genome, totals, key, spare): makes the genome's schedule the one that the shop holds."""
    write_times: ClassVar[Any]
    """(shop, times, spare): writes each job's start and end in that schedule."""
    write_genome: ClassVar[Any]
    """(shop, genome): writes a genome that gives that schedule."""


def total_names(model: Model) -> list[str]:
    """The objective in each place of a row of totals."""
    return ["", "", *OBJECTIVES, *(objective.name for objective in model.custom_objectives)]


def pack(model: Model, score: Score, kind: type[Shop], **more_fields: Any) -> Shop:
    n, m = model.processing_time.shape
    jobs, machines = _jobs(model), np.zeros(m, layout.MACHINE)
    options = np.zeros((n, m), layout.OPTION)
    options["time"], options["cost"] = model.processing_time, model.machine_cost
    options["release"] = machine_times(model, model.earliest_begin)
    shop = kind(
        _rules(model, score),
        jobs,
        options,
        machines,
        _changeovers(model, jobs, machines),
        *pack_calendars(model, machines),
        _fixed_jobs(model, jobs, machines),
        _terms(model, score),
        np.array([0.0, 0.0, *bounds.floor(model, score), 0.0]),
        np.zeros(n, layout.STEP),
        np.zeros(n + 4, layout.BREAKPOINT),
        np.zeros((m + 1, n), np.int32),
        np.zeros(m + 1, np.int64),
        **more_fields,
    )
    set_rates(shop, score.slopes())
    return shop


def set_rates(shop: Shop, slopes: dict[str, float]) -> None:
    """Sets the cost of a unit of each objective, by which idle time is inserted and moves are evaluated."""
    slopes, jobs = dict.fromkeys(OBJECTIVES, 0.0) | slopes, shop.jobs
    jobs["tardy_rate"] = (slopes["weighted_tardiness"] - slopes["net_revenue"]) * jobs["weight"]
    jobs["early_rate"] = slopes["weighted_earliness"] * jobs["earliness_weight"]
    jobs["end_rate"] = slopes["weighted_completion"] * jobs["weight"] + slopes["flow_time"]
    jobs["tardy_cost"] = slopes["weighted_tardy_jobs"] * jobs["weight"]
    constant = slopes["net_revenue"] * jobs["revenue"] - slopes["flow_time"] * jobs["release"]
    shop.options["fixed_cost"] = slopes["machine_cost"] * shop.options["cost"] + constant[:, None]
    shop.rules["makespan_rate"], shop.rules["max_tardiness_rate"] = (
        slopes["makespan"],
        slopes["max_tardiness"],
    )


def _jobs(model: Model) -> np.ndarray:
    jobs, of = np.zeros(model.operation_count, layout.JOB), model.job_of
    jobs["release"], jobs["due"] = model.release_date[of], model.due_date[of]
    jobs["on_time"], jobs["deadline"] = with_tolerance(jobs["due"]), with_tolerance(model.deadline[of])
    if model.has_breaks:
        jobs["deadline"] = np.minimum(jobs["deadline"], limits.MAGNITUDE)
    jobs["weight"], jobs["revenue"] = model.weight[of], model.revenue[of]
    jobs["earliness_weight"] = np.where(np.isfinite(jobs["due"]), model.earliness_weight[of], 0.0)
    jobs["deterioration"], jobs["own_setup"] = model.deterioration_rate, job_setups(model)
    jobs["old_machine"] = -1
    if model.baseline is not None:
        places = {machine: k for k, machine in enumerate(model.machines)}
        for old in model.baseline.operations:
            if (row := model.rows.get(old.key)) is not None and old.machine in places:
                jobs["old_machine"][row], jobs["old_start"][row] = places[old.machine], old.start
    return jobs


def _changeovers(model: Model, jobs: np.ndarray, machines: np.ndarray) -> np.ndarray:
    """All matrices as one flat array, with the places of the jobs and machines in it."""
    if model.setup_time is not None:
        matrices, of_jobs, of_machines = model.setup_time[None], np.arange(len(jobs)), np.array(-1)
    elif model.changeover_time is not None:
        matrices = model.changeover_time
        of_jobs, of_machines = map(np.array, model.family_numbers)
    else:
        return np.zeros(1)
    count, rows, columns = matrices.shape
    jobs["row"], jobs["column"] = (of_jobs + 1) * columns, of_jobs
    machines["matrix"] = np.arange(len(machines)) % count * rows * columns
    machines["initial_row"] = (of_machines + 1) * columns
    return matrices.flatten()


def _fixed_jobs(model: Model, jobs: np.ndarray, machines: np.ndarray) -> np.ndarray:
    """The fixed jobs, machine by machine, with each machine's stretch of them."""
    sequences = fixed_sequences(model)
    jobs["fixed_start"] = layout.NOT_FIXED
    if model.fixed_start is not None:
        starts = machine_times(model, np.nan_to_num(model.fixed_start))
        for machine, fixed in enumerate(sequences):
            jobs["fixed_start"][fixed] = starts[fixed, machine]
    counts = np.array([len(fixed) for fixed in sequences])
    machines["first_fixed"], machines["stop_fixed"] = counts.cumsum() - counts, counts.cumsum()
    return np.array([job for fixed in sequences for job in fixed], np.int64)


def _rules(model: Model, score: Score) -> Any:
    rules = np.zeros(1, layout.RULES)[0]
    rules["setups"], rules["optional"] = depends_on_sequence(model), model.optional
    rules["breaks"], rules["avoid"] = model.has_breaks, model.breaks == "avoid"
    rules["fixed"], rules["deadlines"] = model.is_fixed.any(), np.isfinite(model.deadline).any()
    rules["waits"] = idle_time_can_help(model, score) and not (
        model.has_breaks and model.deterioration_rate.any()
    )
    rules["maxima"] = bool(score.objectives & {"makespan", "max_tardiness"})
    # Among equal schedules a search prefers even loads, little tardiness or else short setups.
    rules["even_loads"] = "makespan" in score.objectives and len(model.machines) > 1
    rules["little_tardiness"] = "max_tardiness" in score.objectives
    rules["short_setups"] = not (rules["even_loads"] or rules["little_tardiness"])
    rules["horizon"] = model.processing_time.min(axis=1).sum() or 1.0
    rules["guided"] = score.guide is not None
    rules["reported"], rules["target"] = layout.FIRST_LEVEL + score.reported, -np.inf
    return rules


def _terms(model: Model, score: Score) -> np.ndarray:
    names = total_names(model)
    levels = enumerate((score.guide, *score.levels), start=layout.GUIDE)
    listed = [(place, level, term) for place, level in levels if level for term in level.terms]
    terms = np.zeros(len(listed), layout.TERM)
    for row, (place, level, term) in zip(terms, listed):
        count = len(term.x)
        if count > layout.MAX_POINTS:
            raise Unsupported(f"The goal gives {term.objective} more than {layout.MAX_POINTS} points.")
        row["level"], row["combine"] = place, ("sum", "max", "norm").index(level.combine)
        row["total"], row["points"] = names.index(term.objective), count
        row["x"][:count], row["y"][:count], row["slope"][: count - 1] = term.x, term.y, term.slopes
    return terms
