"""A model and its score, packed into the few record arrays that kernels read."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from schedlab.errors import Unsupported
from schedlab.kernels.bundle import Bundle
from schedlab.model import OBJECTIVES, Model, bounds, with_tolerance
from schedlab.model.idle_time import idle_time_pays
from schedlab.model.score import Score

# A row of totals: sums first, then maxima, then the objectives written in Python.
OVERRUN, PRESSURE = 0, 1
TARDINESS, EARLINESS, TARDY_JOBS, COMPLETION, FLOW, SETUP, COST, REVENUE = range(2, 10)
MAKESPAN, MAX_TARDINESS, CUSTOM = range(10, 13)
# A key: overrun of deadlines, the guide, the score's levels, and last a tie-break for the search.
GUIDE, FIRST_LEVEL = 1, 2
SUM, MAX, NORM = range(3)
MAX_POINTS = 24


def records(floats: str = "", integers: str = "", *others: Any) -> np.dtype:
    """A record type from two lists of field names."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype([*fields, *others], align=True)


JOB = records(
    "release due on_time deadline weight earliness_weight revenue deterioration "
    # The score's cost per unit of time (`Score.slopes`), and the cost of being tardy at all.
    "tardy_rate early_rate end_rate tardy_cost"
)
OPTION = records("time cost")
TERM = records("", "level combine total points", ("x", "f8", MAX_POINTS), ("slope", "f8", MAX_POINTS),
               ("y", "f8", MAX_POINTS))  # fmt: skip
STEP = records("start earliest base growth best corner bend")
RULES = records(
    "flow_rate makespan_rate max_tardiness_rate load_pressure tardy_pressure setup_pressure target",
    "setups optional waits maxima guided reported callback work",
    ("random", "u8"),
)


@dataclass(frozen=True)
class Shop(Bundle):
    """`steps`, `lines` and `lengths` are scratch space, so each thread needs a shop of its own.

    `lines[k, :lengths[k]]` are the jobs of machine k; the row after the machines' holds the rejected.
    `rules.work` counts job visits, which bounds the length of an iteration without a clock.
    """

    rules: Any
    jobs: np.ndarray
    options: np.ndarray
    setup: np.ndarray
    terms: np.ndarray
    floor: np.ndarray
    steps: np.ndarray
    lines: np.ndarray
    lengths: np.ndarray


def total_names(model: Model) -> list[str]:
    """The objective in each place of a row of totals."""
    return ["", "", *OBJECTIVES, *(objective.name for objective in model.custom_objectives)]


def pack(model: Model, score: Score) -> Shop:
    n, m = model.processing_time.shape
    slopes = dict.fromkeys(OBJECTIVES, 0.0) | score.slopes()
    jobs = np.zeros(n, JOB)
    jobs["release"], jobs["due"] = model.release_date, model.due_date
    jobs["on_time"], jobs["deadline"] = with_tolerance(model.due_date), with_tolerance(model.deadline)
    jobs["weight"], jobs["revenue"] = model.weight, model.revenue
    jobs["earliness_weight"] = np.where(np.isfinite(model.due_date), model.earliness_weight, 0.0)
    jobs["deterioration"] = model.deterioration_rate
    jobs["tardy_rate"] = (slopes["weighted_tardiness"] - slopes["net_revenue"]) * model.weight
    jobs["early_rate"] = slopes["weighted_earliness"] * jobs["earliness_weight"]
    jobs["end_rate"] = slopes["weighted_completion"] * model.weight + slopes["flow_time"]
    jobs["tardy_cost"] = slopes["weighted_tardy_jobs"] * model.weight
    options = np.zeros((n, m), OPTION)
    options["time"], options["cost"] = model.processing_time, model.machine_cost

    rules = np.zeros(1, RULES)[0]
    rules["setups"], rules["optional"] = model.setup_time is not None, model.optional
    rules["flow_rate"] = slopes["flow_time"]
    rules["waits"] = idle_time_pays(model, score)
    rules["maxima"] = bool(score.objectives & {"makespan", "max_tardiness"})
    rules["makespan_rate"], rules["max_tardiness_rate"] = slopes["makespan"], slopes["max_tardiness"]
    # Among equal schedules a search prefers even loads, little tardiness and short setups.
    rules["load_pressure"] = slopes["makespan"] > 0 and m > 1
    rules["tardy_pressure"] = slopes["max_tardiness"] > 0
    rules["setup_pressure"] = not (rules["load_pressure"] or rules["tardy_pressure"])
    rules["guided"] = score.guide is not None
    rules["reported"], rules["target"] = FIRST_LEVEL + score.reported, -np.inf
    return Shop(
        rules,
        jobs,
        options,
        np.zeros((1, 1)) if model.setup_time is None else np.array(model.setup_time, order="C"),
        _terms(model, score),
        np.array([0.0, 0.0, *bounds.floor(model, score), 0.0]),
        np.zeros(n, STEP),
        np.zeros((m + 1, n), np.int32),
        np.zeros(m + 1, np.int64),
    )


def _terms(model: Model, score: Score) -> np.ndarray:
    names = total_names(model)
    levels = enumerate((score.guide, *score.levels), start=GUIDE)
    listed = [(place, level, term) for place, level in levels if level for term in level.terms]
    terms = np.zeros(len(listed), TERM)
    for row, (place, level, term) in zip(terms, listed):
        count = len(term.x)
        if count > MAX_POINTS:
            raise Unsupported(f"The goal gives {term.objective} more than {MAX_POINTS} points.")
        row["level"], row["combine"] = place, ("sum", "max", "norm").index(level.combine)
        row["total"], row["points"] = names.index(term.objective), count
        row["x"][:count], row["y"][:count], row["slope"][: count - 1] = term.x, term.y, term.slopes
    return terms
