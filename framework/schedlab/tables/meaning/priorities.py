"""Converts a column of priority classes, such as high and low, to job weights by `data.priorities`."""

import re
from collections.abc import Mapping

import numpy as np

from schedlab.errors import InputError, listing
from schedlab.tables.faults import Faults
from schedlab.tables.layout.headers import Header, Trust
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.names import Labels, by_spelling, key
from schedlab.tables.values import is_value

_USUAL = by_spelling(
    {
        5: "urgent critical rush dringend acil urgente",
        3: "high hoch yüksek alta haute",
        2: "medium normal standard mittel orta media moyenne",
        1: "low niedrig düşük baja basse",
    }
)
_MAX_WORDS = 12


def choose_priority_column(
    table: Table, columns: Columns, priorities: Mapping[str, float], faults: Faults
) -> None:
    """Assigns the "priority" column if `data.priorities` is set, or else suggests that setting."""
    weight, priority = columns.of("weight"), columns.of("priority")
    is_stated = weight is not None and columns.fields["weight", None][0][1].trust == Trust.STATED
    columns.drop("priority")
    if priorities:
        words = Labels(priorities)
        free = [k for k in table.filled if k not in columns.used]
        candidates = [weight] if is_stated else [priority, weight, *free]
        fitting = [k for k in candidates if k is not None and any(word in words for word in table.texts(k))]
        if not fitting:
            raise InputError(f"data.priorities: no column of {table.where} holds {listing(priorities)}.")
        columns.drop("weight")
        columns.fields["priority", None] = [(fitting[0], Header("priority"))]
    elif weight is not None and _holds_words(table, weight) and not any(map(is_value, table.texts(weight))):
        faults.add(
            table.place(table.header_row, weight),
            f"these words need weights, as in {_example(table, weight)}",
        )
        columns.drop("weight")
    elif weight is None and priority is not None and len(set(table.texts(priority))) > 1:
        advice = f"give its values weights, as in {_example(table, priority)}"
        if not _holds_words(table, priority):
            advice = f"set {table.setting('weight', priority)} if more is more urgent, or else {advice}"
        table.grid.notes.alert(
            f"{table.where}: '{table.header[priority]}' is not used, so all jobs weigh the same. To use it, "
            f"{advice}."
        )


def priority_weights(
    table: Table, column: int, priorities: Mapping[str, float], faults: Faults
) -> np.ndarray:
    words, values = Labels(priorities), list(priorities.values())
    weights = np.full((len(table.rows), 3), np.nan)
    for j, word in enumerate(table.texts(column)):
        if (found := words.find(word)) is not None:
            weights[j] = values[found]
        else:
            fault = f"'{word}' is not in data.priorities, which has {listing(priorities)}"
            faults.add(
                table.place(table.rows[j].number, column), fault if word else "the priority is missing"
            )
    return weights


def _holds_words(table: Table, column: int) -> bool:
    words = set(table.texts(column)) - {""}
    return len(words) <= _MAX_WORDS and all(word[:1].isalpha() for word in words)


def _example(table: Table, column: int) -> str:
    """The setting, with weights only if every word is known to mean more or less urgent."""
    words = sorted(set(table.texts(column)) - {""})[:_MAX_WORDS]
    pairs: list[tuple[str, int | str]] = [(word, "WEIGHT") for word in words]
    if all(key(word) in _USUAL for word in words):
        pairs = [(word, _USUAL[key(word)]) for word in sorted(words, key=lambda word: -_USUAL[key(word)])]
    # Words are matched without accents and punctuation, which an override can't hold.
    plain = [
        (word if re.fullmatch(r"[\w ]+", word, re.ASCII) else key(word), weight) for word, weight in pairs
    ]
    return "'data.priorities={" + ",".join(f"{word}:{weight}" for word, weight in plain) + "}'"
