"""The tables that describe a comparison."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from schedlab.comparison.analysis import Comparison
from schedlab.comparison.scores.gaps import NO_SCHEDULE
from schedlab.comparison.scores.scenarios import SAMPLES
from schedlab.errors import counted, listing
from schedlab.report.sheet import Rounded, Sheet

MARKS = {
    "†": "Some runs gave no feasible schedule, and are left out.",
    "‡": "Not run on all the instances, so it can't be compared with the others.",
    "§": (
        "Instances whose reference value is 0 are left out. If no others remain, a 0 says that all were "
        "reached, and a dash that some were missed."
    ),
}
LEVELS = (
    "The goal has several levels, and a gap is on the first at which a run falls behind. For "
    "lexicographic those are the objectives in order; for fuzzy_goals, the least membership, "
    "then the mean."
)
TARGET = "Runs stopped at a target, so a smaller gap is not better: compare their success and their times."
ZERO_BEST = "Missing a best value of 0 counts as a gap of 100% plus the value."
UNTIMED = "A run that failed has no time, and adds nothing to a total."
RANKED = ("combinations", "factors", "pairs")
EVENT_COLUMNS = {"target": "on_target_%", "proof": "proved_%", "value": "reached_%"}


def comparison_sheets(comparison: Comparison) -> dict[str, Sheet]:
    """The tables for export, by the names that `--table` takes. Each carries the fairness warnings."""
    return {
        name: replace(
            sheet, caveats=[*sheet.caveats, *comparison.notes, *comparison.ranking_notes * (name in RANKED)]
        )
        for name, sheet in plain_sheets(comparison).items()
    }


def plain_sheets(comparison: Comparison) -> dict[str, Sheet]:
    """The tables without the fairness warnings, for a place that shows those anyway."""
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
            None if row["success_rate"] is None else Rounded(100 * row["success_rate"], 0),
            None if row["seconds"] is None else Rounded(row["seconds"]),
        ]
        for example, row in zip(evidence.ranked, comparison.combinations)
    ]
    mean = "shifted geometric mean" if len(evidence.instances) > 1 else "mean"
    note = (
        f"The score is the {mean} of the gaps to the best schedule, in percent. "
        "among_best is yes unless shown to be worse than the first."
    )
    event = evidence.speed.event if evidence.speed else "value"
    if evidence.speed:
        note += f" seconds is the mean time to {'that score' if event == 'value' else f'the {event}'}."
    caveats = ["The order is by success rate, and then by time."] if evidence.ranks_by_target else []
    if np.isinf(comparison.runs["common_gap"]).any():
        caveats.append(f"No feasible schedule counts as a gap of {NO_SCHEDULE:,.0f}%.")
    if comparison.common.zero_best:
        caveats.append(ZERO_BEST)
    if comparison.common.is_regret:
        caveats.append("Gaps are means over the models and goals swept, so they measure regret among these.")
    header = [*keys, "score", "95% interval", "mean_rank", "among_best", EVENT_COLUMNS[event], "seconds"]
    return Sheet("Combinations", header, rows, note, len(keys), caveats)


def _capacity(comparison: Comparison) -> Sheet | None:
    if comparison.capacity is None:
        return None
    note = "The values reached, each with the run's own capacity, as means over any seeds and data sets."
    frame = comparison.capacity.reset_index().replace({"combination": {"": None}})
    sheet = _from_frame("Capacity", frame, note, exact=tuple(comparison.capacity))
    lost = not comparison.runs["scheduled"].all()
    caveats = ["Runs without a schedule are left out, and so is a data set that some row lacks."] * lost
    return replace(sheet, caveats=caveats)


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
    cells, gaps = classes.cells.to_dict("index"), classes.measure == "gap"

    def cell(row: str, column: str) -> Any:
        found = cells[row, column]
        if found["lost"] == found["runs"]:
            return "no schedule" if found["runs"] else None
        marks = _marks(found["lost"], found["met"] < classes.instances[row], found["zeros"])
        return Rounded(found["mean"], 2, found["best"], marks)

    rows = [
        [
            row,
            int(classes.instances[row]) if classes.name != "instance" else None,
            *(cell(row, column) for column in classes.columns),
            classes.references[row] if gaps else None,
        ]
        for row in classes.rows
    ]
    common, caveats = comparison.common, _gap_caveats(comparison)
    note = f"The mean gap to the {'reference' if gaps else 'best schedule found'}, in percent."
    if classes.cells["best"].any():
        note += " The best of each row is bold."
    if not gaps:
        basis = "in the simulation" if common.simulated else "on a common model and goal"
        caveats.append(f"Schedules are scored {basis}{f', with {common.named}' if common.named else ''}.")
        if common.is_regret:
            caveats.append(
                f"Gaps are means over the {common.count} models and goals swept: regret among these."
            )
    header = [classes.name, "instances", *classes.columns, "reference"]
    return Sheet(f"By {classes.name}", header, rows, note, caveats=caveats, marks=MARKS)


def _class_times(comparison: Comparison) -> Sheet | None:
    if (classes := comparison.classes) is None:
        return None
    cells = classes.cells.to_dict("index")

    def pair(row: str, column: str) -> list[Any]:
        found = cells[row, column]
        marks = _marks(False, found["met"] < classes.instances[row], False)
        return [Rounded(found["seconds"], mark=marks), found["proofs"]] if found["runs"] else [None, None]

    rows = [
        [
            row,
            int(classes.instances[row]),
            *(each for column in classes.columns for each in pair(row, column)),
        ]
        for row in classes.rows
    ]
    header = [f"{column} {measure}" for column in classes.columns for measure in ("seconds", "proofs")]
    note = "The total time of each method's runs, and how many of them proved optimality."
    header = [classes.name, "instances", *header]
    return Sheet(
        f"Time by {classes.name}", header, rows, note, caveats=_time_caveats(comparison), marks=MARKS
    )


def _methods(comparison: Comparison) -> Sheet:
    note = (
        "Each run is measured on its own model and goal. Gaps are in percent of the reference; "
        "hits are runs that reach the best known value."
    )
    methods, instances = comparison.methods, comparison.runs["instance"].nunique()
    sheet = _from_frame("Methods", methods, note, exact=("mean_objective",))
    rows, place = [list(row) for row in sheet.rows], sheet.header.index("mean_gap")
    for row, each in zip(rows, methods.itertuples()):
        marks = _marks(each.failed + each.no_schedule, each.instances < instances, each.zero_references)
        row[place] = Rounded(each.mean_gap, mark=marks)
    return replace(
        sheet, rows=rows, caveats=_gap_caveats(comparison) + _time_caveats(comparison), marks=MARKS
    )


def _marks(*applies: object) -> str:
    """The footnote marks that apply, given a flag for each of `MARKS` in their order."""
    return "".join(mark for mark, is_set in zip(MARKS, applies) if is_set)


def _gap_caveats(comparison: Comparison) -> list[str]:
    has_levels = any(len(trial.key) > 1 for trial in comparison.trials if trial.scheduled)
    has_target = np.isfinite(comparison.runs["seconds_to_target"]).any()
    return [caveat for caveat, applies in ((LEVELS, has_levels), (TARGET, has_target)) if applies]


def _time_caveats(comparison: Comparison) -> list[str]:
    runs = comparison.runs
    return [UNTIMED] if (runs["seconds"].isna() & runs["own_score"].notna()).any() else []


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
        f"{'Mann-Whitney, or the sign test against a constant,' if tests.unit == 'seeds' else 'Wilcoxon'} "
        f"over {tests.count} {tests.unit}, with each run on its own model and goal. The effect is "
        "the rank-biserial correlation, and gap_difference that of the mean gaps to the best found."
    )
    caveats = _gap_caveats(comparison)
    if (comparison.runs["own_score"] >= NO_SCHEDULE).any():
        caveats.append(f"No feasible schedule counts as a gap of {NO_SCHEDULE:,.0f}%.")
    if comparison.runs["zero_reference"].any():
        caveats.append(ZERO_BEST)
    if tests.unit == "seeds" and any(pair.p == 0 for pair in tests.pairs):
        note += " p is 0 between deterministic methods, which need no test."
    if len(rows) > 1 and tests.unit != "seeds":
        note += f" p_holm corrects for all {counted(len(rows), 'pair')}, so it may not be the verdict's p."
    return Sheet("Pairs", header, rows, note, 2, caveats)


def _regret(comparison: Comparison) -> Sheet | None:
    if comparison.regret is None:
        return None
    note = "Each row's schedules on each column's model and goal: the mean gap to the best, in percent."
    caveats = _gap_caveats(comparison)
    if comparison.common.zero_best or comparison.runs["zero_reference"].any():
        caveats.append(ZERO_BEST)
    if (comparison.regret == math.inf).any(axis=None):
        caveats.append(
            "infeasible: in at least one run, the row had no schedule or broke the column's rules."
        )
    return replace(_from_frame("Regret", comparison.regret.reset_index(), note), caveats=caveats)


def _simulation(comparison: Comparison) -> Sheet | None:
    if (simulation := comparison.simulation) is None:
        return None
    note = (
        f"Each schedule replayed under the same {SAMPLES} samples of the fuzzy data. on_time is in percent "
        "of its jobs; a mean's 95% interval is the mean ± its margin."
    )
    lost = not comparison.runs["scheduled"].all()
    caveats = ["Runs without a schedule are left out."] if lost else []
    return replace(_from_frame("Simulation", simulation.reset_index(), note), caveats=caveats)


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
    "by_time": _class_times,
    "capacity": _capacity,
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
