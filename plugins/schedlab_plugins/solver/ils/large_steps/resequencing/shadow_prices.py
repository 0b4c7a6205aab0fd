"""The shadow price of machine time, at each time of a window of jobs.

If jobs may be split, assigning them to time slots is a transportation problem. The dual values of its slots
are found by scaling rows and columns in turn (Sinkhorn 1967), at a falling temperature.
"""

import numpy as np

from schedlab_plugins.solver.ils.large_steps.resequencing.window import Window

SLOTS, TEMPERATURES, SCALINGS = 40, 50, 5


def shadow_prices(window: Window) -> np.ndarray:
    """For each of the window's times. Idle time is one more job, which costs nothing anywhere."""
    times, lengths = window.times, window.lengths + 1e-6 * window.step
    span = max(lengths.sum() * 1.001, times[window.starts[-1]] + lengths[-1] - times[0])
    middles = times[0] + (np.arange(SLOTS) + 0.5) * span / SLOTS
    starts = middles[:, None] - lengths / 2
    rows = ((starts - times[0]) / window.step).round().astype(int).clip(0, len(times) - 1)
    own = window.costs - window.delay_rate * (window.ends - np.arange(len(times))[:, None]) * window.step
    costs = np.take_along_axis(own, rows, axis=0) / lengths
    typical = np.abs(np.diff(costs, axis=0)).mean(axis=0) @ lengths / lengths.sum()
    if typical == 0:
        return np.zeros(len(times))
    costs += typical * SLOTS**2 * (middles[:, None] + span / SLOTS / 2 < window.releases)
    costs = np.column_stack([costs, np.zeros(SLOTS)])
    amounts, prices = np.append(lengths, span - lengths.sum()), np.zeros(SLOTS)
    for temperature in typical * np.geomspace(SLOTS / 4, 1 / 12, TEMPERATURES):
        priced = costs + prices[:, None]
        shares, scales = np.exp((priced.min(axis=0) - priced) / temperature) + 1e-30, np.ones(SLOTS)
        for _ in range(SCALINGS):
            scales = span / SLOTS / (shares @ (amounts / (scales @ shares)))
        prices -= temperature * np.log(scales)
    # The last slot's price is that of its middle, and time is worth nothing once all is done.
    prices += max(prices[-2] - prices[-1], 0.0) / 2 - prices.min()
    return np.interp(times, [*middles, times[0] + span], [*prices, 0.0])
