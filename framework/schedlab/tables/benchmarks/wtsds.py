"""Cicirello's (2003) weighted tardiness with sequence-dependent setups."""

import re
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.benchmarks.lines import Line, numbers_in

_SECTIONS = {"Process Times": "processing_time", "Weights": "weight", "Duedates": "due_date"}


def is_wtsds(lines: list[Line]) -> bool:
    return any(re.match("Problem Instance:|Process Times:", line.text) for line in lines)


def read_wtsds(lines: list[Line], where: str) -> dict[str, Any]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for line in lines:
        if line.text.removesuffix(":") in (*_SECTIONS, "Setup Times"):
            current = sections[line.text.removesuffix(":")] = []
        elif not line.text.startswith("End "):
            current.append(line)
    values: dict[str, Any] = {}
    n = len(sections.get("Process Times", ()))
    for title, name in _SECTIONS.items():
        values[name] = [value for line in sections.get(title, ()) for value in numbers_in(line, where)]
        if not n or len(values[name]) != n:
            row = (sections.get(title) or lines)[-1].number
            raise InputError(f"{where}, row {row}: '{title}' needs one value per job. Is the file truncated?")
    limits.require_size(n, 1, True, where)
    setups = np.where(np.eye(n + 1, n, -1, dtype=bool), 0.0, np.nan)
    for line in sections.get("Setup Times", ()):
        entry = numbers_in(line, where, least=-1)
        if len(entry) != 3 or entry[0] not in range(-1, n) or entry[1] not in range(n) or entry[2] < 0:
            raise InputError(
                f"{where}, row {line.number}: expected from, to and time. Is the file truncated?"
            )
        setups[int(entry[0]) + 1, int(entry[1])] = entry[2]
    if np.isnan(setups).any() or not lines[-1].text.startswith("End "):
        raise InputError(
            f"{where}, row {lines[-1].number}: setup times or the 'End' line are missing: it is truncated."
        )
    return values | {"setup_time": setups}
