"""The named strategies, and the rule that chooses among them. `benchmarks/ablation.py` measures each part."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

from schedlab.errors import Unsupported
from schedlab_plugins.solver.ils.annealing import ON_IDENTICAL_MACHINES, Annealing, annealing_for
from schedlab_plugins.solver.ils.batching import Batching, suits_batching
from schedlab_plugins.solver.ils.disjunctive.population import PathRelinking
from schedlab_plugins.solver.ils.flow_beam import FlowBeam, suits_flow_beam
from schedlab_plugins.solver.ils.graph_annealing import GraphAnnealing, suits_graph_annealing
from schedlab_plugins.solver.ils.graph_annealing.moves import GraphMix
from schedlab_plugins.solver.ils.large_steps import LargeSteps
from schedlab_plugins.solver.ils.large_steps.beam import Beam, suits_beam
from schedlab_plugins.solver.ils.large_steps.lawler_moore import LawlerMoore, counts_tardy_jobs
from schedlab_plugins.solver.ils.large_steps.resequencing import Resequencing, suits_resequencing
from schedlab_plugins.solver.ils.large_steps.v_shape import VShapes, has_common_due_date
from schedlab_plugins.solver.ils.list_annealing import ListAnnealing
from schedlab_plugins.solver.ils.memetic import Memetic, memetic_for
from schedlab_plugins.solver.ils.parameters import Features, Strategy
from schedlab_plugins.solver.ils.tabu import TabuSearch, suits_tabu_search
from schedlab_plugins.solver.search.local import LocalSearch

FEW_JOBS = 20
"""Up to here an iterated local search finds the optimum at once, whatever the model."""
FEW_OPERATIONS, SMALL_SHOP = 20, 500
Given = TypeVar("Given")


def choose(search: LocalSearch, features: Features) -> str:
    """The strategy for a model without routes, unless `solver.strategy` names another."""
    if features.jobs <= FEW_JOBS or features.optional or features.python_objective or features.near_baseline:
        return "memetic"
    for name in ("v_shape", "knapsack", "beam", "resequencing"):
        if STRATEGIES[name].suits(search):
            return name
    if (features.breaks or features.families) and suits_batching(search):
        return "batching"
    return "annealing" if _prefers_annealing(features) else "memetic"


def choose_for_shop(search: LocalSearch) -> str:
    """The same for a model with routes or resources: the first that suits it, unless it is tiny."""
    if search.engine.model.operation_count <= FEW_OPERATIONS:
        return "list_annealing"
    return next(name for name, entry in SHOP_STRATEGIES.items() if entry.suits(search))


def _prefers_annealing(features: Features) -> bool:
    """Where a descent is slow, or soon stuck."""
    if features.only_tardy_jobs and features.setups:
        return False  # most random moves change nothing
    slow_timing = features.idle_time and not features.additive
    parallel_setups = features.setups and features.machines > 1 and not features.idle_time
    return bool(features.breaks or features.families or features.surrogate or slow_timing or parallel_setups)


def _beam(features: Features) -> LargeSteps:
    if features.idle_time:
        return LargeSteps(Beam, memetic_for(features))
    # Between beam searches, annealing balances the machines, and descents settle which jobs are late.
    balancing = replace(ON_IDENTICAL_MACHINES, moves=150, growth=1.03, polish=100, hot=0.005, reach=25)
    memetic = Memetic(perturbations=0.2, patience=0.05, growth=1.03, population=8, reach=25, other_reach=2)
    return LargeSteps(Beam, replace(memetic, annealing=balancing))


def _resequencing(features: Features) -> LargeSteps:
    if _prefers_annealing(features):
        return LargeSteps(Resequencing, annealing_for(features))
    memetic = memetic_for(features)
    if features.jobs > 100:
        memetic = replace(memetic, perturbations=0.2, growth=1.6, patience=0, acceptance=0.04, polish=0.03)
    return LargeSteps(Resequencing, memetic)


def _v_shape(features: Features) -> LargeSteps:
    """On many jobs a V-shaped schedule is all but optimal, and needs only a polish."""
    return LargeSteps(
        VShapes, Annealing(moves=0.1, growth=1, reach=10) if features.jobs > 80 else memetic_for(features)
    )


def _knapsack(features: Features) -> LargeSteps:
    """The dynamic program does most of the work, so the local search's epochs between its turns are short."""
    if features.identical_machines:
        return LargeSteps(LawlerMoore, replace(annealing_for(features), growth=1.3, polish=30))
    memetic = replace(memetic_for(features), polish=0.02)
    if features.machines == 1 or features.jobs > 200:
        memetic = replace(memetic, perturbations=0.02, patience=0, growth=1.3, population=1)
    return LargeSteps(LawlerMoore, memetic)


def _graph_annealing(search: LocalSearch) -> GraphAnnealing:
    """A small shop without batches has deep local optima, so it gets many short epochs from new starts."""
    model = search.engine.model
    if model.has_setups or model.has_breaks or model.operation_count > SMALL_SHOP:
        return GraphAnnealing()
    return GraphAnnealing(
        most_moves=100,
        uncritical=0.02,
        spacing=2,
        mix=GraphMix(shift=8, exchange=4, shift_job=3, swap_jobs=0),
        relinking=PathRelinking(size=12, by_job=True),
        random_starts=True,
    )


class StrategyEntry(NamedTuple, Generic[Given]):
    """`needs` says in words which models a strategy `suits`."""

    parameters: Callable[[Given], Strategy]
    suits: Callable[[LocalSearch], bool]
    needs: str


STRATEGIES: dict[str, StrategyEntry[Features]] = {
    "memetic": StrategyEntry(memetic_for, lambda search: True, ""),
    "annealing": StrategyEntry(
        annealing_for, lambda search: not search.engine.model.optional, "that no job may be rejected"
    ),
    "batching": StrategyEntry(
        lambda features: Batching(),
        suits_batching,
        "a weighted sum of tardiness, completion times, setup times and machine costs, with any setups "
        "between families, and neither rejections nor deterioration",
    ),
    "beam": StrategyEntry(
        _beam,
        suits_beam,
        "a weighted sum as the goal, and up to 150 jobs on identical machines or on one that may wait, "
        "without setups, rejections, breaks, fixed starts or deterioration",
    ),
    "resequencing": StrategyEntry(
        _resequencing,
        suits_resequencing,
        "a weighted sum as the goal, a setup time for each pair of jobs and at least 30 jobs per machine, "
        "without rejections, fixed starts, earliness or deterioration",
    ),
    "v_shape": StrategyEntry(
        _v_shape,
        has_common_due_date,
        "one machine, and nothing but earliness and tardiness around one due date",
    ),
    "knapsack": StrategyEntry(
        _knapsack,
        counts_tardy_jobs,
        "the objective weighted_tardy_jobs alone, without setups, rejections, deadlines, breaks, "
        "fixed starts or deterioration",
    ),
}


SHOP_STRATEGIES: dict[str, StrategyEntry[LocalSearch]] = {
    "flow_beam": StrategyEntry(
        lambda search: FlowBeam(),
        suits_flow_beam,
        "a flow shop with one machine per stage and the makespan as its goal, without release dates, lags, "
        "setups, breaks or resources",
    ),
    "tabu": StrategyEntry(
        lambda search: TabuSearch(),
        suits_tabu_search,
        "a job shop with the makespan as its goal, without setups, breaks, resources, deadlines, rejections, "
        "fixed starts or deterioration",
    ),
    "graph_annealing": StrategyEntry(
        _graph_annealing,
        suits_graph_annealing,
        "a job shop and a weighted sum as the goal, without earliness, a count of tardy jobs or rejections",
    ),
    "list_annealing": StrategyEntry(lambda search: ListAnnealing(), lambda search: True, ""),
}
"""For models with routes or resources."""


def strategy_for(search: LocalSearch, name: str) -> tuple[str, Strategy]:
    """The name and the parameters of the strategy that a search runs. `name` may be "auto"."""
    if search.engine.model.routes:
        name = choose_for_shop(search) if name == "auto" else name
        return name, _suitable(SHOP_STRATEGIES, name, search, "a model without routes or resources")(search)
    features = Features.of(search.engine, search.plan)
    name = choose(search, features) if name == "auto" else name
    return name, _suitable(STRATEGIES, name, search, "routes or resources")(features)


def _suitable(
    entries: Mapping[str, StrategyEntry[Given]], name: str, search: LocalSearch, others_need: str
) -> Callable[[Given], Strategy]:
    if name in entries and entries[name].suits(search):
        return entries[name].parameters
    needs = entries[name].needs if name in entries else others_need
    raise Unsupported(f"solver.strategy={name} needs {needs}. solver.strategy=auto takes any model.")
