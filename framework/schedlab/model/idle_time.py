"""Whether inserted idle time can improve a schedule, and whether its optimal amount can be computed."""

import numpy as np

from schedlab.model.crisp import Model
from schedlab.model.score import Score


def earliness_costs(model: Model, score: Score) -> bool:
    weights = model.earliness_weight[np.isfinite(model.due_date)]
    return bool("weighted_earliness" in score.objectives and weights.any())


def idle_time_pays(model: Model, score: Score) -> bool:
    """Whether some schedule might gain by leaving a machine idle on purpose."""
    return model.idle and earliness_costs(model, score)


def timing_is_exact(model: Model, score: Score) -> bool:
    """Whether the cost is a sum of convex functions of the jobs' ends, as isotonic regression needs."""
    coupled = {"weighted_tardy_jobs", "max_tardiness", *(["makespan"] if len(model.machines) > 1 else [])}
    convex = score.linear and not score.objectives & coupled and not model.has_breaks
    return convex or not idle_time_pays(model, score)
