"""Reads an xlsx sheet's formatting from its XML (ECMA-376, part 1, section 18)."""

import io
import posixpath
import re
from collections import defaultdict
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from schedlab.tables.cells.formatting import Formatting, affects_value
from schedlab.tables.cells.grid import Uncalculated

_TRUE = ("1", "true")
_LAST_COLUMN = 16_384
_LONG_GAP = 5000


class Xlsx:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        main = self._links("").get("officeDocument", "xl/workbook.xml")
        book, self._parts = self._part(main), self._links(main)
        self._paths = {
            sheet.get("name"): self._names.get(self._parts[link], "")
            for sheet in book.iterfind(".//{*}sheet")
            for name, link in sheet.items()
            if name.endswith("}id") and link in self._parts
        }
        self._stale = any(each.get("fullCalcOnLoad") in _TRUE for each in book.iterfind("{*}calcPr"))
        self._formats = self._value_formats()

    def size(self, title: str) -> int:
        return self._archive.getinfo(self._paths[title]).file_size

    def with_gaps_closed(self, title: str, formatting: Formatting) -> io.BytesIO:
        """A copy of the workbook, in which this sheet's rows have moved up over its long gaps."""

        def moved(address: re.Match[bytes]) -> bytes:
            return b"%s%d" % (address[1], formatting.row_with_gaps_closed(int(address[2]) - 1) + 1)

        with ZipFile(buffer := io.BytesIO(), "w") as copy:
            for name in self._names.values():
                content = self._archive.read(name)
                if name == self._paths[title]:
                    content = re.sub(rb"""(<[\w:]+\s(?:[^<>]*\s)?r=["'][A-Z]*)(\d+)""", moved, content)
                copy.writestr(name, content)
        return io.BytesIO(buffer.getvalue())

    def _part(self, path: str) -> Element:
        return fromstring(self._archive.read(self._names[path]))

    def _links(self, path: str) -> dict[str, str]:
        """The paths of the parts that a part links to, by the link's ID and by its kind (part 2, 9.3)."""
        folder, name = posixpath.split(path)
        if (links := posixpath.join(folder, "_rels", f"{name}.rels")) not in self._names:
            return {}
        found = {}
        for link in self._part(links):
            target = posixpath.join("/", folder, link.get("Target", "").replace("\\", "/"))
            for each in (link.get("Id", ""), link.get("Type", "").rpartition("/")[2]):
                found[each] = posixpath.normpath(target).lstrip("/").lower()
        return found

    def scan(self, title: str, formatting: Formatting) -> None:
        results: dict[int, list[tuple[int, str, str]]] = defaultdict(list)
        row = self._last_row = -1
        with self._archive.open(self._paths[title]) as stream:
            for _, element in iterparse(stream):
                if element.tag.endswith("}row"):
                    row = int(element.get("r", row + 2)) - 1
                    self._scan_row(element, row, formatting, results)
                    element.clear()
                elif element.tag.endswith("}col") and element.get("hidden") in _TRUE:
                    last = min(int(element.get("max", 0)), _LAST_COLUMN)
                    formatting.hidden_columns.update(range(int(element.get("min", 1)) - 1, last))
        # Programs that write formulas but can't calculate them store 0, and ask for a recalculation.
        for column, cells in results.items():
            if self._stale and all(value in ("0", "0.0") for _, _, value in cells):
                formatting.texts.update({(row, column): _uncalculated(formula) for row, formula, _ in cells})

    def _scan_row(
        self,
        element: Element,
        row: int,
        formatting: Formatting,
        results: dict[int, list[tuple[int, str, str]]],
    ) -> None:
        if element.get("hidden") in _TRUE:
            formatting.hidden_rows.add(row)
        space = element.tag.removesuffix("row")
        column, last = -1, None
        for cell in element:
            reference = cell.get("r")
            column = _column(reference.rstrip("0123456789")) if reference else column + 1
            if not len(cell):
                continue
            last = column
            value, formula = cell.findtext(space + "v"), cell.findtext(space + "f")
            if cell.get("t") == "e":
                formatting.texts[row, column] = value or "#ERROR"
            elif formula is not None and not value and (value is None or cell.get("t") not in ("s", "str")):
                formatting.texts[row, column] = _uncalculated(formula)
            elif value:
                if formula is not None:
                    results[column].append((row, formula, value))
                if cell.get("s") in self._formats and cell.get("t", "n") == "n":
                    formatting.format((row, column), self._formats[cell.get("s", "")])
        if last is not None:
            if row - self._last_row > _LONG_GAP:
                formatting.gaps.append((row, row - formatting.row_with_gaps_closed(self._last_row) - 2))
            self._last_row = row
            formatting.count(row, last)

    def _value_formats(self) -> dict[str, str]:
        """By the number of a cell's style, the formats that pad with zeros or show a unit."""
        if (path := self._parts.get("styles", "xl/styles.xml")) not in self._names:
            return {}
        styles = self._part(path)
        codes = {each.get("numFmtId"): each.get("formatCode", "") for each in styles.iterfind("{*}numFmts/*")}
        used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/*"))
        return {str(k): code for k, code in enumerate(used) if affects_value(code)}


def _uncalculated(formula: str) -> str:
    """The cell for a formula without a stored result. A plain fraction such as 1/3 is kept as text."""
    return formula if re.fullmatch(r"\d/\d", formula) else Uncalculated(f"={formula}")


@cache
def _column(letters: str) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
