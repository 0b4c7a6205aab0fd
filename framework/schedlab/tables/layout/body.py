"""Which of the rows under a header are the table's own, and which are totals, notes or workings."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from functools import lru_cache
from statistics import fmean, median

from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header
from schedlab.tables.names import key, words_of
from schedlab.tables.values.kinds import is_value, size

_SURE = {key(word) for word in f"{vocabulary.SUMS} {vocabulary.AVERAGES}".split()}
_SUMMARIES = _SURE | {key(word) for word in vocabulary.OTHER_SUMMARIES.split()}
_NAMING = ("job", "name", "machine")
_TOTALS, _NOTE, _WORKINGS = "totals or averages", "a heading or a note", "notes or workings below the table"


@lru_cache(maxsize=10_000)
def is_summary_word(label: str) -> bool:
    return key(label) in _SUMMARIES or any(word in _SURE for word in words_of(label))


def without_hidden(grid: Grid, rows: list[Row]) -> list[Row]:
    hidden = [row.number for row in rows if row.number in grid.hidden_rows]
    if hidden and grid.on_hidden == "skip":
        grid.skip(hidden, "hidden", warn=False)
        return [row for row in rows if row.number not in grid.hidden_rows]
    if hidden and grid.on_hidden is None:
        grid.notes.warn(
            f"{grid.where}: the sheet hides {grid.lines(hidden)}, which is read all the same. Set "
            "data.hidden_rows=skip to leave hidden rows out, or data.hidden_rows=read to keep them."
        )
    return rows


def unnamed_rows(grid: Grid, names: list[str], rows: list[Row]) -> list[Row]:
    """For a list such as the shifts, where only what can't be an entry is left out."""
    own, others, ended = [], [], False
    for before, row in zip([None, *rows], rows):
        filled, first = row.filled, text(row.cells[row.filled[0]])
        apart = before is not None and row.number > before.number + 1
        is_note = len(filled) == 1 and not is_value(first) and (apart or " " in first)
        is_header = all(text(row.cells[k]) == names[k] for k in filled[:2])
        ended = (ended or apart) and len(filled) < min(3, len(rows[0].filled)) and not is_value(first)
        is_total = key(first) in _SURE and len(filled) < len(rows[0].filled)
        if is_note or is_header or is_total or ended:
            others.append(row.number)
        else:
            own.append(row)
    grid.skip(others, "totals, headings or notes")
    return without_hidden(grid, own)


def body_rows(
    grid: Grid, names: list[str], rows: list[Row], meaning: Callable[[str], Header | None]
) -> list[Row]:
    """A row that may be a faulty record is kept, so that it is refused rather than lost."""
    body = _Body(grid, names, meaning)
    skipped: dict[str, list[int]] = defaultdict(list)
    apart, previous = False, rows[0].number if rows else 0
    for index, row in enumerate(rows):
        apart = bool(body.rows) and (apart or row.number > previous + 1)
        previous = row.number
        if body.starts_another_table(row, rows[index + 1 : index + 2], apart):
            skipped[_WORKINGS] += [each.number for each in rows[index:]]
            break
        if reason := body.reason_to_skip(row, apart, is_last=index == len(rows) - 1):
            skipped[reason].append(row.number)
            apart = apart or reason == _TOTALS
        else:
            body.add(row, apart)
            apart = apart and not body.is_named_alike(row)
    for reason, numbers in skipped.items():
        grid.skip(numbers, reason)
    body.doubt_last_row()
    return without_hidden(grid, body.rows)


class _Body:
    """The rows so far, and what they have in common."""

    def __init__(self, grid: Grid, names: list[str], meaning: Callable[[str], Header | None]) -> None:
        self.grid, self.names = grid, names
        fields = {k: found for k, name in enumerate(names) if name and (found := meaning(name))}
        naming = sorted((_NAMING.index(h.field), h.rank, k) for k, h in fields.items() if h.field in _NAMING)
        first = next((k for k, name in enumerate(names) if name), 0)
        self.label = next((k for _, _, k in naming if fields[k].field != "machine"), first)
        self.known = [k for k in fields if k != self.label] or [
            k for k, n in enumerate(names) if n and k != first
        ]
        self.has_names = self.label not in fields or fields[self.label].field in _NAMING
        self.rows: list[Row] = []
        self.group_start = 0
        self.labels: set[str] = set()
        self.shapes: set[str] = set()
        self.always: list[int] = []
        """The known columns in which every row so far has a value."""

    def add(self, row: Row, apart: bool) -> None:
        label = text(row.cells[self.label])
        if apart and label and not self.is_named_alike(row):
            self._doubt(row, "it stands apart from the rows above")
        columns = self.always if self.rows else [k for k in self.known if is_value(row.cells[k])]
        self.always = [k for k in columns if row.cells[k] != ""]
        self.rows.append(row)
        self.labels.add(label)
        self.shapes.add(_shape(label))

    def is_named_alike(self, row: Row) -> bool:
        label = text(row.cells[self.label])
        return bool(label) and _shape(label) in self.shapes

    def starts_another_table(self, row: Row, following: list[Row], apart: bool) -> bool:
        if self._repeats_header(row):
            return apart and any(text(each.cells[self.label]) in self.labels for each in following)
        words = [k for k in self.always if row.cells[k] != ""]
        is_header = len(row.filled) > 1 and not any(is_value(row.cells[k]) for k in row.filled)
        is_record = self.is_named_alike(row) and _shape(text(row.cells[self.label])) != "words"
        heads_values = any(is_value(cell) for each in following for cell in each.cells) if apart else False
        return apart and is_header and bool(words) and heads_values and not is_record

    def reason_to_skip(self, row: Row, apart: bool, is_last: bool) -> str | None:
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
            return _NOTE if self._is_note(row, first, apart, is_last) else None
        if apart and not self._is_like_a_record(row):
            return _WORKINGS
        return None

    def doubt_last_row(self) -> None:
        if len(self.rows) > 3 and not self.is_like_earlier(self.rows[-1]):
            last = self.rows.pop()
            if self._adds_up(last, only_sums=True):
                self._doubt(last, "its numbers are the sum of those above")
            self.rows.append(last)

    def is_like_earlier(self, row: Row) -> bool:
        label = text(row.cells[self.label])
        return _shape(label) != "words" and _shape(label) == _shape(text(self.rows[0].cells[self.label]))

    def _doubt(self, row: Row, why: str) -> None:
        self.grid.notes.warn(
            f"{self.grid.where}: {self.grid.lines([row.number])} ('{text(row.cells[self.label])}') is read "
            f"as part of the table, although {why}. If it is a total or a note, delete it."
        )

    def _repeats_header(self, row: Row) -> bool:
        if not row.cells[self.label] or not self.names[self.label].startswith(text(row.cells[self.label])):
            return False
        return len(row.filled) > 1 and all(self.names[k].startswith(text(row.cells[k])) for k in row.filled)

    def _is_note(self, row: Row, words: str, apart: bool, is_last: bool) -> bool:
        """A lone word may also be a record that lacks its numbers."""
        if words.endswith(":") or len(words.split()) > 3 or row.cells[self.label] == "":
            return True
        if not self.rows:
            following = next((each for each in self.grid.rows if each.number > row.number), row)
            return _shape(words) != _shape(text(following.at(self.label)))
        if _shape(words) == "words" and "words" in self.shapes:
            return apart and (" " in words or not is_last)
        return not self.is_named_alike(row) and (apart or " " in words or not is_last)

    def _is_like_a_record(self, row: Row) -> bool:
        if self.is_named_alike(row) and _shape(text(row.cells[self.label])) != "words":
            return True
        if text(row.cells[self.label]).endswith((":", "=")) or (
            row.cells[self.label] == "" and "" not in self.shapes
        ):
            return len(self.always) > 1 and all(is_value(row.cells[k]) for k in self.always)
        given = [k for k in self.always if row.cells[k] != ""]
        if self.is_named_alike(row) and len(given) > 1:
            return True
        return len(given) == len(self.always) and (not given or any(is_value(row.cells[k]) for k in given))

    def _is_summary(self, row: Row, is_last: bool) -> bool:
        label = text(row.cells[self.label])
        words = [
            cell for cell in row.cells[: self.label + 3] if isinstance(cell, str) and is_summary_word(cell)
        ]
        if not label and "" not in self.shapes:
            all_named = self.has_names and len(self.labels) == len(self.rows) > 1
            return (bool(words) and self.has_names) or (all_named and self._adds_up(row, only_sums=True))
        if not words or (label not in words and self.is_named_alike(row)):
            return False
        if key(label) in _SURE and (is_last or len(row.filled) > 1 or bool(self.rows)):
            return True
        if self._adds_up(row) and (len(self.rows) > 1 or key(label) not in _SUMMARIES):
            return True
        if label in words and any(row.cells[k] == "" for k in self.always):
            return True
        if label in words and key(label) not in _SUMMARIES:
            self._doubt(row, "it is named like a total")
        return False

    def _adds_up(self, row: Row, only_sums: bool = False) -> bool:
        """Whether the row's numbers sum up all the rows above, or those since the last subtotal."""
        stated = {k: number for k in self.always or self.known if (number := size(row.cells[k])) is not None}
        for rows in (self.rows, self.rows[self.group_start :]):
            above = {k: [n for each in rows if (n := size(each.cells[k])) is not None] for k in stated}
            for way in (sum,) if only_sums else (sum, fmean, median, min, max, len):
                close = [bool(above[k]) and _close(way(above[k]), number) for k, number in stated.items()]
                if close and all(close):
                    return True
        return False


def _close(exact: float, shown: float) -> bool:
    return math.isclose(exact, shown, rel_tol=0.002, abs_tol=0.051)


@lru_cache(maxsize=100)
def _shape(label: str) -> str:
    """What names of one series share: WO-17 and WO-204 have one shape, as have A and B."""
    if not any(map(str.isdigit, label)):
        return {0: "", 1: "letter"}.get(len(label), "words")
    return re.sub(r"[^\W\d]+", lambda word: "a" if len(word[0]) < 4 else word[0], re.sub(r"\d+", "9", label))
