"""What each of Hydra's launchers needs beyond its preset."""

import multiprocessing
import os
import sys

from joblib import cpu_count, effective_n_jobs
from omegaconf import DictConfig

from schedlab.tracking.run_config import RunConfig

BATCHES_PER_WORKER, LARGEST_BATCH = 10, 8


def start_early(config: DictConfig) -> None:
    """Has joblib fork its workers from one process, which does the slow imports while the driver does."""
    if config.hydra.runtime.choices["hydra/launcher"] == "joblib" and sys.platform == "linux":
        from multiprocessing import forkserver

        from joblib.externals.loky.backend.context import set_start_method

        set_start_method("forkserver", force=True)
        multiprocessing.set_forkserver_preload(["schedlab.sweeps.preload"])
        forkserver.ensure_running()


def settle(config: DictConfig, specs: list[RunConfig]) -> bool:
    """Adjusts the launcher's settings, and says whether it runs one job at a time in this process."""
    launcher, name = config.hydra.launcher, config.hydra.runtime.choices["hydra/launcher"]
    if name == "joblib" and launcher.n_jobs == -1:
        threads = max(spec.config["solver"].get("threads", 1) for spec in specs)
        launcher.n_jobs = max(1, min(cpu_count() // threads, len(specs)))
    if name == "joblib" and launcher.batch_size == "auto":
        # Hydra's state travels with each batch, at a tenth of a second. Many batches keep the loads even.
        share = len(specs) // (BATCHES_PER_WORKER * effective_n_jobs(launcher.n_jobs))
        launcher.batch_size = str(min(max(share, 1), LARGEST_BATCH))
    if name == "ray":
        os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
        if launcher.ray.init.get("address") == "local":
            _keep_ray_local(launcher.ray.init.get("include_dashboard"))
    return bool(name == "basic" or (name == "joblib" and launcher.n_jobs == 1))


def _keep_ray_local(dashboard: bool) -> None:
    # Ray's switch for listening on 127.0.0.1 alone, on Linux too. It is read when Ray is imported.
    os.environ.setdefault("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
    if not dashboard:
        from ray._private.node import Node

        # Ray starts the dashboard's process even so, and that asks the clouds' metadata addresses
        # where it is running, usage statistics or not. Tasks don't need it, and Ray has no switch.
        Node.start_api_server = lambda *args, **kwargs: None
