"""Sentences on what more machines, or more units of a resource, gain."""

from collections.abc import Iterator, Sequence

import pandas as pd

from schedlab.comparison.design import Trial

MOST_NAMED = 6


def values_reached(table: pd.DataFrame, example: Trial, trials: Sequence[Trial]) -> list[list[str]]:
    """Two paragraphs on the example's combination: its values with each capacity, and how sure they are."""
    own = [trial for trial in trials if trial.combination == example.combination and trial.finished]
    rows = table.loc[example.combination].dropna(axis=1, how="all")
    means = "mean " if len(own) > len(rows) else ""
    by = f" by {example.name}" if example.combination else ""
    if len(rows) > MOST_NAMED:
        sentences = [f"The table of capacity has the values reached with each of {len(rows)} capacities."]
    else:
        sentences = [
            f"The {means}{name.replace('_', ' ')} reached{by} is {'; '.join(_values(column.dropna()))}."
            for name, column in rows.items()
        ]
    if rows.empty:
        sentences = ["No data set has a schedule with every capacity, so their values can't be compared."]
    if lost := list(dict.fromkeys(trial.capacity for trial in own if not trial.scheduled)):
        sentences.append(f"Some runs gave no schedule with {'; '.join(lost[:MOST_NAMED])}.")
    if all(trial.run.status == "optimal" for trial in own if trial.scheduled):
        return [sentences, ["Each schedule is proved optimal for its capacity."]]
    return [
        sentences,
        ["Not all schedules are proved optimal, so a small difference may be due to the search."],
    ]


def _values(column: pd.Series) -> Iterator[str]:
    """Each value, with its change from the one before."""
    for (capacity, value), change in zip(column.items(), column.diff()):
        step = "" if pd.isna(change) else f" ({_number(abs(change))} {'less' if change < 0 else 'more'})"
        yield f"{_number(value)} with {capacity}{' (the same)' if abs(change) < 1e-9 else step}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
