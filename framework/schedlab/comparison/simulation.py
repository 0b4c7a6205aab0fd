"""Replays schedules under sampled realisations of the fuzzy data."""

import numpy as np

from schedlab.model import NUMBERS, OBJECTIVES, with_tolerance
from schedlab.model.instance import Instance
from schedlab.model.replay import Step, replay

SAMPLES = 500


class Scenarios:
    """Each triangular number is read as a triangular distribution.

    The random numbers are common to all schedules: in one scenario, a job's setup lies at the same
    quantile whatever comes before it, and so does its processing time on whichever machine.
    """

    def __init__(self, instance: Instance, samples: int = SAMPLES, seed: int = 0) -> None:
        self.instance, self.samples, self.seed = instance, samples, seed
        self._drawn: dict[tuple[str, tuple[int, ...]], np.ndarray | float] = {}

    def number(self, name: str, index: tuple[int, ...]) -> np.ndarray | float:
        if (name, index) not in self._drawn:
            low, mode, high = (float(values[index]) for values in self.instance.triangle(name))
            drawn: np.ndarray | float = mode
            if low < high:
                job = index[-1] if name == "setup_time" else index[0]
                # A deadline that moves with its due date must do so in every scenario.
                stream = NUMBERS.index("due_date" if name == "deadline" else name)
                drawn = np.random.default_rng([self.seed, stream, job]).triangular(
                    low, mode, high, self.samples
                )
            self._drawn[name, index] = drawn
        return self._drawn[name, index]

    def outcomes(self, plan: list[Step]) -> dict[str, np.ndarray]:
        """Each objective in each scenario, and the share of the scheduled jobs that is `on_time`.

        An accepted order that misses its deadline earns nothing.
        """
        totals = {name: np.zeros(self.samples) for name in (*OBJECTIVES, "on_time")}
        for step, setup, end in replay(self.instance.mode, plan, self.number):
            names = ("due_date", "deadline", "weight", "earliness_weight", "release_date", "revenue")
            due, deadline, weight, earliness_weight, release, revenue = (
                self.number(name, (step.job,)) for name in names
            )
            tardy = end > with_tolerance(due)
            late = np.where(tardy, end - due, 0.0)
            totals["weighted_tardiness"] += weight * late
            totals["weighted_earliness"] += earliness_weight * np.nan_to_num(
                np.maximum(due - end, 0.0), posinf=0.0
            )
            totals["weighted_tardy_jobs"] += weight * tardy
            totals["weighted_completion"] += weight * end
            totals["flow_time"] += end - release
            totals["setup_time"] += setup
            totals["machine_cost"] += self.number("machine_cost", (step.job, step.machine))
            totals["net_revenue"] += np.where(end > with_tolerance(deadline), 0.0, revenue - weight * late)
            totals["makespan"] = np.maximum(totals["makespan"], end)
            totals["max_tardiness"] = np.maximum(totals["max_tardiness"], late)
            totals["on_time"] += ~tardy / len(plan)
        return totals
