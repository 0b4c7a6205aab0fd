"""The options that several commands have."""

import socket
from argparse import ArgumentParser, Namespace

from schedlab.errors import InputError

EXAMPLES = """examples:
  schedlab run experiment=textile
  schedlab run data.path=jobs.xlsx problem=oas budget.seconds=5
  schedlab run -m data=orlib 'data.seed=range(10)' solver=ils,ga,sa
`schedlab plugins` lists the groups and their keys."""


def add_overrides(parser: ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra's overrides")
    parser.add_argument("-cn", "--config-name", metavar="NAME", help="another primary config")
    add_study(parser)


def add_study(parser: ArgumentParser) -> None:
    about = "a study's configs, with its plugins/ beside them (default: ./conf)"
    parser.add_argument("-cd", "--config-dir", metavar="DIR", help=about)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON")


def add_run(parser: ArgumentParser) -> None:
    about = "a run's id or its first letters, its name, or 'released' (default: the latest)"
    parser.add_argument("run", nargs="?", default="latest", metavar="RUN", help=about)


def add_report(parser: ArgumentParser) -> None:
    parser.add_argument("--report", metavar="FILE", help="where to write the HTML report")
    parser.add_argument("--figures", metavar="DIR", help="also save each figure there")
    parser.add_argument("--format", choices=["svg", "png"], default="svg", help="of the saved figures")


def add_selection(parser: ArgumentParser) -> None:
    parser.add_argument("--experiment", metavar="NAME", help="only this experiment's runs")
    about = "only this sweep's runs; 'latest' works"
    parser.add_argument("--sweep", action="append", default=[], metavar="ID", help=about)
    parser.add_argument("--since", metavar="DATE", help="from this date or time")
    parser.add_argument("--until", metavar="DATE", help="up to and including this date")


def listen_on(port: int) -> socket.socket:
    """Opens the port of `--port` on 127.0.0.1."""
    try:
        return socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError):
        raise InputError(f"Port {port} is taken or not allowed. Choose another with --port.") from None


def config_filters(options: Namespace, words: list[str]) -> dict[str, str]:
    for word in words:
        if "=" not in word:
            raise InputError(f"'{word}' is not a filter; write key=value, as in solver=ga.")
    where = {word.partition("=")[0]: word.partition("=")[2] for word in words}
    return where | ({"experiment": options.experiment} if options.experiment else {})
