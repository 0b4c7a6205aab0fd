"""The model in whole steps of time: the same problem where that is possible, and else an easier one.

Every schedule of the model has a counterpart here that costs no more, so a bound here is a bound there.
"""

from dataclasses import dataclass

import numpy as np

from schedlab import Model, Score
from schedlab.model.idle_time import earliness_costs
from schedlab.model.tolerance import with_tolerance
from schedlab_plugins.solver.dp import tuning
from schedlab_plugins.solver.dp.grid import common_step

CELL_BYTES, LINKED_CELL_BYTES = 24, 120
"""The memory for a job at a time, and the same with setups, which take four more bytes per job."""
MOST_SETUPS = 4_000_000
"""With more pairs of jobs than this on all machines, each job gets its shortest setup."""


@dataclass(frozen=True)
class Timeline:
    """Arrays have a row per group of identical machines and a column per job.

    A job that ends at step t here ends between `t * step + remainder` and `blur` later in the model.
    """

    step: float
    blur: float
    groups: list[list[int]]
    length: np.ndarray
    """With the job's shortest setup."""
    remainder: np.ndarray
    shortest_setup: np.ndarray
    """In the model's time."""
    extra_setup: np.ndarray | None
    """What a setup takes beyond the shortest: per group, from row to column, the start's row last."""
    release: np.ndarray
    first_end: np.ndarray
    last_end: np.ndarray
    """Before `first_end` where the job can't run."""
    left_out: np.ndarray
    """The jobs that are shorter than a step. Each is charged its least cost."""
    waits: bool
    """Whether a machine may wait at will. Otherwise it waits only for the release of its next job."""
    regular: bool
    """Whether no cost falls as a job ends later."""
    flaw: str | None
    """Why the optimum here may be below the model's."""

    @property
    def horizon(self) -> int:
        return int(self.last_end.max(initial=0))

    @property
    def cells(self) -> int:
        return int((self.last_end - self.first_end + 1).clip(0).sum())


def lay_out(model: Model, score: Score, memory: float) -> Timeline:
    """`score` must be linear, and `memory` is in bytes."""
    n, regular = len(model.jobs), not earliness_costs(model, score)
    groups = _identical_machines(model, score)
    leaders = [group[0] for group in groups]
    release = model.earliest_begin
    shortest, extra = _setups(model, leaders)
    length = model.processing_time.T[leaders] + shortest + model.deterioration_rate * (release + shortest)
    waits = model.idle and not regular
    flaw = _flaw(model, score)
    if extra is None and _setups_vary(model):
        flaw = flaw or (None if n * n * len(groups) <= MOST_SETUPS else "there are too many setups")
    instant = (length == 0).any(axis=0)
    if instant.any() and not (regular and extra is None and not release[instant].any()):
        flaw = flaw or "some jobs take no time"
    if waits and extra is not None:
        flaw = flaw or "setups are combined with idle time that pays"

    dates = [model.due_date.clip(0), model.deadline.clip(0)] if waits else []
    times = [length.ravel(), release, *dates, *([] if extra is None else [np.unique(extra)])]
    step = common_step(np.concatenate(times), tolerance=1e-13)
    latest = _latest_ends(model, score, length, extra, waits or not regular)
    span = (np.minimum(latest, model.deadline) - release).clip(0).sum() * len(groups)
    span = max(span, 4 * len(groups) * np.minimum(latest, model.deadline).max())
    cell_bytes = CELL_BYTES if extra is None else LINKED_CELL_BYTES + 4 * n
    most_cells = min(tuning.MOST_CELLS, memory / cell_bytes)
    blur = 0.0
    if step is None or span / step > most_cells:
        flaw = flaw or _grid_flaw(step, span, waits)
        blur = step = _coarse_step(length, span, most_cells)

    # A machine that may wait can copy any schedule of a harder model, whatever its costs.
    waits = waits or (not regular and flaw is not None)
    able = np.isfinite(length)
    length = np.where(able, length, 0.0)
    steps = _steps(length, step, blur)
    left_out = ((steps == 0) & able).any(axis=0)
    if waits or left_out.any():
        extra = None
    remainder = length - steps * step if blur else np.zeros_like(length)
    last_end = np.minimum(
        np.floor((with_tolerance(model.deadline) - remainder) / step), np.ceil(latest / step) + (blur > 0)
    )
    release_steps = _steps(release, step, blur)
    return Timeline(
        step=step,
        blur=blur,
        groups=groups,
        length=steps,
        remainder=remainder,
        shortest_setup=shortest,
        extra_setup=None if extra is None else _steps(extra, step, blur),
        release=release_steps,
        first_end=release_steps + steps,
        last_end=np.where(able & ~left_out, last_end.clip(-1), -1).astype(np.int64),
        left_out=left_out,
        waits=waits,
        regular=regular,
        flaw=flaw,
    )


def _steps(times: np.ndarray, step: float, blur: float) -> np.ndarray:
    """Times on the grid are only freed of rounding errors. Others are rounded down."""
    return (np.floor(times / step) if blur else np.round(times / step)).clip(0, 2**40).astype(np.int64)


def _grid_flaw(step: float | None, span: float, waits: bool) -> str:
    times = "the times and due dates" if waits else "the times"
    if step is None:
        return f"{times} lie on no common grid"
    if span / step > tuning.MOST_CELLS:
        return f"{times} span too many steps of their common grid"
    return f"the common grid of {times} doesn't fit solver.memory_mb"


def _coarse_step(length: np.ndarray, span: float, most_cells: float) -> float:
    average = length[np.isfinite(length)].mean()
    fewest, most = tuning.COARSE_STEPS
    wanted = np.clip(span / tuning.COARSE_CELLS, average / most, average / fewest)
    return float(max(wanted, span / most_cells)) or 1.0


def _flaw(model: Model, score: Score) -> str | None:
    flaws = {
        "there are several machines": len(model.machines) > 1,
        "jobs deteriorate": model.deterioration_rate.any(),
        "machines follow calendars": bool(model.calendars),
        "some jobs have a fixed start": model.fixed_start is not None,
        "max_tardiness is no sum over the jobs": "max_tardiness" in score.objectives,
        "setup_time is combined with release dates": (
            "setup_time" in score.objectives and _setups_vary(model) and model.earliest_begin.any()
        ),
    }
    return next((flaw for flaw, present in flaws.items() if present), None)


def _setups_vary(model: Model) -> bool:
    return model.setup_time is not None or model.changeover_time is not None


def _identical_machines(model: Model, score: Score) -> list[list[int]]:
    groups: dict[tuple[object, ...], list[int]] = {}
    for machine in range(len(model.machines)):
        traits: list[object] = [model.processing_time[:, machine].tobytes()]
        if "machine_cost" in score.objectives:
            traits.append(model.machine_cost[:, machine].tobytes())
        if model.changeover_time is not None:
            traits += [machine % len(model.changeover_time), model.family_numbers[1][machine]]
        groups.setdefault(tuple(traits), []).append(machine)
    return list(groups.values())


def _setups(model: Model, machines: list[int]) -> tuple[np.ndarray, np.ndarray | None]:
    """Each job's shortest setup on each of the machines, and what the others add to it."""
    n = len(model.jobs)
    shortest = np.zeros((len(machines), n))
    kept = _setups_vary(model) and n * n * len(machines) <= MOST_SETUPS
    extra = np.zeros((len(machines), n + 1, n)) if kept else None
    for row, machine in enumerate(machines if _setups_vary(model) else []):
        matrix = _setup_matrix(model, machine)
        np.fill_diagonal(matrix, np.inf)
        shortest[row] = matrix.min(axis=0)
        if extra is not None:
            extra[row] = matrix - shortest[row]
            np.fill_diagonal(extra[row], 0.0)
    if model.job_setup_time is not None:
        shortest += model.job_setup_time
    return shortest, extra if extra is not None and extra.any() else None


def _setup_matrix(model: Model, machine: int) -> np.ndarray:
    """From row to column, with the first job's setups in the last row."""
    if model.changeover_time is None:
        assert model.setup_time is not None
        return np.roll(model.setup_time, -1, axis=0)
    of_jobs, of_machines = model.family_numbers
    rows = np.array([*of_jobs, of_machines[machine]]) + 1
    return model.changeover_time[machine % len(model.changeover_time)][np.ix_(rows, of_jobs)]


def _latest_ends(
    model: Model, score: Score, length: np.ndarray, extra: np.ndarray | None, early_costs: bool
) -> np.ndarray:
    """Times by which the jobs end in some optimal schedule: no machine waits after the last date."""
    dates = [model.earliest_begin]
    if early_costs:
        dates.append(model.due_date[np.isfinite(model.due_date) & (model.earliness_weight > 0)])
    last_date = np.concatenate(dates).max()
    longest = np.where(np.isfinite(length), length, 0.0)
    if extra is not None:
        longest = longest + extra.max(axis=1)
    longest = longest.max(axis=0)
    # A machine's last job might as well follow the machine that finishes first, if that is free of charge.
    movable = np.isfinite(length).all() and not score.objectives & {"machine_cost", "setup_time"}
    if movable and not early_costs:
        return last_date + (longest.sum() - longest) / len(model.machines) + longest
    return np.full(len(longest), last_date + longest.sum())
