"""Simulated annealing on the disjunctive graph, for shops whose jobs cost more the later they end.

Each epoch reheats the best schedule, and is longer than the last. Once they have reached their longest, their
results form a population, and each starts between two members. A large shop is annealed in windows of
operations, which pass over the schedule again and again as it cools.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from schedlab.kernels.engine import public_key
from schedlab.kernels.jit import entry
from schedlab.kernels.routes import RoutedShop
from schedlab.model import bounds
from schedlab.model.setups import mean_changeover
from schedlab_plugins.solver.dispatch.rules import dispatch
from schedlab_plugins.solver.ils.disjunctive.graph import Graph, read_genome, write_genome
from schedlab_plugins.solver.ils.disjunctive.population import PathRelinking, Population
from schedlab_plugins.solver.ils.graph_annealing.delta import cost_of_move, open_window, settle, take_back
from schedlab_plugins.solver.ils.graph_annealing.moves import GraphMix, mix_for, propose
from schedlab_plugins.solver.ils.graph_annealing.timing import Timing
from schedlab_plugins.solver.ils.list_annealing import ListAnnealing
from schedlab_plugins.solver.ils.parameters import Factors, delay_rate
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch
from schedlab_plugins.solver.search.random_numbers import acceptance_threshold, between

LOOK_AHEADS = (8, 32, 128)
"""The rule ATCS with each of these gives a start. The further it looks ahead, the larger its batches."""
QUENCH = 0.98
"""From this progress on, an epoch accepts only moves that lower the true cost."""
STAGES = (8, 50)
"""The least and the most steps in which an epoch cools, if one window holds the whole shop."""
LEAST_WINDOW = 150
FEW_FOR_RESOURCES = 30
"""The graph's moves miss some orders in which resources can be handed out. Up to this many operations,
annealing of the list takes turns with them."""
FOCUS, STEP = 0.6, 0.42
"""Moves begin in the first `FOCUS` of a window, and the next window begins `STEP` of its width later."""


@dataclass(frozen=True)
class GraphAnnealing:
    moves: float = 50
    """The length of the first epoch, per operation. `growth` makes each longer, up to `most_moves`."""
    growth: float = 2.5
    most_moves: float = 2000
    hot: float = 1.2
    """The first and the last temperature, in what it costs to delay a late job by one operation."""
    cold: float = 0.25
    warm: float = 0.3
    """The point of the cooling schedule from which a start between two members is annealed."""
    setup_penalty: float = 3
    """What a setup as long as an operation costs, in temperatures."""
    smoothing: tuple[float, float] = (0.6, 0.85)
    """The stretch of the cooling schedule in which the smoothed cost blends into the true one."""
    window: float = 35
    """Its width, in operations per machine."""
    visit: float = 3
    """A window gets this many moves for each operation in its focus."""
    uncritical: float = 0.2
    """The share of moves that begin at any operation, critical or not."""
    spacing: float = 0
    """A job that moves as a whole spreads out by up to this many times its operations' lengths."""
    mix: GraphMix = GraphMix()  # noqa: RUF009 (it is immutable)
    relinking: PathRelinking = PathRelinking(by_job=True)  # noqa: RUF009 (it is immutable)
    random_starts: bool = False
    """Whether the population is filled from random orders of the jobs, and not from the best schedule."""
    breaks_ties: bool = False
    """Whether the goal must stay as it is, so that the temperature is on the scale of the tie-breaks."""

    def begin(self, search: LocalSearch, factors: Factors) -> "GraphAnnealer":
        scaled = replace(
            self,
            moves=self.moves * factors.epoch_length,
            most_moves=self.most_moves * factors.epoch_length,
            hot=max(self.hot * factors.temperature, self.cold),
            setup_penalty=self.setup_penalty * factors.setup_penalty,
        )
        return GraphAnnealer(search, scaled, factors)


def suits_graph_annealing(search: LocalSearch) -> bool:
    """Whether each job's cost is convex in its end and never falls, and the machines' orders are free."""
    model, jobs, rules = search.engine.model, search.shop.jobs, search.shop.rules
    assert model.routes is not None
    others = [rules[name] for name in ("optional", "callback", "near_baseline")]
    others += [model.routes.permutation, jobs["early_rate"].any(), jobs["tardy_cost"].any()]
    return search.score.linear and not any(others)


class GraphAnnealer:
    def __init__(self, search: LocalSearch, parameters: GraphAnnealing, factors: Factors) -> None:
        model = search.engine.model
        self.search, self.parameters, self.kinds = search, parameters, mix_for(model, parameters.mix)
        self.graph = Graph.empty(search.shop)
        self.timing = Timing.empty(search, self.graph)
        self.timing.state["uncritical"], self.timing.state["spacing"] = (
            parameters.uncritical,
            parameters.spacing,
        )
        self.population = Population(search, parameters.relinking)
        self.repair = ListAnnealing().begin(search, factors)
        self.moves, self.has_begun = parameters.moves, False
        self.width = min(
            max(int(parameters.window * len(model.machines)), LEAST_WINDOW), model.operation_count
        )
        self.job_time = search.mean_time + (
            mean_changeover(model) / 2 if search.shop.rules["setups"] else 0.0
        )
        self.unit = self._temperature_unit()

    def epoch(self) -> Iterator[int]:
        search, parameters = self.search, self.parameters
        for look_ahead in () if self.has_begun or parameters.breaks_ties else LOOK_AHEADS:
            search.load(dispatch(search.engine, "atcs", look_ahead))
            yield 1
        self.has_begun = True
        if self.population.is_full:
            yield from self._cool(self.population.child(), parameters.warm)
        elif self.population.members and parameters.random_starts:
            yield from self._cool(self._random_start(), 0.0)
        else:
            yield from self._cool(search.best.genomes[0].copy(), 0.0)
        if self.moves >= parameters.most_moves:
            self.population.admit_current()
        self.moves = min(self.moves * parameters.growth, parameters.most_moves)
        is_infeasible = public_key(search.best.key)[0] > 0  # deadlines and fixed starts are only costs here
        model = search.engine.model
        if is_infeasible or (model.has_resources and model.operation_count <= FEW_FOR_RESOURCES):
            yield from self.repair.epoch()

    def _cool(self, start: np.ndarray, progress: float) -> Iterator[int]:
        """Anneals a genome from a point of the cooling schedule on. The result is the current schedule."""
        search, timing, state, n = self.search, self.timing, self.timing.state, len(self.graph.order)
        is_whole, moves = self.width == n, self.moves * n
        focus = n if is_whole else int(FOCUS * self.width)
        if is_whole:
            stages = int(np.clip(moves / 2000, *STAGES))
        else:
            stages = max(int(moves / (self.parameters.visit * focus)), STAGES[1])
        search.load(start)
        timing.genome[:], first, state["reads_genome"] = search.operations.current, 0, True
        for stage in range(int(progress * stages), stages + 1):
            self._set_temperature(stage / stages)
            state["first"], state["focus"] = max(first, 0), min(first + focus, n)
            state["stop"], state["opens_window"] = min(first + self.width, n), True
            state["moves_left"] = 1 + moves / stages * (state["focus"] - state["first"]) / focus
            while state["moves_left"]:
                _anneal(search.shop, self.graph, timing, self.kinds)
                yield 1
            if not is_whole:
                first += int(STEP * self.width)
                first = first if first < n - focus // 3 else -int(search.random.integers(focus // 2))
            if first <= 0 or stage == stages:
                search.load(timing.genome)

    def _set_temperature(self, progress: float) -> None:
        """And all that falls with it."""
        parameters, state, model = self.parameters, self.timing.state, self.search.engine.model
        heat = parameters.hot * (parameters.cold / parameters.hot) ** progress * (progress < QUENCH)
        state["temperature"] = heat * self.unit
        ends, margin = self.search.operations.routes["end"], heat * self.job_time
        state["makespan_limit"] = ends.max() - margin
        state["tardiness_limit"] = max((ends - model.due_date).max() - margin, 0.0)
        if not parameters.breaks_ties:
            begin, end = parameters.smoothing
            state["smoothing"] = np.clip((end - progress) / (end - begin), 0, 1) * model.has_breaks
            state["setup_penalty"] = parameters.setup_penalty * state["temperature"] / self.job_time

    def _temperature_unit(self) -> float:
        """What it costs to delay a late job by one operation.

        If that is free, setups and machines set the scale.
        """
        search, state = self.search, self.timing.state
        rate = (
            search.shop.jobs["end_rate"].mean() if self.parameters.breaks_ties else delay_rate(search.engine)
        )
        costs = np.where(
            np.isinf(search.engine.model.processing_time), np.nan, search.engine.model.machine_cost
        )
        spread = (np.nanmax(costs, axis=1) - np.nanmin(costs, axis=1)).mean() * (
            not self.parameters.breaks_ties
        )
        others = state["setup_rate"] * (self.job_time - search.mean_time) + state["cost_rate"] * spread
        return float(max(rate * state["stretch"] * self.job_time, others / 4)) or 1e-12

    def _random_start(self) -> np.ndarray:
        """Each job begins at a random time, and goes through its route as if it were alone."""
        engine = self.search.engine
        begins = (
            self.search.random.random(len(engine.model.jobs)) * self.search.operations.routes["end"].max()
        )
        return engine.genome(
            np.argsort(begins[engine.model.job_of] + bounds.heads(engine.model), kind="stable")
        )


@entry
def _anneal(shop: RoutedShop, graph: Graph, timing: Timing, kinds: np.ndarray) -> None:
    """One iteration's work. It leaves in `timing.genome` the stage's best schedule, or a window's last."""
    state, shop.rules.work = timing.state, 0
    is_whole = state.stop - state.first == len(graph.order)
    if state.reads_genome:
        read_genome(shop, graph, timing.genome)
    if state.opens_window:
        open_window(shop, graph, timing)
        write_genome(graph, timing.genome)
    state.reads_genome = state.opens_window = False
    while state.moves_left and shop.rules.work < WORK_PER_ITERATION:
        state.moves_left, shop.rules.work = state.moves_left - 1, shop.rules.work + 30
        if propose(shop, graph, timing, kinds[between(shop, 0, len(kinds) - 1)]):
            threshold = acceptance_threshold(shop, state.temperature)
            change = cost_of_move(shop, graph, timing, threshold)
            if change <= threshold:
                last = graph.links[timing.logged[state.logged - 1]].position
                settle(shop, graph, timing, max(last, graph.state.high))
                state.cost += change
                if state.cost < state.least_cost and is_whole:
                    state.least_cost = state.cost
                    write_genome(graph, timing.genome)
                continue
        take_back(graph, timing)
    if state.moves_left == 0 and not is_whole:
        write_genome(graph, timing.genome)
