"""All the setups tables to the model's `setup_time`, between jobs, or `changeover_time`, between families."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout import vocabulary
from schedlab.tables.layout.headers import Header, Trust
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.meaning.machines import Machines
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.setup_list import SetupList, is_list, is_wildcard
from schedlab.tables.meaning.setup_matrix import BLANK, FAULTY, SetupMatrix, is_start
from schedlab.tables.names import Labels, by_spelling, key, loose, natural_order
from schedlab.tables.values.kinds import is_value

_PRODUCTS = by_spelling({True: vocabulary.PRODUCTS})


@dataclass(frozen=True)
class Setups:
    times: np.ndarray
    """(1 or m) × (1 + families) × families × (1 or 3), with the initial setups in row 0."""
    families: list[str]
    family: list[str]
    """Each job's; empty if the labels are the jobs themselves."""
    initial_family: list[str | None]


class SetupTables:
    def __init__(self, grids: Mapping[str, Grid], scale: TimeScale, faults: Faults) -> None:
        self._faults = faults
        own = sorted(
            (name for name in grids if name.partition("@")[0] == "setups"), key=lambda name: "@" in name
        )
        self.tables = {
            name: (SetupList if is_list(grids[name]) else SetupMatrix)(grids[name], scale, faults)
            for name in own
        }
        self._labels = list(
            dict.fromkeys(x for each in self.tables.values() for x in (*each.after, *each.before))
        )

    def machine_cells(self) -> list[str]:
        return [cell for each in self.tables.values() for cell in dict.fromkeys(each.machine_cells)]

    def read(
        self, table: Table, jobs: list[str], columns: Columns, machines: Machines, able: np.ndarray
    ) -> Setups:
        """`able` says which machines can run each job: only the changeovers that can occur must be given."""
        column = self._family_column(table, jobs, columns)
        what = "job" if column is None else "family"
        family = [] if column is None else self._families(table, column)
        names = list(dict.fromkeys(family or jobs))
        spelled = Labels(names)
        initial = [
            x and (names[k] if (k := spelled.find(x)) is not None else self._spelled(x))
            for x in machines.initial_family
        ]
        used = list(dict.fromkeys([*names, *filter(None, initial)]))
        known = Labels(used)
        unused = sorted(
            {
                loose(x): x
                for x in self._labels
                if x and x not in known and not is_start(x) and not is_wildcard(x)
            }.values(),
            key=natural_order,
        )
        if column is None:
            limits.require_size(len(jobs), machines.count, True, table.where)
        # Families without a job today are kept if they are complete, for the orders that are quoted later.
        spare = unused if column is not None and len(used) + len(unused) <= limits.FAMILIES // 10 else []
        times = self._times(used + spare, machines, by_job=column is None)
        if not (times[:, 1:] >= 0).all() and spare:
            times, spare = times[:, : len(used) + 1, : len(used)].copy(), []
        places = Labels(used)
        needed = _needed(
            len(times),
            len(used + spare),
            [places.find(x) or 0 for x in family or jobs],
            able,
            [x and places.find(x) for x in initial],
        )
        self._require(times, needed, used + spare, what, machines)
        if unused and column is None and not self._faults.found:
            where = next(iter(self.tables.values())).table.where
            table.grid.notes.warn(
                f"{where}: ignored, since they are not in the jobs table: {listing(unused)}."
            )
        times[~(times >= 0)] = 0.0
        return Setups(times, used + spare, family, initial)

    def _family_column(self, table: Table, jobs: list[str], columns: Columns) -> int | None:
        """The column whose names the setups are labelled by, or None if they are labelled by the jobs."""
        labels, own = Labels(self._labels), columns.of("family")

        def share(names: list[str]) -> float:
            return sum(name in labels for name in set(names)) / len(set(names))

        if own is not None and columns.fields["family", None][0][1].trust == Trust.STATED:
            return own
        by_job = share(jobs)
        if by_job == 1:
            if own is not None and share(table.texts(own)) == 1 and table.texts(own) != jobs:
                table.grid.notes.warn(
                    "The setups are read as between jobs, although their labels fit the families too. If "
                    f"they are between families, set data.columns.family='{table.header[own]}'."
                )
            return None
        free = [k for k in table.filled if k not in columns.used or k in (own, columns.of("customer"))]
        free = [
            k
            for k in free
            if k == own or key(table.header[k]) in _PRODUCTS or not any(map(is_value, table.texts(k)))
        ]
        best = max(free, key=lambda k: (share(table.texts(k)), k == own), default=None)
        if best is not None and share(table.texts(best)) > by_job:
            columns.fields["family", None] = [(best, Header("family"))]
            return best
        if by_job == 0 and not any(map(is_wildcard, self._labels)):
            self._faults.raise_any()
            raise InputError(
                f"{next(iter(self.tables.values())).table.where}: its labels ({listing(self._labels, 5)}) "
                f"are neither the jobs ({listing(jobs, 5)}) nor in any column of {table.where}. Give the "
                "jobs a column 'family'."
            )
        return own if by_job == 0 else None

    def _families(self, table: Table, column: int) -> list[str]:
        for row in table.rows:
            if row.cells[column] == "":
                self._faults.add(
                    table.place(row.number, column), "the job has no family, which its setups need"
                )
        self._faults.raise_any()
        spellings = {name: self._spelled(name) for name in set(table.texts(column))}
        return [spellings[name] for name in table.texts(column)]

    def _spelled(self, name: str) -> str:
        """As the setups spell it, so that Navy and navy are one family."""
        return (
            name if name in self._labels else next((x for x in self._labels if loose(x) == loose(name)), name)
        )

    def _times(self, names: list[str], machines: Machines, by_job: bool) -> np.ndarray:
        """A machine's own table comes before the one for all machines."""
        count = machines.count if any(self.machine_cells()) else 1
        if (len(names) > limits.FAMILIES and not by_job) or count * len(names) ** 2 > limits.CHANGEOVERS:
            raise InputError(
                f"The setups between {len(names):,} {'jobs' if by_job else 'families'} on {count} machines "
                f"are over the limits of {limits.FAMILIES:,} families and {limits.CHANGEOVERS:,} "
                "changeovers."
            )
        times = np.full((count, len(names) + 1, len(names), 1), BLANK)
        has_start = np.zeros(count, bool)
        for each in self.tables.values():
            try:
                owners = machines.named_in(each.machine) if each.machine else list(range(count))
            except CellError as error:
                raise InputError(f"{each.table.where}: {error}.") from None
            own = each.times(names, machines) if isinstance(each, SetupList) else each.times(names)[None]
            if isinstance(each, SetupMatrix) and by_job:
                each.refuse_strangers(names, "job")
                has_start[owners] |= each.has_start()
            times = np.repeat(times, 3, axis=3) if own.shape[3] > times.shape[3] else times
            for owner in owners:
                layer = own[owner % len(own)]
                np.copyto(times[owner], layer, where=~np.isnan(layer))
        times[~has_start, 0] = np.nan_to_num(times[~has_start, 0])
        same = (slice(None), np.arange(len(names)) + 1, np.arange(len(names)))
        times[same] = 0.0 if by_job else np.nan_to_num(times[same])
        return times

    def _require(
        self, times: np.ndarray, needed: np.ndarray, names: list[str], what: str, machines: Machines
    ) -> None:
        lacking = (np.isnan(times[..., 0]) & needed) | (times[..., 0] == FAULTY)
        for machine in np.flatnonzero(lacking.any(axis=(1, 2))):
            own = [
                x for x in self.tables.values() if not x.machine or machine in machines.named_in(x.machine)
            ]
            on = f" on {machines.names[machine]}" if len(times) > 1 else ""
            if not own or np.isnan(times[machine, 1:, :, 0]).sum() == len(names) * (len(names) - 1) > 2:
                self._faults.add(
                    next(iter(self.tables.values())).table.where, f"there are no changeovers{on}"
                )
                continue
            missing = self._refuse_missing_labels(own, lacking[machine], names, what, on)
            for before, after in np.argwhere(lacking[machine] & ~missing)[: Faults.KEPT].tolist():
                if not any(
                    isinstance(x, SetupMatrix) and x.explain(before - 1, after) for x in reversed(own)
                ):
                    fault = f"there is no changeover from '{names[before - 1]}' to '{names[after]}'{on}"
                    self._faults.add(own[-1].table.where, fault)

    def _refuse_missing_labels(
        self, own: list[SetupList | SetupMatrix], lacking: np.ndarray, names: list[str], what: str, on: str
    ) -> np.ndarray:
        """Gives the changeovers that are explained by it."""
        last = own[-1]
        before, after = (
            Labels(x for each in own for x in each.before),
            Labels(x for each in own for x in each.after),
        )
        no_before = np.array([False] + [name not in before for name in names]) & lacking.any(axis=1)
        no_after = np.array([name not in after for name in names]) & lacking.any(axis=0)
        if what == "job" and isinstance(last, SetupMatrix):
            for side, absent in zip(
                ("row", "column") if last.turned else ("column", "row"), (no_after, no_before[1:])
            ):
                if absent.any():
                    jobs = listing(names[k] for k in np.flatnonzero(absent))
                    self._faults.add(last.table.header_place, f"there is no {side} for job {jobs}")
        elif (absent := no_after | no_before[1:]).any():
            missing = listing(f"'{names[k]}'" for k in np.flatnonzero(absent))
            side = "for" if (no_after == no_before[1:]).all() else "from or to"
            self._faults.add(last.table.where, f"there is no changeover {side} the {what} {missing}{on}")
        return no_before[:, None] | no_after


def _needed(count: int, size: int, family: list[int], able: np.ndarray, initial: list) -> np.ndarray:
    """count × (1 + size) × size: the changeovers that some machine can meet."""
    needed = np.zeros((count, size + 1, size), bool)
    seen = set()
    for machine in range(able.shape[1]):
        runs = np.zeros(size, bool)
        runs[np.array(family)[able[:, machine]]] = True
        first = initial[machine] if initial else None
        if (case := (machine % count, first, runs.tobytes())) not in seen:
            seen.add(case)
            befores = np.concatenate([[first is None], runs])
            befores[0 if first is None else first + 1] = True
            needed[machine % count] |= befores[:, None] & runs
    return needed
