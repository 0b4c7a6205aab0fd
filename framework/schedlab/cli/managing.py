"""`init`, `plugins`, `ui` and `sync`."""

import inspect
import os
import shutil
import socket
import sys
from argparse import Namespace
from pathlib import Path

from schedlab import registry
from schedlab.cli import DONE, terminal
from schedlab.errors import InputError, counted, suggestion
from schedlab.parameters import describe, hints
from schedlab.result import strict
from schedlab.runner.study import Study, report_broken
from schedlab.tables.source import EXAMPLES
from schedlab.tracking import journal
from schedlab.tracking.connection import ENVIRONMENT, connected
from schedlab.tracking.record import as_text
from schedlab.tracking.store import Store

STARTER = Path(__file__).parent.parent / "starter"


def init(options: Namespace) -> int:
    folder = Path(options.folder)
    files = {
        path.relative_to(STARTER): path for path in STARTER.rglob("*.*") if "__pycache__" not in path.parts
    }
    files |= {Path("data", path.name): path for path in (EXAMPLES / "textile").glob("*.csv")}
    for taken in [folder] if folder.is_file() else (folder / name for name in files):
        if taken.exists():
            raise InputError(f"{taken} exists already. Choose another folder.")
    for name, path in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / name)
    terminal.say(f"The study is ready. In {folder.resolve()}, try:\n  schedlab run experiment=study")
    return DONE


def plugins(options: Namespace) -> int:
    Study.open(options.config_dir)
    kinds = [kind for kind in registry.METHODS if options.kind in (None, kind, registry.group(kind))]
    if not kinds:
        raise InputError(
            f"Unknown kind of plugin '{options.kind}'. {suggestion(options.kind, registry.METHODS)}"
        )
    listed = []
    for kind in kinds:
        for name, found in registry.available(kind).items():
            defaults = found.defaults() | (
                {"criteria": registry.DEFAULTS["criteria"]} if kind == "weighting" else {}
            )
            parameters = {
                key: {"default": defaults[key], "accepts": describe(hint)}
                for key, hint in hints(found.cls).items()
            }
            about = inspect.getdoc(found.cls) or ""
            listed.append(
                {
                    "group": registry.group(kind),
                    "name": name,
                    "origin": found.origin,
                    "about": about,
                    "parameters": parameters,
                }
            )
    report_broken()
    if options.json:
        terminal.print_json(strict(listed))
    for each in [] if options.json else strict(listed):
        origin = "" if each["origin"].startswith("schedlab ") else f"  (from {each['origin']})"
        terminal.say(f"\n{each['group']}={each['name']}{origin}", "bold")
        for line in filter(None, each["about"].splitlines()):
            terminal.say(f"  {line}")
        for key, parameter in each["parameters"].items():
            setting = f"{each['group'].replace('/', '.')}.{key}={as_text(parameter['default'])}"
            terminal.say(f"    {setting:<38} {parameter['accepts']}")
    return DONE


def ui(options: Namespace) -> int:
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
    with connected(store) as connection:
        address = f"http://127.0.0.1:{options.port}/#/experiments/{connection.experiment_id}/runs"
    terminal.say(f"MLflow's UI is starting at {address}?workflowType=machine_learning (Ctrl-C stops it).")
    command = [sys.executable, "-m", "mlflow", "server", "--host", "127.0.0.1", "--port", str(options.port)]
    command += ["--backend-store-uri", store.uri, "--default-artifact-root", store.artifacts.as_uri()]
    command += ["--workers", "1", "--no-serve-artifacts"]
    sys.stdout.flush()
    os.execve(sys.executable, [*command, "--uvicorn-opts", "--log-level warning"], environment)


def sync(options: Namespace) -> int:
    count = journal.recover(Store.current(), everywhere=True, insist=True)
    terminal.say(f"Logged {counted(count, 'run')}." if count else "Nothing was waiting to be logged.")
    return DONE
