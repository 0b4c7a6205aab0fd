"""The three public benchmark formats, each recognised by its content."""

import re
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError
from schedlab.model import Model
from schedlab.model.instance import Instance

ORLIB_INSTANCES = 125
_SECTIONS = {"Process Times": "processing_time", "Weights": "weight", "Duedates": "due_date"}
_DATASLACK = ("release_date", "processing_time", "due_date", "deadline", "revenue", "weight")


def read_benchmark(
    content: str, where: str, name: str, index: int | None, jobs: int | None
) -> Instance | None:
    """The instance, or None if this is no benchmark file."""
    lines = [(number, line.strip()) for number, line in enumerate(content.splitlines(), 1) if line.strip()]
    if not lines:
        return None
    if re.search(r"^\s*(Problem Instance:|Process Times:)", content[:5000], re.MULTILINE):
        values = _wtsds(lines, where)
    elif re.fullmatch(r"0(\.0+)?( *, *[\d.]+){2,}", _with_commas(lines[0][1])):
        values = _dataslack([(row, plain) for row, line in lines if (plain := _with_commas(line))], where)
    elif re.fullmatch(r"[\d\s]+", lines[0][1]):
        values = _orlib(lines, where, index, jobs)
        name = f"{name}#{index or 1}"
        index = None
    else:
        return None
    require_only_instance(index, where)
    try:
        return Instance.crisp(Model(**values), name=name, given=frozenset(values))
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def require_only_instance(index: int | None, where: str) -> None:
    if index not in (None, 1):
        raise InputError(f"data.index={index}, but {where} holds one instance.")


def _with_commas(line: str) -> str:
    """A Dataslack row as it was before a spreadsheet saved it with quotes, tabs or semicolons."""
    if ";" in line or ("\t" in line and not re.search(r",\s", line)):
        line = re.sub(r"[;\t]", ",", line.replace(",", "."))
    return line.replace('"', "").rstrip(",")


def _numbers(
    line: tuple[int, str], where: str, separator: str | None = None, least: float = 0
) -> list[float]:
    values = []
    for column, word in enumerate(line[1].split(separator), start=1):
        try:
            values.append(float(word))
        except ValueError:
            values.append(np.nan)
        if not least <= values[-1] <= limits.MAGNITUDE:
            raise InputError(
                f"{where}, row {line[0]}, column {column}: '{word}' is not a number from 0 to 1e15."
            )
    return values


def _orlib(lines: list[tuple[int, str]], where: str, index: int | None, jobs: int | None) -> dict[str, Any]:
    """Each instance is n processing times, n weights and n due dates."""
    values = np.array([value for line in lines for value in _numbers(line, where)])
    n = jobs or len(values) // (3 * ORLIB_INSTANCES)
    whole = len(values) % (3 * n) == 0 if jobs else len(values) == 3 * n * ORLIB_INSTANCES
    if whole and not jobs:
        # A file cut at an unlucky place still divides by 125, but its columns then make no sense.
        times, _, dues = values.reshape(-1, 3, n).transpose(1, 0, 2)
        whole = bool((dues.max(axis=1) <= 3 * times.sum(axis=1)).all())
    if not whole:
        what = f"instances of {jobs} jobs" if jobs else f"{ORLIB_INSTANCES} instances"
        raise InputError(
            f"{where}, row {lines[-1][0]}: its {len(values)} numbers don't make whole {what} in OR-Library's "
            "format. The file is truncated, or data.jobs must state the jobs per instance."
        )
    instances = values.reshape(-1, 3, n)
    if (index is None and len(instances) > 1) or (index or 1) > len(instances):
        raise InputError(
            f"{where} holds {len(instances)} instances: set data.index from 1 to {len(instances)}."
        )
    return dict(zip(("processing_time", "weight", "due_date"), instances[(index or 1) - 1]))


def _wtsds(lines: list[tuple[int, str]], where: str) -> dict[str, Any]:
    sections: dict[str, list[tuple[int, str]]] = {}
    current: list[tuple[int, str]] = []
    for line in lines:
        if line[1].removesuffix(":") in (*_SECTIONS, "Setup Times"):
            current = sections[line[1].removesuffix(":")] = []
        elif not line[1].startswith("End "):
            current.append(line)
    values: dict[str, Any] = {}
    n = len(sections.get("Process Times", ()))
    for title, name in _SECTIONS.items():
        values[name] = [value for line in sections.get(title, ()) for value in _numbers(line, where)]
        if not n or len(values[name]) != n:
            row = (sections.get(title) or lines)[-1][0]
            raise InputError(f"{where}, row {row}: '{title}' needs one value per job. Is the file truncated?")
    limits.require_size(n, 1, True, where)
    setups = np.where(np.eye(n + 1, n, -1, dtype=bool), 0.0, np.nan)
    for line in sections.get("Setup Times", ()):
        entry = _numbers(line, where, least=-1)
        if len(entry) != 3 or entry[0] not in range(-1, n) or entry[1] not in range(n) or entry[2] < 0:
            raise InputError(f"{where}, row {line[0]}: expected from, to and time. Is the file truncated?")
        setups[int(entry[0]) + 1, int(entry[1])] = entry[2]
    if np.isnan(setups).any() or not lines[-1][1].startswith("End "):
        raise InputError(
            f"{where}, row {lines[-1][0]}: setup times or the 'End' line are missing: it is truncated."
        )
    return values | {"setup_time": setups}


def _dataslack(lines: list[tuple[int, str]], where: str) -> dict[str, Any]:
    """The first and the last order are dummies."""
    rows = [_numbers(line, where, ",") for line in lines]
    width = len(rows[0])
    for line, row in zip(lines, rows):
        if len(row) != width:
            raise InputError(
                f"{where}, row {line[0]}: {len(row)} values, not {width}. Is the file truncated?"
            )
    if len(rows) not in (width + 5, width + 6):
        raise InputError(
            f"{where}, row {lines[-1][0]}: a Dataslack file of {width - 2} orders has {width + 6} rows, not "
            f"{len(rows)}. It is truncated, or it is a jobs table without a header."
        )
    table = np.array(rows)[:, 1:-1]
    return dict(zip(_DATASLACK, table)) | {"setup_time": table[6 : width + 5]}
