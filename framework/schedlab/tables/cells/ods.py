"""Reads an ods sheet's formatting from its XML (OpenDocument 1.3, part 3, section 9)."""

import re
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from schedlab.tables.cells.formatting import Formatting, Position
from schedlab.tables.cells.grid import Uncalculated
from schedlab.tables.units import time_unit

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"
_VALUE = _TYPE.removesuffix("-type")
_CALC_TYPE = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_LAST_COLUMN = 16_384


class Ods:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive

    def scan(self, title: str, formatting: Formatting) -> None:
        """Calamine loads an ods file whole, so this is called for every sheet before it opens."""
        inside, row, column = False, 0, 0
        with self._archive.open("content.xml") as stream:
            for event, element in iterparse(stream, ("start", "end")):
                if element.tag == _TABLE + "table":
                    if inside:
                        return
                    inside = element.get(_TABLE + "name") == title and event == "start"
                elif event == "end" and element.tag == _TABLE + "table-row":
                    if inside:
                        row = _scan_rows(element, row, formatting)
                    element.clear()
                elif event == "end" and inside and element.tag == _TABLE + "table-column":
                    end = min(column + _count(element, "columns-repeated"), _LAST_COLUMN)
                    if _is_hidden(element):
                        formatting.hidden_columns.update(range(column, end))
                    column = end

    def titles(self) -> list[str]:
        titles = []
        with self._archive.open("content.xml") as stream:
            for _, element in iterparse(stream):
                if element.tag == _TABLE + "table":
                    titles.append(element.get(_TABLE + "name", ""))
                if element.tag == _TABLE + "table-row":
                    element.clear()
        return titles


def _scan_rows(element: Element, first: int, formatting: Formatting) -> int:
    """Reads a row element, which may stand for several equal rows. Returns the next row's index."""
    end = first + _count(element, "rows-repeated")
    filled, column = [], 0
    for cell in element:
        following = column + _count(cell, "columns-repeated")
        if cell.get(_TYPE) or cell.get(_TABLE + "formula"):
            filled += [(each, cell) for each in range(column, min(following, _LAST_COLUMN))]
        column = following
    for row in range(first, end) if filled else ():
        if _is_hidden(element):
            formatting.hidden_rows.add(row)
        formatting.count(row, filled[-1][0])
        for column, cell in filled:
            _scan_cell(cell, (row, column), formatting)
    return end


def _scan_cell(cell: Element, position: Position, formatting: Formatting) -> None:
    shown = "".join(word for part in cell if part.tag.endswith("}p") for word in part.itertext())
    down, across = _count(cell, "rows-spanned") - 1, _count(cell, "columns-spanned") - 1
    if down or across:
        formatting.merged.append((position, (position[0] + down, position[1] + across)))
    if cell.get(_CALC_TYPE) == "error":
        formatting.texts[position] = shown or "#ERROR"
    elif not cell.get(_TYPE) and not len(cell):
        formatting.texts[position] = Uncalculated(cell.get(_TABLE + "formula", "").removeprefix("of:"))
    elif cell.get(_TYPE) == "float":
        if re.fullmatch(r"0\d+", shown) and float(shown) == float(cell.get(_VALUE, "nan")):
            formatting.texts[position] = shown
        elif unit := time_unit(shown.lstrip("0123456789.,- ")):
            formatting.units[position] = unit


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"
