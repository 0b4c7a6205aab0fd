"""`init`: writes a starter study."""

import shutil
from argparse import ArgumentParser, Namespace
from pathlib import Path

from schedlab.cli.common import DONE, terminal
from schedlab.errors import InputError
from schedlab.tables.source import EXAMPLES

STARTER = Path(__file__).parent.parent / "starter"


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a new or empty folder")


def main(options: Namespace) -> int:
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
    commands = "\n  schedlab run experiment=dyehouse\n  schedlab run experiment=machine_shop"
    commands += "\n  schedlab run experiment=study"
    terminal.print_line(f"The study is ready. In {folder.resolve()}, try:{commands}")
    return DONE
