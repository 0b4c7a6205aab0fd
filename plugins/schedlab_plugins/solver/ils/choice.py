"""The style of search for each kind of model. `benchmarks/search.py` measures a change here."""

from dataclasses import replace

from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.beam import suits_beam
from schedlab_plugins.solver.ils.punctual import counts_tardy_jobs
from schedlab_plugins.solver.ils.resequencing import suits_resequencing
from schedlab_plugins.solver.ils.style import Mix, Style
from schedlab_plugins.solver.ils.v_shape import has_common_due_date
from schedlab_plugins.solver.search.additive_slots import MAKESPAN_GUIDE, NO_GUIDE, TARDINESS_GUIDE
from schedlab_plugins.solver.search.idle_pricing import IdlePlan
from schedlab_plugins.solver.search.plan import Plan

FEW_JOBS = 20
"""Up to here kicks and descents find the optimum at once, whatever the model."""
ON_IDENTICAL_MACHINES = Style(mix=Mix(2, 2, transfer=2, exchange=4, crossing=2), longest=3, cold=3e-4)


def style_for(engine: Engine, plan: Plan) -> Style:
    n, m = engine.model.processing_time.shape
    rules = engine.shop.rules
    if plan.has_cost and has_common_due_date(engine) and n > 4 * FEW_JOBS:
        # The V-shaped start is all but optimal, and needs only a polish.
        return Style(moves=0.1, rounds=0, population=1, reach=10)
    if n <= FEW_JOBS or rules["optional"] or rules["callback"] or rules["anchored"]:
        return _kicking(engine, plan)
    if counts_tardy_jobs(engine, plan):
        return _beside_knapsacks(engine, plan)
    if suits_beam(engine, plan) and not isinstance(plan, IdlePlan):
        # Annealing balances the machines, and kicks settle which jobs are late.
        style = replace(ON_IDENTICAL_MACHINES, moves=150, polish=100, hot=0.005, reach=25)
        return replace(style, rounds=0.2, patience=0.05, growth=1.03, population=8, other_reach=2)
    if not plan.has_cost and rules["waits"]:
        return _annealing_far(engine, plan)
    has_families = rules["setups"] and engine.model.setup_time is None
    is_plant = rules["breaks"] or has_families or (rules["setups"] and m > 1 and not rules["waits"])
    if is_plant or plan.state["guide"] != NO_GUIDE:
        return _annealing(engine, plan)
    return _kicking(engine, plan)


def _beside_knapsacks(engine: Engine, plan: Plan) -> Style:
    """`punctual.py` does most of the work, and short epochs give it an early turn."""
    if plan.state["alike"]:
        return replace(_annealing(engine, plan), growth=1.3, polish=30)
    style = replace(_kicking(engine, plan), polish=0.02)
    if len(engine.model.machines) > 1 and len(engine.model.jobs) <= 200:
        return style
    return replace(style, rounds=0.02, patience=0, growth=1.3, population=1)


def _kicking(engine: Engine, plan: Plan) -> Style:
    n, m = engine.model.processing_time.shape
    rules, tries = engine.shop.rules, _tries_per_job(engine, plan)
    style = Style(reach=tries // 4, other_reach=max(1, tries // (8 * min(m, Style.machines))))
    if rules["setups"]:
        style = _kicking_with_setups(style, engine, plan)
    elif not plan.has_cost:
        style = replace(style, kicks=1, removals=7, sweep=n <= 30)
    elif m == 1 and not rules["optional"] and n <= 600:
        style = _kicking_on_one_machine(style, n, plan)
    else:
        style = replace(style, sweep=n <= 200)
        if plan.state["alike"] and not rules["optional"]:
            style = replace(style, rounds=0.3, patience=0.1, growth=1.5, population=1, polish=0.05)
    if rules["optional"]:
        # Choosing orders gains from a few long epochs, and from time that short setups set free.
        style = replace(style, rebuild_share=0.85, rounds=16, population=4, margin=0.3, toll=0.05)
    return replace(style, rebuild_share=0.0) if rules["callback"] else style


def _tries_per_job(engine: Engine, plan: Plan) -> int:
    """Without a quick test a move costs a pass over its machines, so fewer are tried on long ones."""
    n, m = engine.model.processing_time.shape
    if engine.shop.rules["callback"]:
        return min(max(400 // n, 4), 24)
    return 400 if plan.has_cost else min(max(3200 * m // n, 12), 120)


def _kicking_with_setups(style: Style, engine: Engine, plan: Plan) -> Style:
    """Block exchanges cover the long distances, and one random move already breaks several good links."""
    n, m = engine.model.processing_time.shape
    optional = engine.shop.rules["optional"]
    reach = min(style.reach, 20 if optional else 12)
    style = replace(style, reach=reach, kicks=1, removals=7, rebuild_share=0.85 if m > 1 else 0.5)
    if n <= 100 or optional or not plan.has_cost:
        return style
    # A long sequence gains more from long epochs than from a population.
    style = replace(style, rounds=2, growth=2, population=1, toll=0.1, acceptance=0.5)
    if suits_resequencing(engine, plan):
        return replace(style, rounds=0.2, growth=1.6, patience=0, acceptance=0.04, polish=0.03)
    return style


def _kicking_on_one_machine(style: Style, n: int, plan: Plan) -> Style:
    """Good optima differ in which jobs are very late. Leaps change that, and crossovers mix it."""
    if isinstance(plan, IdlePlan):
        style = replace(style, reach=25, rebuild_share=0.2, leap_share=0.4, blend_share=0.5, population=6)
        return replace(style, rounds=0.08, patience=0.05, polish=0.03, sweep=n <= 200)
    style = replace(style, reach=20, kicks=10, rebuild_share=0.1, leap_share=0.5, acceptance=0.03)
    return replace(style, rounds=0.05, patience=0.03, blend_share=0.8, random_share=0.1)


def _annealing(engine: Engine, plan: Plan) -> Style:
    n, m = engine.model.processing_time.shape
    style = replace(_random_moves(engine, plan), moves=300, rounds=0, growth=2, population=1)
    if plan.state["guide"] == TARDINESS_GUIDE:
        style = replace(style, undercut=3.0, closing=1.0 if engine.shop.rules["setups"] else 0.02)
    if m > 1:
        return style
    return replace(style, mix=style.mix._replace(shift=3, swap=1, transfer=0, exchange=0), reach=min(n, 300))


def _annealing_far(engine: Engine, plan: Plan) -> Style:
    """Timing waits anew for each move is so slow that a descent would hardly get anywhere."""
    style = replace(_annealing(engine, plan), moves=100, hot=0.05, cold=0.002)
    return replace(style, longest=1, reach=len(engine.model.jobs), spread=30)


def _random_moves(engine: Engine, plan: Plan) -> Style:
    has_setups = engine.shop.rules["setups"]
    if plan.state["guide"] == MAKESPAN_GUIDE:
        style = Style(mix=Mix(2, 1, transfer=4, exchange=4), reach=20, longest=3, spread=12)
        return replace(style, scan=8 * has_setups, hot=0.015, cold=1e-4, undercut=0.3, peak_rate=12.0)
    mix = Mix(3, 2, transfer=3, exchange=3)
    if not has_setups:
        is_alike = plan.state["alike"]
        return (
            replace(ON_IDENTICAL_MACHINES, reach=50, hot=0.01)
            if is_alike
            else Style(mix=mix, reach=50, spread=8)
        )
    # Moves between relatives are cheap, so more of all moves may go uphill.
    style = Style(reach=25, scan=16, longest=6, spread=6)
    if engine.model.setup_time is None:
        style = replace(style, reach=200, spread=30)
        return replace(style, mix=mix._replace(join=9, trade=3, oust=3), hot=0.08, cold=0.008)
    return replace(style, mix=mix._replace(join=6, trade=2, oust=2), hot=0.04, cold=0.003)
