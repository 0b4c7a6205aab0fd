"""Discretises the model's times: exactly if they share a step, and otherwise as a relaxation.

Every schedule of the model has a counterpart on the grid that costs no more, so lower bounds carry over.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from schedlab import Model, Score
from schedlab.model.schedule import with_tolerance
from schedlab.model.score_properties import penalises_earliness
from schedlab_plugins.solver.dp import tuning

CELL_BYTES, LINKED_CELL_BYTES = 24, 120
"""The memory for a job at a time, and the same with setups, which take four more bytes per job."""
MAX_SETUPS = 4_000_000
"""With more pairs of jobs than this on all machines, each job gets its shortest setup."""
MAX_PARTS = 10**7
"""The most steps into which `common_step` divides the smallest number."""


@dataclass(frozen=True)
class TimeGrid:
    """Arrays have a row per group of identical machines and a column per job.

    A job that ends at step t here ends between `t * step + remainder` and `max_error` later in the model.
    """

    step: float
    max_error: float
    groups: list[list[int]]
    length: np.ndarray
    """The processing time plus the job's shortest setup, in steps."""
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
    """Whether idle time may be inserted. Otherwise a machine waits only for its next job's release."""
    regular: bool
    """Whether no cost falls as a job ends later."""
    why_relaxed: str | None
    """Why the grid is only a relaxation of the model, in words for the user. None if it is exact."""

    @property
    def horizon(self) -> int:
        return int(self.last_end.max(initial=0))

    @property
    def cells(self) -> int:
        return int((self.last_end - self.first_end + 1).clip(0).sum())


def discretise(model: Model, score: Score, memory: float) -> TimeGrid:
    """`score` must be linear, and `memory` is in bytes."""
    n, regular = len(model.jobs), not penalises_earliness(model, score)
    groups = _identical_machines(model, score)
    leaders = [group[0] for group in groups]
    release = model.earliest_begin
    shortest, extra = _setups(model, leaders)
    length = model.processing_time.T[leaders] + shortest + model.deterioration_rate * (release + shortest)
    waits = model.idle and not regular
    why_relaxed = _why_relaxed(model, score)
    if _setups_vary(model) and n * n * len(groups) > MAX_SETUPS:
        why_relaxed = why_relaxed or "the setup matrix is too large"
    instant = (length == 0).any(axis=0)
    if instant.any() and not (regular and extra is None and not release[instant].any()):
        why_relaxed = why_relaxed or "some jobs have a processing time of 0"
    if waits and extra is not None:
        why_relaxed = why_relaxed or "there are setups, and idle time can lower the cost"

    dates = [model.due_date.clip(0), model.deadline.clip(0)] if waits else []
    times = [length.ravel(), release, *dates, *([] if extra is None else [np.unique(extra)])]
    step = common_step(np.concatenate(times), tolerance=1e-13)
    latest = _latest_ends(model, score, length, extra, waits or not regular)
    span = (np.minimum(latest, model.deadline) - release).clip(0).sum() * len(groups)
    span = max(span, 4 * len(groups) * np.minimum(latest, model.deadline).max())
    cell_bytes = CELL_BYTES if extra is None else LINKED_CELL_BYTES + 4 * n
    max_cells = min(tuning.MAX_CELLS, memory / cell_bytes)
    max_error = 0.0
    if step is None or span / step > max_cells:
        why_relaxed = why_relaxed or _why_coarse(step, span, waits)
        max_error = step = _coarse_step(length, span, max_cells)

    # With idle time allowed, the relaxed problem contains every schedule of the model, whatever its costs.
    waits = waits or (not regular and why_relaxed is not None)
    eligible = np.isfinite(length)
    length = np.where(eligible, length, 0.0)
    steps = _steps(length, step, max_error)
    left_out = ((steps == 0) & eligible).any(axis=0)
    if waits or left_out.any():
        extra = None
    remainder = length - steps * step if max_error else np.zeros_like(length)
    last_end = np.minimum(
        np.floor((with_tolerance(model.deadline) - remainder) / step),
        np.ceil(latest / step) + (max_error > 0),
    )
    release_steps = _steps(release, step, max_error)
    return TimeGrid(
        step=step,
        max_error=max_error,
        groups=groups,
        length=steps,
        remainder=remainder,
        shortest_setup=shortest,
        extra_setup=None if extra is None else _steps(extra, step, max_error),
        release=release_steps,
        first_end=release_steps + steps,
        last_end=np.where(eligible & ~left_out, last_end.clip(-1), -1).astype(np.int64),
        left_out=left_out,
        waits=waits,
        regular=regular,
        why_relaxed=why_relaxed,
    )


def _steps(times: np.ndarray, step: float, max_error: float) -> np.ndarray:
    """Times on the grid are rounded to the nearest step, and others are rounded down."""
    return (np.floor(times / step) if max_error else np.round(times / step)).clip(0, 2**40).astype(np.int64)


def _why_coarse(step: float | None, span: float, waits: bool) -> str:
    times = "the times and due dates" if waits else "the times"
    if step is None:
        return f"{times} lie on no common grid (rounding them, say to minutes, would help)"
    if span / step > tuning.MAX_CELLS:
        return f"{times} span too many steps of their common grid (a coarser unit would help)"
    return f"{times} are so fine that a proof needs more memory than solver.memory_mb allows"


def _coarse_step(length: np.ndarray, span: float, max_cells: float) -> float:
    average = length[np.isfinite(length)].mean()
    fewest, most = tuning.COARSE_STEPS
    wanted = np.clip(span / tuning.COARSE_CELLS, average / most, average / fewest)
    return float(max(wanted, span / max_cells)) or 1.0


def _why_relaxed(model: Model, score: Score) -> str | None:
    reasons = {
        "there are several machines": len(model.machines) > 1,
        "jobs deteriorate": model.deterioration_rate.any(),
        "machines follow calendars": bool(model.calendars),
        "some jobs have a fixed start": model.fixed_start is not None,
        "max_tardiness is not a sum over the jobs": "max_tardiness" in score.objectives,
        "setup_time is combined with release dates": (
            "setup_time" in score.objectives and _setups_vary(model) and model.earliest_begin.any()
        ),
    }
    return next((why_relaxed for why_relaxed, present in reasons.items() if present), None)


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
    kept = _setups_vary(model) and n * n * len(machines) <= MAX_SETUPS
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
    # A machine's last job can move to the machine that finishes first, unless moving has a cost.
    movable = np.isfinite(length).all() and not score.objectives & {"machine_cost", "setup_time"}
    if movable and not early_costs:
        return last_date + (longest.sum() - longest) / len(model.machines) + longest
    return np.full(len(longest), last_date + longest.sum())


def common_step(numbers: np.ndarray, tolerance: float) -> float | None:
    """The greatest common divisor to a relative tolerance, such as 0.25 for 0.5, 1.25 and 3; or None."""
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    if not len(sizes):
        return 1.0
    if sizes.max() < 2**50 and (sizes == sizes.round()).all():
        return float(np.gcd.reduce(sizes.astype(np.int64)))
    smallest, parts = sizes.min(), 1
    # With more steps than this, every number would be within the tolerance of a multiple.
    while parts <= MAX_PARTS and sizes.max() * parts * tolerance < 0.01 * smallest:
        steps = sizes / smallest * parts
        between = np.abs(steps - steps.round()) > tolerance * steps
        if not between.any():
            return float(smallest / parts * np.gcd.reduce(steps.round().astype(np.int64)))
        more = _denominator(steps[between].min(), tolerance)
        if more is None:
            return None
        parts *= more
    return None


def _denominator(number: float, tolerance: float) -> int | None:
    for most in (100, 10_000, MAX_PARTS):
        fraction = Fraction(number).limit_denominator(most)
        if fraction.denominator > 1 and abs(fraction - number) <= tolerance * number:
            return fraction.denominator
    return None
