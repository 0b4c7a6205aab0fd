"""Parses CSV and TSV text into a grid, detecting the delimiter."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.cells.grid import Grid, Row, clean, is_separator, require_cells, too_many_jobs, trimmed

_USUAL_DECIMAL = {",": ".", ";": ",", "\t": None, "|": None}


def read_delimited(content: str, where: str, holds_jobs: bool = False) -> Grid:
    stated = re.match(r'"?sep=([,;\t|])"?[,;\t]*(?=[\r\n])', content, re.IGNORECASE)
    content = content[stated.end() :] if stated else content
    delimiter = stated[1] if stated else max(_USUAL_DECIMAL, key=lambda each: _fit(content, each))
    require_cells(content.count(delimiter), where)
    # A large matrix has few different cells: each is cleaned once, and stored once.
    cleaned = lru_cache(maxsize=200_000)(clean)
    rows: list[Row] = []
    number = 0
    try:
        for number, cells in enumerate(_reader(content, delimiter), start=1):
            line = "".join(cells)
            if delimiter in line and ("\n" in line or "\r" in line):
                _refuse_open_quote(content, cells, delimiter, f"{where}, row {number}")
            if "(" in line or "[" in line:
                cells = _rejoined(cells, delimiter)
            if not is_separator(kept := trimmed(list(map(cleaned, cells)))):
                rows.append(Row(number, kept, len(cells)))
            if holds_jobs and len(rows) > limits.JOB_ROWS:
                raise too_many_jobs(where)
    except csv.Error as error:
        raise InputError(f"{where}, row {number + 1}: {error}. Is a quotation mark left open?") from None
    return Grid(where, rows, usual_decimal=_USUAL_DECIMAL[delimiter])


def _reader(content: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(content, newline=""), delimiter=delimiter, skipinitialspace=True)


def _fit(content: str, delimiter: str) -> tuple[int, int]:
    """How well a delimiter splits the top rows: into words, as in a header, and into rows of one width."""
    try:
        rows = [_rejoined(row, delimiter) for row in islice(_reader(content[:200_000], delimiter), 50)]
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    others = set(_USUAL_DECIMAL) - {delimiter}
    headed = [len(row) for row in rows if len(row) > 1 and not others & set("".join(row))]
    return max((widths[width] for width in headed), default=0), max(widths.values(), default=0)


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """Rejoins triangular numbers such as (1, 2, 3), which the delimiter splits if they are unquoted."""
    joined, k = [], 0
    while k < len(cells):
        split = cells[k][:1] in ("(", "[") and not cells[k].rstrip().endswith((")", "]"))
        if split and k + 2 < len(cells) and cells[k + 2].rstrip().endswith((")", "]")):
            joined.append(f"{delimiter} ".join(cells[k : k + 3]))
            k += 3
        else:
            joined.append(cells[k])
            k += 1
    return joined


def _refuse_open_quote(content: str, cells: list[str], delimiter: str, place: str) -> None:
    """Refuses an unclosed quotation mark, which would silently swallow the rows after it."""
    for cell in (cell for cell in cells if delimiter in cell):
        swallowed = any(line.count(delimiter) >= max(2, len(cells) - 1) for line in cell.splitlines()[1:])
        if swallowed or ("\n" in cell and content.endswith(cell)):
            raise InputError(f"{place}: a quotation mark is left open, and takes in the rows below.")
