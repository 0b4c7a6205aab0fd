"""Saaty's consistency ratio, and the judgments to revisit when it is too high."""

import numpy as np

from schedlab import InputError, Judgments
from schedlab_plugins.criteria.classic import principal

RANDOM_INDEX = (0, 0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49, 1.51, 1.48, 1.56, 1.57, 1.59)
"""For 1 to 15 items; larger matrices take the last."""


def consistency_ratio(judgments: Judgments) -> float:
    """CI / RI, with CI = (λmax - n) / (n - 1). Triangular judgments count by their modes."""
    n = len(judgments.labels)
    if n < 3:
        return 0.0
    largest, _ = principal(judgments.values[..., 1])
    return max(0.0, largest - n) / (n - 1) / RANDOM_INDEX[min(n, 15) - 1]


def require_consistent(judgments: Judgments, most: float) -> float:
    """The consistency ratio, if it is at most `most`."""
    if (ratio := consistency_ratio(judgments)) <= most + 1e-12:
        return ratio
    logs, labels = np.log(judgments.values[..., 1]), judgments.labels
    # What the paths through each third item say about a pair, on average.
    implied = (logs.sum(axis=1)[:, None] + logs.sum(axis=0) - 2 * logs) / (len(labels) - 2)
    pairs = sorted(zip(*np.triu_indices(len(labels), 1)), key=lambda pair: -abs(logs[pair] - implied[pair]))
    # A judgment that is already at the end of the scale can't be moved any further.
    pairs = [pair for pair in pairs if _saaty(logs[pair]) != _saaty(implied[pair], 0)] or pairs
    advice = [
        f"{labels[i]} against {labels[j]} is {_saaty(logs[i, j])}; {_saaty(implied[i, j], 0)} would fit"
        for i, j in pairs[:3]
    ]
    raise InputError(
        f"{judgments.name} is inconsistent: CR = {ratio:.3f}, above weighting.max_cr = {most:g}. "
        "These judgments disagree most with the others:\n  " + "\n  ".join(advice)
    )


def _saaty(logarithm: float, decimals: int = 2) -> str:
    size = min(9, round(float(np.exp(abs(logarithm))), decimals))
    return f"{size:g}" if logarithm > 0 or size == 1 else f"1/{size:g}"
