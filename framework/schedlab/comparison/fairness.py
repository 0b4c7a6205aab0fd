"""Warnings about runs that had an unfair advantage: more time, shared luck or a false proof."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from schedlab.comparison.configs import is_replan
from schedlab.comparison.design import DATA_SEED, Trial
from schedlab.comparison.scores.references import Claims
from schedlab.errors import StoreError, counted, listing
from schedlab.tracking.run_config import TUNED_ON

OVERRUN_FACTOR, OVERRUN_SECONDS = 1.2, 0.1
"""A run may take this many times its limit, plus these seconds, to stop and hand over its schedule."""
SHORTEST_LIMIT = 0.5
"""In seconds. A run that ended sooner was not stopped by a default time limit."""
_BUDGET_KEYS = ("budget.seconds", "budget.iterations", "budget.target")


def overran(trial: Trial) -> bool:
    """A quotation and a replan do further searches after the one that the limit is for."""
    if "order.job" in trial.run.params or is_replan(trial.run) or not trial.finished:
        return False
    return _seconds(trial) > OVERRUN_FACTOR * trial.time_limit + OVERRUN_SECONDS


def overruns(trials: list[Trial]) -> Iterator[str]:
    for method, own in _by_method(trials).items():
        if late := list(filter(overran, own)):
            worst = max(late, key=lambda trial: _seconds(trial) / trial.time_limit)
            yield (
                f"{method} overran its time limit in {len(late)} of {counted(len(own), 'run')}, taking up to "
                f"{_seconds(worst):.3g} s of a budget of {worst.time_limit:g} s. That flatters its results."
            )


def unequal_budgets(trials: list[Trial]) -> Iterator[str]:
    budgets = defaultdict(set)
    for trial in trials:
        budgets[trial.instance, trial.setting].add(
            tuple(trial.run.params.get(key, "null") for key in _BUDGET_KEYS)
        )
    limits = {budget[:2] for each in budgets.values() for budget in each}
    if any(len(each) > 1 for each in budgets.values()):
        yield "Unequal budgets: the methods were not all given the same seconds, iterations and target."
    elif len({trial.run.solver for trial in trials}) > 1:
        if any(iterations != "null" for _, iterations in limits):
            yield "Unequal budgets: an iteration is different work in each solver. Use budget.seconds."
        elif ("null", "null") in limits and any(map(_used_its_time, trials)):
            yield "No budget was set, so each solver had its own default time limit. Set budget.seconds."


def refuted_claims(trials: list[Trial], claims: Claims) -> Iterator[str]:
    """The run with the false claim need not be among those that are compared."""
    compared, by_solver = {trial.run: trial.method for trial in trials}, defaultdict(list)
    for run in claims.refuted:
        by_solver[compared.get(run, run.params.get("solver"))].append(run)
    for method, (run, *others) in by_solver.items():
        claim, disproof = claims.refuted[run]
        more = f", and {counted(len(others), 'more claim')} of it proved false" if others else ""
        yield (
            f"A refuted proof: {method} claimed {claim} for {run.tags.get('instance')}, but "
            f"{disproof.params.get('solver')} found {disproof.metrics['objective']:.10g}{more}. "
            "Its proofs and bounds are not used."
        )


def shared_streams(trials: list[Trial]) -> Iterator[str]:
    """A method that had the same random numbers on several instances was lucky or unlucky on them all."""
    old, fixed = defaultdict(set), defaultdict(set)
    for trial in trials:
        params = trial.run.params
        if trial.scheduled and not trial.is_deterministic:
            if not trial.run.stream_per_instance:
                old[trial.method, params.get("seed")].add(trial.instance)
            elif params.get("solver.seed", "null") != "null":
                fixed[trial.method, params["solver.seed"]].add(trial.instance)
    for seeds, cause, remedy in (
        (old, "were made by version 1.1.0 or older", "Run the sweep again."),
        (fixed, "have one solver.seed", "The solver should use the seed that `solve` is given."),
    ):
        if methods := dict.fromkeys(method for (method, _), instances in seeds.items() if len(instances) > 1):
            yield (
                f"Runs of {listing(methods, 4)} {cause}, so all instances shared one random stream. "
                f"Luck then counts many times, and the p-values may be far too small. {remedy}"
            )


def _by_method(trials: list[Trial]) -> dict[str, list[Trial]]:
    groups = defaultdict(list)
    for trial in trials:
        groups[trial.method].append(trial)
    return groups


def _seconds(trial: Trial) -> float:
    return trial.run.metrics.get("seconds", 0.0)


def _used_its_time(trial: Trial) -> bool:
    """A proof or a dispatch rule would be the same under any time limit."""
    return trial.run.status != "optimal" and _seconds(trial) >= SHORTEST_LIMIT


def instance_mark(instance_id: str, data_seed: object = None) -> str:
    """What a preset lists of an instance. Without the fuzzification's seed, it stands for any spreads."""
    mark = f"i{instance_id[:12]}"  # the letter keeps YAML from reading a number
    return mark if data_seed is None else f"{mark}-{data_seed}"


def tuned_on_these_instances(trials: Sequence[Trial]) -> Iterator[str]:
    seen: dict[str, dict[str, None]] = defaultdict(dict)
    for alike in _by_preset(trials):
        marks = _tuned_on(alike[0])
        for trial in alike:
            identity, params = trial.run.tags["instance_id"], trial.run.params
            if {instance_mark(identity), instance_mark(identity, params.get(DATA_SEED))} & marks:
                seen[params["solver"]][trial.instance] = None
    total = counted(len({trial.instance for trial in trials}), "instance")
    for preset, instances in seen.items():
        yield (
            f"solver={preset} was tuned on {len(instances)} of the {total} here ({listing(instances, 3)}), "
            "so it looks better than it is. Compare it on instances that it was not tuned on."
        )


def _by_preset(trials: Sequence[Trial]) -> list[list[Trial]]:
    """The runs of presets, by the solver's values: a name may have been given to several tunings."""
    groups = defaultdict(list)
    for trial in trials:
        params = trial.run.params
        if trial.finished and "solver.name" in params:
            solver = frozenset(each for each in params.items() if each[0].partition(".")[0] == "solver")
            groups[solver].append(trial)
    return list(groups.values())


def _tuned_on(trial: Trial) -> set[str]:
    with suppress(StoreError):  # a lost artifact is no reason to withhold a comparison
        return set(trial.run.about().get("config", {}).get(TUNED_ON, ()))
    return set()
