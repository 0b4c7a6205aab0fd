"""Sentences on which combination is ahead, and on what evidence."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from schedlab.comparison.evidence import Evidence
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.scores.gaps import WORST_SCORE
from schedlab.comparison.scores.scenarios import SAMPLES
from schedlab.comparison.statistics.exact import ALPHA, DIGITS, paired_test
from schedlab.comparison.verdict.names import combination_names
from schedlab.errors import counted, listing

MOST_NAMED = 3


def outcome(evidence: Evidence) -> str:
    if evidence.unit == "instances":
        return re.sub(r"^all (?=\d)", "All ", _tested(evidence))
    if evidence.unit == "scenarios":
        return f"For these schedules of one data set, in {SAMPLES} simulated scenarios: {_tested(evidence)}"
    if not evidence.testable:
        return f"On this one data set, {_untested(evidence)}"
    standing, columns = evidence.standing, evidence.columns
    sentences = [f"On this one data set, {_tested(evidence)}"]
    if outrun := [
        rival for rival in standing.undecided if columns[standing.leader].max() < columns[rival].min()
    ]:
        sentences.append(f"Still, each of its runs beat each run of {combination_names(evidence, outrun)}.")
    if standing.undecided and min(map(len, columns)) == 1:
        sentences.append("Seeds that all give one result count as one.")
    return " ".join(sentences)


def basis(common: CommonScores) -> Iterator[str]:
    named = f" with {common.named}" if common.named else ""
    if common.simulated:
        yield f"Schedules are scored by their mean cost in the simulation{named}."
    elif common.count > 1:
        yield f"Every schedule is scored equally on {common.count} distinct yardsticks{named}."
    elif common.named:
        yield f"Every schedule is scored on the yardstick of {common.named}."


def exceptions(evidence: Evidence, common: CommonScores) -> Iterator[str]:
    """What a reader of the leader's name alone would miss."""
    runs = Counter(trial.combination for trial in common.scores)
    lost = Counter(trial.combination for trial in common.scores if not trial.scheduled)
    unreliable = [example for example in evidence.ranked if lost[example.combination]]
    for example in unreliable[:MOST_NAMED]:
        total = counted(runs[example.combination], "run")
        yield f"{example.name} gave no schedule in {lost[example.combination]} of {total}."
    if more := len(unreliable[MOST_NAMED:]):
        yield f"{counted(more, 'more combination')} gave none in some runs."
    for rival in evidence.standing.undecided if evidence.unit == "instances" else ():
        p, effect = paired_test(evidence.columns[evidence.standing.leader], evidence.columns[rival])
        if effect < 0 and p * (len(evidence.examples) - 1) < ALPHA:
            yield f"{evidence.examples[rival].name} wins more often, but loses by more where it loses."
            return


def safest(regret: pd.DataFrame | None) -> Iterator[str]:
    """Says nothing if a regret is so large that it mostly shows how small the best value is."""
    if (
        regret is None
        or regret.shape[1] < 2
        or regret[np.isfinite(regret)].max(axis=None) > WORST_SCORE - 1e-6
    ):
        return
    worst = regret.max(axis=1).groupby("setting", sort=False).min().round(DIGITS)
    if worst.max() == 0:
        yield "Each setting gives a schedule that is best on all the yardsticks."
    elif np.isfinite(worst.min()):
        settings = listing(worst.index[worst == worst.min()], MOST_NAMED)
        yield f"The smallest worst regret on any one yardstick is {worst.min():.3g}%, by {settings}."


def second_opinion(simulated: Evidence | None) -> Iterator[str]:
    if simulated is not None:
        yield f"With these schedules replayed in {SAMPLES} simulated scenarios, {_tested(simulated)}"
        yield "`--yardstick simulation` ranks by that."


def _tested(evidence: Evidence) -> str:
    standing = evidence.standing
    leader, beaten, undecided = standing.leader, standing.beaten, standing.undecided
    name = evidence.examples[leader].name
    test = {
        "instances": f"Wilcoxon over {len(evidence.instances)} instances",
        "seeds": f"Mann-Whitney over {counted(max(map(len, evidence.columns)), 'seed')}",
        "scenarios": "Wilcoxon over batches of scenarios",
    }[evidence.unit]
    several = len(evidence.examples) > 2
    test += ", corrected p" if several else ", p"
    if beaten:
        claim = f"{name} is better than {combination_names(evidence, beaten)}"
        if undecided:
            claim += f", and not distinguishable from {combination_names(evidence, undecided)}"
        largest = max(standing.p[rival] for rival in beaten)
        claim += f" ({test} {'≤' if len(beaten) > 1 else '='} {largest:.2g})."
        if evidence.unit == "scenarios":  # so many scenarios can show a lead that is too small to matter
            lead = "The least of those leads" if len(beaten) > 1 else "The lead"
            claim += f" {lead} is {standing.scores[beaten[0]] - standing.scores[leader]:.3g}%."
        return claim
    if all(evidence.same(leader, rival) for rival in undecided):
        return _all_the_same(evidence)
    rivals, least = combination_names(evidence, undecided), min(standing.p)
    test += f" {'≥' if several and least < 1 else '='} {least:.3g}"
    return f"{name} ranks first, but is not distinguishable from {rivals} ({test})."


def _untested(evidence: Evidence) -> str:
    leader, *rivals = evidence.standing.order
    equal = [rival for rival in rivals if evidence.same(leader, rival)]
    if not (behind := [rival for rival in rivals if rival not in equal]):
        return _all_the_same(evidence)
    together = f" together with {combination_names(evidence, equal)}" if equal else ""
    lead = evidence.standing.scores[behind[0]] - evidence.standing.scores[leader]
    if any(example.seeds for example in evidence.examples):
        reason = "Each has one result, however many seeds repeat it"
    else:
        reason = "Each was run with one seed"
    return (
        f"{evidence.examples[leader].name} scores best{together}, {lead:.3g} points ahead of "
        f"{evidence.examples[behind[0]].name}. {reason}, so there is nothing to test."
    )


def _all_the_same(evidence: Evidence) -> str:
    return (
        f"{combination_names(evidence, evidence.standing.order)} score the same, and are not distinguishable."
    )
