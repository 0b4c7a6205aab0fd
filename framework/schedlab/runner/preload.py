"""Imported only by the process that joblib's workers are forked from. They inherit all of this."""

import signal
from importlib import import_module

signal.signal(signal.SIGINT, signal.SIG_IGN)  # the driver passes Ctrl-C on

for module in ("hydra_plugins.hydra_joblib_launcher._core", "schedlab.runner.worker"):
    import_module(module)
import_module("schedlab.compiled.engine")
import_module("schedlab.tracking.connection").import_mlflow(True)
