"""The runs' flat configs, made comparable: equal values for equal choices, whenever the runs were made."""

from collections import defaultdict
from collections.abc import Sequence

from schedlab.comparison.code_versions import PLUGIN_KINDS, configs_with_code_versions
from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.tracking.mlflow_limits import safe_name
from schedlab.tracking.record import as_text
from schedlab.tracking.stored import StoredRun


def comparable_configs(runs: Sequence[StoredRun]) -> list[dict[str, str]]:
    """Without the keys that only say when or where a run was made, or which plan it replaced."""
    configs = configs_with_code_versions(runs)
    for run, config in zip(runs, configs):
        for key in filter(None, run.tags.get("incidental", "").split(",")):
            config.pop(safe_name(key), None)
        if is_replan(run):
            for key in [key for key in config if key.startswith("replan.")]:
                del config[key]
    _fill_in_newer_keys(configs)
    return configs


def is_replan(run: StoredRun) -> bool:
    return {"replan.of", "replan.now"} <= run.params.keys()


def _fill_in_newer_keys(configs: list[dict[str, str]]) -> None:
    """A run that was stored before its plugin had a parameter counts as having the default."""
    for owner, kind in PLUGIN_KINDS.items():
        by_plugin = defaultdict(list)
        for config in configs:
            if owner in config:
                by_plugin[config.get(f"{owner}.name", config[owner])].append(config)
        for name, alike in by_plugin.items():
            present = set().union(*alike)
            if missing := present - present.intersection(*alike):
                defaults = {f"{owner}.{key}": text for key, text in _defaults(kind, name).items()}
                for config in alike:
                    config |= {key: defaults[key] for key in (missing & defaults.keys()) - config.keys()}


def _defaults(kind: str, name: str) -> dict[str, str]:
    """Empty for a plugin that is gone, or that stands for one version of edited code."""
    try:
        defaults = registry.find(kind, name).defaults()
    except InputError:
        return {}
    return {key: as_text(value) for key, value in defaults.items() if key != "criteria" and value != "???"}
