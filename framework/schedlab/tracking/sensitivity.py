"""The sensitivity analysis of a stored run."""

from schedlab.extension.registry import plugin
from schedlab.solving.sensitivity.analysis import Effort, analyse, require_analysable
from schedlab.solving.sensitivity.findings import Sensitivity
from schedlab.tracking.inputs import prepared_for
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.stored import StoredRun

EXACT_SOLVERS = ("dp", "milp")
"""Tried in this order, whichever solver made the run."""


def sensitivity_of(run: StoredRun, effort: Effort | None = None) -> Sensitivity:
    """Works from the stored copy of the run's input, and stores nothing."""
    result = run.result()
    require_analysable(result)
    about = run.about()
    spec = RunConfig(about["config"], about["labels"])
    weighting = spec.plugin("weighting")
    solvers = [plugin("solver", name) for name in EXACT_SOLVERS]
    if result.status == "optimal" and spec.config["solver"]["name"] not in EXACT_SOLVERS:
        solvers.append(spec.plugin("solver"))
    prepared = prepared_for(spec, run.source(), weighting)
    return analyse(prepared, result, weighting, spec.plugin("goal"), solvers, effort)
