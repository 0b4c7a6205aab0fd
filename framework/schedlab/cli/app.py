"""`app`: serves the browser app on this machine."""

import socket
from argparse import ArgumentParser, Namespace

from schedlab.cli.common import terminal
from schedlab.cli.common.exit_codes import DONE
from schedlab.cli.common.options import add_study
from schedlab.errors import InputError
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8080, help="0 takes any free one (default: 8080)")
    add_study(parser)


def main(options: Namespace) -> int:
    try:
        listener = socket.create_server(("127.0.0.1", options.port))
    except (OSError, OverflowError):
        raise InputError(
            f"Port {options.port} is taken or not allowed. Choose another with --port."
        ) from None
    from schedlab.app.server import serve
    from schedlab.app.work.lab import Lab

    with listener:
        lab = Lab(options.config_dir, Store.current())
        terminal.say(
            f"Open http://127.0.0.1:{listener.getsockname()[1]} in your browser. Ctrl-C stops the app."
        )
        serve(lab, listener)
    return DONE
