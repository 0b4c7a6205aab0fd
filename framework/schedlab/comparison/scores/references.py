"""What a gap is measured against: a proved optimum, a published value, a bound or the best found.

A solver's claims are checked against all stored schedules for the same model and goal. Once one of its
claims is refuted, none of them serves as a reference.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from schedlab.comparison.scores.gaps import best_key
from schedlab.errors import InputError, StoreError
from schedlab.model.score import Score, better
from schedlab.tables.cells.decoding import decode
from schedlab.tables.cells.grid import text
from schedlab.tables.faults import Faults
from schedlab.tables.reading import read_grids
from schedlab.tables.source import Source
from schedlab.tracking.stored import StoredRun
from schedlab.tracking.yardsticks import StoredYardsticks, key_of

OPTIMUM, PUBLISHED, BOUND, BEST_FOUND = "proved optimum", "published", "bound", "best found"
BEATS_PROOF = "is better than a proved optimum, and is the reference all the same"
IS_BEATEN = "is beaten by a run, and so is not the reference"
WEAK_BOUND = 10
"""A bound is not used if the best value is further from it than this many times its size."""
PROOF_TOLERANCE = 1e-6
"""Relative. A MILP solver proves optimality no more precisely than this."""
Levels = tuple[float, ...]


class Reference(NamedTuple):
    """`key` is what gaps are taken to. `attained` is the best key that some schedule is known to have.

    `conflict` says how a published value disagrees with the runs, if it does.
    """

    kind: str
    key: Levels
    attained: Levels
    conflict: str = ""


def reported_level(score: Score) -> int:
    """The place in a key of the value that users see."""
    return 0 if score.reference is not None else score.reported


class Claims:
    """The proofs and bounds that stored runs claim for some yardsticks, each given with its score.

    `refuted` has, for each run with a false claim, what it claimed and the run that disproves it.
    """

    def __init__(
        self, stored: Iterable[StoredRun], yardsticks: StoredYardsticks, scores: dict[str, Score]
    ) -> None:
        self._scores = scores
        self._runs: dict[str, dict[StoredRun, Levels | None]] = defaultdict(dict)
        self.refuted: dict[StoredRun, tuple[str, StoredRun]] = {}
        hashes = {_hash_of(yardstick) for yardstick in scores}
        for run in stored:
            if run.state == "FINISHED" and _hash_of(run.tags.get("yardstick", "")) in hashes:
                with suppress(StoreError):  # its files are gone
                    if (yardstick := yardsticks.fingerprint(run)) in scores:
                        key = None if run.cost is None else key_of(run, scores[yardstick])
                        self._runs[yardstick][run] = key
        for yardstick in scores:
            self._find_refuted(yardstick)
        self._distrusted = {_solver_of(run) for run in self.refuted}

    def is_proved(self, run: StoredRun) -> bool:
        return run.status == "optimal" and _solver_of(run) not in self._distrusted

    def reference(self, yardstick: str, found: Sequence[Levels], published: float | None) -> Reference:
        """`found` are the keys of the runs that are compared, and `published` is in the users' sense."""
        score, runs = self._scores[yardstick], self._runs[yardstick]
        optima = [key for run, key in runs.items() if key and self.is_proved(run)]
        disproofs = [runs[self.refuted[run][1]] for run in runs if run in self.refuted]
        best, level = best_key([*found, *optima, *disproofs]), reported_level(score)

        def with_value(cost: float) -> Levels:
            return (*best[:level], cost, *best[level + 1 :])

        claimed = None if published is None else with_value(score.shown(published))
        if claimed and better(claimed, best):
            impossible = optima and _clearly_better(claimed, best)
            return Reference(PUBLISHED, claimed, claimed, BEATS_PROOF if impossible else "")
        conflict = IS_BEATEN if claimed and _clearly_better(best, claimed) else ""
        if optima:
            return Reference(OPTIMUM, best, best, conflict)
        if claimed and not better(best, claimed):
            return Reference(PUBLISHED, best, best)
        trusted = [run for run in runs if _solver_of(run) not in self._distrusted]
        bounds = [bound for run in trusted if (bound := _bound(run, score)) is not None]
        if bounds and best[0] - max(bounds) <= WEAK_BOUND * abs(max(bounds)):
            if better((max(bounds),), best[:1]):
                return Reference(BOUND, with_value(max(bounds)), best, conflict)
            return Reference(OPTIMUM if len(best) == 1 else BOUND, best, best, conflict)
        return Reference(BEST_FOUND, best, best, conflict)

    def _find_refuted(self, yardstick: str) -> None:
        runs = self._runs[yardstick]
        if not any(runs.values()):
            return
        best = best_key(list(runs.values()))
        holder = next(run for run, key in runs.items() if key == best)
        for run, key in runs.items():
            bound = _bound(run, self._scores[yardstick])
            if run.status == "infeasible":
                self.refuted[run] = "that there is no schedule", holder
            elif key and run.status == "optimal" and _clearly_better(best, key):
                self.refuted[run] = f"that {run.metrics['objective']:.10g} is optimal", holder
            elif bound is not None and _clearly_better(best[:1], (bound,)):
                self.refuted[run] = f"a bound of {run.metrics['bound']:.10g}", holder


def _bound(run: StoredRun, score: Score) -> float | None:
    """As a cost. A bound on a later level holds only among the schedules that are best on the first."""
    return score.shown(run.metrics["bound"]) if "bound" in run.metrics and not reported_level(score) else None


def _clearly_better(first: Levels, second: Levels) -> bool:
    for ours, theirs in zip(first, second):
        if better((ours,), (theirs,)) or better((theirs,), (ours,)):
            return ours < theirs - PROOF_TOLERANCE * (1 + abs(theirs))
    return False


def _solver_of(run: StoredRun) -> tuple[str | None, ...]:
    """The solver and the version of its code."""
    return run.solver, run.tags.get("plugin.solver", run.tags.get("code"))


def _hash_of(yardstick: str) -> str:
    return yardstick.partition("-")[0]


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
    table, faults = read_grids(source)[0].table(lambda cells: sum(map(bool, cells)) > 1), Faults()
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
