"""Which of the rows under a header are the table's own, and which are totals, notes or workings."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import fmean

from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.layout.headers import Header, Trust
from schedlab.tables.layout.lists import without_hidden
from schedlab.tables.layout.summaries import (
    AGGREGATES,
    FOOTERS,
    SUBTOTALS,
    SUMMARY_WORDS,
    SURE_WORDS,
    Aggregate,
    Quantifier,
    is_summary_word,
    mixes_aggregates,
    sums_up,
)
from schedlab.tables.layout.vocabulary import MAY_BE_EMPTY
from schedlab.tables.names import key
from schedlab.tables.values.kinds import is_value

_NAMING = ("job", "name", "machine")
_TOTALS, _NOTE, _WORKINGS = "totals or averages", "a heading or a note", "notes or workings below the table"


def body_rows(
    grid: Grid, names: list[str], rows: list[Row], meaning: Callable[[str], Header | None]
) -> list[Row]:
    """A row that may be a faulty record is kept, so that it is refused rather than lost."""
    body = _Body(grid, names, rows, meaning)
    skipped: dict[str, list[int]] = defaultdict(list)
    apart, previous = False, rows[0].number if rows else 0
    for index, row in enumerate(rows):
        apart = bool(body.rows) and (apart or row.number > previous + 1)
        previous = row.number
        if body.starts_another_table(row, rows[index + 1 : index + 2], apart):
            skipped[_WORKINGS] += [each.number for each in rows[index:]]
            break
        if reason := body.reason_to_skip(row, apart, is_last=_ends_records(rows, index, body.label)):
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

    def __init__(
        self, grid: Grid, names: list[str], rows: list[Row], meaning: Callable[[str], Header | None]
    ) -> None:
        self.grid, self.names, self.all_rows = grid, names, rows
        fields = {k: found for k, name in enumerate(names) if name and (found := meaning(name))}
        self.label, self.has_names = _label_column(names, rows, fields)
        self.known = [k for k in fields or range(len(names)) if names[k] and k != self.label]
        self.required = [k for k in self.known if k not in fields or _is_required(fields[k])]
        self.rows: list[Row] = []
        self.group_start = 0
        self.labels: set[str] = set()
        self.shapes: set[str] = set()
        self.always: list[int] = []
        """The required columns in which every row so far has a value."""

    def add(self, row: Row, apart: bool) -> None:
        label = text(row.cells[self.label])
        if apart and label and not self.is_named_alike(row):
            self._doubt(row, "it stands apart from the rows above")
        columns = self.always if self.rows else [k for k in self.required if is_value(row.cells[k])]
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
        if not apart:
            return False
        is_header = len(row.filled) > 1 and not any(is_value(row.cells[k]) for k in row.filled)
        is_record = self.is_named_alike(row) and _shape(text(row.cells[self.label])) != "words"
        heads_values = any(is_value(cell) for each in following for cell in each.cells)
        return is_header and bool(self.always) and heads_values and not is_record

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
            if self._adds_up(last, (sum,)):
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
        if not label and "" not in self.shapes and self.rows:
            all_named = len(self.labels) == len(self.rows) > 1
            is_called_so = any(key(word) not in SUMMARY_WORDS - SURE_WORDS for word in words)
            return self.has_names and (is_called_so or (all_named and self._adds_up(row, (sum,))))
        lacks_values = any(row.cells[k] == "" for k in self.always)
        if label not in words or not self.has_names:
            is_total = any(key(word) in SURE_WORDS for word in words) and not self.is_named_alike(row)
            is_footer = is_last and key(label) in SURE_WORDS and bool(self.rows)
            return is_footer or (is_total and len(self.rows) > 1 and self._adds_up(row, (sum,)))
        if lacks_values or self._bears_out(row, key(label), is_last):
            return True
        if is_last or key(label) not in AGGREGATES:
            self._doubt(row, "it is named like a total")
        return False

    def _bears_out(self, row: Row, word: str, is_last: bool) -> bool:
        """Whether a complete row that is named like a summary is one. A job may be named Min or Total."""
        if word in AGGREGATES:
            is_footer = is_last and len(self.rows) > 1
            return is_footer and sums_up(row, self.rows, self.known, (AGGREGATES[word],), all)
        if word not in SURE_WORDS or not self.rows:
            return self._adds_up(row, (sum, fmean))
        following = (each for each in self.all_rows if each.number > row.number and len(each.filled) > 1)
        if word in FOOTERS and is_last and next(following, None) is None:
            return True
        groups = (self.rows, self.rows[self.group_start :])
        is_placed = is_last or word in SUBTOTALS
        is_mixed = any(mixes_aggregates(row, rows, self.always) for rows in groups)
        return (is_placed or is_mixed) and self._adds_up(row, (sum, fmean), any)

    def _adds_up(self, row: Row, ways: Sequence[Aggregate], of_columns: Quantifier = all) -> bool:
        """Against all the rows above, or those since the last subtotal. A total on top has its rows below."""
        groups = [self.rows, self.rows[self.group_start :]] if self.rows else [self.all_rows[1:]]
        return any(sums_up(row, rows, self.always or self.known, ways, of_columns) for rows in groups)


def _label_column(names: list[str], rows: list[Row], fields: dict[int, Header]) -> tuple[int, bool]:
    """The column that names the rows, or else the first; and whether it does hold names."""

    def holds_names(column: int) -> bool:
        cells = [row.cells[column] for row in rows[:200] if len(row.filled) > 1]
        named = [cell for cell in cells if cell != "" and key(cell) not in SURE_WORDS]
        return 2 * len(named) >= len(cells) and 2 * len(set(named)) > len(named)

    first = next((k for k, name in enumerate(names) if name), 0)
    naming = sorted((h.trust, h.rank, k) for k, h in fields.items() if h.field in _NAMING)
    if naming and naming[0][0] <= Trust.STANDARD:
        return naming[0][2], True
    candidates = ([] if first in fields else [first]) + [k for _, _, k in naming]
    return next(((k, True) for k in candidates if holds_names(k)), (first, False))


def _is_required(header: Header) -> bool:
    """Whether an empty cell under this header would be a fault."""
    is_sure = header.trust <= Trust.STANDARD or header.field in (
        "processing_time",
        "due_date",
        "rate",
        "unit_time",
    )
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
def _shape(label: str) -> str:
    """What names of one series share: WO-17 and WO-204 have one shape, as have A and B."""
    if not any(map(str.isdigit, label)):
        return {0: "", 1: "letter"}.get(len(label), "words")
    return re.sub(r"[^\W\d]+", lambda word: "a" if len(word[0]) < 4 else word[0], re.sub(r"\d+", "9", label))
