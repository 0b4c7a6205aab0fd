"""The answer in plain words. It claims no more than the tests show, and ends in the overrides to paste."""

import pandas as pd

from schedlab.comparison.evidence import Evidence
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.verdict import advice, factors, ranking


def verdict(evidence: Evidence | None, common: CommonScores, regret: pd.DataFrame | None) -> str:
    """A paragraph to a line."""
    if common.scores and not any(trial.scheduled for trial in common.scores):
        return "No run gave a schedule, so there is nothing to rank."
    if evidence is None or len(evidence.examples) < 2:
        return "There is nothing to test: no two combinations finished on the same instance and yardstick."
    paragraphs = [
        factors.reversals(evidence),
        [*ranking.outcome(evidence, common), *ranking.exceptions(evidence, common)],
        [*ranking.basis(common), *ranking.minimax_regret(evidence, common, regret)],
        factors.what_matters(evidence, common),
        advice.more_instances(evidence),
        [advice.recommendation(evidence, common)],
    ]
    return "\n".join(" ".join(sentences) for sentences in paragraphs if sentences)
