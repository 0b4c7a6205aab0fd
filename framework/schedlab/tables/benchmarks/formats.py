"""Parsers for OR-Library's wt and sch files, Cicirello's wtsds, Dataslack, and Vallada and Ruiz's files.

Each `is_*` recognises a format by its first lines, and each `read_*` returns the arguments of `Model`.
"""

import math
import re
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from schedlab import limits
from schedlab.errors import InputError

WT_INSTANCES = 125
_WTSDS_SECTIONS = {"Process Times": "processing_time", "Weights": "weight", "Duedates": "due_date"}
_DATASLACK_ROWS = ("release_date", "processing_time", "due_date", "deadline", "revenue", "weight")


class Line(NamedTuple):
    number: int
    text: str


def lines_of(content: str) -> list[Line]:
    """The lines that aren't empty."""
    numbered = enumerate(content.splitlines(), start=1)
    return [Line(number, text.strip()) for number, text in numbered if text.strip()]


def numbers_in(line: Line, where: str, separator: str | None = None, least: float = 0) -> list[float]:
    values = []
    for column, word in enumerate(line.text.split(separator), start=1):
        try:
            values.append(float(word))
        except ValueError:
            values.append(math.nan)
        if not least <= values[-1] <= limits.MAGNITUDE:
            raise InputError(
                f"{where}, row {line.number}, column {column}: '{word}' is not a number from 0 to 1e15."
            )
    return values


def _exact_numbers(count: int, line: Line, where: str) -> list[float]:
    values = numbers_in(line, where)
    if len(values) != count:
        raise InputError(
            f"{where}, row {line.number}: {len(values)} values, not {count}. Is the file truncated?"
        )
    return values


def is_wt(lines: list[Line]) -> bool:
    return bool(re.fullmatch(r"[\d\s]+", lines[0].text))


def is_sch(lines: list[Line]) -> bool:
    return is_wt(lines) and [len(line.text.split()) for line in lines[:3]] == [1, 1, 3]


def read_wt(lines: list[Line], where: str, jobs: int | None) -> list[dict[str, Any]]:
    """OR-Library's weighted tardiness: each instance is n processing times, n weights, n due dates."""
    values = np.array([value for line in lines for value in numbers_in(line, where)])
    n = jobs or len(values) // (3 * WT_INSTANCES)
    whole = len(values) % (3 * n) == 0 if jobs else len(values) == 3 * n * WT_INSTANCES
    if whole and not jobs:
        # A file cut at an unlucky place still divides by 125, but its columns then make no sense.
        times, _, dues = values.reshape(-1, 3, n).transpose(1, 0, 2)
        whole = bool((dues.max(axis=1) <= 3 * times.sum(axis=1)).all())
    if not whole:
        what = f"instances of {jobs} jobs" if jobs else f"{WT_INSTANCES} instances"
        raise InputError(
            f"{where}, row {lines[-1].number}: its {len(values)} numbers don't make whole {what} in "
            "OR-Library's format. The file is truncated, or data.jobs must state the jobs per instance."
        )
    return [dict(zip(("processing_time", "weight", "due_date"), rows)) for rows in values.reshape(-1, 3, n)]


def read_sch(lines: list[Line], where: str) -> list[dict[str, Any]]:
    """OR-Library's common due date: the number of instances, then for each n and a line per job."""
    instances: list[dict[str, Any]] = []
    rest = lines[1:]
    count = int(lines[0].text)
    while rest and len(instances) < count:
        n = int(_exact_numbers(1, rest[0], where)[0])
        limits.require_size(n, 1, False, where)
        rows = [_exact_numbers(3, line, where) for line in rest[1 : n + 1]]
        if not rows or len(rows) < n:
            break
        instances.append(dict(zip(("processing_time", "earliness_weight", "weight"), np.array(rows).T)))
        rest = rest[n + 1 :]
    if rest or len(instances) < count:
        raise InputError(
            f"{where}, row {lines[-1].number}: its first line promises {count} instances, which is not "
            "what follows. Is the file truncated?"
        )
    return instances


def common_due_date(processing_times: np.ndarray, due_factor: float | None, where: str) -> float:
    """floor(h · Σp), after Biskup and Feldmann (2001)."""
    if due_factor is None:
        raise InputError(
            f"{where} has one due date for all jobs, as a share of the total work: set data.due_factor. "
            "The published values are for 0.2, 0.4, 0.6 and 0.8."
        )
    return math.floor(Fraction(str(due_factor)) * Fraction(processing_times.sum()))


def is_wtsds(lines: list[Line]) -> bool:
    """Cicirello's (2003) weighted tardiness with sequence-dependent setups."""
    return any(re.match("Problem Instance:|Process Times:", line.text) for line in lines)


def read_wtsds(lines: list[Line], where: str) -> dict[str, Any]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for line in lines:
        if line.text.removesuffix(":") in (*_WTSDS_SECTIONS, "Setup Times"):
            current = sections[line.text.removesuffix(":")] = []
        elif not line.text.startswith("End "):
            current.append(line)
    values: dict[str, Any] = {}
    n = len(sections.get("Process Times", ()))
    for title, name in _WTSDS_SECTIONS.items():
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


def is_dataslack(lines: list[Line]) -> bool:
    """Cesaret, Oğuz and Salman's (2012) order acceptance files, whose rows open with a dummy order's 0."""
    # With tabs, one row alone looks like an OR-Library file.
    sample = lines[: len(_DATASLACK_ROWS)] if re.fullmatch(r"[\d\s]+", lines[0].text) else lines[:1]
    return all(
        re.fullmatch(r"0(\.0+)?(E\+00)?( *, *[\d.]+(E[-+]\d+)?){2,}", _with_commas(line.text))
        for line in sample
    )


def read_dataslack(lines: list[Line], where: str) -> dict[str, Any]:
    """Six rows of order data, then the setup matrix. The first and the last order are dummies."""
    lines = [Line(line.number, plain) for line in lines if (plain := _with_commas(line.text))]
    rows = [numbers_in(line, where, ",") for line in lines]
    width = len(rows[0])
    for line, row in zip(lines, rows):
        if len(row) != width:
            raise InputError(
                f"{where}, row {line.number}: {len(row)} values, not {width}. Is the file truncated?"
            )
    if len(rows) not in (width + 5, width + 6):
        raise InputError(
            f"{where}, row {lines[-1].number}: a Dataslack file of {width - 2} orders has {width + 6} rows, "
            f"not {len(rows)}. It is truncated, or it is a jobs table without a header."
        )
    table = np.array(rows)[:, 1:-1]
    return dict(zip(_DATASLACK_ROWS, table)) | {"setup_time": table[6 : width + 5]}


def _with_commas(line: str) -> str:
    """A Dataslack row as it was before a spreadsheet saved it with quotes, tabs or semicolons."""
    if ";" in line or ("\t" in line and not re.search(r",\s", line)):
        line = re.sub(r"[;\t]", ",", line.replace(",", "."))
    return line.replace('"', "").rstrip(",")


def is_vallada_ruiz(lines: list[Line]) -> bool:
    """Vallada and Ruiz's (2011) unrelated machines, each with its own setups."""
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
        pairs = _exact_numbers(2 * m, line, where)
        if sorted(pairs[::2]) != list(range(m)):
            raise InputError(f"{where}, row {line.number}: expected each machine from 0 to {m - 1} once.")
        times[job, np.array(pairs[::2], int)] = pairs[1::2]
    changeovers = np.zeros((m, n + 1, n))
    for machine in range(m):
        first = n + 3 + machine * (n + 1)
        label, *rows = lines[first : first + n + 1]
        if label.text != f"M{machine}":
            raise InputError(f"{where}, row {label.number}: expected M{machine}, which opens its setups.")
        changeovers[machine, 1:] = [_exact_numbers(n, line, where) for line in rows]
    return {"processing_time": times, "changeover_time": changeovers}
