"""How the search behaves on each kind of model. `benchmarks/run.py --quick` measures a change here."""

from dataclasses import dataclass, replace

from schedlab import Model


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
    effort: float = 1.5
    """An epoch's kicks per job."""
    population: int = 10
    margin: float = 0.15
    """A block move may add this share of a mean setup."""
    toll: float = 1e-4
    """What setup time costs as an epoch starts, as a share of the worth of machine time."""


def style_for(model: Model, bounded: bool, calls_python: bool) -> Style:
    n, m = model.processing_time.shape
    # Without bounds a move costs a pass over its machines, so fewer moves are tried on long ones.
    moves = (
        min(max(400 // n, 4), 24) if calls_python else 400 if bounded else min(max(3200 * m // n, 12), 120)
    )
    style = Style(reach=moves // 4, other_reach=max(1, moves // (8 * min(m, Style.machines))))
    if model.setup_time is not None:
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
        style = replace(style, rebuild_share=0.85, effort=16, population=4, margin=0.3, toll=0.05)
    return replace(style, rebuild_share=0.0) if calls_python else style
