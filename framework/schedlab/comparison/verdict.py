"""Puts the analyses together, and says what they can and can't support."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from schedlab.comparison import gaps
from schedlab.comparison.design import Trial, trials_of
from schedlab.comparison.references import read_references
from schedlab.comparison.statistics import Tests, compare_samples
from schedlab.comparison.yardsticks import Crossing, cross
from schedlab.errors import InputError, counted, listing
from schedlab.solving.result import strict
from schedlab.tracking.stored import StoredRun

MAX_TESTED_METHODS = 40


@dataclass(frozen=True)
class Comparison:
    """`runs` has a row per trial, and `methods` one per setting and method."""

    trials: list[Trial]
    runs: pd.DataFrame
    methods: pd.DataFrame
    tests: Tests | None
    crossing: Crossing
    warnings: list[str]

    @property
    def verdict(self) -> str:
        sentences = [self.tests.verdict()] if self.tests else []
        if (regret := self.crossing.regret) is not None:
            worst = regret.max(axis=1).groupby("setting", sort=False).min().round(9)
            safest = listing(worst.index[worst == worst.min()], 4)
            sentences.append(
                "The settings have different yardsticks, "
                "so their objectives are not ranked against each other."
            )
            if worst.max() == 0:
                sentences.append("Each gives a schedule that is best on all of them.")
            elif np.isfinite(worst.min()):
                sentences.append(
                    f"Scored on all of them, the smallest worst regret is {worst.min():.3g}%, by {safest}."
                )
        return (
            " ".join(sentences) or "There is nothing to test: no two methods finished on the same instance."
        )

    def to_dict(self) -> dict[str, Any]:
        regret, simulation = self.crossing.regret, self.crossing.simulation
        if regret is not None:
            regret = regret.stack().rename("regret").reset_index().dropna()
            regret["infeasible"] = np.isinf(regret["regret"])
        tables = {"methods": self.methods, "regret": regret, "simulation": simulation}
        rows = {name: None if table is None else table.to_dict("records") for name, table in tables.items()}
        tests = self.tests and asdict(self.tests)
        return dict(strict({"verdict": self.verdict, "warnings": self.warnings, "tests": tests, **rows}))


def compare(stored: list[StoredRun], reference: str | None = None, never_ran: int = 0) -> Comparison:
    if not stored:
        raise InputError("No runs match, so there is nothing to compare.")
    trials = trials_of(stored)
    warnings = (
        [f"{never_ran} of the sweep's runs never started; type it again to run them."] if never_ran else []
    )
    runs = gaps.run_table(trials, _references(trials, reference, warnings))
    samples, unit, incomplete = gaps.samples(runs)
    tests = compare_samples(samples, unit) if 1 < len(samples) <= MAX_TESTED_METHODS else None
    if len(samples) > MAX_TESTED_METHODS:
        warnings.append(
            f"More than {MAX_TESTED_METHODS} methods are not tested; narrow them down with filters."
        )
    if incomplete:
        warnings.append(
            f"Missing cells: the tests leave out {counted(incomplete, 'combination')} of instance and "
            "setting, for lack of a method."
        )
    crossing = cross(trials)
    warnings += [*_imbalances(trials, runs), *crossing.notes]
    return Comparison(trials, runs, gaps.method_table(runs), tests, crossing, warnings)


def _references(trials: list[Trial], path: str | None, warnings: list[str]) -> dict[str, float]:
    if path is None:
        return {}
    if any(trial.setting for trial in trials):
        raise InputError(
            "Reference values hold for one yardstick, and these runs have several. Filter them first."
        )
    instances = list(dict.fromkeys(trial.instance for trial in trials))
    found = read_references(path, instances)
    if missing := [name for name in instances if name not in found]:
        warnings.append(f"{path} has no value for {listing(missing)}.")
    return found


def _imbalances(trials: list[Trial], runs: pd.DataFrame) -> list[str]:
    found = []
    keys = ("budget.seconds", "budget.iterations", "budget.target")
    budgets = runs.assign(
        budget=[tuple(trial.run.params.get(key, "null") for key in keys) for trial in trials]
    )
    if budgets.groupby(gaps.BLOCK)["budget"].nunique().max() > 1:
        found.append(
            "Unequal budgets: the methods were not all given the same seconds, iterations and target."
        )
    elif len({trial.run.params.get("solver.name", trial.run.params.get("solver")) for trial in trials}) > 1:
        limits = {budget[:2] for budget in budgets["budget"]}
        if any(iterations != "null" for _, iterations in limits):
            found.append(
                "Unequal budgets: an iteration is different work in each solver. Use budget.seconds."
            )
        elif ("null", "null") in limits:
            found.append(
                "No budget was set, so each solver had its own default time limit. Set budget.seconds."
            )
    if runs.groupby([*gaps.BLOCK, "method"]).size().nunique() > 1:
        found.append("Missing cells: the methods don't all have the same number of seeds on every instance.")
    if (lost := int((runs["gap"].isna() & runs["scored"].notna()).sum())) > 0:
        found.append(
            f"{counted(lost, 'run')} failed or gave no schedule. Gaps leave such runs out; "
            "ranks and tests count them as worst."
        )
    if unfinished := int(runs["scored"].isna().sum()):
        found.append(f"Left out: {counted(unfinished, 'run')}, killed or still running.")
    if runs.dropna(subset="cost").groupby(gaps.BLOCK)["yardstick"].nunique().max() > 1:
        found.append("Some runs with the same config have different yardsticks; each gap is within its own.")
    return found
