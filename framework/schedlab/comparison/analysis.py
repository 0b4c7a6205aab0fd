"""Compares stored runs: `compare` takes them with its options, and returns a `Comparison` of plain data."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from schedlab.comparison.design import Trial, trials_of
from schedlab.comparison.design_warnings import FAIRNESS_CHECKS, RANKING_CHECKS, Design, design_warnings
from schedlab.comparison.evidence import Evidence, collect_evidence, method_tests
from schedlab.comparison.scores.common import CommonScores, common_scores
from schedlab.comparison.scores.own import run_table
from schedlab.comparison.scores.references import Claims, read_references
from schedlab.comparison.selection import Selection
from schedlab.comparison.statistics.pairs import Tests
from schedlab.comparison.summaries.capacity import capacity_table
from schedlab.comparison.summaries.classes import Classes, class_table
from schedlab.comparison.summaries.fronts import front_indicators
from schedlab.comparison.summaries.methods import mean_table, method_table
from schedlab.comparison.summaries.moves import Moves, moves_from_leader
from schedlab.comparison.verdict import verdict
from schedlab.errors import InputError, listing
from schedlab.solving.result import strict
from schedlab.tracking.stored import StoredRun
from schedlab.tracking.yardsticks import StoredYardsticks


@dataclass(frozen=True)
class Comparison:
    """`runs` has a row per trial, `capacity` one per combination and capacity, and the other frames one per
    setting and method.

    `evidence` ranks and tests the combinations on the common yardstick. `tests` is between the methods,
    each on its own yardstick. `notes` are the `warnings` that an exported table must carry with it,
    and `ranking_notes` those that the tables of ranks and tests carry too.
    What doesn't apply is None.
    """

    verdict: str
    warnings: list[str]
    notes: list[str]
    ranking_notes: list[str]
    common: CommonScores
    trials: list[Trial]
    runs: pd.DataFrame
    evidence: Evidence | None
    methods: pd.DataFrame
    tests: Tests | None
    regret: pd.DataFrame | None
    simulation: pd.DataFrame | None
    fronts: pd.DataFrame | None
    classes: Classes | None
    moves: list[Moves]
    capacity: pd.DataFrame | None

    @property
    def combinations(self) -> list[dict[str, Any]]:
        """The best first. `interval` is the score's, at 95%, and `p` that of being worse than the first."""
        if (evidence := self.evidence) is None:
            return []
        standing, intervals, speed = evidence.standing, evidence.intervals(), evidence.speed
        times = dict(zip(speed.numbers, zip(speed.success, speed.seconds))) if speed else {}
        return [
            {
                "combination": evidence.examples[number].combination,
                "score": standing.scores[number],
                "mean_rank": standing.mean_ranks[number],
                "among_best": standing.among_best[number],
                "interval": intervals[number],
                "p": standing.p[number],
                **dict(zip(("success_rate", "seconds"), times.get(number, (None, None)))),
            }
            for number in standing.order
        ]

    @property
    def factors(self) -> list[dict[str, Any]]:
        """The largest share first."""
        return [
            {
                "factor": effect.name,
                "share": effect.share,
                "p": effect.p,
                "significant": effect.significant,
                "best": effect.best,
                "reversal": effect.reversal and asdict(effect.reversal),
            }
            for effect in (self.evidence.effects if self.evidence else ())
        ]

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        regret = self.regret
        if regret is not None:
            regret = regret.rename_axis(columns="yardstick").stack().rename("regret").dropna().to_frame()
            regret["infeasible"] = np.isinf(regret["regret"])
        indexed = {"regret": regret, "simulation": self.simulation, "fronts": self.fronts}
        indexed["capacity"] = self.capacity
        content = {
            "verdict": self.verdict,
            "warnings": self.warnings,
            "combinations": self.combinations,
            "factors": self.factors,
            "tests": self.tests and asdict(self.tests),
            "methods": self.methods.to_dict("records"),
            **{
                name: None if t is None else t.reset_index().to_dict("records") for name, t in indexed.items()
            },
            "by": self.classes and self.classes.records(),
            "moves": [asdict(each) for each in self.moves],
        }
        return dict(strict(content))


def compare(
    runs: Selection | Sequence[StoredRun],
    *,
    yardstick: Sequence[str] = (),
    by: Sequence[str] = (),
    reference: str | None = None,
) -> Comparison:
    """Ranks the combinations among stored runs, and says which choices matter.

    `yardstick` holds "simulation", or words such as "weighting=given", or both. `by` holds the config
    keys, or "instance", that make the rows of `classes`. `reference` is a file of published values.
    """
    selection = runs if isinstance(runs, Selection) else Selection(runs)
    if not selection.runs:
        raise InputError("No runs match, so there is nothing to compare.")
    yardsticks = StoredYardsticks()
    trials = trials_of(selection.runs, yardsticks)
    published, unpublished = _published(trials, reference)
    goals = {trial.yardstick: trial.score for trial in trials if trial.score}
    claims = Claims(selection.stored or selection.runs, yardsticks, goals)
    table, common = run_table(trials, claims, published), common_scores(trials, yardstick)
    table["score"] = [common.scores.get(trial, np.nan) for trial in trials]
    table["common_gap"] = [common.gaps.get(trial, np.nan) for trial in trials]
    table["zero_best"] = table["instance"].isin(common.zero_best)

    evidence, moves = collect_evidence(trials, table, common), []
    if evidence and len(evidence.instances) == 1:
        scores = {
            trial: score for trial, score in common.scores.items() if trial.instance in evidence.instances
        }
        moves = moves_from_leader(evidence.ranked, scores)
    regret, capacity = mean_table(common.regrets), capacity_table(trials, common.outcomes)
    design = Design(trials, table, evidence, common, claims, selection.never_ran)
    return Comparison(
        verdict=verdict(evidence, common, regret, capacity),
        warnings=[*design_warnings(design), *unpublished, *common.notes],
        notes=design_warnings(design, FAIRNESS_CHECKS),
        ranking_notes=design_warnings(design, RANKING_CHECKS),
        common=common,
        trials=trials,
        runs=table,
        evidence=evidence,
        methods=method_table(table),
        tests=None if evidence and evidence.ranks_by_target else method_tests(trials, table),
        regret=regret,
        simulation=mean_table(common.outcomes),
        fronts=mean_table(front_indicators(trials)),
        classes=class_table(trials, table, by, scored=bool(yardstick)) if by else None,
        moves=moves,
        capacity=capacity,
    )


def _published(trials: list[Trial], path: str | None) -> tuple[dict[str, float], list[str]]:
    """The values by instance, and a warning if some have none."""
    if path is None:
        return {}, []
    if any(trial.setting or trial.capacity for trial in trials):
        raise InputError(
            "Reference values hold for one model and goal, and these runs have several. Filter them first."
        )
    instances = list(dict.fromkeys(trial.instance for trial in trials))
    found = read_references(path, instances)
    missing = [name for name in instances if name not in found]
    return found, [f"{path} has no value for {listing(missing)}."] if missing else []
