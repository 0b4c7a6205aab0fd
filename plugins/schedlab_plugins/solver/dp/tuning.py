"""Every constant that trades one kind of work for another. None of them can change a proved value.

`benchmarks/exact.py` measures a change here. A visit is one look at an arc of a network.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Effort:
    """How long one stage raises its bound."""

    first_step: float
    """As a share of the step that would close the gap if the bound rose in a straight line."""
    window: int
    progress: float
    """The stage ends once `window` batches close less than this share of the gap."""
    window_per_degree: float = 0.0
    """The window is at least this, times the arcs per node: the denser a network, the dearer the next."""

    def has_stalled(self, gaps: list[int], degree: float = 0.0) -> bool:
        window = max(self.window, int(self.window_per_degree * degree))
        return len(gaps) > window and gaps[-1] >= (1 - self.progress) * gaps[-1 - window]


BY_TIME = Effort(first_step=1.5, window=2, progress=0.1, window_per_degree=0.12)
BY_NEIGHBOUR = Effort(first_step=1.0, window=3, progress=0.1)
SUBLIMATED = Effort(first_step=2.0, window=1, progress=0.2)
BOUND_ONLY = Effort(first_step=1.5, window=6, progress=0.02)
"""For the last stage of a model that can only be bounded."""
IN_BRANCH = Effort(first_step=8.0, window=8, progress=0.05)
BRANCHING = Effort(first_step=0.0, window=200, progress=0.03)
"""Here the window counts branches."""

BATCH = 10
"""Passes between two looks at the gap."""
STRIDE_SHRINKS, STRIDE_GROWS = 0.9, 1.5
TIMID = 0.1
"""The stride also grows when a step promises less than this share of the gap."""
CUTS, MIXING_ROUNDS = 64, 100
"""How many passes are remembered, and how hard their best mix is looked for."""
COUPLING = 50.0
"""How much more freely the multipliers move together than alone."""
DENSE = 8
"""With more arcs per node, comparing orders of three and four jobs waits until a sublimation needs it."""
PRUNE_AT = 0.7
"""A network is pruned again when the gap has fallen to this share."""
SLICE = 2_000_000
"""The visits between two looks at the clock."""

FIRST_KICKS, MOST_FIRST_KICKS = 0.5, 100
"""The first search's iterations per job, and in all."""
VISITS_PER_KICK = 3_000
"""The search gets one more iteration for this many visits per job."""
BOUND_ONLY_VISITS_PER_KICK = 2_500
LAST_KICKS = 5
"""Where no proof comes, the last search has this many iterations per pair of jobs."""

FIRST_TRACKED, MOST_TRACKED = 4, 24
"""How many jobs one sublimation adds to the state."""
MANY_ARCS = 1_000_000
"""A larger network begins with half as many."""
WORTHWHILE = 0.85
"""It also stops comparing orders, once that leaves more than this share of its arcs."""
SLOW_GROWTH, FAST_GROWTH, MOST_GROWTH = 1.2, 2.0, 12
"""By how much a sublimation multiplies the arcs: add more jobs next time, add fewer, or start again."""
TENTATIVE_NODES, TENTATIVE_GROWTH = 150, 2.0
"""The nodes per job that the first tentative limit leaves, and the factor from each to the next."""
FIRST_MARGIN, MARGIN_GROWTH = 0.02, 1.6
"""The same for how far a tentative limit lies above the bound at most, as a share of the bound."""
LEAST_MARGIN = 0.1
"""A limit that was nearer than this share of the gap doesn't hold back the next."""

MOST_CELLS = 50_000_000
"""Pairs of a job and a time. With more, times are rounded to a coarser grid."""
COARSE_CELLS, COARSE_STEPS = 2_000_000, (25, 400)
"""A coarser grid has about this many cells, but keeps the steps of an average job within this range."""
QUICK_CELLS = 5_000_000
"""Up to here, a proof usually takes seconds."""
FEW_JOBS = 12
"""Up to here, listing the subsets is quicker than anything else."""
LISTING_BYTES_PER_CELL = 30
"""Beyond that, they are listed if they take less memory than this, for each cell of a fine grid."""


def first_kicks(jobs: int) -> float:
    return min(FIRST_KICKS * jobs, MOST_FIRST_KICKS)
