"""Problems in which every job must run."""

from dataclasses import dataclass
from typing import Annotated

from schedlab import InputError, Instance, Range, limits
from schedlab_plugins.problem.settings import ProblemSettings

MachineCount = Annotated[int, Range(1, limits.MACHINES)]


@dataclass(frozen=True)
class SingleMachine(ProblemSettings):
    """Every job runs on the one machine. `ignore` lists columns of the data to leave out."""

    def pose(self, instance: Instance) -> Instance:
        _refuse_steps(instance)
        if (count := len(instance.mode.machines)) > 1:
            has_column = instance.reading and instance.reading.header_of("machine")
            other = ", or data.columns.machine=null to ignore that column" if has_column else ""
            raise InputError(f"{instance.name} has {count} machines: use problem=parallel_machines{other}.")
        return self.apply(instance)


@dataclass(frozen=True)
class ParallelMachines(ProblemSettings):
    """Every job runs on one of several machines: those in the data, or else `machines` identical ones."""

    machines: MachineCount | None = None

    def pose(self, instance: Instance) -> Instance:
        _refuse_steps(instance)
        return self.apply(instance, self.machines)


def _refuse_steps(instance: Instance) -> None:
    if instance.mode.routes and instance.mode.routes.has_steps:
        raise InputError(
            f"The jobs of {instance.name} have routes of several operations: use problem=job_shop."
        )
