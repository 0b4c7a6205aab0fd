"""The tables that describe a comparison."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from schedlab.comparison.analysis import Comparison
from schedlab.comparison.scores.gaps import WORST_SCORE
from schedlab.comparison.scores.scenarios import SAMPLES
from schedlab.errors import counted, listing
from schedlab.report.sheet import Rounded, Sheet


def comparison_sheets(comparison: Comparison) -> dict[str, Sheet]:
    """Those that apply, with all their columns, by the names that `--table` takes."""
    sheets = {name: build(comparison) for name, build in _BUILDERS.items()}
    return {name: sheet.without_empty_columns() for name, sheet in sheets.items() if sheet and sheet.rows}


def _combinations(comparison: Comparison) -> Sheet | None:
    if (evidence := comparison.evidence) is None or len(evidence.examples) < 2:
        return None
    keys = list(dict.fromkeys(key for example in evidence.examples for key in example.factors))
    rows = [
        [
            *(example.factors.get(key) for key in keys),
            Rounded(row["score"]),
            row["interval"] and tuple(map(Rounded, row["interval"])),
            Rounded(row["mean_rank"], 2),
            _yes(row["among_best"]),
        ]
        for example, row in zip(evidence.ranked, comparison.combinations)
    ]
    note = (
        "The score is the mean gap, in percent, to the best schedule on the common yardstick; no schedule "
        "counts as 200. among_best is yes unless shown to be worse than the first."
    )
    if (comparison.runs["score"] < comparison.runs["common_gap"].replace(math.inf, math.nan) - 1e-6).any():
        note += " A yardstick that has a gap of 100% or more is scaled down first."
    header = [*keys, "score", "95% interval", "mean_rank", "among_best"]
    return Sheet("Combinations", header, rows, note, labels=len(keys))


def _factors(comparison: Comparison) -> Sheet | None:
    if len(factors := comparison.factors) < 2:
        return None
    rows = [
        [
            each["factor"],
            Rounded(each["share"], 3),
            each["best"],
            Rounded(each["p"]),
            _yes(each["significant"]),
        ]
        for each in factors
    ]
    note = (
        "Each choice's share of the variation within instances; a:b is an interaction. p is Holm-corrected."
    )
    return Sheet("Factors", ["factor", "share", "best", "p", "significant"], rows, note)


def _classes(comparison: Comparison) -> Sheet | None:
    if (classes := comparison.classes) is None:
        return None
    gaps = classes.measure == "gap"

    def cell(row: str, column: str) -> Any:
        mean, lost = classes.means.at[row, column], classes.lost.at[row, column]
        if math.isnan(mean):
            return "no schedule" if lost else None
        return Rounded(mean, 2, bool(classes.best.at[row, column]), "†" if lost else "")

    rows = [
        [
            row,
            int(classes.instances[row]) if classes.name != "instance" else None,
            *(cell(row, column) for column in classes.means),
            classes.references[row] if gaps else None,
        ]
        for row in classes.means.index
    ]
    note = (
        f"The mean {'gap to the reference' if gaps else 'score'}, in percent. The best of each row is bold."
    )
    if classes.lost.any(axis=None):
        note += f" † Some runs gave no schedule, and {'are left out' if gaps else 'count as 200'}."
    return Sheet(f"By {classes.name}", [classes.name, "instances", *classes.means, "reference"], rows, note)


def _methods(comparison: Comparison) -> Sheet:
    note = (
        "Each run on its own yardstick. Gaps are in percent of the reference; "
        "hits are runs that reach the best known value."
    )
    if any(
        trial.score and len(trial.score.levels) > 1 and not trial.score.reference
        for trial in comparison.trials
    ):
        note += " Where a goal has levels, a gap is on the first level at which the run falls behind."
    return _from_frame("Methods", comparison.methods, note, exact=("mean_objective",))


def _pairs(comparison: Comparison) -> Sheet | None:
    if (tests := comparison.tests) is None:
        return None
    header = ["better", "worse", "p", "p_holm", "effect", "gap_difference", "95% interval", "distinguishable"]
    rows = [
        [
            pair.better,
            pair.worse,
            *map(Rounded, (pair.p, pair.p_holm, pair.effect, pair.difference)),
            tuple(map(Rounded, pair.interval)),
            _yes(pair.distinguishable),
        ]
        for pair in tests.pairs
    ]
    note = (
        f"{'Wilcoxon' if tests.unit == 'instances' else 'Mann-Whitney'} over {tests.unit}, "
        "on each setting's own yardstick. The effect is the rank-biserial correlation. "
        "gap_difference is in scores, for which gaps of 100% and more are scaled down."
    )
    if len(rows) > 1:
        note += (
            f" The correction is for all {counted(len(rows), 'pair')}, and so is stricter than the verdict's."
        )
    return Sheet("Pairs", header, rows, note, labels=2)


def _regret(comparison: Comparison) -> Sheet | None:
    if comparison.regret is None:
        return None
    note = "Each row's schedules on each column's yardstick: the mean gap to the best, in percent."
    if (comparison.regret.replace(math.inf, math.nan) >= WORST_SCORE - 1e-6).any(axis=None):
        note += " Where the best is near 0, the worst counts as 100."
    if (comparison.regret == math.inf).any(axis=None):
        note += " infeasible: in at least one run, the row had no schedule or broke the column's rules."
    return _from_frame("Regret", comparison.regret.reset_index(), note)


def _simulation(comparison: Comparison) -> Sheet | None:
    if (simulation := comparison.simulation) is None:
        return None
    note = (
        f"Each schedule replayed under the same {SAMPLES} samples of the fuzzy data. on_time is in percent "
        "of its jobs; a mean's 95% interval is the mean ± its margin."
    )
    if not all(trial.scheduled for trial in comparison.trials):
        note += " Runs without a schedule are left out."
    return _from_frame("Simulation", simulation.reset_index(), note)


def _fronts(comparison: Comparison) -> Sheet | None:
    if comparison.fronts is None:
        return None
    note = "IGD+ and the additive epsilon are distances to the best front known, in shares of its range."
    return _from_frame("Fronts", comparison.fronts.reset_index(), note)


def _moves(comparison: Comparison) -> Sheet | None:
    if not any(each.moved or each.rejected or each.accepted for each in comparison.moves):
        return None
    rows = [
        [
            each.combination,
            len(each.moved),
            *(listing(jobs, 6) for jobs in (each.moved, each.rejected, each.accepted)),
        ]
        for each in comparison.moves
    ]
    note = "The fewest jobs to move in the first combination's schedule to get each other's."
    return Sheet("Jobs that move", ["combination", "moves", "moved", "rejected", "accepted"], rows, note)


def _from_frame(title: str, frame: pd.DataFrame, note: str, exact: tuple[str, ...] = ()) -> Sheet:
    """For a frame whose first columns are the setting and the method."""

    def cell(column: str, value: Any) -> Any:
        if not isinstance(value, float) or (column in exact and abs(value) < 1e4):
            return value
        return "infeasible" if math.isinf(value) else Rounded(value)

    rows = [[cell(column, value) for column, value in row.items()] for row in frame.to_dict("records")]
    return Sheet(title, list(frame), rows, note, labels=2)


def _yes(true: bool) -> str:
    return "yes" if true else "no"


_BUILDERS: dict[str, Callable[[Comparison], Sheet | None]] = {
    "by": _classes,
    "combinations": _combinations,
    "factors": _factors,
    "methods": _methods,
    "pairs": _pairs,
    "fronts": _fronts,
    "regret": _regret,
    "simulation": _simulation,
    "moves": _moves,
}
TABLES = list(_BUILDERS)
