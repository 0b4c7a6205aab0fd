"""Sentences on what to do next."""

import math

from schedlab.comparison.code_versions import has_code_version
from schedlab.comparison.design import is_yardstick_key
from schedlab.comparison.evidence import Evidence
from schedlab.comparison.statistics.best import fewest_instances, instances_needed
from schedlab.comparison.verdict.names import joined
from schedlab.errors import counted

MOST_INSTANCES = 500


def more_instances(evidence: Evidence) -> list[str]:
    if evidence.unit != "instances":
        fewest = fewest_instances(len(evidence.examples) - 1)
        return [
            f"This says nothing about other data. For that, add more instances: {fewest} in all, at least."
        ]
    leader, columns = evidence.standing.leader, evidence.columns
    if not (
        unsettled := [rival for rival in evidence.standing.undecided if not evidence.same(leader, rival)]
    ):
        return []
    count, runner_up = len(evidence.instances), evidence.examples[unsettled[0]].name
    rivals = len({tuple(columns[rival]) for rival in unsettled})
    sentences = []
    if count < (fewest := fewest_instances(rivals)):
        sentences.append(f"So few instances could never settle it: add more, to {fewest} at least.")
    needed = instances_needed(columns[leader], columns[unsettled[0]], rivals)
    if needed > MOST_INSTANCES:
        sentences.append(f"Against {runner_up}, even {MOST_INSTANCES} more instances might not settle it.")
    else:
        more = max(int(needed) - count, 1)
        roughly = counted(more if more < 20 else 10 * math.ceil(more / 10), "more instance")
        sentences.append(f"Roughly {roughly} would settle it against {runner_up}, if the lead holds.")
    return sentences


def choose_a_yardstick(evidence: Evidence) -> list[str]:
    """Where the winner depends on what is measured, the mean over all yardsticks is a poor guide."""
    conditions = [effect.reversal.condition for effect in evidence.effects if effect.reversal]
    return [
        f"If you know which {key} is the true one, rank by it with `--yardstick {key}=VALUE`."
        for key in dict.fromkeys(filter(is_yardstick_key, conditions))
    ]


def recommendation(evidence: Evidence) -> str:
    standing = evidence.standing
    leader = evidence.examples[standing.leader]
    if all(evidence.same(standing.leader, rival) for rival in standing.order):
        advice = "Any of them will do, such as"
    elif evidence.unit != "instances":
        advice = "For this data set, use"
    else:
        advice = "Recommended" if standing.beaten else "The best guess so far"
    if edited := [value for value in leader.factors.values() if has_code_version(value)]:
        advice += f", with the code of {joined(edited)}"
    return f"{advice}: {leader.overrides}"
