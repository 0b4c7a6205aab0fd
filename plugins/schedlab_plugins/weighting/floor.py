"""The least weight of a job. A job of weight 0 can be late at no cost."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from schedlab import Parameters
from schedlab.errors import listing
from schedlab.extension.parameters import Share

log = logging.getLogger("schedlab")


@dataclass(frozen=True)
class Floored(Parameters):
    """`floor` is the least weight of a job, as a share of the largest."""

    floor: Share = field(default=0.0, kw_only=True)

    def floored(self, weights: np.ndarray) -> np.ndarray:
        return np.maximum(weights, self.floor * weights.max())


def warn_of_zeros(jobs: Sequence[str], weights: np.ndarray) -> None:
    if weightless := [job for job, weight in zip(jobs, weights) if weight <= 1e-9 * weights.max()]:
        log.warning(
            f"The weighting gives the weight 0 to job {listing(weightless)}, which can then be late at no "
            "cost. weighting.floor=0.1 gives every job at least a tenth of the largest weight."
        )
