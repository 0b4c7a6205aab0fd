"""Where on a Gantt chart each time lies. Hours in which no machine works may be folded to a thin strip."""

from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from schedlab.model.calendar import Period

FOLDED_SHARE = 0.05
"""Of the open hours' width, for all the strips together."""


class Scale:
    """From `first` to `last`, as shares of the chart's width. `folded` is sorted, and lies within them."""

    def __init__(self, first: float, last: float, folded: Sequence[Period] = ()) -> None:
        self.folded = list(folded)
        self.open_time = last - first - sum(end - begin for begin, end in folded)
        self._times = np.array([first, *(time for period in folded for time in period), last])
        widths = np.diff(self._times)
        widths[1::2] = widths[1::2].clip(max=FOLDED_SHARE * self.open_time / max(len(folded), 5))
        self._shares = np.concatenate([[0.0], widths.cumsum()]) / widths.sum()

    def share(self, time: float) -> float:
        return float(np.interp(time, self._times, self._shares))

    def time(self, share: float) -> float:
        return float(np.interp(share, self._shares, self._times))

    def unfolded(self, time: float) -> float:
        """The time itself, or the end of the strip that hides it."""
        place = bisect_right(self.folded, time, key=lambda period: period[0]) - 1
        return max(time, self.folded[place][1]) if place >= 0 else time
