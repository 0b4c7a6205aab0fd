"""Reads an xls sheet's formatting from its records (Microsoft's specifications MS-CFB and MS-XLS)."""

from collections.abc import Iterator
from struct import iter_unpack, unpack_from

from schedlab.tables.cells.formatting import Formatting, affects_value

_SHEET, _ROW, _COLUMNS, _FORMULA, _FLAG_OR_ERROR, _BEGIN, _END = 0x85, 0x208, 0x7D, 0x06, 0x205, 0x809, 0x0A
_FORMAT, _STYLE, _NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x41E, 0xE0, 0x203, 0x27E, 0xBD
_HIDDEN_ROW, _HIDDEN_COLUMN = 0x20, 0x01
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


class Xls:
    def __init__(self, content: bytes, titles: list[str]) -> None:
        self._stream = _workbook_stream(content)
        starts = [unpack_from("<I", data)[0] for kind, data in self._records(0) if kind == _SHEET]
        self._starts = dict(zip(titles, starts))
        codes = dict(_format(data) for kind, data in self._records(0) if kind == _FORMAT)
        used = (
            codes.get(unpack_from("<2xH", data)[0], "") for kind, data in self._records(0) if kind == _STYLE
        )
        self._formats = {style: code for style, code in enumerate(used) if affects_value(code)}

    def scan(self, title: str, formatting: Formatting) -> None:
        for kind, data in self._records(self._starts[title]):
            if kind == _ROW and data[12] & _HIDDEN_ROW:
                formatting.hidden_rows.add(unpack_from("<H", data)[0])
            elif kind == _COLUMNS and data[8] & _HIDDEN_COLUMN:
                first, last = unpack_from("<HH", data)
                formatting.hidden_columns.update(range(first, last + 1))
            elif kind == _FLAG_OR_ERROR and data[7]:
                formatting.texts[unpack_from("<HH", data)] = _ERRORS.get(data[6], "#ERROR")
            elif kind == _FORMULA and data[12:14] == b"\xff\xff" and data[6] == 2:
                formatting.texts[unpack_from("<HH", data)] = _ERRORS.get(data[8], "#ERROR")
            elif kind in (_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA) and self._formats:
                row, first = unpack_from("<HH", data)
                styles = iter_unpack("<H4x", data[4:-2] if kind == _SHORT_NUMBERS else data[4:10])
                for column, (style,) in enumerate(styles, start=first):
                    if style in self._formats:
                        formatting.format((row, column), self._formats[style])

    def _records(self, offset: int) -> Iterator[tuple[int, bytes]]:
        """The kind and the data of each record in the part that begins here. Charts nest within it."""
        depth = 0
        while offset + 4 <= len(self._stream):
            kind, size = unpack_from("<HH", self._stream, offset)
            depth += {_BEGIN: 1, _END: -1}.get(kind, 0)
            if depth <= 0:
                return
            yield kind, self._stream[offset + 4 : offset + 4 + size]
            offset += 4 + size


def _format(data: bytes) -> tuple[int, str]:
    """A number format's id and code."""
    is_wide = any(flags & 1 for flags in data[4:5])
    return unpack_from("<H", data)[0], data[5:].decode("utf-16-le" if is_wide else "latin-1", "replace")


def _workbook_stream(content: bytes) -> bytes:
    """An xls file is a small file system, whose sectors are chained by a table of successors."""
    size = 1 << unpack_from("<H", content, 30)[0]
    sectors = content[size:]
    directory_start, small_table_start, more, more_count = unpack_from("<i8xi4xii", content, 48)
    table_sectors = _integers(content[76:512])
    for _ in range(min(more_count, len(sectors) // size)):
        *listed, more = _integers(sectors[more * size : (more + 1) * size])
        table_sectors += listed
    table = _integers(b"".join(sectors[k * size : (k + 1) * size] for k in table_sectors if k >= 0))
    directory = _chain(sectors, size, table, directory_start)
    for offset in range(0, len(directory), 128):
        name = directory[offset : offset + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name.lower() in ("workbook", "book"):
            start, length = unpack_from("<iI", directory, offset + 116)
            if length >= _SMALL_STREAM:
                return _chain(sectors, size, table, start)
            small_sectors = _chain(sectors, size, table, unpack_from("<i", directory, 116)[0])
            small_table = _integers(_chain(sectors, size, table, small_table_start))
            return _chain(small_sectors, _SMALL_SECTOR, small_table, start)
    raise ValueError("there is no workbook in it")


def _chain(sectors: bytes, size: int, successors: list[int], sector: int) -> bytes:
    pieces: list[bytes] = []
    while sector >= 0 and len(pieces) * size <= len(sectors):
        pieces.append(sectors[sector * size : (sector + 1) * size])
        sector = successors[sector]
    return b"".join(pieces)


def _integers(data: bytes) -> list[int]:
    return [number for (number,) in iter_unpack("<i", data)]
