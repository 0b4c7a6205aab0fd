"""The sensitivity analysis of a stored run."""

from schedlab.extension.registry import plugin
from schedlab.solving.sensitivity.analysis import SensitivitySettings, analyse, require_analysable
from schedlab.solving.sensitivity.findings import Sensitivity
from schedlab.tracking.inputs import prepared_for
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.stored import StoredRun

EXACT_SOLVERS = ("dp", "milp")
"""Tried in this order, whichever solver made the run."""


def sensitivity_of(run: StoredRun, effort: SensitivitySettings | None = None) -> Sensitivity:
    """Works from the stored copy of the run's input, and stores nothing."""
    result = run.result()
    require_analysable(result)
    about = run.about()
    run_config = RunConfig(about["config"], about["labels"])
    weighting = run_config.plugin("weighting")
    solvers = [plugin("solver", name) for name in EXACT_SOLVERS]
    if result.status == "optimal" and run_config.config["solver"]["name"] not in EXACT_SOLVERS:
        solvers.append(run_config.plugin("solver"))
    prepared = prepared_for(run_config, run.source(), weighting)
    return analyse(prepared, result, weighting, run_config.plugin("goal"), solvers, effort)
