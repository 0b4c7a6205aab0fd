"""Combines all setups tables into `setup_time` (between jobs) or `changeover_time` (between families)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from schedlab import limits
from schedlab.errors import InputError, listing
from schedlab.tables.cells.grid import Grid
from schedlab.tables.faults import CellError, Faults
from schedlab.tables.layout.table import Table
from schedlab.tables.meaning.columns import Columns
from schedlab.tables.meaning.families import Families
from schedlab.tables.meaning.machines import Machines
from schedlab.tables.meaning.scale import TimeScale
from schedlab.tables.meaning.setup_list import SetupList, is_list
from schedlab.tables.meaning.setup_matrix import BLANK, FAULTY, SetupMatrix
from schedlab.tables.names import Labels

_MAX_FAMILIES_KEPT = 300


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
        self, table: Table, jobs: list[str], columns: Columns, machines: Machines, eligible: np.ndarray
    ) -> Setups:
        """`eligible` is n × m. Only the changeovers that can occur on some machine must be given."""
        where = next(iter(self.tables.values())).table.where
        families = Families(self._labels, where, self._faults)
        column = families.column(table, jobs, columns)
        what = "job" if column is None else "family"
        family = [] if column is None else families.of_jobs(table, column)
        names = list(dict.fromkeys(family or jobs))
        initial = [name and families.spelled(name, names) for name in machines.initial_family]
        used = list(dict.fromkeys([*names, *filter(None, initial)]))
        unused = families.labels_besides(used)
        if column is None:
            limits.require_size(len(jobs), machines.count, True, table.where)
        # Families without a job today are kept if they are complete, for orders that are quoted later.
        kept = used + unused if family and len(used + unused) <= _MAX_FAMILIES_KEPT else used
        times = self._times(kept, machines, by_job=column is None)
        if kept != used and not (times[:, 1:] >= 0).all():
            times, kept = times[:, : len(used) + 1, : len(used)].copy(), used
        places: dict[str | None, int] = {name: place for place, name in enumerate(kept)}
        of_jobs, of_machines = [places[name] for name in family or jobs], list(map(places.get, initial))
        self._require(
            times, _needed(len(times), len(kept), of_jobs, eligible, of_machines), kept, what, machines
        )
        if unused and column is None and not self._faults.found:
            table.grid.notes.warn(
                f"{where}: ignored, since they are not in the jobs table: {listing(unused)}."
            )
        times[~(times >= 0)] = 0.0
        return Setups(times, kept, family, initial)

    def _times(self, names: list[str], machines: Machines, by_job: bool) -> np.ndarray:
        """The matrices of all machines. A machine's own table overrides the one for all machines."""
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
                each.refuse_unknown_labels(names)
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
                    isinstance(x, SetupMatrix) and x.report_cell(before - 1, after) for x in reversed(own)
                ):
                    fault = f"there is no changeover from '{names[before - 1]}' to '{names[after]}'{on}"
                    self._faults.add(own[-1].table.where, fault)

    def _refuse_missing_labels(
        self, own: list[SetupList | SetupMatrix], lacking: np.ndarray, names: list[str], what: str, on: str
    ) -> np.ndarray:
        """Reports names that have no row or column. Returns a mask of the changeovers that this covers."""
        last = own[-1]
        before = Labels(x for each in own for x in each.before)
        after = Labels(x for each in own for x in each.after)
        no_before = np.array([False] + [name not in before for name in names]) & lacking.any(axis=1)
        no_after = np.array([name not in after for name in names]) & lacking.any(axis=0)
        if what == "job" and isinstance(last, SetupMatrix):
            for side, absent in zip(
                ("row", "column") if last.column_to_row else ("column", "row"), (no_after, no_before[1:])
            ):
                if absent.any():
                    jobs = listing(names[k] for k in np.flatnonzero(absent))
                    self._faults.add(last.table.header_place, f"there is no {side} for job {jobs}")
        elif (absent := no_after | no_before[1:]).any():
            missing = listing(f"'{names[k]}'" for k in np.flatnonzero(absent))
            side = "for" if (no_after == no_before[1:]).all() else "from or to"
            self._faults.add(last.table.where, f"there is no changeover {side} the {what} {missing}{on}")
        return no_before[:, None] | no_after


def _needed(
    count: int, size: int, family: list[int], eligible: np.ndarray, initial: list[int | None]
) -> np.ndarray:
    """A mask, count × (1 + size) × size, of the changeovers that can occur on each machine."""
    needed = np.zeros((count, size + 1, size), bool)
    seen = set()
    for machine in range(eligible.shape[1]):
        runs = np.zeros(size, bool)
        runs[np.array(family)[eligible[:, machine]]] = True
        first = initial[machine] if initial else None
        if (case := (machine % count, first, runs.tobytes())) not in seen:
            seen.add(case)
            befores = np.concatenate([[first is None], runs])
            befores[0 if first is None else first + 1] = True
            needed[machine % count] |= befores[:, None] & runs
    return needed
