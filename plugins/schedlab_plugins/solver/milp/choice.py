"""Chooses a formulation, and refuses a program that would be too large or numerically unsafe."""

from schedlab import Model, Score, Unsupported
from schedlab.model.score_properties import penalises_earliness
from schedlab_plugins.solver.exact.windows import Windows
from schedlab_plugins.solver.milp import time_indexed
from schedlab_plugins.solver.milp.disjunctive import Disjunctive, count_variables
from schedlab_plugins.solver.milp.formulation import Formulation
from schedlab_plugins.solver.milp.network import Network
from schedlab_plugins.solver.milp.positional import Positional
from schedlab_plugins.solver.milp.precedence import GeneralPrecedence, ImmediatePrecedence
from schedlab_plugins.solver.milp.time_indexed import TimeIndexed

MAX_VARIABLES = 250_000
MAX_TIME = 1e8
"""Beyond this, a solver's tolerance on a binary is worth a whole time unit."""
FEW_JOBS = 7
QUICK_TIME_INDEXED, QUICK_POSITIONAL = MAX_VARIABLES, 20_000


def require_supported(model: Model, score: Score, wanted: str) -> None:
    """Raises `Unsupported` for all that can be told before the warm start."""
    if custom := score.objectives & {each.name for each in model.custom_objectives}:
        raise Unsupported(f"milp can't express the Python objective {custom.pop()}. Use ils, ga or sa.")
    if any(level.combine == "norm" for level in score.levels):
        raise Unsupported(
            "milp can't express goal.p=2, which is not linear. Use goal.p=1 or inf, or ils, ga or sa."
        )
    if model.routes:
        _require_plain_shop(model, score, wanted)
        return
    if wanted == "time_indexed" and (reason := time_indexed.obstacle(model, score)):
        raise Unsupported(
            f"The time-indexed formulation can't express {reason}. Use solver.formulation=auto."
        )
    if model.has_breaks and wanted not in ("auto", "network"):
        raise Unsupported(f"The {wanted} formulation can't express breaks. Use solver.formulation=auto.")
    _require_size(len(model.jobs) ** 2 * len(model.machines) / 2)


def _require_plain_shop(model: Model, score: Score, wanted: str) -> None:
    if model.has_resources:
        raise Unsupported("milp can't express resources. Use solver=cp for a proof, or ils.")
    if model.has_breaks:
        raise Unsupported("milp can't express routes together with breaks. Use solver=cp or ils.")
    if penalises_earliness(model, score) and not model.idle:
        raise Unsupported(
            "milp can't express routes with earliness and problem.idle=false. Use solver=cp or ils."
        )
    if wanted not in ("auto", "precedence"):
        raise Unsupported(f"The {wanted} formulation can't express routes. Use solver.formulation=auto.")
    _require_size(count_variables(model.processing_time))


def choose(model: Model, score: Score, windows: Windows, wanted: str) -> type[Formulation]:
    n, m = model.processing_time.shape
    setups = model.has_setups
    if model.has_breaks or wanted == "network":
        return Network
    sizes: dict[type[Formulation], float] = {
        GeneralPrecedence: n * n * m / 2,
        ImmediatePrecedence: n * n * m,
        Positional: n * n * m * (3 + n * setups),
        TimeIndexed: 0 if model.routes else time_indexed.count(windows),
        Disjunctive: count_variables(model.processing_time),
    }
    precedence = ImmediatePrecedence if setups or windows.forbid_idle else GeneralPrecedence
    chosen: type[Formulation]
    if model.routes:
        chosen = Disjunctive
    elif wanted != "auto":
        chosen = {"precedence": precedence, "positional": Positional, "time_indexed": TimeIndexed}[wanted]
    elif _suits_time_indexed(model, score) and sizes[TimeIndexed] <= QUICK_TIME_INDEXED:
        chosen = TimeIndexed
    else:
        # Positions bound setups and machine loads better, but deterioration weakens the slots' bounds.
        suits = n > FEW_JOBS and (setups or m > 1) and not model.deterioration_rate.any()
        chosen = Positional if suits and sizes[Positional] <= QUICK_POSITIONAL else precedence
    _require_size(sizes[chosen])
    if windows.latest.max() > MAX_TIME:
        raise Unsupported(
            f"Jobs may end as late as {windows.latest.max():.3g}, over milp's limit of {MAX_TIME:g}. "
            "Use a larger time unit, problem.max_tardiness, or solver=ils."
        )
    return chosen


def _suits_time_indexed(model: Model, score: Score) -> bool:
    """Its relaxation is tight for sums over jobs, and the other formulations are quicker on a few jobs."""
    sums = score.linear and not score.objectives & {"makespan", "max_tardiness"}
    return sums and len(model.jobs) > FEW_JOBS and time_indexed.obstacle(model, score) is None


def _require_size(variables: float) -> None:
    if variables > MAX_VARIABLES:
        raise Unsupported(
            f"This MILP would have about {variables:,.0f} variables, "
            f"over the limit of {MAX_VARIABLES:,}. Use solver=ils."
        )
