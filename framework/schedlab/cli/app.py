"""`app`: serves the browser app on this machine."""

from argparse import ArgumentParser, Namespace

from schedlab.cli.common import DONE, terminal
from schedlab.cli.common.options import add_study, listen_on
from schedlab.tracking.store import Store


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8080, help="0 takes any free one (default: 8080)")
    add_study(parser)


def main(options: Namespace) -> int:
    listener = listen_on(options.port)
    from schedlab.app.server import serve
    from schedlab.app.work.lab import Lab

    with listener:
        lab = Lab(options.config_dir, Store.current())
        terminal.print_line(
            f"Open http://127.0.0.1:{listener.getsockname()[1]} in your browser. Ctrl-C stops the app."
        )
        serve(lab, listener)
    return DONE
