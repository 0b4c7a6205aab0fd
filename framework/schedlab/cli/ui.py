"""`ui`: starts MLflow's UI on the store."""

import os
import sys
from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import listen_on
from schedlab.tracking import relocation
from schedlab.tracking.connection import ENVIRONMENT, connected
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5000, help="(default: 5000)")


def main(options: Namespace) -> int:
    store = Store.current()
    if store.uri.startswith("http"):
        terminal.print_line(f"Runs are tracked on a server, which has its own UI: {store}")
        return DONE
    listen_on(options.port).close()
    quiet = {"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false", "PYTHONWARNINGS": "ignore"}
    environment = ENVIRONMENT | quiet | dict(os.environ)
    relocation.settle(store)
    with connected(store) as connection:
        address = f"http://127.0.0.1:{options.port}/#/experiments/{connection.experiment_id}/runs"
    terminal.print_line(
        f"MLflow's UI is starting at {address}?workflowType=machine_learning (Ctrl-C stops it)."
    )
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(options.port)]
    command += ["--backend-store-uri", store.uri, "--default-artifact-root", store.artifacts.as_uri()]
    command += ["--workers", "1", "--no-serve-artifacts"]
    sys.stdout.flush()
    os.execve(sys.executable, [*command, "--uvicorn-opts", "--log-level warning"], environment)
