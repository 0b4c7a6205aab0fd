"""Published values that the user supplies."""

import re
from pathlib import Path

from schedlab.errors import InputError
from schedlab.tables.cells.decoding import decode
from schedlab.tables.reading import read_grids
from schedlab.tables.source import Source
from schedlab.tables.table import Faults, text


def read_references(path: str, instances: list[str]) -> dict[str, float]:
    """Values by instance name: from a table of names and values, or from OR-Library's bare list by index."""
    source = Source.read(path)
    content = next(iter(source.files.values()))
    if not content.startswith(b"PK") and re.fullmatch(r"[\d\s]+", words := decode(content, path)):
        values = list(map(float, words.split()))
        indexed = {name: match for name in instances if (match := re.fullmatch(r"(.*)#(\d+)", name))}
        if len({match[1] for match in indexed.values()}) > 1:
            raise InputError(
                f"{path} is a bare list, but the runs use several files. Use a table of names and values."
            )
        return {
            name: values[int(match[2]) - 1] for name, match in indexed.items() if int(match[2]) <= len(values)
        }
    table, faults = read_grids(source)["jobs"].table(lambda cells: sum(map(bool, cells)) > 1), Faults()
    if len(table.filled) < 2 or re.fullmatch(r"[-\d.,]+", table.header[table.filled[1]]):
        raise InputError(f"{path} needs a header and two columns: the instance's name, then its value.")
    table.labels(table.filled[0], "instance", faults)
    found = {}
    for row in table.rows:
        name = text(row.cells[table.filled[0]])
        with faults.at(table, row, table.filled[1]):
            found[name if name in instances else Path(name).stem] = table.triangle(row, table.filled[1])[1]
    faults.raise_any()
    return {name: value for name, value in found.items() if name in instances}
