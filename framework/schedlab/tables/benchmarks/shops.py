"""Parsers for the usual files of job shops, flow shops and flexible job shops.

Jobs and operations are named from 1, and machines from M1, whatever the file counts from.
"""

import re
from typing import Any

import numpy as np

from schedlab import limits
from schedlab.errors import InputError
from schedlab.model.routes import Routes
from schedlab.tables.benchmarks.formats import Line, numbers_in

Route = list[list[tuple[float, float]]]
"""For each operation, its pairs of a machine and a time."""
_NUMBERS = re.compile(r"[-\d.\s]*\d[-\d.\s]*")
_SIZES = re.compile(r"(\d{1,7})\s+(\d{1,7})(\s+[\d.]+)?")
_TAILLARD = re.compile(r"(?i)(times|machines|processing times)\s*:?")


def is_taillard(lines: list[Line]) -> bool:
    return len(lines) > 3 and bool(_NUMBERS.fullmatch(lines[1].text) and _TAILLARD.fullmatch(lines[2].text))


def read_taillard(lines: list[Line], where: str) -> list[dict[str, Any]]:
    """Under a title and the sizes: `Times` and `Machines` with a row per job, or a flow shop's row per
    machine.
    """
    instances, rest = [], lines
    while rest:
        if not is_taillard(rest[:4]) or len(sizes := numbers_in(rest[1], where)) < 2:
            raise InputError(
                f"{where}, row {rest[0].number}: expected another instance in Taillard's format."
            )
        n, m = int(sizes[0]), int(sizes[1])
        if rest[2].text.lower().startswith("processing"):
            times, machines, length = _matrix(rest[2:], m, n, where).T, np.tile(np.arange(m), (n, 1)), 3 + m
        else:
            times, length = _matrix(rest[2:], n, m, where), 4 + 2 * n
            machines = _matrix(rest[3 + n :] or rest[-1:], n, m, where)
        routes = [[[pair] for pair in zip(*rows)] for rows in zip(machines.tolist(), times.tolist())]
        instances.append(_arguments(routes, m, [rest[2]] * n, where))
        rest = rest[length:]
    return instances


def _matrix(lines: list[Line], rows: int, columns: int, where: str) -> np.ndarray:
    """The one under the title in the first line."""
    values = [numbers_in(line, where) for line in lines[1 : rows + 1]]
    if not rows or [*map(len, values)] != [columns] * rows:
        raise InputError(
            f"{where}, row {lines[0].number}: expected {rows} rows of {columns} numbers below. "
            "Is the file truncated?"
        )
    return np.array(values)


def is_shop(lines: list[Line]) -> bool:
    """Whether a line of sizes is followed by one of numbers, with only comments or prose before it."""
    lines = _without_comments(lines)
    first = next((k for k, line in enumerate(lines[:-1]) if _NUMBERS.fullmatch(line.text)), None)
    if first is None or not _SIZES.fullmatch(lines[first].text):
        return False
    is_introduced = first == 0 or any(re.search(r"(?i)instance|\+{5}", line.text) for line in lines[:first])
    return is_introduced and bool(_NUMBERS.fullmatch(lines[first + 1].text))


def read_shops(lines: list[Line], where: str) -> tuple[str, list[dict[str, Any]]]:
    """The format's name and the instances. Each is `n m`, and then a line per job."""
    lines, instances, is_flexible, place = _without_comments(lines), [], False, 0
    while place < len(lines):
        first, place = lines[place], place + 1
        if not _NUMBERS.fullmatch(first.text):
            continue
        if not (sizes := _SIZES.fullmatch(first.text)):
            raise InputError(f"{where}, row {first.number}: more lines of numbers than the shop has jobs.")
        n, m = int(sizes[1]), int(sizes[2])
        jobs, place = lines[place : place + n], place + n
        if not n or not m or len(jobs) < n:
            raise InputError(
                f"{where}, row {first.number}: {n} jobs need a line each. Is the file truncated?"
            )
        rows = [numbers_in(line._replace(text=re.sub(r"(\s+-1)+$", "", line.text)), where) for line in jobs]
        flexible = [_flexible_route(row) for row in rows]
        are_pairs = all(len(row) % 2 == 0 and max(row[::2]) <= m for row in rows) and not sizes[3]
        is_flexible = not are_pairs and (bool(sizes[3]) or 2 * sum(map(bool, flexible)) > n)
        routes = flexible if is_flexible else [_plain_route(row) for row in rows]
        for line, route in zip(jobs, routes):
            if not route:
                what = (
                    "the number of operations, and for each its options"
                    if is_flexible
                    else "pairs of machine and time"
                )
                raise InputError(f"{where}, row {line.number}: expected {what}. Is the file truncated?")
        instances.append(_arguments(routes, m, jobs, where))
    return ("the flexible job shop" if is_flexible else "the job shop"), instances


def _without_comments(lines: list[Line]) -> list[Line]:
    return [line for line in lines if not line.text.startswith("#")]


def _plain_route(row: list[float]) -> Route:
    return [] if len(row) % 2 else [[pair] for pair in zip(row[::2], row[1::2])]


def _flexible_route(row: list[float]) -> Route:
    """Empty if the numbers don't make one."""
    route, place = [], 1
    while place < len(row) and row[place] >= 1:
        stop = place + 1 + 2 * int(row[place])
        route.append(list(zip(row[place + 1 : stop : 2], row[place + 2 : stop : 2])))
        place = stop
    return route if place == len(row) and len(route) == row[0] else []


def _arguments(routes: list[Route], machines: int, lines: list[Line], where: str) -> dict[str, Any]:
    """Machines count from 0, unless the file never names 0 and is flexible or names the last number."""
    operations = [(line, options) for line, route in zip(lines, routes) for options in route]
    limits.require_size(len(routes), machines, False, where, len(operations))
    named = {machine for _, options in operations for machine, _ in options}
    is_flexible = any(len(options) > 1 for _, options in operations)
    base = int(0 not in named and (machines in named or is_flexible))
    times = np.full((len(operations), machines), np.inf)
    for row, (line, options) in enumerate(operations):
        for machine, time in options:
            if machine % 1 or not 0 <= machine - base < machines:
                raise InputError(
                    f"{where}, row {line.number}: there is no machine {machine:g} among {machines}."
                )
            times[row, int(machine) - base] = time
    names = [[str(step + 1) for step in range(len(route))] for route in routes]
    return {"processing_time": times, "routes": Routes.chains(names)}
