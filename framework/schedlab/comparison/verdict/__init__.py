"""The answer in plain words. It claims no more than the tests show, and ends in the overrides to paste."""

import pandas as pd

from schedlab.comparison.evidence import Evidence
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.verdict import advice, choices, ranking


def verdict(
    evidence: Evidence | None, simulated: Evidence | None, common: CommonScores, regret: pd.DataFrame | None
) -> str:
    """A paragraph to a line. `simulated` is a second opinion on a single fuzzy data set."""
    if common.scores and not any(trial.scheduled for trial in common.scores):
        return "No run gave a schedule, so there is nothing to rank."
    if evidence is None or len(evidence.examples) < 2:
        return "There is nothing to test: no two combinations finished on the same instance and yardstick."
    paragraphs = [
        choices.reversals(evidence),
        [ranking.outcome(evidence), *ranking.basis(common), *ranking.exceptions(evidence, common)],
        choices.what_matters(evidence),
    ]
    if evidence.unit != "instances":
        paragraphs.append([*ranking.safest(regret), *ranking.second_opinion(simulated)])
    paragraphs += [advice.more_instances(evidence), [advice.recommendation(evidence)]]
    return "\n".join(" ".join(sentences) for sentences in paragraphs if sentences)
