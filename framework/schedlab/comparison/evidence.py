"""Arranges the runs' scores by combination and by unit of evidence, then ranks and tests them."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial, is_yardstick_key
from schedlab.comparison.statistics.best import Standing, standing, without_copies
from schedlab.comparison.statistics.exact import DIGITS
from schedlab.comparison.statistics.factors import Effect, effects
from schedlab.comparison.statistics.pairs import Tests, compare_samples

MOST_PAIRED_METHODS = 60
Unit = Literal["instances", "seeds", "scenarios"]


@dataclass(frozen=True)
class Evidence:
    """The combinations that met the same `instances`. Each has one of its trials in `examples`.

    A column has a combination's score on each instance. With one instance it has the score of each
    seed, or of each batch of simulated scenarios.
    """

    examples: list[Trial]
    instances: list[str]
    unit: Unit
    columns: list[np.ndarray]
    standing: Standing
    effects: list[Effect] = field(default_factory=list)

    @property
    def ranked(self) -> list[Trial]:
        return [self.examples[number] for number in self.standing.order]

    @property
    def paired(self) -> bool:
        return self.unit != "seeds"

    @property
    def testable(self) -> bool:
        """Whether any combination has more than one observation."""
        return any(len(column) > 1 for column in self.columns)

    def same(self, first: int, second: int) -> bool:
        """Whether two combinations, by their numbers, have the very same scores."""
        ours, theirs = self.columns[first], self.columns[second]
        return ours.shape == theirs.shape and np.allclose(ours, theirs, rtol=0, atol=1e-9)


def weigh_evidence(trials: list[Trial], runs: pd.DataFrame, named: bool) -> Evidence | None:
    """From the column `score` of `runs`; None if no run has one. A `named` yardstick is the only one used."""
    scored = runs.dropna(subset="score")
    if named:
        scored = scored.drop(columns="own_score")
    if scored.empty:
        return None
    table = _complete(_means(scored, "instance", "combination", "score"))
    scored = scored[scored["instance"].isin(table.index) & scored["combination"].isin(table.columns)]
    firsts = scored.drop_duplicates("combination")
    example = {name: trials[row] for row, name in zip(firsts.index, firsts["combination"])}
    examples, instances = [example[name] for name in table.columns], list(table.index)
    if len(instances) > 1:
        columns = list(table.to_numpy().T)
        found = _effects(scored, "instance", examples)
        return Evidence(examples, instances, "instances", columns, standing(columns, True), found)
    columns = [_observations(scored[scored["combination"] == name], "score") for name in table.columns]
    # Among seeds, a rank would depend on how many each combination has.
    ranked = replace(standing(columns, False), mean_ranks=table.round(DIGITS).iloc[0].rank().tolist())
    return Evidence(
        examples, instances, "seeds", columns, ranked, _seed_effects(scored, examples, columns, ranked)
    )


def scenario_evidence(evidence: Evidence, batches: dict[Trial, np.ndarray]) -> Evidence:
    """The same combinations on their one instance, in simulated scenarios."""
    columns = [
        np.mean([row for trial, row in batches.items() if trial.combination == example.combination], axis=0)
        for example in evidence.examples
    ]
    return replace(evidence, unit="scenarios", columns=columns, standing=standing(columns, True))


def method_tests(runs: pd.DataFrame) -> Tests | None:
    """Between the methods, each on its own yardstick. Settings on one instance are averaged like seeds."""
    done = runs.dropna(subset="own_score")
    cells = done.groupby(["instance", "setting", "method"], sort=False)["own_score"].mean().unstack().dropna()
    if cells.empty or not 1 < cells.shape[1] <= MOST_PAIRED_METHODS:
        return None
    methods, table = done["method"].unique(), cells.groupby("instance").mean().round(DIGITS)
    if len(table) > 1:
        return compare_samples({name: table[name].to_numpy() for name in methods}, "instances")
    done = done[pd.MultiIndex.from_frame(done[["instance", "setting"]]).isin(cells.index)]
    samples = {name: _observations(done[done["method"] == name], "own_score") for name in methods}
    return compare_samples(samples, "seeds")


def _means(runs: pd.DataFrame, rows: str, columns: str, value: str) -> pd.DataFrame:
    table = runs.groupby([rows, columns])[value].mean().unstack()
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


def _observations(runs: pd.DataFrame, value: str) -> np.ndarray:
    """One for each replicate on one instance. A seed that never changes the result makes none."""
    scores = runs.groupby("seeds", sort=False)[value].mean().round(DIGITS).to_dict()
    for place in range(len(runs["seeds"].iloc[0])):
        without = {(*seeds[:place], "", *seeds[place + 1 :]): score for seeds, score in scores.items()}
        if all(without[*seeds[:place], "", *seeds[place + 1 :]] == score for seeds, score in scores.items()):
            scores = without
    return without_copies(np.array(list(scores.values())))


def _effects(runs: pd.DataFrame, block: str, examples: list[Trial]) -> list[Effect]:
    """Whether the best method depends on the setting is also asked of each setting's own yardstick."""
    names = [example.combination for example in examples]
    common, levels = _means(runs, block, "combination", "score")[names], [each.factors for each in examples]
    if "own_score" not in runs:
        return effects(common.to_numpy(), levels)
    own = _means(runs, block, "combination", "own_score")[names].to_numpy()

    def on_own_yardsticks(first: str, second: str) -> np.ndarray | None:
        return own if is_yardstick_key(first) != is_yardstick_key(second) else None

    return effects(common.to_numpy(), levels, on_own_yardsticks)


def _seed_effects(
    runs: pd.DataFrame, examples: list[Trial], columns: list[np.ndarray], ranked: Standing
) -> list[Effect]:
    """On one instance. Seeds serve as blocks only if each gives every combination a result of its own.

    A lone factor matters exactly if the ranking tells two of its values apart.
    """
    replicates = runs["seeds"].nunique()
    independent = all(len(column) == replicates for column in columns)
    if independent:
        runs = runs.assign(replicate=runs["seeds"].map(str))
    found = _effects(runs, "replicate" if independent else "instance", examples)
    if len(found) == 1 and len({key for example in examples for key in example.factors}) == 1:
        return [replace(found[0], p=min(ranked.p))]
    return found
