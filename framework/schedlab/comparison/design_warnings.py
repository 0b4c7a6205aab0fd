"""Warnings about a design. To add one, write a function like those below and list it in `CHECKS`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schedlab.comparison import fairness
from schedlab.comparison.code_versions import has_code_version
from schedlab.comparison.design import Trial
from schedlab.comparison.evidence import MOST_PAIRED_METHODS, Evidence, scenario_evidence
from schedlab.comparison.scores.common import CommonScores
from schedlab.comparison.scores.references import Claims
from schedlab.comparison.summaries.methods import BLOCK
from schedlab.errors import counted, listing


@dataclass(frozen=True)
class Design:
    """What a check may look at. `runs` has a row for each of the `trials`."""

    trials: list[Trial]
    runs: pd.DataFrame
    evidence: Evidence | None
    common: CommonScores
    claims: Claims
    never_ran: int


Check = Callable[[Design], Iterator[str]]


def design_warnings(design: Design, checks: list[Check] | None = None) -> list[str]:
    return [warning for check in checks or CHECKS for warning in check(design)]


def _lost_runs(design: Design) -> Iterator[str]:
    if design.never_ran:
        yield f"{design.never_ran} of the sweep's runs never started; type it again to run them."
    if lost := sum(trial.finished and not trial.scheduled for trial in design.trials):
        yield (
            f"{counted(lost, 'run')} failed or gave no schedule. Gaps leave such runs out; "
            "scores, ranks and tests count them as worst."
        )
    if unfinished := sum(not trial.finished for trial in design.trials):
        yield f"Left out: {counted(unfinished, 'run')}, killed or still running."


def _missing_cells(design: Design) -> Iterator[str]:
    runs, evidence = design.runs, design.evidence
    if runs.groupby(["instance", "combination"]).size().nunique() > 1:
        yield "Missing cells: the methods don't all have the same number of seeds on every instance."
    if evidence is None:
        return
    ranked = {example.combination for example in evidence.examples}
    scored = runs.dropna(subset="score")
    if rare := [name for name in scored["combination"].unique() if name not in ranked]:
        yield f"Missing cells: too few shared instances to rank {listing(rare, 4)}."
    if partial := [name for name in scored["instance"].unique() if name not in evidence.instances]:
        yield f"Missing cells: the ranking leaves out {listing(partial, 4)}, for lack of a combination."


def _incomplete_factors(design: Design) -> Iterator[str]:
    if (evidence := design.evidence) is None:
        return
    levels = [example.factors for example in evidence.examples]
    measured = {effect.name for effect in evidence.effects}
    keys = dict.fromkeys(key for each in levels for key in each)
    varied = [key for key in keys if len({each[key] for each in levels if key in each}) > 1]
    if confounded := [key for key in varied if key not in measured]:
        yield (
            f"Incomplete design: the effect of {listing(confounded)} is confounded with that of the other "
            "factors. Run every value with the same values of the others."
        )
    plain = [key for key in varied if all(key in each for each in levels)]
    possible = 1
    for key in plain:
        possible *= len({each[key] for each in levels})
    present = len({tuple(each[key] for key in plain) for each in levels})
    if present < possible and not confounded:
        yield (
            f"Incomplete design: {present} of the {possible} combinations of {listing(plain)} were run. "
            "Each effect is measured only where the other factors are equal."
        )


def _edited_plugins(design: Design) -> Iterator[str]:
    used = (f"{key}={value}" for trial in design.trials for key, value in trial.factors.items())
    if edited := [name for name in dict.fromkeys(used) if has_code_version(name)]:
        yield f"A plugin was edited, so each version stands alone. Oldest first: {listing(edited)}."


def _odd_references(design: Design) -> Iterator[str]:
    runs = design.runs
    only_capacity_varies = all(trial.capacity and not trial.factors for trial in design.trials)
    zero = runs.loc[runs["zero_reference"] | runs["zero_best"], "instance"].nunique()
    if zero and not only_capacity_varies:
        ranking = " In the ranking, missing the 0 scores 100 plus the value." * bool(runs["zero_best"].any())
        yield (
            f"The reference is 0 on {counted(zero, 'instance')}, where a relative gap is undefined. "
            f"Mean gaps leave such instances out.{ranking}"
        )
    for conflict, instances in runs[runs["conflict"] != ""].groupby("conflict")["instance"]:
        names = listing(instances.unique(), 3)
        yield f"For {names}, the published value {conflict}. Check that it is for the same problem."
    if runs.dropna(subset="cost").groupby(BLOCK)["yardstick"].nunique().max() > 1:
        yield "Some runs with the same setting have different models or goals; each gap is within its own."
    if runs["method"].nunique() > MOST_PAIRED_METHODS:
        yield f"There is no table of pairs for more than {MOST_PAIRED_METHODS} methods."


def _arithmetic_mean_disagrees(design: Design) -> Iterator[str]:
    """A paper's table shows arithmetic mean gaps, so its reader would see another winner."""
    evidence = design.evidence
    if evidence is None or len(evidence.instances) == 1 or evidence.ranks_by_target:
        return
    examples = {example.combination: example for example in evidence.examples}
    runs = design.runs[~design.runs["zero_best"]].dropna(subset="score")
    runs = runs[runs["instance"].isin(evidence.instances) & runs["combination"].isin(examples)]
    gaps = runs.groupby(["combination", "instance"])["common_gap"].mean().groupby("combination").mean()
    leader = evidence.ranked[0]
    lead = gaps.get(leader.combination, np.nan)
    if np.isfinite(lead) and gaps.min() < lead - 1e-6:
        mean = "The arithmetic mean"
        if zeros := len(evidence.instances) - runs["instance"].nunique():
            mean += f", without the {counted(zeros, 'instance')} whose best value is 0,"
        yield (
            f"The first place depends on how gaps are averaged. {mean} is {gaps.min():.3g}% "
            f"for {examples[gaps.idxmin()].name}, and {lead:.3g}% for {leader.name}."
        )


def _simulation_disagrees(design: Design) -> Iterator[str]:
    evidence, batches = design.evidence, design.common.batches
    if evidence is None or evidence.unit == "scenarios" or not batches:
        return
    simulated = scenario_evidence(evidence, batches)
    if evidence.standing.leader in simulated.standing.beaten:
        yield (
            f"The verdict is on the crisp values that were solved for. When the fuzzy data is simulated, "
            f"{simulated.ranked[0].name} is ahead; `--yardstick simulation` ranks by that."
        )


FAIRNESS_CHECKS: list[Check] = [
    lambda design: fairness.refuted_claims(design.trials, design.claims),
    lambda design: fairness.overruns(design.trials),
    lambda design: fairness.unequal_budgets(design.trials),
    lambda design: fairness.shared_streams(design.trials),
    lambda design: fairness.tuned_on_these_instances(design.trials),
]
RANKING_CHECKS: list[Check] = [_missing_cells, _incomplete_factors]
CHECKS: list[Check] = [
    _lost_runs,
    *FAIRNESS_CHECKS,
    *RANKING_CHECKS,
    _edited_plugins,
    _odd_references,
    _arithmetic_mean_disagrees,
    _simulation_disagrees,
]
