"""Simulated annealing for plants, where jobs of one family run in batches and machines have breaks.

Two things hide the worth of a good move there, and the search makes up for both while it is hot:

- Setup time that is saved among jobs that are on time gains nothing until some other move uses it. So setups
  carry a penalty, which is highest for the jobs that are due first.
- Tardiness jumps at every break. So it is smoothed: counted in working time, as if the breaks were spread
  evenly. Jobs that must avoid breaks may span them. Later in an epoch that blends into the true cost.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from schedlab.kernels.jit import entry, inner
from schedlab.kernels.shop import Shop
from schedlab.model.setups import mean_changeover
from schedlab_plugins.solver.ils.batching.moves import BatchMix, Candidates, new_candidates, try_move
from schedlab_plugins.solver.ils.batching.sequences import Sequences, new_sequences, retime, set_sequences
from schedlab_plugins.solver.ils.parameters import Factors, delay_rate
from schedlab_plugins.solver.search.delta.additive import AdditivePlan
from schedlab_plugins.solver.search.delta.choice import clock_time_per_machine_time
from schedlab_plugins.solver.search.driver import WORK_PER_ITERATION
from schedlab_plugins.solver.search.local import LocalSearch

QUENCH = 0.98
"""From this progress on, an epoch accepts only moves that lower the true cost."""
FIRST_EPOCH_JOBS = 2000
"""More jobs than this don't lengthen the first epoch, before whose end there is no better schedule."""
STAGES = 100
"""How often an epoch lowers its temperature, its penalty and its smoothing."""
LONGEST_QUEUE = 200
"""On a machine with more jobs than this, a delay is taken to reach only so many."""


@dataclass(frozen=True)
class Batching:
    moves: float = 300
    """The length of the first epoch, per job. `growth` makes each longer than the last."""
    growth: float = 2.4
    hot: float = 1.2
    """The first temperature: what it would cost to delay a machine's jobs by this many tenths of a job."""
    cold: float = 0.15
    """The last temperature: what it costs to delay one late job by this share of a job."""
    setup_penalty: tuple[float, float] = (3.0, 11.0)
    """What a setup as long as a job costs at the first and at the last temperature, in such temperatures."""
    smoothing: tuple[float, float] = (0.6, 0.85)
    """The stretch of the cooling schedule in which the smoothed cost blends into the true one."""
    pausing_until: float = 0.5
    """Up to this point of the cooling schedule jobs may span breaks, even where the model forbids it."""
    mix: BatchMix = BatchMix()  # noqa: RUF009 (it is immutable)
    breaks_ties: bool = False
    """Whether the goal must stay as it is, so that the temperature is on the scale of the tie-breaks."""

    def begin(self, search: LocalSearch, factors: Factors) -> "BatchAnnealer":
        first, last = (factors.setup_penalty * each for each in self.setup_penalty)
        moves, hot = self.moves * factors.epoch_length, self.hot * factors.temperature
        return BatchAnnealer(search, replace(self, moves=moves, hot=hot, setup_penalty=(first, last)))


def suits_batching(search: LocalSearch) -> bool:
    """Whether each job's cost is convex in its end, and any changeovers are between families of jobs."""
    model, jobs, rules = search.engine.model, search.shop.jobs, search.shop.rules
    others = [
        rules["optional"],
        rules["maxima"],
        *(jobs[name].any() for name in ("early_rate", "tardy_cost", "deterioration")),
    ]
    has_batches = model.setup_time is None and 2 * len(np.unique(jobs["column"])) <= len(jobs)
    return isinstance(search.plan, AdditivePlan) and has_batches and not any(others)


class BatchAnnealer:
    def __init__(self, search: LocalSearch, parameters: Batching) -> None:
        self.search, self.parameters = search, parameters
        self.sequences = new_sequences(search)
        self.candidates = new_candidates(search.engine, parameters.mix)
        self.length = parameters.moves * min(len(search.shop.jobs), FIRST_EPOCH_JOBS)
        self._set_cooling_schedule()
        search.load_best()
        set_sequences(search.shop, self.sequences, search.plan)

    def epoch(self) -> Iterator[int]:
        search, state = self.search, self.sequences.state
        state["stage"], state["moves_per_stage"], state["moves_left"] = 0, 1 + self.length / STAGES, 0
        while _anneal(search.shop, self.sequences, self.candidates):
            yield 1
        search.load_sequences(
            np.ascontiguousarray(self.sequences.slots["job"][:, 1:-1]), self.sequences.lengths
        )
        self.length *= self.parameters.growth
        yield 1

    def _set_cooling_schedule(self) -> None:
        parameters, state, engine = self.parameters, self.sequences.state, self.search.engine
        model, stretch = engine.model, clock_time_per_machine_time(engine.model)
        setup = mean_changeover(model) if engine.shop.rules["setups"] else 0.0
        job_time = self.search.mean_time + setup / 2
        queue = min(len(model.jobs) / len(model.machines), LONGEST_QUEUE)
        rate = engine.shop.jobs["end_rate"].mean() if parameters.breaks_ties else delay_rate(engine)
        delay_cost, setup_cost = rate * stretch * job_time, state["setup_rate"] * setup
        fixed_cost = np.ptp(engine.shop.options["fixed_cost"], axis=1).mean() * (not parameters.breaks_ties)
        state["hottest"] = parameters.hot * (delay_cost * queue / 10 + (setup_cost + fixed_cost) / 2) or 1e-12
        state["coldest"] = (
            min(parameters.cold * (delay_cost + (setup_cost + fixed_cost) / 20), state["hottest"]) or 1e-12
        )
        first, last = parameters.setup_penalty if delay_cost > setup_cost else (0.0, 0.0)
        state["first_penalty"], state["last_penalty"] = first / job_time, last / job_time
        state["blend_from"], state["blend_until"] = (
            (-1, 0) if parameters.breaks_ties else parameters.smoothing
        )
        state["stretch"] = stretch
        state["pausing_until"] = 0.0 if parameters.breaks_ties else parameters.pausing_until


@entry
def _anneal(shop: Shop, sequences: Sequences, candidates: Candidates) -> bool:
    """One iteration's work. Says whether the epoch goes on."""
    state, shop.rules.work = sequences.state, 0
    while shop.rules.work < WORK_PER_ITERATION:
        if state.moves_left == 0:
            if state.stage == STAGES:
                return False
            _next_stage(shop, sequences)
        state.moves_left -= 1
        # Jobs take their turns by due date, so that successive moves touch the same parts of memory.
        state.turn = state.turn + 1 if state.turn + 1 < len(candidates.by_due_date) else 0
        try_move(shop, sequences, candidates, candidates.by_due_date[state.turn])
    return True


@inner
def _next_stage(shop: Shop, sequences: Sequences) -> None:
    state = sequences.state
    progress = state.stage / STAGES
    state.stage, state.moves_left = state.stage + 1, state.moves_per_stage
    state.temperature = state.hottest * (state.coldest / state.hottest) ** progress * (progress < QUENCH)
    penalty = (
        state.first_penalty * (state.last_penalty / state.first_penalty) ** progress
        if state.first_penalty
        else 0.0
    )
    state.setup_penalty = state.temperature * penalty
    state.avoids_breaks = shop.rules.breaks and shop.rules.avoid and progress >= state.pausing_until
    state.smoothing = min(
        max((state.blend_until - progress) / (state.blend_until - state.blend_from), 0.0), 1.0
    )
    for machine in range(len(shop.machines)):
        retime(shop, sequences, machine, 1)
