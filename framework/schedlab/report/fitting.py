"""Fits a table to a number of characters: first its headers wrap, then its text, then it is split."""

import re
import textwrap
from dataclasses import replace

from schedlab.report.sheet import Sheet, shown

GUTTER = 2
UNBROKEN = 20
"""Text this short wraps only if that keeps the table in one part."""
LONGEST_PIECE = 36


def fitted(sheet: Sheet, width: int) -> list[tuple[Sheet, list[int]]]:
    """The parts to print one below the other, with their columns' widths. Each repeats the rows' labels."""
    cells = [[shown(row[k]) for row in sheet.rows] for k in range(len(sheet.header))]
    titles = [shown(name) for name in sheet.header]
    natural = [max(map(len, [title, *column])) for title, column in zip(titles, cells)]
    if _span(natural) <= width:
        return [(sheet, natural)]
    titles = [title.replace("_", " ") if title.isidentifier() else title for title in titles]
    roomy = [max([_longest_piece([title]), *map(len, column)]) for title, column in zip(titles, cells)]
    tightest = [_longest_piece([title, *column]) for title, column in zip(titles, cells)]
    tight = [min(whole, max(UNBROKEN, least)) for whole, least in zip(roomy, tightest)]
    sheet = replace(sheet, header=titles)
    if _span(tightest) <= width:
        return [(sheet, _shared(list(range(len(titles))), width, tightest, tight, roomy, natural))]
    labels = list(range(sheet.labels))
    parts = [list(labels)]
    for column in range(sheet.labels, len(titles)):
        if parts[-1] != labels and _span([tight[k] for k in (*parts[-1], column)]) > width:
            parts.append(list(labels))
        parts[-1].append(column)
    return [(sheet.with_columns(part), _shared(part, width, tight, roomy, natural)) for part in parts]


def wrapped(text: str, width: int) -> str:
    """Breaks at spaces. A word that is too long breaks after = or a comma, or else anywhere."""
    if len(text) <= width:
        return text
    lines = [""]
    for word in re.findall(r"\S+ *", text):
        for piece in [word] if len(word.strip()) <= width else _pieces(word):
            if lines[-1] and len(lines[-1] + piece.rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    return "\n".join(textwrap.fill(line, width, break_on_hyphens=False) for line in lines)


def _pieces(text: str) -> list[str]:
    return re.split(r"(?<=[ =,])(?! )", text)


def _longest_piece(texts: list[str]) -> int:
    return min(LONGEST_PIECE, max(len(piece.strip()) for text in texts for piece in _pieces(text)))


def _shared(part: list[int], width: int, tight: list[int], *wishes: list[int]) -> list[int]:
    """Spare room goes first to cells that would wrap, then to headers. The least need is met first."""
    widths = {column: tight[column] for column in part}
    while _span(list(widths.values())) > width and max(widths.values()) > UNBROKEN // 2:
        widths[max(widths, key=lambda column: widths[column])] -= 1
    for wish in wishes:
        for column in sorted(part, key=lambda column: wish[column] - widths[column]):
            spare = width - _span(list(widths.values()))
            widths[column] = max(widths[column], min(wish[column], widths[column] + spare))
    return list(widths.values())


def _span(widths: list[int]) -> int:
    return sum(widths) + GUTTER * (len(widths) - 1)
