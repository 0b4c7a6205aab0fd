"""Warnings about a design. To add one, write a function like those below and list it in `CHECKS`."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from schedlab.comparison.code_versions import has_code_version
from schedlab.comparison.design import Trial
from schedlab.comparison.evidence import MOST_PAIRED_METHODS, Evidence
from schedlab.comparison.summaries.methods import BLOCK
from schedlab.comparison.tuned_presets import judged_on_training
from schedlab.errors import counted, listing

SHORTEST_LIMIT = 0.5
"""In seconds. A run that ended sooner was not stopped by a default time limit."""


@dataclass(frozen=True)
class Design:
    """What a check may look at. `runs` has a row for each of the `trials`."""

    trials: list[Trial]
    runs: pd.DataFrame
    evidence: Evidence | None
    never_ran: int


def cautions(design: Design) -> list[str]:
    return [warning for check in CHECKS for warning in check(design)]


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


def _unequal_budgets(design: Design) -> Iterator[str]:
    configs = [trial.run.params for trial in design.trials]
    keys = ("budget.seconds", "budget.iterations", "budget.target")
    runs = design.runs.assign(budget=[tuple(config.get(key, "null") for key in keys) for config in configs])
    if runs.groupby(BLOCK)["budget"].nunique().max() > 1:
        yield "Unequal budgets: the methods were not all given the same seconds, iterations and target."
    elif len({config.get("solver.name", config.get("solver")) for config in configs}) > 1:
        limits = {budget[:2] for budget in runs["budget"]}
        if any(iterations != "null" for _, iterations in limits):
            yield "Unequal budgets: an iteration is different work in each solver. Use budget.seconds."
        elif ("null", "null") in limits and any(map(_used_its_time, design.trials)):
            yield "No budget was set, so each solver had its own default time limit. Set budget.seconds."


def _used_its_time(trial: Trial) -> bool:
    """A proof or a dispatch rule would be the same under any time limit."""
    return trial.run.status != "optimal" and trial.run.metrics.get("seconds", 0.0) >= SHORTEST_LIMIT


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
    if tangled := [key for key in varied if key not in measured]:
        yield (
            f"Incomplete design: the effect of {listing(tangled)} can't be told from that of the other "
            "factors. Run every value with the same values of the others."
        )
    plain = [key for key in varied if all(key in each for each in levels)]
    possible = 1
    for key in plain:
        possible *= len({each[key] for each in levels})
    present = len({tuple(each[key] for key in plain) for each in levels})
    if present < possible and not tangled:
        yield (
            f"Incomplete design: {present} of the {possible} combinations of {listing(plain)} were run. "
            "Each effect is measured only where the other factors are equal."
        )


def _edited_plugins(design: Design) -> Iterator[str]:
    used = (f"{key}={value}" for trial in design.trials for key, value in trial.factors.items())
    if edited := [name for name in dict.fromkeys(used) if has_code_version(name)]:
        yield f"A plugin was edited, so each version stands alone. Oldest first: {listing(edited)}."


def _odd_gaps(design: Design) -> Iterator[str]:
    runs = design.runs
    if near_zero := runs.loc[runs["near_zero"], "instance"].nunique():
        yield (
            f"The best value is near 0 on {counted(near_zero, 'instance')}. "
            "There, a gap is in percent of the way to the worst value found."
        )
    if runs.dropna(subset="cost").groupby(BLOCK)["yardstick"].nunique().max() > 1:
        yield "Some runs with the same setting have different yardsticks; each gap is within its own."
    if runs["method"].nunique() > MOST_PAIRED_METHODS:
        yield f"There is no table of pairs for more than {MOST_PAIRED_METHODS} methods."


def _scaling_decides(design: Design) -> Iterator[str]:
    """Scaling a yardstick down for one bad schedule also shrinks the gaps between the good ones."""
    if (evidence := design.evidence) is None or evidence.unit == "scenarios":
        return
    examples = {example.combination: example for example in evidence.examples}
    runs = design.runs.dropna(subset="score")
    runs = runs[runs["instance"].isin(evidence.instances) & runs["combination"].isin(examples)]
    gaps = runs.groupby(["combination", "instance"])["common_gap"].mean().groupby("combination").mean()
    leader = evidence.ranked[0]
    lead = gaps.get(leader.combination, np.nan)
    if np.isfinite(lead) and gaps.min() < lead - 1e-6:
        yield (
            f"The first place depends on the scaling of gaps of 100% and more. By the plain mean gap, "
            f"{examples[gaps.idxmin()].name} has {gaps.min():.3g}% and {leader.name} has {lead:.3g}%."
        )


def _tuned_presets(design: Design) -> Iterator[str]:
    return judged_on_training(design.trials)


CHECKS: list[Callable[[Design], Iterator[str]]] = [
    _lost_runs,
    _tuned_presets,
    _unequal_budgets,
    _missing_cells,
    _incomplete_factors,
    _edited_plugins,
    _odd_gaps,
    _scaling_decides,
]
