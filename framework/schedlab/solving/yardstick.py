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
    return hashlib.sha256(f"{model.fingerprint} {numbers}".encode()).hexdigest()[:16]
