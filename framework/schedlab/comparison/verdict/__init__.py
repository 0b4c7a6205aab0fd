"""The answer in plain words. It claims no more than the tests show, and ends in the overrides to paste."""

import pandas as pd

from schedlab.comparison.evidence import Evidence
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.verdict import advice, factors, ranking
from schedlab.comparison.verdict.capacity import values_reached


def verdict(
    evidence: Evidence | None,
    common: CommonScores,
    regret: pd.DataFrame | None,
    capacity: pd.DataFrame | None = None,
) -> str:
    """A paragraph to a line."""
    if common.scores and not any(trial.scheduled for trial in common.scores):
        return "No run gave a schedule, so there is nothing to rank."
    paragraphs = []
    if capacity is not None and evidence:
        paragraphs += values_reached(capacity, evidence.ranked[0], list(common.scores))
    if evidence and len(evidence.examples) > 1:
        paragraphs += _ranking(evidence, common, regret)
    if not paragraphs:
        return "There is nothing to test: no two combinations finished on the same instance and yardstick."
    return "\n".join(" ".join(sentences) for sentences in paragraphs if sentences)


def _ranking(evidence: Evidence, common: CommonScores, regret: pd.DataFrame | None) -> list[list[str]]:
    return [
        factors.reversals(evidence),
        [*ranking.outcome(evidence, common), *ranking.exceptions(evidence, common)],
        [*ranking.basis(common), *ranking.minimax_regret(evidence, common, regret)],
        factors.what_matters(evidence, common),
        advice.more_instances(evidence),
        [advice.recommendation(evidence, common)],
    ]
