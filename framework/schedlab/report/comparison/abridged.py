"""A comparison's tables for people, without uninformative columns. Exports keep every column."""

import re
from dataclasses import replace

from schedlab.comparison.analysis import Comparison
from schedlab.errors import listing
from schedlab.report.comparison.sheets import plain_sheets
from schedlab.report.sheet import Sheet

MAX_FULL_NAMES = 3


def abridged_sheets(comparison: Comparison) -> dict[str, Sheet]:
    """The tables, by the names that `--table` takes."""
    sheets, evidence, tests = plain_sheets(comparison), comparison.evidence, comparison.tests
    if tests and all(pair.p == 1 for pair in tests.pairs):
        del sheets["pairs"]
    if evidence and not evidence.testable and "combinations" in sheets:
        sheets["combinations"] = _without(sheets["combinations"], ["mean_rank", "among_best"])
        if not any(evidence.standing.scores) and not evidence.speed:
            del sheets["combinations"]
    if "factors" in sheets and all(factor["p"] == 1 for factor in comparison.factors):
        sheets["factors"] = _without(sheets["factors"], ["p", "significant"])
    if "combinations" in sheets:
        sheets["combinations"] = _without(sheets["combinations"], ["reached_%"])
    once = ["runs", "best_gap", "total_seconds"] if (comparison.methods["runs"] == 1).all() else []
    sheets["methods"] = _without(sheets["methods"], ["instances", "zero_references", *once])
    if "regret" in sheets and len(sheets["regret"].header) > sheets["regret"].labels + MAX_FULL_NAMES:
        short = [short_setting(name) for name in sheets["regret"].header]
        sheets["regret"] = replace(sheets["regret"], header=short)
    # In these tables, a column of zeros is a method that was always best.
    return {
        name: sheet if name in ("by", "by_time", "capacity", "regret") else _without_zeros(sheet)
        for name, sheet in sheets.items()
    }


def short_setting(setting: str) -> str:
    """Shortens "ranking=alpha_cut ranking.alpha=0.5" to "alpha_cut alpha=0.5"."""
    without_groups = re.sub(r"(^| )\w+=", r"\1", setting)
    return re.sub(r"(^| )(?:\w+\.)+(?=\w+=)", r"\1", without_groups)


def _without(sheet: Sheet, names: list[str]) -> Sheet:
    """Drops these columns, and the sentences of the note that explain them."""
    sentences = re.split(r"(?<=\.) ", sheet.note)
    note = " ".join(each for each in sentences if each.partition(" ")[0] not in names)
    kept = [number for number, name in enumerate(sheet.header) if name not in names]
    return replace(sheet.with_columns(kept), note=note)


def _without_zeros(sheet: Sheet) -> Sheet:
    short = sheet.without_zero_columns()
    zero = [
        name for name in ("score", "mean_gap", "on_time") if name in sheet.header and name not in short.header
    ]
    return replace(short, note=f"{sheet.note} 0 in every row: {listing(zero)}.") if zero else short
