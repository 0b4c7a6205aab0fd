"""Finds a matrix in its sheet. Rows and columns are matched by label, and never by position."""

import itertools
import re
from dataclasses import dataclass, replace
from math import inf

from schedlab.errors import InputError
from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.faults import Faults, column_letters
from schedlab.tables.layout.finding import HEADER_SEARCH
from schedlab.tables.layout.headers import part_named
from schedlab.tables.layout.summaries import is_summary_word
from schedlab.tables.layout.table import Table, footnotes, padded
from schedlab.tables.names import Labels, key, label_key
from schedlab.tables.pointers import Pointer
from schedlab.tables.units import time_unit
from schedlab.tables.values import is_value

START = ("start", "initial", "init", "begin", "0", "idle", "none", "anfang", "baslangic", "inicio", "debut")
"""Labels of the row that holds the setups before a machine's first job."""
_SAMPLE = 60


@dataclass(frozen=True)
class Matrix:
    """A table with its rows and its columns by label. `corner` is the column of the rows' labels.

    With a `span` of 3, each label has the columns l, m and u, and `columns` gives the first of them.
    """

    table: Table
    corner: int
    rows: dict[str, Row]
    columns: dict[str, int]
    span: int = 1

    @classmethod
    def of(cls, grid: Grid, faults: Faults) -> "Matrix":
        if not grid.rows:
            raise InputError(f"{grid.where} is empty.")
        index, corner = _header_and_corner(grid)
        following = [number for number in grid.other_headers if number > grid.rows[index].number + 2]
        grid = replace(grid, rows=[row for row in grid.rows if row.number < min(following, default=inf)])
        names, span, below = _labels(grid.rows, index, corner)
        width = max(len(row.cells) for row in grid.rows[index:])
        names += [""] * (width - len(names))
        end = _last_column(names, corner, span) + 1
        if any(names[end:]):
            why, where = "they lie beside the matrix", f"the columns from {column_letters(end)} on"
            grid.notes.skip(f"{grid.name}, {where} ({why})", f"{grid.where}: ignored {where}: {why}.")
            names = names[:end]
        heads = [name for column, name in enumerate(names) if name and column != corner]
        body = [padded(row, len(names)) for row in grid.rows[below:]]
        unit = _unit_of_row(body[0], corner) if body else None
        rows = _data_rows(grid, body[1:] if unit else body, corner, heads)
        if not rows:
            raise InputError(f"{grid.where} has no rows under its header.")
        titles = [text(cell) for row in grid.rows[:index] for cell in row.cells if cell != ""]
        titles += footnotes(body, rows) + ([f"({unit})"] if unit else [])
        table = Table(grid, grid.rows[index].number, names, rows, titles, is_matrix=True)
        if span == 1:
            table.refuse_numbers_without_header(faults)
        columns: dict[str, int] = {}
        for column, label in enumerate(names):
            is_label = column != corner and label and (column > corner or corner == len(names) - 1)
            if is_label and columns.setdefault(label, column) != column:
                faults.add(table.place(table.header_row, column), "two columns have this label")
        if span == 3:
            spread = [
                names[k] or next((n for n in names[max(k - 2, 0) : k] if n), "") for k in range(len(names))
            ]
            table = replace(table, header=spread)
        return cls(table, corner, dict(zip(table.labels(corner, "row", faults), rows)), columns, span)


def _header_and_corner(grid: Grid) -> tuple[int, int]:
    """The header row's index and the column of row labels: the pair whose labels match best."""
    if (stated := grid.stated_header()) is not None and stated >= 0:
        _, corner = _header_and_corner(replace(grid, rows=grid.rows[stated:], pointer=Pointer()))
        return stated, corner
    top = grid.rows[:HEADER_SEARCH]
    candidates = [*sorted({k for row in top for k in row.filled[:2]})[:4], len(top[-1].cells) - 1]
    below = {k: {label_key(text(row.at(k))): row.number for row in grid.rows} for k in candidates}
    matches: list[tuple[int, int, int]] = []
    for index, row in enumerate(top):
        for k in dict.fromkeys(candidates):
            heads = [_without_part(text(row.cells[each])) for each in row.filled[:_SAMPLE] if each != k]
            found = {label_key(head) for head in heads if below[k].get(label_key(head), 0) > row.number}
            # Numbers in a row of values match numbered labels by chance, but seldom half of them.
            if found and (2 * len(found) >= len(set(heads)) or not all(map(is_value, heads))):
                matches.append((len(found), index, k))
    best = max((count for count, _, _ in matches), default=0)
    first = min((index for count, index, _ in matches if 3 * count > 2 * best - 1), default=None)
    if first is None:
        wide = max(2, len(top[-1].filled) - 1)
        index = next((k for k, row in enumerate(top) if len(row.filled) >= wide), 0)
        count, corner = 0, min(row.filled[0] for row in top[index:])
    else:
        index = first
        count, _, corner = max((match for match in matches if match[1] == first), key=lambda match: match[0])
    _require_labels(grid, index, corner, count)
    return index, corner


def _require_labels(grid: Grid, index: int, corner: int, matched: int) -> None:
    header = grid.rows[index]
    cells = [cell for row in grid.rows[: index + 3] for cell in row.cells[:_SAMPLE] if cell != ""]
    bare = all(map(is_value, cells)) and matched < min(len(header.filled), _SAMPLE) - 1
    if bare and (header.at(corner) != "" or index or not matched):
        raise InputError(
            f"{grid.where}: the matrix needs labels, in a row above it and a column to its left, "
            "that name what it compares."
        )


def _without_part(label: str) -> str:
    found = re.fullmatch(r"(.+?)[\s_:.(\[-]+(\w+)[)\]]?", label)
    return found[1] if found and part_named(found[2]) is not None else label


def _labels(rows: list[Row], index: int, corner: int) -> tuple[list[str], int, int]:
    """The header's labels, how many columns each has, and the index of the first row of values."""
    names = [text(cell) for cell in rows[index].cells]
    lower = rows[index + 1] if index + 1 < len(rows) else Row(0, [])
    parts = [part_named(text(cell)) for cell in lower.cells[corner + 1 :]]
    firsts = [corner + 1 + k for k in range(0, len(parts), 3) if parts[k : k + 3] == [0, 1, 2]]
    below = index + 2 if firsts else index + 1
    if not firsts:
        triples = [names[k : k + 3] for k in range(corner + 1, len(names), 3)]
        suffixed = all(len(set(t)) == 3 and len(set(map(_without_part, t))) == 1 for t in triples)
        merged = all(t[0] and not any(t[1:]) for t in triples) and len(lower.cells) > len(names) + 1
        if len(triples) < 2 or not (suffixed or (merged and len(lower.filled) > len(names))):
            return names, 1, below
        firsts = list(range(corner + 1, len(names), 3))
    labels = names[: corner + 1] + [""] * (firsts[-1] + 2 - corner)
    for first in firsts:
        labels[first] = _without_part(next((name for name in names[first : first + 3] if name), ""))
    return labels, 3, below


def _unit_of_row(row: Row, corner: int) -> str | None:
    found = {time_unit(text(cell)) for cell in row.cells[corner + 1 : corner + _SAMPLE] if cell != ""}
    return found.pop() if len(found) == 1 else None


def _last_column(names: list[str], corner: int, span: int) -> int:
    """The matrix's last column. If the labels start over, the rest is a calculation beside it."""
    labelled = [k for k in range(corner + 1, len(names)) if names[k]]
    for count, column in enumerate(labelled[1:], start=1):
        if names[column] == names[labelled[0]] and len(labelled) - count > 1:
            gaps = [k for k, following in itertools.pairwise(labelled) if following - k > span]
            return (gaps[0] if gaps else labelled[count - 1]) + span - 1
    return len(names) - 1


def _data_rows(grid: Grid, rows: list[Row], corner: int, heads: list[str]) -> list[Row]:
    """The rows without totals, notes and calculations. An unknown label is kept, to be refused."""
    known, seen = Labels(heads), set[int]()
    own: list[Row] = []
    others: list[int] = []
    after_gap = False
    for index, row in enumerate(rows):
        label = text(row.cells[corner])
        place = known.find(label) if label else None
        after_gap = after_gap or (bool(own) and row.number > rows[index - 1].number + 1)
        sample = [text(cell) for cell in row.cells[corner + 1 : corner + 1 + _SAMPLE] if cell != ""]
        repeats_header = len(sample) > 1 and sample == heads[: len(sample)] and place is None
        if own and (
            (after_gap and place in seen) or (repeats_header and (after_gap or not is_value(sample[0])))
        ):
            others += [each.number for each in rows[index:] if each.filled]
            break
        is_short = 2 * len(sample) <= min(len(heads), _SAMPLE) and len(seen) >= len(heads) - 1
        is_helper = (
            after_gap
            or is_summary_word(label)
            or is_short
            or not sample
            or (not label and len(seen) == len(heads))
        )
        if place is None and is_helper and key(label_key(label)) not in START:
            others += [row.number] if row.filled else []
            after_gap = bool(own)
        else:
            own.append(row)
            seen.update([] if place is None else [place])
    grid.skip(others, "totals, notes or calculations")
    return grid.without_hidden(own)
