"""Drives Hydra's launcher for a sweep or a tuning: starts the jobs, collects their replies, stops them."""

import _thread
import logging
import multiprocessing
import os
import sys
import threading
import time
import uuid
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from hydra.core.hydra_config import HydraConfig
from hydra.core.plugins import Plugins
from hydra.plugins.launcher import Launcher
from hydra.types import HydraContext
from omegaconf import DictConfig

from schedlab.errors import StoreError
from schedlab.sweeps import ray_internals
from schedlab.sweeps.channel import POLL_SECONDS, Channel, Message, in_background
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.config_errors import plain_errors
from schedlab.sweeps.execution import describe
from schedlab.sweeps.hydra_internals import Callbacks
from schedlab.sweeps.worker import Task
from schedlab.tables.source import Source
from schedlab.tracking.inputs import Input, StoredInput
from schedlab.tracking.run_config import RunConfig
from schedlab.tracking.store import Store, writing

log = logging.getLogger("schedlab")
GRACE_SECONDS = 30
"""How long runs that were told to stop get to store their best schedules."""
BATCHES_PER_WORKER, LARGEST_BATCH = 10, 8
CLUSTER_JOBS = 24


class LauncherError(Exception):
    """The launcher failed, as it does when a worker dies."""


class Driver:
    """Calls `on_reply` once for each run, from any thread but never from two at once.

    After a stop, the launcher is interrupted as soon as `may_interrupt` is true, or after `GRACE_SECONDS`.
    """

    def __init__(
        self,
        composer: Composer,
        master: DictConfig,
        store: Store,
        on_reply: Callable[[Message], None],
        may_interrupt: Callable[[], bool] = lambda: True,
    ) -> None:
        with plain_errors():
            self.folder = Path(master.hydra.sweep.dir).absolute()
        self._composer, self._master, self._store = composer, master, store
        self._on_reply, self._may_interrupt = on_reply, may_interrupt
        self._replied: set[str] = set()
        self._lock, self._launched, self._offset = threading.Lock(), 0, 0

    def launch(
        self,
        make_task: Callable[..., Task],
        inputs: Mapping[str | None, Input],
        jobs: Sequence[list[str]],
        stop: threading.Event,
        with_callbacks: bool = False,
    ) -> None:
        """Runs the `jobs`, each a list of overrides. `make_task` is given the fields of `Task`."""
        composer, master = self._composer, self._master
        channel, self._offset = Channel(self.folder / f".control-{uuid.uuid4().hex[:8]}"), 0
        with writing(self.folder):
            channel.folder.mkdir(parents=True)
        try:
            inputs_to_send = _inputs_to_send(master, inputs, self._store)
            task = make_task(self._store, inputs_to_send, composer.study.plugins, channel)
            callbacks = Callbacks(master if with_callbacks else None)
            callbacks.on_multirun_start(config=master, config_name=composer.config_name)
            HydraConfig.instance().set_config(master)
            context = HydraContext(composer.loader, callbacks)
            launcher = Plugins.instance().instantiate_launcher(context, task, master)
            self._launch_batches(launcher, jobs, channel, stop)
            callbacks.on_multirun_end(config=master, config_name=composer.config_name)
        except (KeyboardInterrupt, SystemExit):
            stop.set()
        except StoreError:
            raise
        except Exception as error:  # each launcher has its own errors for a worker that died
            raise LauncherError(f"The launcher failed: {' '.join(describe(error).split())}") from error

    def _launch_batches(
        self, launcher: Launcher, jobs: Sequence[list[str]], channel: Channel, stop: threading.Event
    ) -> None:
        serial = is_serial(self._master)
        size = 1 if serial else self._master.hydra.sweeper.get("max_batch_size") or len(jobs)
        # Only the main thread can be interrupted. Elsewhere the launcher ends as its jobs see the stop.
        is_interruptible = not serial and threading.current_thread() is threading.main_thread()

        def watch(done: threading.Event) -> None:
            while not done.wait(POLL_SECONDS) and not stop.is_set():
                self._receive(channel)
            if stop.is_set():
                with suppress(OSError):
                    channel.stop()
                deadline = time.monotonic() + GRACE_SECONDS
                while is_interruptible and not done.wait(0.5):
                    if self._may_interrupt() or time.monotonic() > deadline:
                        _thread.interrupt_main()

        try:
            with in_background(watch):
                for start in range(0, len(jobs), size):
                    if stop.is_set():
                        break
                    batch = jobs[start : start + size]
                    for returned in launcher.launch(batch, initial_job_idx=self._launched):
                        for reply in returned.return_value:
                            self._accept(reply)
                    self._launched += len(batch)
        finally:
            self._receive(channel)

    def _receive(self, channel: Channel) -> None:
        replies, self._offset = channel.receive(self._offset)
        for reply in replies:
            with suppress(OSError):  # such as a closed pipe on the terminal, which must not end the watch
                self._accept(reply)

    def _accept(self, reply: Message) -> None:
        """A reply may come twice: through the channel, and from the launcher."""
        with self._lock:
            if reply["key"] not in self._replied:
                self._replied.add(reply["key"])
                for warning in reply["warnings"]:
                    log.warning(warning)
                self._on_reply(reply)


def prepare_launcher(master: DictConfig, runs: Sequence[RunConfig]) -> None:
    """Adjusts the launcher's settings to the runs that are left, and starts what they will need."""
    if _launcher_name(master) == "joblib":
        _fit_joblib(master.hydra.launcher, runs)
        if not is_serial(master) and sys.platform == "linux":
            _start_fork_server()
    if _launcher_name(master) == "ray":
        _confine_ray(master.hydra.launcher.ray.init)


def is_serial(master: DictConfig) -> bool:
    """Whether the prepared launcher does one run at a time, in this process."""
    return _launcher_name(master) == "basic" or (
        _launcher_name(master) == "joblib" and master.hydra.launcher.n_jobs == 1
    )


def _is_local(master: DictConfig) -> bool:
    """Whether the workers are other processes on this machine."""
    return _launcher_name(master) in ("joblib", "submitit_local")


def worker_count(master: DictConfig, run: RunConfig) -> int:
    """How many runs like this one the prepared launcher can do at once."""
    from joblib import cpu_count

    if given := master.hydra.sweeper.get("max_batch_size"):
        return int(given)
    if _launcher_name(master) == "joblib":
        return int(master.hydra.launcher.n_jobs)
    if _is_local(master):
        return int(max(1, cpu_count() // run.config["solver"].get("threads", 1)))
    return CLUSTER_JOBS


def _inputs_to_send(
    master: DictConfig, inputs: Mapping[str | None, Input], store: Store
) -> dict[str | None, Input | StoredInput]:
    """Workers on this machine get references to stored copies, since a set of instances may be large."""
    return {
        path: StoredInput.of(given, store) if isinstance(given, Source) and _is_local(master) else given
        for path, given in inputs.items()
    }


def _launcher_name(master: DictConfig) -> str:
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
