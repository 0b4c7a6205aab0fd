"""Drives Hydra's launcher for a sweep or a tuning: starts the jobs, collects their replies, stops them."""

import _thread
import logging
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
from schedlab.sweeps import launchers
from schedlab.sweeps.channel import POLL_SECONDS, Channel, Message, in_background
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.config_errors import plain_errors
from schedlab.sweeps.execution import describe
from schedlab.sweeps.hydra_internals import Callbacks
from schedlab.sweeps.resume import GRACE_SECONDS
from schedlab.sweeps.worker import Task
from schedlab.tracking.inputs import Input
from schedlab.tracking.store import Store, writing

log = logging.getLogger("schedlab")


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
            inputs_to_send = launchers.inputs_to_send(master, inputs, self._store)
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
        is_serial = launchers.is_serial(self._master)
        size = 1 if is_serial else self._master.hydra.sweeper.get("max_batch_size") or len(jobs)
        # Only the main thread can be interrupted. Elsewhere the launcher ends as its jobs see the stop.
        is_interruptible = not is_serial and threading.current_thread() is threading.main_thread()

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
