"""The built-in plugins that the core relies on."""

from schedlab import Model, Score
from schedlab.extension.services import Services
from schedlab_plugins.solver.dp import DynamicProgramming, proves_quickly
from schedlab_plugins.solver.ils import IteratedLocalSearch
from schedlab_plugins.solver.milp import Milp


def _prover(model: Model, score: Score) -> DynamicProgramming | None:
    return DynamicProgramming() if proves_quickly(model, score) else None


_search = IteratedLocalSearch()
SERVICES = Services(
    search=_search,
    retime=Milp().retime,
    prover=_prover,
    nearest=_search.nearest,
    break_ties=_search.break_ties,
)
