"""Vallada and Ruiz's (2011) unrelated machines, each with its own setups."""

import re
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError
from schedlab.tables.benchmarks.lines import Line, exactly


def is_vallada_ruiz(lines: list[Line]) -> bool:
    sizes = re.fullmatch(r"\d{1,9}\s+(\d{1,9})(\s+\d+)?", lines[0].text)
    if not sizes or len(lines) < 3 or lines[1].text != sizes[1]:
        return False
    return len(lines[2].text.split()) == 2 * int(sizes[1]) or any(line.text == "SSD" for line in lines)


def read_vallada_ruiz(lines: list[Line], where: str) -> dict[str, Any]:
    """Two lines of sizes, a line per job, `SSD`, and for each machine its label and n lines of setups."""
    n, m = map(int, lines[0].text.split()[:2])
    limits.require_size(n, m, True, where)
    expected = 3 + n + m * (n + 1)
    if not n or not m or len(lines) != expected or lines[n + 2].text != "SSD":
        raise InputError(
            f"{where}, row {lines[-1].number}: {n} jobs on {m} machines take {expected} lines in Vallada and "
            f"Ruiz's format, with SSD after the jobs, but it has {len(lines)}. Is the file truncated?"
        )
    times = np.zeros((n, m))
    for job, line in enumerate(lines[2 : n + 2]):
        pairs = exactly(2 * m, line, where)
        if sorted(pairs[::2]) != list(range(m)):
            raise InputError(f"{where}, row {line.number}: expected each machine from 0 to {m - 1} once.")
        times[job, np.array(pairs[::2], int)] = pairs[1::2]
    changeovers = np.zeros((m, n + 1, n))
    for machine in range(m):
        first = n + 3 + machine * (n + 1)
        label, *rows = lines[first : first + n + 1]
        if label.text != f"M{machine}":
            raise InputError(f"{where}, row {label.number}: expected M{machine}, which opens its setups.")
        changeovers[machine, 1:] = [exactly(n, line, where) for line in rows]
    return {"processing_time": times, "changeover_time": changeovers}
