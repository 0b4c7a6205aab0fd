"""The import settings, which are the config keys under `data`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime


@dataclass(frozen=True)
class Settings:
    encoding: str | None = None
    decimal: str | None = None
    """The mark itself: a point or a comma."""
    start: datetime | None = None
    time_unit: str | None = None
    day_first: bool | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    priorities: Mapping[str, float] = field(default_factory=dict)
    hidden_rows: str | None = None
    holidays: str | None = None
