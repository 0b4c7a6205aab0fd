"""The machines' speeds: factors by which the processing times are divided."""

import re

from schedlab.tables.cells.grid import DASHES, Row, text
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.table import Table
from schedlab.tables.names import words_of
from schedlab.tables.units import time_unit

_PERCENT = re.compile(r"(?i)%|percent|prozent|yüzde|porcentaje|pourcent")
_PER = re.compile(r"(?i)/|\b(?:per|pro|je|por|par)\b")
_HIGHEST_LIKELY = 10


def read_speeds(table: Table, column: int, faults: Faults) -> list[float]:
    name, speeds = table.header[column], [1.0] * len(table.rows)
    for index, row in enumerate(table.rows):
        with faults.at(table, row, column):
            speeds[index] = _speed(table, row, column)
    if _PERCENT.search(name):
        # A cell that shows 80% holds 0.8 already.
        return [speed / 100 if speed >= _HIGHEST_LIKELY else speed for speed in speeds]
    if _PER.search(name) and any(map(time_unit, words_of(name))):
        faults.add(
            table.place(table.header_row, column),
            "a speed is a factor, such as 1.5, by which processing times are divided. For output per hour, "
            "give the jobs a quantity and a column rate:NAME for each machine",
        )
    elif min(speeds) >= _HIGHEST_LIKELY:
        table.grid.notes.warn(
            f"{table.where}: every processing time is divided by {min(speeds):g} or more. If '{name}' is "
            "in percent, add (%) to its header."
        )
    return speeds


def _speed(table: Table, row: Row, column: int) -> float:
    if row.cells[column] in DASHES:
        return 1.0
    low, speed, high = table.triangle(row, column)
    if low != high or speed <= 0:
        raise CellError(f"a speed is one number above 0, such as 1.5, and not '{text(row.cells[column])}'")
    return speed
