"""Errors and warnings about the user's data, with the addresses of the cells concerned."""

import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

from schedlab.errors import InputError, listing

log = logging.getLogger("schedlab")


class CellError(ValueError):
    """An invalid value in one cell. Whoever catches it adds the cell's address."""


@dataclass(frozen=True)
class Place:
    """A cell. `row` counts from 1 as in a spreadsheet, `column` from 0, and `table` is such as "jobs"."""

    address: str
    table: str
    row: int
    column: int

    def __str__(self) -> str:
        return self.address


@dataclass(frozen=True)
class Fault:
    table: str
    row: int
    column: int
    message: str


class FaultyCells(InputError):
    """All the errors in the data: the message is a summary, and `faults` lists each cell."""

    def __init__(self, message: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message)
        self.faults = tuple(faults)


class _HasPlaces(Protocol):
    def place(self, row: int, column: int) -> Place: ...


class Faults:
    """Collects errors in the data, so that one message can list them all."""

    SHOWN = 40
    ALIKE = 5
    """This many errors of one kind probably share a cause, and are summarised in one line."""
    KEPT = 10_000

    def __init__(self) -> None:
        self.found: list[tuple[Place | str, str]] = []

    def add(self, place: Place | str, fault: str) -> None:
        self.found.append((place, fault))
        if len(self.found) >= self.KEPT:
            self.raise_any()

    @contextmanager
    def at(self, table: _HasPlaces, row: Any, column: int) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            self.add(table.place(row.number, column), str(error))

    def raise_any(self) -> None:
        if not self.found:
            return
        kinds: dict[tuple[str, str], list[str]] = {}
        self.found = list(dict.fromkeys(self.found))  # a job's cell is read once for each of its operations
        for place, fault in self.found:
            where = str(place).partition(", row ")[0]
            kinds.setdefault((where, re.sub(r"'.*'|\d+", "", fault)), []).append(f"{place}: {fault}.")
        common = sorted((kind for kind in kinds.values() if len(kind) >= self.ALIKE), key=len, reverse=True)
        at_least = "at least " if len(self.found) >= self.KEPT else ""
        lines = [f"{kind[0]} There are {at_least}{len(kind) - 1:,} more like it." for kind in common]
        lines += [line for kind in kinds.values() if len(kind) < self.ALIKE for line in kind]
        if len(lines) > self.SHOWN:
            lines[self.SHOWN :] = [f"and {len(lines) - self.SHOWN} more."]
        if len(lines) > 1 and not common:
            lines.insert(0, f"The data has {len(self.found)} faults:")
        cells = [
            Fault(at.table, at.row, at.column, fault) for at, fault in self.found if isinstance(at, Place)
        ]
        raise FaultyCells("\n  ".join(lines), cells)


class Notes:
    """What an import skipped or had to assume. Each warning is logged once, and kept for the report."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self.skipped: list[str] = []
        self.warnings: list[str] = []
        self.alerts: list[str] = []
        """The warnings of something that would change the schedule."""

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            log.log(logging.DEBUG if self._quiet else logging.WARNING, message)

    def alert(self, message: str) -> None:
        if message not in self.alerts:
            self.alerts.append(message)
        self.warn(message)

    def skip(self, what: str, warning: str | None = None, is_rule: bool = False) -> None:
        """`what` is a few words, such as "jobs: row 9 (totals)"."""
        if what not in self.skipped:
            self.skipped.append(what)
        if warning:
            (self.alert if is_rule else self.warn)(warning)


def column_letters(column: int) -> str:
    """As a spreadsheet shows it: 0 is A."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return letters


def spans(numbers: Iterable[int]) -> str:
    """As in "row 3" and "rows 3, 7 to 9"."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    noun = "row" if len(runs) == 1 and runs[0][0] == runs[0][1] else "rows"
    return f"{noun} {listing(first if first == last else f'{first} to {last}' for first, last in runs)}"
