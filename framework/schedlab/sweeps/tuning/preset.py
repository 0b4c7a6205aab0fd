"""Saves a tuned setting in the study's `conf/solver`, without replacing anybody's work."""

import os
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from omegaconf import OmegaConf

from schedlab.errors import InputError, StoreError
from schedlab.extension import registry
from schedlab.extension.study import Study
from schedlab.report.sheet import shown
from schedlab.solving.result import strict
from schedlab.tracking.run_config import TUNED_ON
from schedlab.tracking.store import write_atomically

_NOT_NAMES = ("null", "true", "false", "inf", "nan", "_self_")
"""Hydra reads these as something else."""


@dataclass(frozen=True)
class PresetFile:
    """`copy` is what the same tuning saved before. A file that still equals it may be replaced."""

    path: Path
    copy: Path
    force: bool

    @classmethod
    def named(cls, name: str, study: Study, tuning_folder: Path, force: bool) -> "PresetFile":
        """Refuses now what couldn't be saved at the end."""
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]{0,99}", name) or name.lower() in _NOT_NAMES:
            raise InputError(
                f"--save: '{name}' can't be a preset's name. Use a letter and then letters, digits, _ or -, "
                "as in ga_tuned."
            )
        shipped = [path.stem for path in Path(str(files("schedlab_conf")), "solver").glob("*.yaml")]
        path = (study.config_dir or Path("conf").absolute()) / "solver" / f"{name}.yaml"
        preset = cls(path, tuning_folder / path.name, force)
        taken = {each.lower() for each in (*registry.names("solver"), *shipped)}
        if name.lower() in taken and not preset._is_ours():
            raise InputError(f"--save: there is a solver called '{name}' already. Choose another name.")
        nearest = next(folder for folder in path.parents if folder.exists())
        if not nearest.is_dir() or not os.access(nearest, os.W_OK):
            raise InputError(f"--save: can't write {path}, since {nearest} is no folder to write in.")
        preset._require_free()
        return preset

    def save(self, text: str) -> None:
        self._require_free()
        try:
            write_atomically(self.path, text.encode())
        except StoreError as error:
            cause = getattr(error.__context__, "strerror", None) or error
            raise InputError(f"Can't write {self.path}: {cause}. Type the same tuning again.") from None
        write_atomically(self.copy, text.encode())

    def _is_ours(self) -> bool:
        return self.path.is_file() and self.copy.exists() and self.copy.read_bytes() == self.path.read_bytes()

    def _require_free(self) -> None:
        if self.path.exists() and not (self.force or self._is_ours()):
            raise InputError(
                f"--save: {self.path} exists. Choose another name, or add --force to replace it."
            )


def preset_text(
    solver: Mapping[str, Any], tuned: Iterable[str], training_ids: Iterable[str], comments: Iterable[str]
) -> str:
    """The preset's YAML. It extends the plugin, so it has every value that is `tuned` or not the default."""
    defaults = strict(registry.find("solver", solver["name"]).defaults())
    always = {name.partition(".")[0] for name in tuned}
    values = {
        name: value.replace("${", r"\${") if isinstance(value, str) else value
        for name, value in solver.items()
        if name != "name" and (name in always or value != defaults[name])
    }
    header = [f"# {line}" for comment in comments for line in _wrapped(shown(comment))]
    instances = [f"  {line}" for line in _wrapped(f"[{', '.join(sorted(training_ids))}]")]
    return "\n".join(
        [
            *header,
            OmegaConf.to_yaml({"defaults": [solver["name"]]}),
            OmegaConf.to_yaml(values),
            "# The training instances. `schedlab compare` warns if this preset is judged on them.",
            f"{TUNED_ON}:",
            *instances,
            "",
        ]
    )


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(text, 100, break_long_words=False, break_on_hyphens=False)
