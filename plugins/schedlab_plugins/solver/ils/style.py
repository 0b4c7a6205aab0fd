"""How the search behaves on each kind of model. `benchmarks/search.py` measures a change here."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.beam import suits_beam
from schedlab_plugins.solver.ils.v_shape import has_common_due_date
from schedlab_plugins.solver.search.additive_slots import MAKESPAN_GUIDE, NO_GUIDE, TARDINESS_GUIDE
from schedlab_plugins.solver.search.idle_pricing import IdlePlan
from schedlab_plugins.solver.search.plan import Plan

FEW_JOBS = 20
"""Up to here kicks and descents find the optimum at once, whatever the model."""


class Mix(NamedTuple):
    """How often an annealing epoch proposes each kind of move."""

    shift: int = 1
    swap: int = 1
    transfer: int = 0
    exchange: int = 0
    crossing: int = 0
    rejection: int = 0


@dataclass(frozen=True)
class Style:
    """An epoch is `moves` random moves per job with annealing, then `rounds` kicks per job with descents."""

    moves: float = 0.0
    rounds: float = 1.5
    growth: float = 1.0
    """How much longer each epoch is than the last."""
    population: int = 10
    """With 1, every epoch starts from the best schedule."""
    stale_epochs: int = 60
    """After this many without a gain, the population starts afresh with longer epochs."""
    polish: float = 1
    """A builder's schedule gets an epoch of kicks, or else this many cool moves per job."""
    close: float = 0.01
    """A builder goes on while its polished schedules are within this share of the best."""
    reach: int = 100
    """A descent tries every position this near, and ever fewer beyond. A random move goes about this far."""
    toll: float = 1e-4
    """What setup time costs as an epoch starts, as a share of the worth of machine time."""
    least_toll: float = 1e-4
    """The same as it ends."""

    # Kicks and descents.
    other_reach: int = 1
    """The reach on another machine."""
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
    patience: float = 0.75
    """An epoch goes on until this many kicks per job have brought no gain."""
    margin: float = 0.15
    """A block exchange may add this share of a mean setup."""

    # Annealing.
    mix: Mix = Mix()  # noqa: RUF009 (it is immutable)
    hot: float = 0.02
    cold: float = 5e-4
    """The shares of moves that go uphill as an epoch starts and ends."""
    longest: int = 1
    """About the most jobs that move together."""
    scan: int = 0
    """How many more positions a move looks along for short setups."""
    spread: int = 2
    """About how many positions a job may get ahead or behind when it changes its machine."""
    level_share: float = 0.3
    """The share of moves without effect that are made."""

    # The guide for a maximum.
    undercut: float = 0.05
    """The threshold is this share of a job's time below the best maximum."""
    peak_rate: float = 3.0
    """What an excess over the threshold costs, relative to the maximum itself."""


def style_for(engine: Engine, plan: Plan) -> Style:
    n, m = engine.model.processing_time.shape
    rules = engine.shop.rules
    if plan.has_cost and has_common_due_date(engine) and n > 4 * FEW_JOBS:
        # The V-shaped start is all but optimal, and needs only a polish.
        return Style(moves=0.1, rounds=0, population=1, reach=10)
    if n <= FEW_JOBS or rules["optional"] or rules["callback"] or rules["anchored"]:
        return _kicking(engine, plan)
    if suits_beam(engine, plan):
        # Annealing balances the machines, and kicks settle which jobs are late.
        annealing = Style(moves=150, polish=100, mix=Mix(2, 2, 2, 4, 2), longest=3, hot=0.005, cold=3e-4)
        return replace(
            annealing, rounds=0.2, patience=0.05, growth=1.03, population=8, reach=25, other_reach=2
        )
    has_families = rules["setups"] and engine.model.setup_time is None
    is_plant = rules["breaks"] or has_families or (rules["setups"] and m > 1)
    if is_plant or plan.state["guide"] != NO_GUIDE or (plan.state["alike"] and plan.has_cost):
        return _annealing(engine, plan)
    return _kicking(engine, plan)


def _kicking(engine: Engine, plan: Plan) -> Style:
    n, m = engine.model.processing_time.shape
    rules = engine.shop.rules
    # Without a quick test a move costs a pass over its machines, so fewer moves are tried on long ones.
    moves = 400 if plan.has_cost else min(max(3200 * m // n, 12), 120)
    moves = min(max(400 // n, 4), 24) if rules["callback"] else moves
    style = Style(reach=moves // 4, other_reach=max(1, moves // (8 * min(m, Style.machines))))
    if rules["setups"]:
        # Block exchanges cover the long distances, and one random move already breaks several good links.
        reach = min(style.reach, 20 if rules["optional"] else 12)
        style = replace(style, reach=reach, kicks=1, removals=7, rebuild_share=0.85 if m > 1 else 0.5)
        if n > 100 and plan.has_cost and not rules["optional"]:
            # A long sequence gains more from long epochs than from a population.
            style = replace(style, rounds=2, growth=2, population=1, toll=0.1, acceptance=0.5)
    elif not plan.has_cost:
        style = replace(style, kicks=1, removals=7, sweep=n <= 30)
    elif m == 1 and not rules["optional"] and not isinstance(plan, IdlePlan) and n <= 600:
        # Descent undoes small kicks here, and the best optima lie far apart.
        style = replace(style, reach=40, kicks=10, rebuild_share=0.1, acceptance=0.03, sweep=True)
    else:
        style = replace(style, sweep=n <= 200)
    if rules["optional"]:
        # Choosing orders gains from a few long epochs, and from time that short setups set free.
        style = replace(style, rebuild_share=0.85, rounds=16, population=4, margin=0.3, toll=0.05)
    return replace(style, rebuild_share=0.0) if rules["callback"] else style


def _annealing(engine: Engine, plan: Plan) -> Style:
    n, m = engine.model.processing_time.shape
    style = Style(moves=300, rounds=0, growth=2, population=1, reach=50, mix=Mix(3, 2, 3, 3), spread=8)
    if engine.shop.rules["setups"]:
        style = replace(style, scan=8, longest=6, spread=16, cold=1e-3)
    elif plan.state["alike"]:
        style = replace(style, mix=Mix(2, 2, 2, 4, 2), longest=3, spread=2, hot=0.01, cold=3e-4)
    if plan.state["guide"] == MAKESPAN_GUIDE:
        style = replace(style, mix=Mix(2, 1, 4, 4), reach=20, longest=3, spread=12)
        style = replace(style, hot=0.015, cold=1e-4, undercut=0.3, peak_rate=12.0)
    if plan.state["guide"] == TARDINESS_GUIDE:
        style = replace(style, undercut=3.0)
    return style if m > 1 else replace(style, mix=Mix(3, 1), reach=min(n, 300))
