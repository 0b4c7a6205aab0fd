"""Tells the versions of an edited plugin apart, as `name@version`."""

import re
from collections import defaultdict
from collections.abc import Sequence

from schedlab.tracking.run_config import GROUPS, digest
from schedlab.tracking.stored import StoredRun

PLUGIN_KINDS = {kind: kind for kind in GROUPS} | {"weighting.criteria": "criteria"}
"""The kind of plugin that each config key chooses."""
_VERSION = re.compile(r"@[0-9a-f]{6}$")


def configs_with_code_versions(runs: Sequence[StoredRun]) -> list[dict[str, str]]:
    """Each run's flat config. A plugin whose code differs among the runs has its version added."""
    origins, versions = _origins(runs), defaultdict(set)
    for run, used in zip(runs, origins):
        for key, origin in used.items():
            versions[key, run.params[key]].add(origin)
    configs = [dict(run.params) for run in runs]
    for config, used in zip(configs, origins):
        for key, origin in used.items():
            known = versions[key, config[key]]
            if len({_in_full(each, known) for each in known}) > 1:
                config[key] += f"@{digest(_in_full(origin, known))[:6]}"
    return configs


def has_code_version(value: str) -> bool:
    return bool(_VERSION.search(value))


def without_code_version(value: str) -> str:
    return _VERSION.sub("", value)


def _origins(runs: Sequence[StoredRun]) -> list[dict[str, str]]:
    """Where each run's plugins came from, by config key. A sweep runs one version of each."""
    known: dict[tuple[str | None, ...], dict[str, str]] = {}
    origins = []
    for run in runs:
        alike = (run.tags.get("sweep", run.run_id), *map(run.params.get, PLUGIN_KINDS))
        if alike not in known and run.state in ("FINISHED", "FAILED"):
            plugins = run.about().get("plugins", {})
            known[alike] = {key: plugins[kind] for key, kind in PLUGIN_KINDS.items() if kind in plugins}
        origins.append(known.get(alike, {}))
    return origins


def _in_full(origin: str, known: set[str]) -> str:
    """Version 1.0.0 stored an origin without the digest of its code. If just one completes it, it is that."""
    longer = [each for each in known if each.startswith(f"{origin} ")]
    return longer[0] if len(longer) == 1 else origin
