"""Warns when a tuned preset is judged on the instances that it was tuned on."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from schedlab.comparison.design import DATA_SEED, Trial
from schedlab.errors import StoreError, counted, listing
from schedlab.tracking.run_config import TUNED_ON


def instance_mark(instance_id: str, data_seed: object = None) -> str:
    """What a preset lists of an instance. Without the fuzzification's seed, it stands for any spreads."""
    mark = f"i{instance_id[:12]}"  # the letter keeps YAML from reading a number
    return mark if data_seed is None else f"{mark}-{data_seed}"


def judged_on_training(trials: Sequence[Trial]) -> Iterator[str]:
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
