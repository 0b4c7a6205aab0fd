"""Separates the data rows under a header from totals, notes and side calculations."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import fmean

from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.layout.headers import Header, Trust
from schedlab.tables.layout.summaries import (
    AGGREGATES,
    FOOTERS,
    SUBTOTALS,
    SUMMARY_WORDS,
    TOTAL_WORDS,
    Aggregate,
    Quantifier,
    is_summary_word,
    mixes_aggregates,
    sums_up,
)
from schedlab.tables.layout.vocabulary import MAY_BE_EMPTY
from schedlab.tables.names import key
from schedlab.tables.values import is_value

_NAMING = {"customers": ("customer",), "criteria": ("criterion",), "resources": ("resource",)}
"""The fields that name a table's rows, where those are not its jobs or machines."""
_ESSENTIAL = ("processing_time", "due_date", "rate", "unit_time")
_TOTALS, _NOTE = "totals or averages", "a heading or a note"
_CALCULATIONS = "notes or calculations below the table"


def body_rows(
    grid: Grid, names: list[str], rows: list[Row], meaning: Callable[[str], Header | None]
) -> list[Row]:
    """The data rows. One that may be an incomplete record is kept, so that it is refused, not lost."""
    body = _Body(grid, names, rows, meaning)
    skipped: dict[str, list[int]] = defaultdict(list)
    after_gap, previous = False, rows[0].number if rows else 0
    for index, row in enumerate(rows):
        after_gap = bool(body.rows) and (after_gap or row.number > previous + 1)
        previous = row.number
        if body.starts_another_table(row, rows[index + 1 : index + 2], after_gap):
            skipped[_CALCULATIONS] += [each.number for each in rows[index:]]
            break
        if reason := body.reason_to_skip(row, after_gap, is_last=_ends_records(rows, index, body.label)):
            skipped[reason].append(row.number)
            after_gap = after_gap or reason == _TOTALS
        else:
            body.add(row, after_gap)
            after_gap = after_gap and not body.is_named_alike(row)
    for reason, numbers in skipped.items():
        grid.skip(numbers, reason)
    body.warn_if_last_row_is_total()
    return grid.without_hidden(body.rows)


class _Body:
    """The data rows accepted so far, against which each further row is classified.

    `label` is the column of row names. `after_gap` says that a row follows an empty row or a total.
    """

    def __init__(
        self, grid: Grid, names: list[str], rows: list[Row], meaning: Callable[[str], Header | None]
    ) -> None:
        self.grid, self.names, self.all_rows = grid, names, rows
        fields = {k: found for k, name in enumerate(names) if name and (found := meaning(name))}
        self.label, self.has_names = _label_column(
            names, rows, fields, _NAMING.get(grid.name, ("job", "machine"))
        )
        self.known = [k for k in fields or range(len(names)) if names[k] and k != self.label]
        self.required = [k for k in self.known if k not in fields or _is_required(fields[k])]
        self.rows: list[Row] = []
        self.group_start = 0
        self.labels: set[str] = set()
        self.patterns: set[str] = set()
        self.always_filled: list[int] = []
        """The required columns in which every row so far has a value."""

    def add(self, row: Row, after_gap: bool) -> None:
        label = text(row.cells[self.label])
        if after_gap and label and not self.is_named_alike(row):
            self._warn_of_row(row, "it stands apart from the rows above")
        columns = self.always_filled if self.rows else [k for k in self.required if is_value(row.cells[k])]
        self.always_filled = [k for k in columns if row.cells[k] != ""]
        self.rows.append(row)
        self.labels.add(label)
        self.patterns.add(_name_pattern(label))

    def is_named_alike(self, row: Row) -> bool:
        label = text(row.cells[self.label])
        return bool(label) and _name_pattern(label) in self.patterns

    def starts_another_table(self, row: Row, following: list[Row], after_gap: bool) -> bool:
        if self._repeats_header(row):
            return after_gap and any(text(each.cells[self.label]) in self.labels for each in following)
        if not after_gap:
            return False
        is_header = len(row.filled) > 1 and not any(is_value(row.cells[k]) for k in row.filled)
        is_record = self.is_named_alike(row) and _name_pattern(text(row.cells[self.label])) != "words"
        heads_values = any(is_value(cell) for each in following for cell in each.cells)
        return is_header and bool(self.always_filled) and heads_values and not is_record

    def reason_to_skip(self, row: Row, after_gap: bool, is_last: bool) -> str | None:
        filled = row.filled
        first = text(row.cells[filled[0]])
        if self._repeats_header(row):
            return "the header again"
        if first.startswith("# ") and not any(text(row.cells[k])[:1].isdigit() for k in filled):
            return _NOTE
        if self._is_summary(row, is_last):
            self.group_start = len(self.rows)
            return _TOTALS
        if len(filled) == 1 and self.known and not is_value(row.cells[filled[0]]):
            return _NOTE if self._is_note(row, first, after_gap, is_last) else None
        if after_gap and not self._is_like_a_record(row):
            return _CALCULATIONS
        return None

    def warn_if_last_row_is_total(self) -> None:
        if len(self.rows) > 3 and not self.is_like_earlier(self.rows[-1]):
            last = self.rows.pop()
            if self._adds_up(last, (sum,)):
                self._warn_of_row(last, "its numbers are the sum of those above")
            self.rows.append(last)

    def is_like_earlier(self, row: Row) -> bool:
        label = text(row.cells[self.label])
        return _name_pattern(label) != "words" and _name_pattern(label) == _name_pattern(
            text(self.rows[0].cells[self.label])
        )

    def _warn_of_row(self, row: Row, why: str) -> None:
        self.grid.notes.warn(
            f"{self.grid.where}: {self.grid.name_rows([row.number])} ('{text(row.cells[self.label])}') is "
            f"read as part of the table, although {why}. If it is a total or a note, delete it."
        )

    def _repeats_header(self, row: Row) -> bool:
        if not row.cells[self.label] or not self.names[self.label].startswith(text(row.cells[self.label])):
            return False
        return len(row.filled) > 1 and all(self.names[k].startswith(text(row.cells[k])) for k in row.filled)

    def _is_note(self, row: Row, words: str, after_gap: bool, is_last: bool) -> bool:
        """Whether a row with a single text cell is a note, rather than a record that lacks its numbers."""
        if words.endswith(":") or len(words.split()) > 3 or row.cells[self.label] == "":
            return True
        if not self.rows:
            following = next((each for each in self.grid.rows if each.number > row.number), row)
            return _name_pattern(words) != _name_pattern(text(following.at(self.label)))
        if _name_pattern(words) == "words" and "words" in self.patterns:
            return after_gap and (" " in words or not is_last)
        return not self.is_named_alike(row) and (after_gap or " " in words or not is_last)

    def _is_like_a_record(self, row: Row) -> bool:
        if self.is_named_alike(row) and _name_pattern(text(row.cells[self.label])) != "words":
            return True
        if text(row.cells[self.label]).endswith((":", "=")) or (
            row.cells[self.label] == "" and "" not in self.patterns
        ):
            return len(self.always_filled) > 1 and all(is_value(row.cells[k]) for k in self.always_filled)
        given = [k for k in self.always_filled if row.cells[k] != ""]
        if self.is_named_alike(row) and len(given) > 1:
            return True
        return len(given) == len(self.always_filled) and (
            not given or any(is_value(row.cells[k]) for k in given)
        )

    def _is_summary(self, row: Row, is_last: bool) -> bool:
        label = text(row.cells[self.label])
        words = [
            cell for cell in row.cells[: self.label + 3] if isinstance(cell, str) and is_summary_word(cell)
        ]
        if not label and "" not in self.patterns and self.rows:
            all_named = len(self.labels) == len(self.rows) > 1
            is_called_so = any(key(word) not in SUMMARY_WORDS - TOTAL_WORDS for word in words)
            return self.has_names and (is_called_so or (all_named and self._adds_up(row, (sum,))))
        lacks_values = any(row.cells[k] == "" for k in self.always_filled)
        if label not in words or not self.has_names:
            is_total = any(key(word) in TOTAL_WORDS for word in words) and not self.is_named_alike(row)
            is_footer = is_last and key(label) in TOTAL_WORDS and bool(self.rows)
            return is_footer or (is_total and len(self.rows) > 1 and self._adds_up(row, (sum,)))
        if lacks_values or self._is_confirmed_summary(row, key(label), is_last):
            return True
        if is_last or key(label) not in AGGREGATES:
            self._warn_of_row(row, "it is named like a total")
        return False

    def _is_confirmed_summary(self, row: Row, word: str, is_last: bool) -> bool:
        """Whether a complete row that is named like a summary is one. A job may be named Min or Total."""
        if word in AGGREGATES:
            is_footer = is_last and len(self.rows) > 1
            return is_footer and sums_up(row, self.rows, self.known, (AGGREGATES[word],), all)
        if word not in TOTAL_WORDS or not self.rows:
            return self._adds_up(row, (sum, fmean))
        following = (each for each in self.all_rows if each.number > row.number and len(each.filled) > 1)
        if word in FOOTERS and is_last and next(following, None) is None:
            return True
        groups = (self.rows, self.rows[self.group_start :])
        is_placed = is_last or word in SUBTOTALS
        is_mixed = any(mixes_aggregates(row, rows, self.always_filled) for rows in groups)
        return (is_placed or is_mixed) and self._adds_up(row, (sum, fmean), any)

    def _adds_up(self, row: Row, ways: Sequence[Aggregate], of_columns: Quantifier = all) -> bool:
        """Whether the row aggregates all rows above, those since a subtotal, or (if first) those below."""
        groups = [self.rows, self.rows[self.group_start :]] if self.rows else [self.all_rows[1:]]
        return any(sums_up(row, rows, self.always_filled or self.known, ways, of_columns) for rows in groups)


def _label_column(
    names: list[str], rows: list[Row], fields: dict[int, Header], kinds: tuple[str, ...]
) -> tuple[int, bool]:
    """The column that names the rows, or else the first; and whether it does hold names."""

    def holds_names(column: int) -> bool:
        cells = [row.cells[column] for row in rows[:200] if len(row.filled) > 1]
        named = [cell for cell in cells if cell != "" and key(cell) not in TOTAL_WORDS]
        return 2 * len(named) >= len(cells) and 2 * len(set(named)) > len(named)

    first = next((k for k, name in enumerate(names) if name), 0)
    naming = sorted((h.trust, h.rank, k) for k, h in fields.items() if h.field in kinds)
    if naming and naming[0][0] <= Trust.STANDARD:
        return naming[0][2], True
    candidates = ([] if first in fields else [first]) + [k for _, _, k in naming]
    return next(((k, True) for k in candidates if holds_names(k)), (first, False))


def _is_required(header: Header) -> bool:
    """Whether an empty cell under this header would be a fault."""
    is_sure = header.trust <= Trust.STANDARD or header.field in _ESSENTIAL
    return is_sure and header.field not in MAY_BE_EMPTY and header.machine is None


def _ends_records(rows: list[Row], index: int, label: int) -> bool:
    """Whether only summaries and notes follow this row, up to the next empty one."""
    for above, row in pairwise(rows[index : index + 10]):
        if row.number > above.number + 1:
            break
        if key(text(row.cells[label])) not in SUMMARY_WORDS and len(row.filled) > 1:
            return False
    return True


@lru_cache(maxsize=100)
def _name_pattern(label: str) -> str:
    """The pattern that the names of one series share, such as WO-17 and WO-204, or A and B."""
    if not any(map(str.isdigit, label)):
        return {0: "", 1: "letter"}.get(len(label), "words")
    return re.sub(r"[^\W\d]+", lambda word: "a" if len(word[0]) < 4 else word[0], re.sub(r"\d+", "9", label))


def unnamed_rows(grid: Grid, names: list[str], rows: list[Row]) -> list[Row]:
    """The data rows of a table whose rows have no names, such as shifts. Only clear non-data is cut."""
    own, others, ended = [], [], False
    for before, row in zip([None, *rows], rows):
        filled, first = row.filled, text(row.cells[row.filled[0]])
        after_gap = before is not None and row.number > before.number + 1
        is_note = len(filled) == 1 and not is_value(first) and (after_gap or " " in first)
        is_header = all(text(row.cells[k]) == names[k] for k in filled[:2])
        ended = (ended or after_gap) and len(filled) < min(3, len(rows[0].filled)) and not is_value(first)
        is_total = key(first) in TOTAL_WORDS and len(filled) < len(rows[0].filled)
        if is_note or is_header or is_total or ended:
            others.append(row.number)
        else:
            own.append(row)
    grid.skip(others, "totals, headings or notes")
    return grid.without_hidden(own)
