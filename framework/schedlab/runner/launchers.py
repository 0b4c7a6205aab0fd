"""What each of Hydra's launchers needs beyond its preset."""

import os

from joblib import cpu_count
from omegaconf import DictConfig

from schedlab.runner.spec import Spec


def settle(config: DictConfig, specs: list[Spec]) -> bool:
    """Adjusts the launcher's settings, and says whether it runs one job at a time in this process."""
    launcher, name = config.hydra.launcher, config.hydra.runtime.choices["hydra/launcher"]
    if name == "joblib" and launcher.n_jobs == -1:
        threads = max(spec.config["solver"].get("threads", 1) for spec in specs)
        launcher.n_jobs = max(1, min(cpu_count() // threads, len(specs)))
    if name == "ray":
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        if launcher.ray.init.get("address") == "local":
            # Ray's switch for listening on 127.0.0.1 alone, on Linux too.
            os.environ.setdefault("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
    return bool(name == "basic" or (name == "joblib" and launcher.n_jobs == 1))
