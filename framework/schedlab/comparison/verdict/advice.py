"""Sentences on what to do next."""

import math

from schedlab.comparison.code_versions import has_code_version
from schedlab.comparison.evidence import Evidence
from schedlab.comparison.fairness import overran
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.statistics.best import fewest_instances, instances_needed
from schedlab.comparison.statistics.exact import ALPHA
from schedlab.errors import counted, joined

MOST_INSTANCES = 500


def more_instances(evidence: Evidence) -> list[str]:
    """One number: the larger of what the observed lead needs, and of what any lead would need."""
    if evidence.unit != "instances":
        fewest = fewest_instances(len(evidence.examples) - 1)
        return [f"This says nothing about other data. For that, compare on {fewest} data sets or more."]
    leader, columns = evidence.standing.leader, evidence.columns
    unsettled = [rival for rival in evidence.standing.undecided if not evidence.same(leader, rival)]
    if not unsettled or evidence.ranks_by_target:
        return []
    # A combination that never gave a schedule is still tested, and so counts in the correction.
    failed = [k for k in evidence.standing.disqualified if evidence.standing.p[k] >= ALPHA]
    runner_up, rivals = (
        evidence.examples[unsettled[0]].name,
        len({tuple(columns[k]) for k in unsettled + failed}),
    )
    needed = max(instances_needed(columns[leader], columns[unsettled[0]], rivals), fewest_instances(rivals))
    if needed > evidence.count + MOST_INSTANCES:
        return [f"Against {runner_up}, even {MOST_INSTANCES} more {evidence.noun}s might not settle it."]
    more = max(int(needed) - evidence.count, 1)
    roughly = counted(more if more < 20 else 10 * math.ceil(more / 10), f"more {evidence.noun}")
    return [f"Roughly {roughly} would settle it against {runner_up}, if the lead holds."]


def recommendation(evidence: Evidence, common: CommonScores) -> str:
    standing, speed = evidence.standing, evidence.speed
    leader = evidence.examples[standing.leader]
    all_tie = all(evidence.same(standing.leader, rival) for rival in standing.order)
    is_faster = speed is not None and any(map(speed.leads, speed.numbers))
    is_shown = standing.beaten or not standing.undecided or (all_tie and speed and speed.standing.beaten)
    if any(overran(trial) for trial in common.scores if trial.combination == leader.combination):
        advice = "First, but not fairly, as it overran its time limit"
    elif all_tie and not is_faster:
        advice = "Any of them will do, such as"
    elif common.is_regret and not all_tie:
        advice = "The least regret among these"
    elif evidence.unit != "instances":
        is_guess = not is_shown and (evidence.testable or all_tie)
        advice = "The best guess for this data set" if is_guess else "For this data set, use"
    else:
        advice = "Recommended" if is_shown else "The best guess so far"
    if edited := [value for value in leader.factors.values() if has_code_version(value)]:
        advice += f", with the code of {joined(edited)}"
    return f"{advice}: {leader.overrides}"
