"""Dynamic programming over subsets of jobs."""

from dataclasses import dataclass
from typing import ClassVar

from schedlab import Clock, Model, Outcome, Score, Unsupported
from schedlab.model.idle_time import idle_time_pays
from schedlab_plugins.solver.warm_up import Compiled

PLAIN_JOBS, LABELLED_JOBS, SETUP_JOBS = 25, 20, 16


@dataclass(frozen=True)
class DynamicProgramming(Compiled):
    """Exact on one machine.

    It takes 25 jobs if a set of jobs always ends at the same time, 16 with setups, and otherwise 20.
    """

    default_seconds: ClassVar[float] = 60.0
    finds_fronts: ClassVar[bool] = True

    def solve(self, model: Model, score: Score, clock: Clock, seed: int) -> Outcome:
        from schedlab.kernels.engine import Engine
        from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
        from schedlab_plugins.solver.dp import labels, subsets

        if len(model.machines) > 1:
            raise Unsupported("dp is for one machine. For several, use milp or ils.")
        if score.objectives & {each.name for each in model.custom_objectives}:
            raise Unsupported("dp can't optimise an objective written in Python. Use ils, ga or sa.")
        if idle_time_pays(model, score):
            raise Unsupported("dp can't choose waits. Set problem.idle=false, or use milp or ils.")
        plain = subsets.applies(model, score)
        most = PLAIN_JOBS if plain else LABELLED_JOBS if model.setup_time is None else SETUP_JOBS
        if len(model.jobs) > most:
            raise Unsupported(
                f"dp takes up to {most} jobs on a model like this, not {len(model.jobs)}. Use milp or ils."
            )
        engine = Engine(model, score)
        genomes = subsets.solve(engine, clock) if plain else labels.solve(engine, score, clock)
        proved = genomes is not None
        if genomes is None:
            genomes = [dispatch(engine, rule) for rule in applicable(model)]
        if score.reference is None and genomes:
            genomes = [min(genomes, key=engine.key)]
        return Outcome([schedule for genome in genomes if (schedule := engine.schedule(genome))], proved)
