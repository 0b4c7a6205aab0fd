"""Replans a stored run: its config with some overrides, on its data as that is now."""

import logging
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.report.dates import time_axis
from schedlab.solving.adjustments import Adjustment
from schedlab.solving.old_plan import plan_of
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.execution import Run
from schedlab.sweeps.single import RunCallbacks, run_from_config
from schedlab.sweeps.spelling import key_of
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, load_instance, read_input
from schedlab.tracking.plans import Plan
from schedlab.tracking.run_config import GROUPS, RunConfig
from schedlab.tracking.stored import StoredRun, find
from schedlab.tracking.titles import data_name

log = logging.getLogger("schedlab")


@dataclass(frozen=True)
class Changes:
    """`new` adjustments join the old plan's, and `lifted` ones leave. `Replanning` explains `same_data`."""

    new: Sequence[Adjustment] = ()
    lifted: Sequence[Adjustment] = ()
    same_data: bool = False

    def to_dict(self) -> dict[str, Any]:
        adjustments = {name: [each.to_dict() for each in getattr(self, name)] for name in ("new", "lifted")}
        return {**adjustments, "same_data": self.same_data}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Changes":
        new, lifted = ([*map(Adjustment.from_dict, stored.get(name, ()))] for name in ("new", "lifted"))
        return cls(new, lifted, stored.get("same_data", False))

    def standing(self, plan: Plan) -> list[Adjustment]:
        """The old plan's adjustments that go on."""
        kept = (each for each in plan.adjustments if each not in self.lifted)
        return [each for each in kept if not any(new.replaces(each) for new in self.new)]


def old_plan(runs: list[StoredRun], name: str) -> StoredRun:
    """The run of that name. A replanning that gave no schedule leaves the plan before it as the "latest"."""
    stored = find(runs, name)
    before = stored.tags.get("replan_of") if name == "latest" else None
    if before and (stored.state == "FAILED" or stored.result().schedule is None):
        log.warning(f"The last replanning gave no schedule, so its old plan, {before[:8]}, is used again.")
        return find(runs, before)
    return stored


def replan_run(
    stored: StoredRun,
    now: str | float,
    freeze: str | float,
    overrides: Sequence[str],
    composer: Composer,
    watcher: RunCallbacks | None = None,
    tags: Mapping[str, str] | None = None,
    changes: Changes | None = None,
) -> Run:
    """Replans from `now`. The new run's config holds the old plan, so it can be rerun like any other."""
    config, given = replan_config(Plan.of(stored), now, freeze, overrides, composer, changes or Changes())
    tags = {"replan_of": stored.run_id, **(tags or {})}
    if "dataset" in stored.tags and config.path == stored.params.get("data.path"):
        tags.setdefault("dataset", stored.tags["dataset"])
    what = "quotation in" if "order" in config.config else "replan of"
    name = f"{tags.get('dataset') or data_name(config.params())}: {what} {stored.run_id[:8]} at {now}"
    return run_from_config(
        config, given, name, stored.store, watcher, tags, composer.output_folder(overrides)
    )


def replan_config(
    plan: Plan,
    now: str | float,
    freeze: str | float,
    overrides: Sequence[str],
    composer: Composer,
    changes: Changes,
) -> tuple[RunConfig, Input]:
    """The config and the input of the new run. With a composer that is quoting, it has the `order`."""
    stored, old = plan.run, plan.config
    inherited = {key: value for key, value in old.config.items() if key not in ("name", "order")}
    values, labels = _overridden(replace(old, config=inherited), overrides, composer)
    past = [each.until(str(now), time_axis(plan.result)) for each in changes.lifted]
    further = {
        "standing": [each.to_dict() for each in (*changes.standing(plan), *filter(None, past))],
        "new": [each.to_dict() for each in changes.new],
        "same_data": changes.same_data,
    }
    values["replan"] = {"of": stored.run_id, "now": now, "freeze": freeze, "plan": plan_of(plan.result)}
    values["replan"] |= {key: value for key, value in further.items() if value}
    config = replace(RunConfig.checked(values, {}), labels=labels)
    if changes.same_data:
        if config.path != old.path:
            raise InputError("--same-data uses the old run's data, so leave out data.path.")
        return config, stored.source()
    given: Input = read_input(config)
    if isinstance(given, str) and config.path == old.path and isinstance(kept := stored.source(), Source):
        log.warning(f"{given} The old run's stored copy is used, so the data is unchanged.")
        given = kept
    is_unchanged = isinstance(given, Source) and given.digest == stored.tags.get("input")
    if is_unchanged and "progress" in plan.result.details and load_instance(config, given).progress:
        log.warning(
            "The data is that of the old plan, and its statuses count as today's. If the work has gone on "
            "as planned since, add --same-data."
        )
    return config, given


def _overridden(
    old: RunConfig, overrides: Sequence[str], composer: Composer
) -> tuple[dict[str, Any], dict[str, str]]:
    """The old config and its labels, with whatever the overrides set in a newly composed one."""
    keys = [key_of(line) for line in overrides]
    if "experiment" in keys:
        new = composer.single(overrides)[0]
        return new.config, new.labels
    names = {kind: old.config[kind]["name"] for kind in GROUPS}
    if "criteria" in old.config["weighting"]:
        names["weighting/criteria"] = old.config["weighting"]["criteria"]["name"]
    if "data.path" in keys and old.path is None:
        names["data"], keys = registry.default_name("data"), ["data", *keys]
    chosen = {line.partition("=")[0] for line in overrides}
    new = composer.single(
        [*(f"{group}={name}" for group, name in names.items() if group not in chosen), *overrides]
    )[0]
    values, labels = deepcopy(old.config), dict(old.labels)
    values |= {"order": new.config["order"]} if "order" in new.config else {}
    for key in keys:
        *parents, last = key.replace("/", ".").split(".")
        source = reduce(lambda node, name: node.get(name) or {}, parents, new.config)
        if last in source:
            reduce(_child, parents, values)[last] = source[last]
        labels |= {
            name: label
            for name, label in new.labels.items()
            if f"{name}.".startswith(f"{key.replace('/', '.')}.")
        }
    if "criteria" not in values["weighting"]:
        labels.pop("weighting.criteria", None)
    return values, labels


def _child(node: dict[str, Any], name: str) -> dict[str, Any]:
    node[name] = node.get(name) or {}
    return node[name]
