"""Sentences on which combination is ahead, and on what evidence. Each p-value stands beside its claim."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from schedlab.comparison.evidence import Evidence
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.scores.scenarios import SAMPLES
from schedlab.comparison.speed import Speed
from schedlab.comparison.statistics.exact import ALPHA, DIGITS, paired_test
from schedlab.comparison.statistics.pairs import seed_test_name
from schedlab.errors import counted, joined, listing

MOST_NAMED, MOST_LETTERS = 3, 80
_EVENTS = {"target": "reaches the target", "proof": "proves optimality", "value": "reaches that value"}


def outcome(evidence: Evidence, common: CommonScores) -> list[str]:
    speed = evidence.speed
    if speed and evidence.ranks_by_target:
        first, *rest = _speed(evidence, speed)
    else:
        first, *rest = _quality(evidence, common.is_regret)
        if speed and any(map(speed.leads, speed.numbers)):
            rest += _speed(evidence, speed)
    if evidence.unit == "scenarios":
        first = f"For these schedules of one data set, in {SAMPLES} simulated scenarios: {first}"
    elif evidence.unit != "instances":
        first = f"On this one data set, {first}"
    elif first.startswith("all "):
        first = f"All {first.removeprefix('all ')}"
    return [first, *rest]


def basis(common: CommonScores) -> Iterator[str]:
    """What the schedules were scored on. It explains the word "yardstick" wherever it uses it."""
    named = f", with {common.named}" if common.named else ""
    if common.simulated:
        yield f"Schedules are scored by their mean cost in a simulation of the fuzzy data{named}."
    elif common.named and not common.is_regret:
        yield f"Every schedule is scored on one yardstick, that is, on the model and goal of {common.named}."
    if common.is_regret:
        yield (
            f"The runs have {common.count} yardsticks, that is, models and goals to measure by. Regret is a "
            "schedule's mean gap on all of them, so adding another can change the order."
        )
        if keys := [key for key in common.open_keys if not key.startswith("order")]:
            yield f"If you know the true {keys[0]}, rank by it with `--yardstick {keys[0]}=VALUE`."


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
    targets = [trial.seconds_to_target for trial in common.scores if not np.isnan(trial.seconds_to_target)]
    if targets and not np.isfinite(targets).any():
        yield "No run reached the target."
    elif targets and not evidence.ranks_by_target:
        yield "Some runs stopped at a target, so their schedules are not the best that they could find."
    if evidence.unit != "instances" or evidence.ranks_by_target:
        return
    for rival in evidence.standing.undecided:
        p, effect = paired_test(evidence.columns[evidence.standing.leader], evidence.columns[rival])
        if effect < 0 and p * (len(evidence.examples) - 1) < ALPHA:
            yield f"{evidence.examples[rival].name} wins more often, but loses by more where it loses."
            return


def minimax_regret(evidence: Evidence, common: CommonScores, regret: pd.DataFrame | None) -> Iterator[str]:
    """For one data set: the setting whose worst gap on any yardstick of the sweep is least."""
    on_swept_yardsticks = not (common.named or common.simulated or common.zero_best)
    if regret is None or regret.shape[1] < 2 or evidence.unit == "instances" or not on_swept_yardsticks:
        return
    worst = regret.max(axis=1).groupby("setting", sort=False).min().round(DIGITS)
    if worst.max() == 0:
        yield "Each setting gives a schedule that is best under all the others too."
    elif np.isfinite(worst.min()):
        settings = listing(worst.index[worst == worst.min()], MOST_NAMED)
        yield f"The smallest worst regret on any one yardstick is {worst.min():.3g}%, by {settings}."


def _quality(evidence: Evidence, by_regret: bool) -> Iterator[str]:
    standing = evidence.standing
    leader, name = standing.leader, evidence.ranked[0].name
    tied = [rival for rival in standing.undecided if evidence.same(leader, rival)]
    undecided = [rival for rival in standing.undecided if rival not in tied]
    first = "has the least regret among these" if by_regret else "ranks first"
    if not standing.beaten and not standing.undecided:
        yield f"{name} is the only one that gave a feasible schedule."
    elif not standing.beaten and not undecided:
        yield f"{_names(evidence, [leader, *tied])} score the same, and are not distinguishable by quality."
    elif not evidence.testable:
        together = f" together with {_names(evidence, tied)}" if tied else ""
        lead = standing.scores[undecided[0]] - standing.scores[leader]
        yield f"{name} {first}{together}, {lead:.3g} points ahead of {evidence.examples[undecided[0]].name}."
        repeated = any(example.seeds for example in evidence.examples)
        reason = (
            "Each has one result, however many seeds repeat it" if repeated else "Each was run with one seed"
        )
        yield f"{reason}, so there is nothing to test."
    else:
        ahead = f"{first}, and is ahead of" if by_regret else "is better than"
        yield from _tested(evidence, name, ahead, first, tied, undecided)


def _tested(
    evidence: Evidence, name: str, ahead: str, first: str, tied: list[int], undecided: list[int]
) -> Iterator[str]:
    standing, columns = evidence.standing, evidence.columns
    leader, fixed = standing.leader, evidence.deterministic if evidence.unit == "seeds" else frozenset()
    certain = [rival for rival in standing.beaten if {leader, rival} <= fixed]
    beaten = [rival for rival in standing.beaten if rival not in certain]
    if certain:
        yield f"{name} {ahead} {_names(evidence, certain)} (no test is needed, as no seed changes them)."
    test = _test_name(evidence, [columns[number] for number in (leader, *(beaten or undecided))])
    if evidence.unit == "scenarios":
        test = "Wilcoxon over batches of scenarios"
    if beaten:
        figure = _p_value([standing.p[rival] for rival in beaten], len(columns))
        yield f"{'It' if certain else name} {ahead} {_names(evidence, beaten)} ({test}, {figure})."
        if evidence.unit == "scenarios":  # so many scenarios can show a lead that is too small to matter
            lead = "The least of those leads" if len(beaten) > 1 else "The lead"
            yield f"{lead} is {standing.scores[beaten[0]] - standing.scores[leader]:.3g}%."
    if undecided:
        figure = _p_value([standing.p[rival] for rival in undecided], len(columns))
        subject = "It" if standing.beaten else f"{name} {first}, but"
        figure = figure if beaten else f"{test}, {figure}"
        yield f"{subject} is not distinguishable from {_names(evidence, undecided)} ({figure})."
    if tied:
        yield f"It is not distinguishable from {_names(evidence, tied)} by quality: they score the same."
    dominated = [rival for rival in undecided if columns[leader].max() < columns[rival].min()]
    if dominated and evidence.unit == "seeds":
        yield f"Still, each of its runs beat each run of {_names(evidence, dominated)}."


def _speed(evidence: Evidence, speed: Speed) -> Iterator[str]:
    """The fastest and the first few of its rivals with their times, and then what the test shows."""

    def record(place: int) -> str:
        success, seconds = speed.success[place], speed.seconds[place]
        share = f"in {success:.0%} of its runs, " if min(speed.success) < 1 else ""
        return f"{share}after {seconds:.2g} s" if success else "never"

    names = [evidence.examples[number].name for number in speed.numbers]
    rivals = [f"{names[place]} {record(place)}" for place in range(1, min(len(names), MOST_NAMED))]
    yield f"{names[0]} {_EVENTS[speed.event]} {record(0)} on average; {'; '.join(rivals)}."
    if max(map(len, speed.columns)) == 1:
        yield "Each was timed once, so there is nothing to test."
        return
    test = f"{_test_name(evidence, speed.columns)}, "
    for places, claim in (
        (speed.standing.beaten, "is over 25% faster"),
        (speed.standing.undecided, "is not shown to be over 25% faster"),
    ):
        if places:
            others = _names(evidence, [speed.numbers[place] for place in places])
            figure = _p_value([speed.standing.p[place] for place in places], len(names))
            yield f"{names[0]} {claim} than {others} ({test}{figure})."
            test = ""


def _test_name(evidence: Evidence, columns: list[np.ndarray]) -> str:
    """Of the test between the first of the columns and the others."""
    count = max(map(len, columns))
    if evidence.unit == "instances":
        return f"Wilcoxon over {counted(count, evidence.noun)}"
    if evidence.unit == "variants":
        return f"Wilcoxon over {count} variants of it"
    return f"{seed_test_name(columns)} over {counted(count, 'seed')}"


def _p_value(values: list[float], combinations: int) -> str:
    """For the same claim about one or more rivals: the value that is nearest to the level of the test."""
    nearest = max(values) if max(values) < ALPHA else min(values)
    relation = "=" if len(set(values)) == 1 else "≤" if nearest < ALPHA else "≥"
    return f"{'corrected p' if combinations > 2 else 'p'} {relation} {nearest:.{2 if nearest < 0.04 else 3}g}"


def _names(evidence: Evidence, numbers: Sequence[int]) -> str:
    """The combinations by name if that is short, and otherwise how many they are."""
    names = [evidence.examples[number].name for number in numbers]
    if len(names) == 1 or len(joined(names)) <= MOST_LETTERS:
        return joined(names)
    if len(names) == len(evidence.examples):
        return f"all {len(names)} combinations"
    if len(names) == len(evidence.examples) - 1 and evidence.standing.leader not in numbers:
        return f"the {len(names)} other combinations"
    return f"{len(names)} {'' if evidence.standing.leader in numbers else 'other '}combinations"
