"""The fingerprint that says whether two runs' values can be compared."""

import hashlib
from typing import Any

from schedlab.model import Model
from schedlab.model.score import Score


def yardstick(model: Model, score: Score) -> str:
    """Equal for two runs exactly when they score the same model with the same goal."""
    numbers: list[Any] = [score.reported, score.maximise, sorted((score.reference or {}).items())]
    for level in score.levels:
        numbers += [(level.combine, t.objective, [f"{x:.10g}" for x in (*t.x, *t.y)]) for t in level.terms]
    return with_levels(hashlib.sha256(f"{model.fingerprint} {numbers}".encode()).hexdigest()[:16], score)


def with_levels(fingerprint: str, score: Score) -> str:
    """Adds the number of terms in each level, as in `…-2.1`, if the score has several levels.

    The hash covers the terms but not where one level ends. Version 1.0.0 stored the hash alone, so
    this also completes a stored fingerprint. One that is complete stays as it is.
    """
    if len(score.levels) == 1 or "-" in fingerprint:
        return fingerprint
    return f"{fingerprint}-{'.'.join(str(len(level.terms)) for level in score.levels)}"
