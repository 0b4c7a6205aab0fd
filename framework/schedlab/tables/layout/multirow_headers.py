"""Joins a header of several rows: group names above, or units, machines or l, m and u below."""

import re
from collections.abc import Callable

from schedlab.tables import units
from schedlab.tables.cells.grid import DASHES, Row, text
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header, form_in, part_named
from schedlab.tables.names import key
from schedlab.tables.values import is_value

Meaning = Callable[[str], Header | None]
_UNIT_LABELS = ("unit", "units", "uom", "einheit", "birim", "unidad", "unite")
_MAX_ROWS = 3


def multirow_header(rows: list[Row], index: int, meaning: Meaning) -> tuple[list[str], int]:
    """One name per column, and the index of the first row under the header."""
    names = [text(cell) for cell in rows[index].cells]
    if index and rows[index - 1].number == rows[index].number - 1:
        names = _under_groups([text(cell) for cell in rows[index - 1].cells], names, meaning)
    below = index + 1
    while below < min(len(rows) - 1, index + _MAX_ROWS) and _continues(names, rows[below], meaning):
        names = _joined(names, [text(cell) for cell in rows[below].cells], meaning)
        below += 1
    return names, below


def _continues(names: list[str], row: Row, meaning: Meaning) -> bool:
    """Whether a row continues the header, rather than being a first job with text for its numbers."""
    cells = {k: text(cell) for k, cell in enumerate(row.cells) if cell not in DASHES}
    own = {k: cell for k, cell in cells.items() if k >= len(names) or cell != names[k]}
    first = next((k for k, name in enumerate(names) if name), 0)
    headed = [k for k in own if k < len(names) and meaning(names[k])]
    spread = [k for k in own if k >= len(names) or not names[k]]
    if not headed:
        return False
    # What lies beyond an empty column may be another table.
    gap = next((k for k in range(headed[0], len(names)) if not names[k] and k not in own), len(row.cells))
    if any(is_value(row.cells[k]) for k in own if k < gap or first in own):
        # Machines may be numbered 1, 2, 3 under one merged header.
        return (
            first not in own and bool(spread) and list(own.values()) == [str(k + 1) for k in range(len(own))]
        )
    if first in own and not all(map(_qualifies, own.values())) and not _opens_header(own[first], meaning):
        return False
    if not spread and any(part_named(own[k]) is not None and not units.time_unit(own[k]) for k in own):
        return False  # "max" is a part only beside "min" under one header
    if first in own and not all(
        _qualifies(own[k]) or meaning(own[k]) or len(own[k]) < 5 for k in headed if k != first
    ):
        return False
    joins = any(meaning(f"{names[k]} {own[k]}") or meaning(own[k]) for k in headed)
    return joins or any(_qualifies(own[k]) for k in headed) or bool(spread and first not in own)


def _opens_header(cell: str, meaning: Meaning) -> bool:
    return cell.startswith(("(", "[")) or key(cell) in _UNIT_LABELS or meaning(cell) is not None


def _qualifies(cell: str) -> bool:
    """Whether a cell is a unit, a format or a part, which says nothing without the header above it."""
    is_unit = units.time_unit(cell) or any(map(units.time_unit, cell.split("/"))) or units.unit_within(cell)
    return bool(
        is_unit or form_in(cell) or part_named(cell) is not None or re.fullmatch(r"[(\[].*[)\]]", cell)
    )


def _joined(upper: list[str], lower: list[str], meaning: Meaning) -> list[str]:
    width = max(len(upper), len(lower))
    upper, lower = upper + [""] * (width - len(upper)), lower + [""] * (width - len(lower))
    names, group = [], ""
    for k, (top, low) in enumerate(zip(upper, lower)):
        if low in DASHES or low == top or (key(low) in _UNIT_LABELS and not any(upper[:k])):
            names.append(top)
            group = ""
            continue
        group = top or group
        is_spread = not top or (k + 1 < width and not upper[k + 1] and bool(lower[k + 1]))
        names.append(_name(group, low, is_spread, meaning))
    return names


def _name(top: str, low: str, is_spread: bool, meaning: Meaning) -> str:
    found, bare = meaning(top), low.strip("()[]")
    if not top:
        return low
    is_symbol = (
        len(low) == 1 and not is_spread and found and (own := meaning(low)) and own.field == found.field
    )
    if found and found.field in vocabulary.TEXTS:
        return f"{top} {low}" if meaning(f"{top} {low}") else top
    if _qualifies(low) and not (is_symbol and found and found.field == "processing_time"):
        return f"{top} ({bare})"
    if meaning(f"{top} {low}") and not is_spread:
        return f"{top} {low}"
    if is_spread and (own := meaning(low)) and len(low) > 1 and own.field not in vocabulary.TEXTS:
        return _with_unit_of(top, low, meaning)
    if is_spread and found and found.field in vocabulary.PER_MACHINE:
        return f"{top}:{low}"
    return f"{top} {low}" if meaning(f"{top} {low}") else f"{top} ({bare})"


def _under_groups(upper: list[str], names: list[str], meaning: Meaning) -> list[str]:
    """The row above may name the columns that the header leaves blank, and give a group's unit."""
    if (sum(map(bool, upper)) == 1 and upper[0]) or any(map(is_value, filter(None, upper))):
        return names  # a title
    found, group = [], ""
    for k in range(max(len(upper), len(names))):
        top, name = upper[k] if k < len(upper) else "", names[k] if k < len(names) else ""
        is_group = bool(top) and not _qualifies(top.split()[0])
        group = top or group
        if not name:
            found.append(top if len(top) > 2 and meaning(top) else "")
        elif (
            top
            and meaning(f"{top} {name}")
            and (is_group and not units.unit_within(top))
            and key(name) in ("time", "date")
        ):
            found.append(f"{top} {name}")  # one header, broken over two rows
        else:
            found.append(_with_unit_of(group, name, meaning))
        group = group if is_group or not top else ""
    return found


def _with_unit_of(group: str, name: str, meaning: Meaning) -> str:
    unit, found = units.time_unit(group) or units.unit_within(group), meaning(name)
    is_time = found and found.field in vocabulary.DURATIONS + vocabulary.INSTANTS
    return f"{name} ({unit})" if unit and found and is_time and not found.unit else name
