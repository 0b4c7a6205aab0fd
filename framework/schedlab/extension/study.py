"""A study folder: the user's own configs in `conf/`, and plugins in `plugins/`."""

import logging
import tokenize
from dataclasses import dataclass
from pathlib import Path

from schedlab.errors import InputError
from schedlab.extension import registry

log = logging.getLogger("schedlab")


@dataclass(frozen=True)
class Study:
    """`plugins` maps each plugin file's path to its text."""

    config_dir: Path | None
    plugins: dict[str, str]

    @classmethod
    def open(cls, config_dir: str | None = None) -> "Study":
        """The current folder, or the one that `config_dir` is in. Its plugin files are run."""
        conf = Path(config_dir or "conf").absolute()
        if config_dir and not conf.is_dir():
            raise InputError(f"--config-dir: there is no folder {config_dir}.")
        plugins = {}
        for path in sorted({*conf.parent.glob("plugins/*.py"), *Path.cwd().glob("plugins/*.py")}):
            try:
                with tokenize.open(path) as file:
                    # A plugins folder may belong to another tool, whose files must not be run.
                    if "schedlab" in (text := file.read()):
                        plugins[str(path)] = text
            except (OSError, SyntaxError, UnicodeError) as error:
                registry.broken[str(path)] = str(error)
        registry.forget_edits()
        registry.load_files(plugins)
        return cls(conf if conf.is_dir() else None, plugins)


def report_broken() -> None:
    for name, reason in registry.broken.items():
        log.warning(f"The plugin {name} is broken and was skipped: {reason}")
