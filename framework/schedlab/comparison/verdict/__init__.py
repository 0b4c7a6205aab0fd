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
        # The regrets are on the sweep's own yardsticks, which don't count once another is named.
        safest = ranking.safest(None if common.named or common.simulated else regret)
        paragraphs.append([*safest, *ranking.second_opinion(simulated)])
    if common.count > 1 and not common.named:
        paragraphs.append(advice.choose_a_yardstick(evidence))
    paragraphs += [advice.more_instances(evidence), [advice.recommendation(evidence)]]
    return "\n".join(" ".join(sentences) for sentences in paragraphs if sentences)
