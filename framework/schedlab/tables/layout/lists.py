"""The rows of a list whose entries have no names, and the rows that a sheet hides."""

from schedlab.tables.cells.grid import Grid, Row, text
from schedlab.tables.layout.summaries import SURE_WORDS
from schedlab.tables.names import key
from schedlab.tables.values.kinds import is_value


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
        is_total = key(first) in SURE_WORDS and len(filled) < len(rows[0].filled)
        if is_note or is_header or is_total or ended:
            others.append(row.number)
        else:
            own.append(row)
    grid.skip(others, "totals, headings or notes")
    return without_hidden(grid, own)
