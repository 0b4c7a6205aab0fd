"""Runs the programs that list every set of jobs, which serve small models with any goal."""

from dataclasses import replace

import numpy as np

from schedlab import Clock, Level, Model, Schedule, Score, Term
from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.dispatch.rules import applicable, dispatch
from schedlab_plugins.solver.dp import labels, subsets
from schedlab_plugins.solver.dp.choice import program_for


def list_sets(model: Model, score: Score, clock: Clock) -> tuple[list[Schedule], bool]:
    """The best schedule or the front, and whether that is proved. If not, dispatching rules made them."""
    score = _magnified(model, score)
    engine = Engine(model, score)
    if program_for(model, score) == "subsets":
        genomes = subsets.solve(engine, clock)
    else:
        genomes = labels.solve(engine, score, clock)
    proved = genomes is not None
    if genomes is None:
        genomes = [dispatch(engine, rule) for rule in applicable(model)]
    if score.reference is None and genomes:
        genomes = [min(genomes, key=engine.key)]
    return [schedule for genome in genomes if (schedule := engine.schedule(genome))], proved


def _magnified(model: Model, score: Score) -> Score:
    """Labels within 1e-10 of each other count as equal, so a linear score's tiny costs are scaled up."""
    if not score.linear or score.reference is not None:
        return score
    weights = np.concatenate([model.weight, model.earliness_weight, [1.0]])
    slopes = score.slopes()
    smallest = weights[weights > 0].min() * min(
        (abs(slope) for slope in slopes.values() if slope), default=1.0
    )
    factor = 2.0 ** np.clip(-np.floor(np.log2(smallest)), 0, 100)
    terms = tuple(Term.linear(name, slope * factor) for name, slope in slopes.items())
    return replace(score, levels=(Level(terms),))
