"""Imported only by the process that joblib's workers are forked from. They inherit all of this."""

import os
import signal
import threading
import time
from importlib import import_module

signal.signal(signal.SIGINT, signal.SIG_IGN)  # the driver passes Ctrl-C on
_driver = os.getppid()
_server = os.getpid()

_channel = import_module("schedlab.sweeps.channel")
_worker = import_module("schedlab.sweeps.worker")
import_module("hydra_plugins.hydra_joblib_launcher._core")
import_module("schedlab.kernels.engine")
import_module("schedlab.tracking.connection").import_mlflow(True)


def _follow_driver() -> None:
    """Ends a worker whose driver was killed, once its run is saved. joblib would keep it for minutes."""
    while _channel.is_alive(_driver):
        time.sleep(0.5)
    with _worker.busy:
        os._exit(1)


def _after_fork() -> None:
    if os.getppid() == _server:  # and not a process that a plugin forks
        threading.Thread(target=_follow_driver, daemon=True).start()


os.register_at_fork(after_in_child=_after_fork)
