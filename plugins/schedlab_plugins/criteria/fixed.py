"""Priorities that the user states."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from schedlab import InputError, Judgments, Parameters, Priorities
from schedlab.errors import listing
from schedlab.extension.parameters import NonNegative


@dataclass(frozen=True)
class Fixed(Parameters):
    """`weights` in the order of the criteria table, or by name. Needs no judgments.

    Left out, they are that table's `weight` column, or else equal.
    """

    weights: tuple[NonNegative, ...] | dict[str, NonNegative] | None = None
    uses_judgments: ClassVar[bool] = False

    def prioritise(self, judgments: Judgments) -> Priorities:
        labels, given = judgments.labels, self.weights
        if isinstance(given, dict):
            given = tuple(map(given.__getitem__, labels)) if set(given) == set(labels) else ()
        weights = np.ones(len(labels)) if given is None else np.array(given)
        if len(weights) != len(labels) or not weights.any():
            raise InputError(
                f"weighting.criteria.weights needs one weight, not all 0, for each of: {listing(labels, 50)}."
            )
        return Priorities(weights / weights.sum())
