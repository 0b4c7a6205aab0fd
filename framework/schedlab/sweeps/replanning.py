"""Replans a stored run: its config with some overrides, on its data as that is now."""

import logging
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import reduce
from typing import Any

from schedlab.extension import registry
from schedlab.solving.replanning import plan_of
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.execution import Run
from schedlab.sweeps.single import RunCallbacks, run_from_config
from schedlab.sweeps.spelling import key_of
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, read_input
from schedlab.tracking.run_config import GROUPS, RunConfig
from schedlab.tracking.stored import StoredRun, find
from schedlab.tracking.titles import data_name

log = logging.getLogger("schedlab")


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
) -> Run:
    """Replans from `now`. The new run's config holds the old plan, so it can be rerun like any other."""
    about = stored.about()
    old = RunConfig(about["config"], about["labels"])
    values, labels = _overridden(old, overrides, composer)
    values.pop("order", None)
    values["replan"] = {"of": stored.run_id, "now": now, "freeze": freeze, "plan": plan_of(stored.result())}
    config = replace(RunConfig.checked(values, {}), labels=labels)
    given: Input = read_input(config)
    if isinstance(given, str) and config.path == old.path and isinstance(kept := stored.source(), Source):
        log.warning(f"{given} The old run's stored copy is used, so the data is unchanged.")
        given = kept
    tags = {"replan_of": stored.run_id, **(tags or {})}
    name = f"{tags.get('dataset') or data_name(config.params())}: replan of {stored.run_id[:8]} at {now}"
    return run_from_config(config, given, name, stored.store, watcher, tags)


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
