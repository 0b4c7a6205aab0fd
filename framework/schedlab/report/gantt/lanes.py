"""The lanes below the machines, which show who holds the units of each resource."""

from dataclasses import dataclass

from schedlab.model.schedule import with_tolerance
from schedlab.report.resources import Use, uses_by_resource, utilisation
from schedlab.solving.result import Result


@dataclass(frozen=True)
class Lane:
    """`units` has the uses of each unit that is ever needed. They fill from the top."""

    resource: str
    count: int
    utilisation: float
    units: list[list[Use]]

    @property
    def load(self) -> str:
        """As in "×2, 64%"."""
        return f"{f'×{self.count}, ' if self.count > 1 else ''}{self.utilisation:.0%}"


def lanes_of(result: Result) -> list[Lane]:
    """One for each resource that the schedule uses."""
    shares = utilisation(result)
    return [
        Lane(name, result.details["resources"][name], shares[name], _by_unit(uses))
        for name, uses in uses_by_resource(result).items()
        if uses
    ]


def _by_unit(uses: list[Use]) -> list[list[Use]]:
    """Interval partitioning: each use takes the first unit that is free."""
    units: list[list[Use]] = []
    for use in uses:
        free = next((unit for unit in units if unit[-1].end <= with_tolerance(use.begin)), None)
        if free is None:
            units.append(free := [])
        free.append(use)
    return units
