"""Recognises rows of totals and averages, by their labels and by their numbers."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from statistics import fmean, median

from schedlab.tables.cells.grid import Row
from schedlab.tables.layout import vocabulary
from schedlab.tables.names import by_spelling, key, key_set, words_of
from schedlab.tables.values import approximate_value

Aggregate = Callable[[list[float]], float]
Quantifier = Callable[[Iterable[bool]], bool]
_OTHERS: dict[Aggregate, str] = {
    fmean: "mean media",
    median: "median",
    max: "max maximum makespan cmax",
    min: "min minimum",
    len: "count anzahl",
    sum: "ergebnis",
}
AGGREGATES = by_spelling(_OTHERS)
"""These words may also be names, so the numbers must confirm them."""
SUBTOTALS = key_set(vocabulary.SUBTOTALS)
TOTAL_WORDS = SUBTOTALS | key_set(f"{vocabulary.SUMS} {vocabulary.AVERAGES}")
FOOTERS = key_set(f"{vocabulary.SUMS} grandtotal gesamtsumme geneltoplam")
"""In a table's last row, these mean a total even if its numbers are out of date."""
SUMMARY_WORDS = TOTAL_WORDS | set(AGGREGATES)


@lru_cache(maxsize=10_000)
def is_summary_word(label: str) -> bool:
    return key(label) in SUMMARY_WORDS or any(word in TOTAL_WORDS for word in words_of(label))


def mixes_aggregates(row: Row, others: list[Row], columns: list[int]) -> bool:
    """Whether each number is an aggregate of its own, as in a total of the hours beside the latest date."""
    stated = [column for column in columns if approximate_value(row.cells[column]) is not None]
    return all(sums_up(row, others, [column], (sum, fmean, min, max, len), all) for column in stated)


def sums_up(
    row: Row, others: list[Row], columns: list[int], ways: Sequence[Aggregate], of_columns: Quantifier
) -> bool:
    """Whether the row's numbers are the others' aggregate, as far as a rounded number can show."""
    stated = {k: number for k in columns if (number := approximate_value(row.cells[k])) is not None}
    parts = {
        k: [part for each in others if (part := approximate_value(each.cells[k])) is not None] for k in stated
    }

    def agrees(way: Aggregate, column: int) -> bool:
        if not parts[column]:
            return False
        if way in (min, max, len):  # nothing is rounded in these
            return math.isclose(way(parts[column]), stated[column])
        return math.isclose(way(parts[column]), stated[column], rel_tol=0.002, abs_tol=0.051)

    return bool(stated) and any(of_columns(agrees(way, column) for column in stated) for way in ways)
