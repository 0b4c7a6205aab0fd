"""Compares combinations by time: to a target, or else to a proof or to the value that they all reach.

A run that never gets there is censored. It counts as slower than any run that does, and as tied with
another that doesn't, as in Gehan's (1965) test. So no time has to be guessed for it.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from schedlab.comparison.statistics.best import Standing, standing
from schedlab.comparison.statistics.pairs import mean_ranks

SHIFT_SECONDS, MARGIN = 0.01, math.log(1.25)
"""Times are compared as log(seconds + SHIFT_SECONDS), and a lead counts only beyond MARGIN. Equal methods
differ by less than that, since the machine's load and the order of the runs affect their times."""
NEVER = 1000.0
"""Stands for a censored run among such logarithms."""
Event = Literal["target", "proof", "value"]


@dataclass(frozen=True)
class Speed:
    """`numbers` are the compared combinations' places in the evidence, the fastest first.

    The other lists follow that order. `success` is the share of runs that got there, `seconds` their
    mean time, and `columns` has the logarithms that are tested.
    """

    event: Event
    numbers: list[int]
    success: list[float]
    seconds: list[float]
    columns: list[np.ndarray]
    standing: Standing
    mean_ranks: list[float]

    def leads(self, number: int) -> bool:
        """Whether the fastest is ahead of another combination by more than the noise in a timing."""
        place = self.numbers.index(number)
        lead = self.columns[place].mean() - self.columns[0].mean()
        return bool(self.success[0] > self.success[place] or lead > MARGIN)


def compare_speed(runs: pd.DataFrame, names: dict[int, str], event: Event, block: str | None) -> Speed:
    """Of the combinations with these numbers and `names`. Runs are paired by the column `block`, if any."""
    runs = runs[runs["combination"].isin(names.values())]
    if event == "target":
        times = runs["seconds_to_target"]
    else:
        times = runs["seconds"].where(runs["proved"], np.inf) if event == "proof" else runs["seconds_to_best"]
    runs = runs.assign(time=times.fillna(np.inf))
    own = {number: runs[runs["combination"] == name] for number, name in names.items()}
    success = {number: _success_rate(each) for number, each in own.items()}
    columns = {number: _logarithms(each, block) for number, each in own.items()}
    order = sorted(names, key=lambda number: (-round(success[number], 9), columns[number].mean()))
    fastest, *others = ordered = [columns[number] for number in order]
    # The fastest is given a handicap, so that only a lead beyond the margin can be significant.
    handicapped = [np.where(fastest < NEVER, fastest + MARGIN, NEVER), *others]
    return Speed(
        event,
        order,
        [success[number] for number in order],
        [float(own[number]["time"].replace(np.inf, np.nan).mean()) for number in order],
        ordered,
        standing(handicapped, paired=block is not None, order=list(range(len(order)))),
        mean_ranks(ordered, paired=True) if block else list(range(1, len(order) + 1)),
    )


def _success_rate(runs: pd.DataFrame) -> float:
    return float(np.isfinite(runs["time"]).groupby(runs["instance"]).mean().mean())


def _logarithms(runs: pd.DataFrame, block: str | None) -> np.ndarray:
    """One for each run, or for each block its expected running time: all the time spent, per success."""
    times = runs["time"]
    if block:
        succeeded = np.isfinite(times)
        spent = times.where(succeeded, runs["seconds"].fillna(0.0))
        times = spent.groupby(runs[block]).sum() / succeeded.groupby(runs[block]).sum()
    return np.minimum(np.log(times.fillna(np.inf).to_numpy() + SHIFT_SECONDS), NEVER)
