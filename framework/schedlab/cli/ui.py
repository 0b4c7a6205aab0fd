"""`ui`: starts MLflow's UI on the store."""

import os
import socket
import sys
from argparse import ArgumentParser, Namespace

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE
from schedlab.errors import InputError
from schedlab.tracking import relocation
from schedlab.tracking.connection import ENVIRONMENT, connected
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5000, help="(default: 5000)")


def main(options: Namespace) -> int:
    store = Store.current()
    if store.uri.startswith("http"):
        terminal.say(f"Runs are tracked on a server, which has its own UI: {store}")
        return DONE
    try:
        socket.create_server(("127.0.0.1", options.port)).close()
    except (OSError, OverflowError):
        raise InputError(
            f"Port {options.port} is taken or not allowed. Choose another with --port."
        ) from None
    quiet = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "PYTHONWARNINGS": "ignore"}
    environment = ENVIRONMENT | quiet | dict(os.environ)
    relocation.settle(store)
    with connected(store) as connection:
        address = f"http://127.0.0.1:{options.port}/#/experiments/{connection.experiment_id}/runs"
    terminal.say(f"MLflow's UI is starting at {address}?workflowType=machine_learning (Ctrl-C stops it).")
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(options.port)]
    command += ["--backend-store-uri", store.uri, "--default-artifact-root", store.artifacts.as_uri()]
    command += ["--workers", "1", "--no-serve-artifacts"]
    sys.stdout.flush()
    os.execve(sys.executable, [*command, "--uvicorn-opts", "--log-level warning"], environment)
