"""How the search behaves on each kind of model. `benchmarks/run.py --quick` measures a change here."""

from dataclasses import dataclass, replace

from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.search.plan import Plan


@dataclass(frozen=True)
class Style:
    reach: int = 100
    """A job tries every position this near, and ever fewer beyond."""
    other_reach: int = 1
    """The same on another machine."""
    machines: int = 12
    """How many other machines a job tries."""
    kicks: int = 3
    """The most random moves in a kick."""
    removals: int = 10
    """The most jobs that a rebuild takes out."""
    rebuild_share: float = 0.5
    sweep: bool = False
    """Whether every job is looked at again after a new best."""
    pool_tries: int = 30
    """How many rejected jobs a rebuild offers a place."""
    acceptance: float = 0.2
    """The share of worse local optima accepted as an epoch starts."""
    rounds: float = 1.5
    """An epoch's kicks per job."""
    patience: float = 0.75
    moves: float = 0.0
    hot: float = 0.05
    cold: float = 5e-4
    mix: tuple[int, ...] = (1, 1, 0, 0, 0, 0)
    scan: int = 0
    longest: int = 1
    spread: int = 2
    level_share: float = 0.3
    growth: float = 1.0
    most_effort: float = 1e9
    stale_epochs: int = 60
    random_starts: float = 0.5
    undercut: float = 0.05
    peak_rate: float = 3.0
    least_toll: float = 1e-4
    population: int = 10
    margin: float = 0.15
    """A block move may add this share of a mean setup."""
    toll: float = 1e-4
    """What setup time costs as an epoch starts, as a share of the worth of machine time."""


def style_for(engine: Engine, plan: Plan) -> Style:
    model, bounded, calls_python = engine.model, plan.has_cost, engine.shop.rules["callback"]
    n, m = model.processing_time.shape
    # Without bounds a move costs a pass over its machines, so fewer moves are tried on long ones.
    moves = (
        min(max(400 // n, 4), 24) if calls_python else 400 if bounded else min(max(3200 * m // n, 12), 120)
    )
    style = Style(reach=moves // 4, other_reach=max(1, moves // (8 * min(m, Style.machines))))
    if engine.shop.rules["setups"]:
        # Block moves cover the long distances, and one random move already breaks several good links.
        reach = min(style.reach, 20 if model.optional else 12)
        style = replace(style, reach=reach, kicks=1, removals=7, rebuild_share=0.85 if m > 1 else 0.5)
    elif not bounded:
        style = replace(style, kicks=1, removals=7, sweep=n <= 30)
    elif m == 1 and not model.optional and n <= 200:
        # Descent undoes small kicks here, and the best optima lie far apart.
        style = replace(style, reach=40, kicks=10, rebuild_share=0.1, acceptance=0.03, sweep=True)
    else:
        style = replace(style, sweep=n <= 200)
    if model.optional:
        # Choosing orders gains from a few long epochs, and from time that short setups set free.
        style = replace(style, rebuild_share=0.85, rounds=16, population=4, margin=0.3, toll=0.05)
    return replace(style, rebuild_share=0.0) if calls_python else style
