"""Settings for Hydra's launchers that depend on the runs or the machine, and so can't stand in a preset."""

import multiprocessing
import os
import sys
from collections.abc import Mapping, Sequence

from omegaconf import DictConfig

from schedlab.sweeps import ray_internals
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, StoredInput
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import Store

BATCHES_PER_WORKER, LARGEST_BATCH = 10, 8
CLUSTER_JOBS = 24


def prepare(master: DictConfig, runs: Sequence[RunConfig]) -> None:
    """Adjusts the launcher's settings to the runs that are left, and starts what they will need."""
    if _name(master) == "joblib":
        _fit_joblib(master.hydra.launcher, runs)
        if not is_serial(master) and sys.platform == "linux":
            _start_fork_server()
    if _name(master) == "ray":
        _confine_ray(master.hydra.launcher.ray.init)


def is_serial(master: DictConfig) -> bool:
    """Whether the prepared launcher does one run at a time, in this process."""
    return _name(master) == "basic" or (_name(master) == "joblib" and master.hydra.launcher.n_jobs == 1)


def shares_disk(master: DictConfig) -> bool:
    """Whether the workers are other processes on this machine."""
    return _name(master) in ("joblib", "submitit_local")


def worker_count(master: DictConfig, run: RunConfig) -> int:
    """How many runs like this one the prepared launcher can do at once."""
    from joblib import cpu_count

    if given := master.hydra.sweeper.get("max_batch_size"):
        return int(given)
    if _name(master) == "joblib":
        return int(master.hydra.launcher.n_jobs)
    if shares_disk(master):
        return int(max(1, cpu_count() // run.config["solver"].get("threads", 1)))
    return CLUSTER_JOBS


def inputs_to_send(
    master: DictConfig, inputs: Mapping[str | None, Input], store: Store
) -> dict[str | None, Input | StoredInput]:
    """Workers on this machine get references to stored copies, since a set of instances may be large."""
    return {
        path: StoredInput.of(given, store) if isinstance(given, Source) and shares_disk(master) else given
        for path, given in inputs.items()
    }


def _name(master: DictConfig) -> str:
    return str(master.hydra.runtime.choices["hydra/launcher"])


def _fit_joblib(launcher: DictConfig, runs: Sequence[RunConfig]) -> None:
    from joblib import cpu_count, effective_n_jobs

    if launcher.n_jobs == -1:
        threads = max(run.config["solver"].get("threads", 1) for run in runs)
        launcher.n_jobs = max(1, cpu_count() // threads)
    launcher.n_jobs = min(effective_n_jobs(launcher.n_jobs or None), len(runs))
    if launcher.batch_size == "auto":
        # Hydra's state travels with each batch, at a tenth of a second. Many batches keep the loads even.
        share = len(runs) // (BATCHES_PER_WORKER * launcher.n_jobs)
        launcher.batch_size = str(min(max(share, 1), LARGEST_BATCH))


def _start_fork_server() -> None:
    """Has joblib fork its workers from one process, which does the slow imports while the driver does."""
    from multiprocessing import forkserver

    from joblib.externals.loky.backend.context import set_start_method

    set_start_method("forkserver", force=True)
    multiprocessing.set_forkserver_preload(["schedlab.sweeps.preload"])
    forkserver.ensure_running()


def _confine_ray(settings: DictConfig) -> None:
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    if settings.get("address") == "local":
        # Ray's switch for listening on 127.0.0.1 alone, on Linux too. It is read when Ray is imported.
        os.environ.setdefault("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
        if not settings.get("include_dashboard"):
            ray_internals.skip_dashboard_process()
