"""How a model's times map to dates."""

from dataclasses import dataclass
from datetime import datetime, timedelta

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}


@dataclass(frozen=True)
class TimeAxis:
    """Time 0 is `start`. A bare date means its 00:00."""

    start: datetime
    unit: str

    def time(self, date: datetime) -> float:
        return (date - self.start).total_seconds() / SECONDS[self.unit]

    def date(self, time: float) -> datetime | None:
        """None if the time lies beyond the calendar."""
        try:
            return self.start + timedelta(seconds=round(time * SECONDS[self.unit]))
        except OverflowError:
            return None
