"""Locates a table in its sheet: its orientation, its header row, and the columns that belong to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import groupby

from schedlab.errors import InputError
from schedlab.tables import units
from schedlab.tables.cells.grid import DASHES, Grid, Row, require_cells, text
from schedlab.tables.faults import column_letters
from schedlab.tables.layout import headers
from schedlab.tables.layout.body import body_rows, unnamed_rows
from schedlab.tables.layout.headers import Header, Trust
from schedlab.tables.layout.multirow_headers import multirow_header
from schedlab.tables.layout.table import Table, footnotes, padded, without_remark
from schedlab.tables.names import key, words_of
from schedlab.tables.values import is_value

HEADER_SEARCH = 50
_MAX_COLUMNS = 4000


@dataclass(frozen=True)
class Terms:
    """Recognises the headers of one kind of table. A header row needs one of the `required` fields."""

    meaning: Callable[[str], Header | None]
    required: tuple[str, ...]
    named_rows: bool = True
    """Whether each row has a name, as jobs have and shifts have not."""
    fields: tuple[str, ...] = ()
    """What `data.tables.TABLE.columns` accepts. The jobs and their operations have rules of their own."""

    @classmethod
    def of(cls, spellings: Mapping[str, str], *required: str, named_rows: bool = True) -> "Terms":
        """From each field's spellings. A header may add a unit, a format or a remark in brackets."""
        fields = {
            key(word): Header(name, rank)
            for name, words in spellings.items()
            for rank, word in enumerate(words.split())
        }

        def meaning(header: str) -> Header | None:
            words = words_of(without_remark(header))
            names = [key(header), "".join(words)]
            if len(words) > 1 and units.time_unit(words[-1]):
                names.append("".join(words[:-1]).removesuffix("in"))
            found = next((fields[name] for name in names if name in fields), None)
            return found and headers.as_field(header, found)

        return cls(meaning, required, named_rows, tuple(spellings))

    def with_stated(self, stated: Mapping[str, Header]) -> "Terms":
        """Also knows these headers, which the user has named."""
        own = {key(header): field for header, field in stated.items()}
        own |= {key(bare): field for header, field in stated.items() if (bare := without_remark(header))}

        def own_or_usual(header: str) -> Header | None:
            found = own.get(key(header)) or own.get(key(without_remark(header)))
            return headers.as_field(header, found) if found else self.meaning(header)

        return replace(self, meaning=own_or_usual)

    def known(self, names: list[str]) -> list[Header]:
        return [found for name in names[:_MAX_COLUMNS] if name and (found := self.meaning(name))]


def find_table(grid: Grid, terms: Terms) -> Table:
    """The table under the best header row. Whatever is skipped around it goes into `grid.notes`."""
    if not grid.rows:
        raise InputError(f"{grid.where} is empty.")
    if terms.fields:
        named = {header: name for name, header in grid.pointer.columns.items() if header}
        terms = terms.with_stated({each: Header(name, trust=Trust.STATED) for each, name in named.items()})
    if (index := grid.stated_header()) is None:
        grid = grid.transposed() if _is_transposed(grid, terms) else grid
        fits = [_fit(grid.rows, index, terms) for index in range(min(HEADER_SEARCH, len(grid.rows)))]
        index = fits.index(max(fits))
    if index < 0:
        lettered = [f"column {column_letters(k)}" for k in range(max(len(row.cells) for row in grid.rows))]
        grid, index = replace(grid, rows=[Row(0, [*lettered]), *grid.rows]), 0
    names, below = multirow_header(grid.rows, index, terms.meaning)
    width = max(len(names), *(len(row.cells) for row in grid.rows[index:]))
    require_cells(width * (len(grid.rows) - index), grid.where)
    names += [""] * (width - len(names))
    rows = [padded(row, width) for row in grid.rows[below:]]
    rows = _until_next_table(grid, names, rows)
    if beside := _beside(names, rows, terms):
        letters = f"{column_letters(min(beside))} to {column_letters(max(beside))}"
        why = "they lie beside the table"
        where = f"rows {min(beside) + 1} to {max(beside) + 1}" if grid.turned else f"columns {letters}"
        grid.notes.skip(f"{grid.name} {where} ({why})", f"{grid.where}: ignored {where}: {why}.")
        names = ["" if k in beside else name for k, name in enumerate(names)]
        rows = [
            row._replace(cells=["" if k in beside else c for k, c in enumerate(row.cells)]) for row in rows
        ]
    above = grid.rows[:index]
    holds_data = grid.pointer.header_row is None and any(sum(map(is_value, row.cells)) > 1 for row in above)
    if any(row.number in grid.other_headers for row in above):
        above = []
    grid.skip([row.number for row in above], "above the header", warn=holds_data)
    titles = [text(cell) for row in above for cell in row.cells if cell != ""]
    rows = [row for row in rows if row.filled]
    body = (
        body_rows(grid, names, rows, terms.meaning) if terms.named_rows else unnamed_rows(grid, names, rows)
    )
    return Table(grid, grid.rows[index].number, names, body, titles + footnotes(rows, body))


def has_table(grid: Grid, terms: Terms) -> bool:
    """Whether a header with a required field is anywhere near the top or the left."""
    tops = range(min(HEADER_SEARCH, len(grid.rows)))
    return any(_fit(grid.rows, index, terms)[0] for index in tops) or _is_transposed(grid, terms)


def _until_next_table(grid: Grid, names: list[str], rows: list[Row]) -> list[Row]:
    """Another table in this sheet ends this one if it stands below it, and not beside it."""
    own = [k for k, name in enumerate(names) if name]
    for index, row in enumerate(rows if grid.other_headers else ()):
        cells = [row.cells[k] for k in own if row.cells[k] != ""]
        if row.number in grid.other_headers and cells and not any(map(is_value, cells)):
            has_title = index > 0 and len(rows[index - 1].filled) == 1 < len(own)
            return rows[: index - has_title]
    return rows


def _is_data(rows: list[Row], index: int) -> bool:
    """Whether a row has values under a row of words, as the next has too. Its `P` is then no header."""
    row = rows[index]
    values = [k for k in row.filled[:_MAX_COLUMNS] if is_value(row.cells[k])]
    if not values or not all(is_value(each.at(values[0])) for each in rows[index + 1 : index + 2]):
        return False
    return any(
        all(above.at(k) != "" for k in row.filled) and not any(is_value(above.cells[k]) for k in above.filled)
        for above in rows[:index]
    )


def _fit(rows: list[Row], index: int, terms: Terms) -> tuple[bool, int, bool, int, bool]:
    """A sort key for how much a row looks like the header row; larger is better."""
    filled = [cell for cell in rows[index].cells[:_MAX_COLUMNS] if cell != ""]
    known = terms.known([cell for cell in filled if isinstance(cell, str)])
    required = [header.trust for header in known if header.field in terms.required]
    if len(filled) == 1 and any(len(row.filled) > 1 for row in rows[index + 1 : index + 3]):
        return False, 0, False, 0, False  # a title
    if known and _is_data(rows, index):
        return False, 0, False, 0, False
    standard = {header.field for header in known if header.trust <= Trust.STANDARD}
    sure = len(standard) if required and min(required) <= Trust.STANDARD else 0
    following = rows[index + 1].cells[:_MAX_COLUMNS] if index + 1 < len(rows) else []
    heads_values = len(filled) > 1 and not any(map(is_value, filled)) and any(map(is_value, following))
    is_worded = bool(known) and not any(map(is_value, filled))
    return bool(required), sure, is_worded, min(len({header.field for header in known}), 3), heads_values


def _is_transposed(grid: Grid, terms: Terms) -> bool:
    """Whether the headers run down a column. Single letters count for little: they may name jobs."""

    def strength(cells: list[str]) -> tuple[bool, int, int]:
        if {"A", "B", "C"} <= set(cells):
            cells = [cell for cell in cells if len(cell) > 1]
        known, words = terms.known(cells), terms.known([cell for cell in cells if len(cell) > 2])
        required = any(header.field in terms.required for header in known)
        return required, len({header.field for header in words}), len({header.field for header in known})

    top = grid.rows[:HEADER_SEARCH]
    first = [text(cell) for cell in top[0].cells[:_MAX_COLUMNS] if cell != ""] if top else []
    fields = {header.field for header in terms.known(first)}
    if len(fields) == len(first) > 1 and fields & set(terms.required) and not {"A", "B"} <= set(first):
        return False  # a whole header, whatever the jobs under it are named
    worded = [row for row in top if not all(is_value(row.cells[k]) for k in row.filled[1:9] or row.filled)]
    across = max(
        (strength(list(map(text, row.cells[:_MAX_COLUMNS]))) for row in worded), default=(False, 0, 0)
    )
    for column in sorted({row.filled[0] for row in top})[:3]:
        # A header's cell has values to its right.
        heads = [row for row in top if any(cell not in DASHES for cell in row.cells[column + 1 :])]
        down = strength([text(row.at(column)) for row in heads])
        if down[0] and (not across[0] or down[1] > max(across[1], across[2] - 1)) and down[2] >= across[2]:
            return True
    return False


def _beside(names: list[str], rows: list[Row], terms: Terms) -> set[int]:
    """The columns of other tables and calculations, which an empty column separates from this table."""
    used = [bool(name) or any(row.cells[k] != "" for row in rows) for k, name in enumerate(names)]
    panels = [list(columns) for filled, columns in groupby(range(len(names)), used.__getitem__) if filled]
    if len(panels) < 2:
        return set()
    # A merged text beside the table counts for each of its rows.
    texts = [each for each in panels if all(row.cells[k] in ("", names[k]) for k in each for row in rows)]
    texts = [each for each in texts if any(row.cells[each[0]] != "" for row in rows)]
    if 0 < len(texts) < len(panels):
        return {k for panel in texts for k in panel}
    known = [terms.known([names[k] for k in panel]) for panel in panels]
    heights = [{row.number for row in rows if any(row.cells[k] != "" for k in panel)} for panel in panels]
    surest = [min((h.trust for h in each if h.field in terms.required), default=len(Trust)) for each in known]
    main = surest.index(min(surest))
    taken = {_subject(header): header.trust for header in known[main]}
    beside: set[int] = set()
    for place, panel in enumerate(panels):
        again = [header for header in known[place] if _subject(header) in taken]
        # With a surer header, the panel is a part of the table rather than a copy of it.
        is_surer = place < main and any(header.trust < taken[_subject(header)] for header in again)
        repeats = not is_surer and any(header.trust <= taken[_subject(header)] for header in again)
        is_standard = any(header.trust <= Trust.STANDARD for header in known[place])
        overhangs = not heights[place] <= heights[main]
        is_short = bool(known[place]) and len(panel) > 1 and heights[place] != heights[main]
        if place != main and (repeats or (not is_standard and (overhangs or is_short))):
            beside.update(panel)
        else:
            taken = {_subject(header): header.trust for header in known[place]} | taken
    return beside


def _subject(header: Header) -> tuple[str, str | None, int | None]:
    return header.field, header.machine, header.part
