"""The constants that affect the speed of `dp`. None of them can change a proved value.

`benchmarks/exact.py` measures a change here. Work is counted in visits to the arcs of a network, and a pass
is one shortest path computation with one update of the multipliers.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """The first step size and the stopping rule for optimising the multipliers in one stage."""

    first_step: float
    """As a multiple of Polyak's step, which would close the gap if the bound rose linearly."""
    window: int
    progress: float
    """The stage ends once `window` batches close less than this share of the gap."""
    window_per_degree: float = 0.0
    """The window is at least this times the arcs per node, since a dense network makes the next stage slow.
    """

    def has_stalled(self, gaps: list[int], degree: float = 0.0) -> bool:
        window = max(self.window, int(self.window_per_degree * degree))
        return len(gaps) > window and gaps[-1] >= (1 - self.progress) * gaps[-1 - window]


TIME_STAGE = Stage(first_step=1.5, window=2, progress=0.1, window_per_degree=0.12)
ADJACENCY_STAGE = Stage(first_step=1.0, window=3, progress=0.1)
SUBLIMATION_STAGE = Stage(first_step=2.0, window=1, progress=0.2)
BOUND_ONLY = Stage(first_step=1.5, window=6, progress=0.02)
"""For the last stage of a model that can only be bounded."""
IN_BRANCH = Stage(first_step=8.0, window=8, progress=0.05)
BRANCHING = Stage(first_step=0.0, window=200, progress=0.03)
"""Here the window counts branches."""

BATCH = 10
"""The passes between two checks of the gap."""
STEP_SHRINK, STEP_GROW = 0.9, 1.5
MIN_PREDICTED = 0.1
"""The step size also grows when the predicted rise is less than this fraction of the gap."""
CUTS, MASTER_ITERATIONS = 64, 100
"""The size of the bundle, and the most iterations on its master problem."""
COUPLING = 50.0
"""How much the proximal term favours moving the multipliers of successive jobs together."""
DENSE = 8
"""With more arcs per node, the dominance rules for three and four jobs are put off until sublimation."""
PRUNE_AT = 0.7
"""A network is pruned again when the gap has fallen to this share."""
SLICE = 2_000_000
"""The visits between two checks of the clock."""

FIRST_SEARCH, MAX_FIRST_SEARCH = 0.5, 100
"""The first search's iterations per job, and in all."""
VISITS_PER_SEARCH = 3_000
"""The local search gets one more iteration for this many visits per job."""
BOUND_ONLY_VISITS_PER_SEARCH = 2_500
LAST_SEARCH = 5
"""Where no proof comes, the last search has this many iterations per pair of jobs."""

FIRST_ADDED_JOBS, MAX_ADDED_JOBS = 4, 24
"""How many jobs one sublimation adds to the state."""
MANY_ARCS = 1_000_000
"""A larger network begins with half as many."""
DOMINANCE_KEEPS = 0.85
"""Such a network also drops the dominance rules once they keep more than this fraction of its arcs."""
SLOW_GROWTH, FAST_GROWTH, MAX_GROWTH = 1.2, 2.0, 12
"""By how much a sublimation multiplies the arcs: add more jobs next time, add fewer, or start again."""
TENTATIVE_NODES, TENTATIVE_GROWTH = 150, 2.0
"""The nodes per job that the first tentative upper bound leaves, and the factor from each to the next."""
FIRST_MARGIN, MARGIN_GROWTH = 0.02, 1.6
"""The same for a tentative upper bound's greatest distance from the lower bound, as a fraction of it."""
MIN_MARGIN = 0.1
"""The next margin grows from at least this fraction of the gap."""

MAX_CELLS = 50_000_000
"""Pairs of a job and a time. With more, times are rounded to a coarser grid."""
COARSE_CELLS, COARSE_STEPS = 2_000_000, (25, 400)
"""A coarser grid has about this many cells, but keeps the steps of an average job within this range."""
QUICK_CELLS = 5_000_000
"""Up to here, a proof usually takes seconds."""
FEW_JOBS = 12
"""Up to here, the DP over subsets is always the quickest."""
SUBSET_BYTES_PER_CELL = 30
"""With more jobs, it is used if it takes less memory than this per cell of the time grid."""


def first_search(jobs: int) -> float:
    return min(FIRST_SEARCH * jobs, MAX_FIRST_SEARCH)
