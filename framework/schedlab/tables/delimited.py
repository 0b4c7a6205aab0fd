"""CSV and TSV text to rows."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.table import Grid, Row

_USUAL_DECIMAL = {",": ".", ";": ",", "\t": None, "|": None}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def read_delimited(content: str, where: str, decimal: str | None) -> Grid:
    stated = re.match(r'"?sep=([,;\t|])"?[,;\t]*(?=[\r\n])', content, re.IGNORECASE)
    content = content[stated.end() :] if stated else content
    delimiter = stated[1] if stated else max(_USUAL_DECIMAL, key=lambda each: _fit(content, each))
    if content.count(delimiter) > limits.TABLE_CELLS:
        raise InputError(f"{where} is over the limit of {limits.TABLE_CELLS:,} cells.")
    rows: list[Row] = []
    number = 0
    try:
        for number, cells in enumerate(_reader(content, delimiter), start=1):
            if any(delimiter in cell and cell.count("\n") + cell.count("\r") for cell in cells):
                _refuse_open_quote(content, cells, delimiter, f"{where}, row {number}")
            cleaned = [clean(cell) for cell in _rejoined(cells, delimiter)]
            while cleaned and not cleaned[-1]:
                cleaned.pop()
            if cleaned:
                rows.append(Row(number, [*cleaned]))
    except csv.Error as error:
        raise InputError(f"{where}, row {number + 1}: {error}. Is a quotation mark left open?") from None
    return Grid(where, rows, decimal, _USUAL_DECIMAL[delimiter])


def clean(cell: str) -> str:
    """A cell's text with plain single spaces, and without Excel's wrapper for text, ="007"."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    cell = " ".join(cell.split())
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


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
    """Mends triangular numbers that were typed without quotation marks."""
    mended, k = [], 0
    while k < len(cells):
        split = cells[k][:1] in ("(", "[") and not cells[k].rstrip().endswith((")", "]"))
        if split and k + 2 < len(cells) and cells[k + 2].rstrip().endswith((")", "]")):
            mended.append(f"{delimiter} ".join(cells[k : k + 3]))
            k += 3
        else:
            mended.append(cells[k])
            k += 1
    return mended


def _refuse_open_quote(content: str, cells: list[str], delimiter: str, place: str) -> None:
    """A stray quotation mark swallows the rows after it, which would lose jobs without a word."""
    for cell in cells:
        swallowed = any(line.count(delimiter) >= max(2, len(cells) - 1) for line in cell.splitlines()[1:])
        if swallowed or ("\n" in cell and content.endswith(cell)):
            raise InputError(f"{place}: a quotation mark is left open, and takes in the rows below.")
