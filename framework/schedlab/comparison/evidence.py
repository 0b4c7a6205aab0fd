"""Arranges the runs' scores by combination and by unit of evidence, then ranks and tests them."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial, is_yardstick_key
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.scores.gaps import NO_SCHEDULE, shifted_geometric_mean
from schedlab.comparison.speed import Event, Speed, compare_speed
from schedlab.comparison.statistics.best import Standing, standing
from schedlab.comparison.statistics.exact import DIGITS, is_constant
from schedlab.comparison.statistics.factors import Effect, effects
from schedlab.comparison.statistics.pairs import Tests, compare_samples, interval, resampled_means

MOST_PAIRED_METHODS = 60
Unit = Literal["instances", "variants", "seeds", "scenarios"]
"""What one observation is. Only "instances" are different data sets; the others all belong to one."""


@dataclass(frozen=True)
class Evidence:
    """The combinations that met the same `instances`. Each has one of its trials in `examples`.

    A column has a combination's score for each `unit`. `speed` compares the times of all combinations if
    they had a target, and otherwise those of the combinations that tie for the first place.
    `deterministic` has the numbers of the columns that repeat one result for each seed of the others.
    """

    examples: list[Trial]
    instances: list[str]
    unit: Unit
    columns: list[np.ndarray]
    standing: Standing
    effects: list[Effect] = field(default_factory=list)
    speed: Speed | None = None
    deterministic: frozenset[int] = frozenset()

    @property
    def ranked(self) -> list[Trial]:
        return [self.examples[number] for number in self.standing.order]

    @property
    def paired(self) -> bool:
        return self.unit != "seeds"

    @property
    def count(self) -> int:
        """The number of observations, for the combination that has most."""
        return max(map(len, self.columns))

    @property
    def noun(self) -> str:
        """What a sentence calls one of the `count` observations, if they are different data sets."""
        return "instance" if self.count == len(self.instances) else "data set"

    @property
    def ranks_by_target(self) -> bool:
        return self.speed is not None and self.speed.event == "target"

    @property
    def testable(self) -> bool:
        """Whether any combination has more than one observation."""
        return any(
            len(column) > 1
            for column in (self.speed.columns if self.speed and self.ranks_by_target else self.columns)
        )

    def same(self, first: int, second: int) -> bool:
        """Whether two combinations, by their numbers, have the very same scores."""
        ours, theirs = self.columns[first], self.columns[second]
        if is_constant(ours) and is_constant(theirs):
            ours, theirs = ours[:1], theirs[:1]
        return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=1e-9)

    def intervals(self) -> list[tuple[float, float] | None]:
        """The 95% bootstrap interval of each combination's score."""
        if self.unit in ("instances", "variants"):
            resampled = list(np.expm1(resampled_means(list(np.log1p(self.columns)), paired=True)))
        else:
            resampled = resampled_means(self.columns, self.paired)
        return [interval(each) if len(column) > 1 else None for each, column in zip(resampled, self.columns)]


def collect_evidence(trials: list[Trial], runs: pd.DataFrame, common: CommonScores) -> Evidence | None:
    """From the column `score` of `runs`, which has a row per trial. None if no run has a score."""
    scored = runs.dropna(subset="score")
    if common.named or (common.simulated and not common.is_regret):  # the one true yardstick is known
        scored = scored.drop(columns="own_score")
    if scored.empty:
        return None
    table = _complete(_means(scored, "instance", "combination", "score"))
    scored = scored[scored["instance"].isin(table.index) & scored["combination"].isin(table.columns)]
    firsts = scored.drop_duplicates("combination")
    example = {name: trials[row] for row, name in zip(firsts.index, firsts["combination"])}
    examples, instances = [example[name] for name in table.columns], list(table.index)
    block = _block(scored)
    if block:
        columns = list(_means(scored, block, "combination", "score")[table.columns].to_numpy().T)
        ranked, found = standing(columns, True, shifted_geometric_mean), _effects(scored, block, examples)
        evidence = Evidence(examples, instances, _UNITS[block], columns, ranked, found)
    else:
        samples = _seed_samples(trials, scored, "combination", "score", list(table.columns))
        columns, names = list(samples.values()), _deterministic(trials, scored, "combination", samples)
        fixed = frozenset(number for number, name in enumerate(samples) if name in names)
        ranked = standing(columns, False, deterministic=fixed)
        # Among seeds, a rank would depend on how many each combination has.
        ranked = replace(ranked, mean_ranks=table.round(DIGITS).iloc[0].rank().tolist())
        found = _seed_effects(scored, examples, columns, ranked)
        evidence = Evidence(examples, instances, "seeds", columns, ranked, found, deterministic=fixed)
        if common.simulated and common.batches:
            evidence = scenario_evidence(evidence, common.batches)
    return _with_speed(_without_failures(evidence), scored, block, common.is_own)


def scenario_evidence(evidence: Evidence, batches: dict[Trial, np.ndarray]) -> Evidence:
    """The same combinations on their one instance, in simulated scenarios."""
    columns = [
        np.mean([row for trial, row in batches.items() if trial.combination == example.combination], axis=0)
        for example in evidence.examples
    ]
    return replace(evidence, unit="scenarios", columns=columns, standing=standing(columns, True), speed=None)


def method_tests(trials: list[Trial], runs: pd.DataFrame) -> Tests | None:
    """Between the methods, each on its own yardstick. Settings on one instance are averaged like seeds."""
    done = runs.dropna(subset="own_score")
    if done.empty:
        return None
    cells = _complete(
        done.groupby(["instance", "setting", "method"], sort=False)["own_score"].mean().unstack()
    )
    if cells.empty or not 1 < cells.shape[1] <= MOST_PAIRED_METHODS:
        return None
    done = done[done["method"].isin(cells.columns)]
    methods = list(done["method"].unique())
    done = done[pd.MultiIndex.from_frame(done[["instance", "setting"]]).isin(cells.index)]
    if block := _block(done):
        table = _means(done, block, "method", "own_score").round(DIGITS)
        return compare_samples({name: table[name].to_numpy() for name in methods}, _UNITS[block])
    samples = _seed_samples(trials, done, "method", "own_score", methods)
    return compare_samples(samples, "seeds", _deterministic(trials, done, "method", samples))


_UNITS: dict[str, Unit] = {"data_set": "instances", "instance": "variants"}


def _block(runs: pd.DataFrame) -> str | None:
    """The column by which runs are paired. Variants of one data set count once among several data sets."""
    return next((column for column in _UNITS if runs[column].nunique() > 1), None)


def _without_failures(evidence: Evidence) -> Evidence:
    """A combination that never gave a schedule is not among the best, however few the instances."""
    failed = frozenset(k for k, column in enumerate(evidence.columns) if column.min() >= NO_SCHEDULE)
    return replace(evidence, standing=replace(evidence.standing, disqualified=failed))


def _with_speed(evidence: Evidence, runs: pd.DataFrame, block: str | None, own_yardstick: bool) -> Evidence:
    """Time decides the whole ranking if the runs had a target, and otherwise a tie for the first place."""
    ranked, names = evidence.standing, dict(enumerate(each.combination for each in evidence.examples))
    to_target = runs["seconds_to_target"]
    if own_yardstick and len(names) > 1 and to_target.notna().all() and np.isfinite(to_target).any():
        speed = compare_speed(runs, {number: names[number] for number in ranked.order}, "target", block)
        places = [speed.numbers.index(number) for number in names]
        p, ranks = ([values[place] for place in places] for values in (speed.standing.p, speed.mean_ranks))
        return replace(
            evidence, speed=speed, standing=replace(ranked, order=speed.numbers, p=p, mean_ranks=ranks)
        )
    tied = {number: names[number] for number in ranked.order if evidence.same(ranked.leader, number)}
    if len(tied) < 2 or ranked.leader in ranked.disqualified:
        return evidence
    runs = runs[runs["combination"].isin(tied.values()) & runs["scheduled"]]
    event: Event = "proof" if runs.groupby("instance")["proved"].any().all() else "value"
    speed = compare_speed(runs, tied, event, block)
    if speed.leads(ranked.leader):
        ranked = replace(ranked, order=[*speed.numbers, *(k for k in ranked.order if k not in tied)])
    return replace(evidence, speed=speed, standing=ranked)


def _means(runs: pd.DataFrame, rows: str, columns: str, value: str) -> pd.DataFrame:
    """Over the seeds first, so that each instance and setting counts once."""
    cells = runs.groupby(list(dict.fromkeys([rows, columns, "instance", "setting"])))[value].mean()
    table = cells.groupby([rows, columns]).mean().unstack()
    return table.reindex(index=runs[rows].unique(), columns=runs[columns].unique())


def _complete(table: pd.DataFrame) -> pd.DataFrame:
    """Without the instances that lack a combination. If those are most, the rarest combinations go first."""
    if (shared := table[table.count(axis=1) > 1]).size:
        table = shared.dropna(axis=1, how="all")  # an instance with one combination compares nothing
    while True:
        whole = table.dropna()
        if 2 * len(whole) >= len(table) or (len(whole) and table.shape[1] == 2):
            return whole
        counts = table.count()[::-1]
        rest = table.drop(columns=counts.idxmin())
        if not (rest.count(axis=1) > 1).any():
            return table.loc[:, table.iloc[0].notna()].dropna()
        table = rest[rest.count(axis=1) > 1].dropna(axis=1, how="all")


def _seed_samples(
    trials: list[Trial], runs: pd.DataFrame, column: str, value: str, names: list[str]
) -> dict[str, np.ndarray]:
    """The `value` for each seed, on one instance, of each of the `names` in a `column` of the runs.

    A deterministic method's result is a constant, to set against every seed of the others. If all are
    deterministic, each has one observation, however often it was run.
    """
    own = {name: runs[runs[column] == name] for name in names}
    samples = {name: _observations(each, value) for name, each in own.items()}
    constants = [
        name
        for name, sample in samples.items()
        if is_constant(sample) and _ignores_seeds([trials[row] for row in own[name].index])
    ]
    longest = max((len(sample) for name, sample in samples.items() if name not in constants), default=1)
    return samples | {name: np.full(longest, samples[name][0]) for name in constants}


def _deterministic(
    trials: list[Trial], runs: pd.DataFrame, column: str, samples: dict[str, np.ndarray]
) -> set[str]:
    """The names in a `column` of the runs whose sample only repeats the result of a deterministic method."""
    return {
        name
        for name, sample in samples.items()
        if len(sample) > 1
        and is_constant(sample)
        and all(trials[row].is_deterministic for row in runs.index[runs[column] == name])
    }


def _observations(runs: pd.DataFrame, value: str) -> np.ndarray:
    """One for each replicate. Of several kinds of seed, one that never changes the result adds none."""
    scores = runs.groupby("seeds", sort=False)[value].mean().round(DIGITS).to_dict()
    for place in range(len(runs["seeds"].iloc[0])):
        without = {(*seeds[:place], "", *seeds[place + 1 :]): score for seeds, score in scores.items()}
        unchanged = all(
            without[*seeds[:place], "", *seeds[place + 1 :]] == each for seeds, each in scores.items()
        )
        if unchanged and len(without) > 1:
            scores = without
    return np.array(list(scores.values()))


def _ignores_seeds(trials: list[Trial]) -> bool:
    """Whether a method is known to be deterministic, or took the very same steps with several seeds."""
    if all(trial.is_deterministic or not trial.scheduled for trial in trials):
        return True
    courses = {
        (trial.setting, trial.result.schedule, tuple(point[1:] for point in trial.result.curve))
        for trial in trials
        if trial.scheduled
    }
    return len(courses) == len({trial.setting for trial in trials}) < len(trials)


def _effects(runs: pd.DataFrame, block: str, examples: list[Trial]) -> list[Effect]:
    """Whether the best method depends on the setting is also asked of each setting's own yardstick."""
    names = [example.combination for example in examples]
    common, levels = _means(runs, block, "combination", "score")[names], [each.factors for each in examples]
    if "own_score" not in runs:
        return effects(common.to_numpy(), levels, scale=np.log1p)
    own = _means(runs, block, "combination", "own_score")[names].to_numpy()

    def on_own_yardsticks(first: str, second: str) -> np.ndarray | None:
        return own if is_yardstick_key(first) != is_yardstick_key(second) else None

    return effects(common.to_numpy(), levels, on_own_yardsticks, np.log1p)


def _seed_effects(
    runs: pd.DataFrame, examples: list[Trial], columns: list[np.ndarray], ranked: Standing
) -> list[Effect]:
    """On one instance. Seeds serve as blocks only if each gives every combination a result of its own.

    A lone factor matters exactly if the ranking tells two of its values apart.
    """
    replicates = runs["seeds"].nunique()
    crossed = (runs.groupby("combination")["seeds"].nunique() == replicates).all()
    independent = crossed and all(len(column) == replicates for column in columns)
    if independent:
        runs = runs.assign(replicate=runs["seeds"].map(str))
    found = _effects(runs, "replicate" if independent else "instance", examples)
    if len(found) == 1 and len({key for example in examples for key in example.factors}) == 1:
        return [replace(found[0], p=min(ranked.p))]
    return found
