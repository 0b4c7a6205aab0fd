"""When it pays to leave a machine idle, and when the kernels know the best waits."""

import numpy as np

from schedlab.model import Model
from schedlab.score import Score


def earliness_costs(model: Model, score: Score) -> bool:
    return bool(
        "weighted_earliness" in score.objectives and model.earliness_weight[np.isfinite(model.due_date)].any()
    )


def waiting_pays(model: Model, score: Score) -> bool:
    """Whether some schedule might gain by leaving a machine idle on purpose."""
    return model.idle and earliness_costs(model, score)


def waits_are_exact(model: Model, score: Score) -> bool:
    """Whether the cost is a sum of convex functions of the jobs' ends, as isotonic regression needs."""
    coupled = {"weighted_tardy_jobs", "max_tardiness", *(["makespan"] if len(model.machines) > 1 else [])}
    return not waiting_pays(model, score) or (score.linear and not score.objectives & coupled)
