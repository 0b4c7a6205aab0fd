"""Hydra's config loader, made quick for sweeps."""

import uuid
from collections.abc import Sequence
from copy import deepcopy
from functools import lru_cache

from hydra._internal.config_loader_impl import ConfigLoaderImpl, get_overrides_dirname
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from omegaconf import DictConfig, OmegaConf

_composed: dict[tuple[str, ...], DictConfig] = {}
"""Outside the loader, which a launcher copies to a worker anew for every job."""


class Loader(ConfigLoaderImpl):
    """Composing costs several times what a short run does. So each choice of groups is composed once,
    and a job's values are set on a copy, which is what Hydra does last anyway."""

    def __init__(self, search_path: ConfigSearchPath) -> None:
        super().__init__(search_path)
        self.identity = uuid.uuid4().hex

    def parse(self, line: str) -> Override:
        # Only a glob needs to know the loader.
        return OverridesParser.create(self).parse_overrides([line])[0] if "glob" in line else _parse(line)

    def chooses_group(self, override: Override) -> bool:
        return self.repository.group_exists(override.key_or_group) and not isinstance(override.value(), dict)

    def set_values(self, config: DictConfig, overrides: Sequence[Override]) -> None:
        self._apply_overrides_to_config(list(overrides), config)

    def load_sweep_config(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        parsed = {line: self.parse(line) for line in sweep_overrides}
        groups = [line for line, each in parsed.items() if self.chooses_group(each)]
        if (key := (self.identity, *groups)) not in _composed:
            _composed[key] = super().load_sweep_config(master_config, groups)
        config = deepcopy(_composed[key])
        self.set_values(config, [each for line, each in parsed.items() if line not in groups])
        task = {line: each for line, each in parsed.items() if not each.is_hydra_override()}
        config.hydra.overrides.task = list(task)
        style = config.hydra.job.config.override_dirname
        config.hydra.job.override_dirname = get_overrides_dirname(
            list(task.values()), style.exclude_keys, style.item_sep, style.kv_sep
        )
        OmegaConf.copy_cache(master_config, config)
        return config


@lru_cache(maxsize=4096)
def _parse(line: str) -> Override:
    return OverridesParser.create().parse_overrides([line])[0]
