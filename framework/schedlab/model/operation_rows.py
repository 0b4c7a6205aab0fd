"""How a model numbers and names its operations, with routes or without."""

from collections.abc import Mapping
from functools import cached_property
from typing import SupportsIndex

import numpy as np
from numpy.typing import NDArray

from schedlab.model.arguments import Array
from schedlab.model.routes import Routes


class OperationRows:
    """A base of `Model`. An operation's row is its place in `processing_time`."""

    jobs: tuple[str, ...]
    routes: Routes | None
    processing_time: Array

    @property
    def operation_count(self) -> int:
        """The rows of `processing_time`. Without routes, each job is one operation."""
        return len(self.processing_time)

    @cached_property
    def job_of(self) -> NDArray[np.int64]:
        """The number of each operation's job."""
        return self.routes.job_of if self.routes else np.arange(len(self.jobs))

    @cached_property
    def keys(self) -> tuple[tuple[str, str], ...]:
        """Each operation's job and name, as in `Operation.key`."""
        names = self.routes.names if self.routes else [("",)] * len(self.jobs)
        return tuple((job, name) for job, each in zip(self.jobs, names) for name in each)

    @cached_property
    def rows(self) -> Mapping[tuple[str, str], int]:
        """Each operation's row, by its key."""
        return {key: row for row, key in enumerate(self.keys)}

    @cached_property
    def predecessors(self) -> tuple[tuple[int, ...], ...]:
        """For each operation, the rows of those that must end before it starts."""
        return self.routes.predecessors if self.routes else ((),) * len(self.jobs)

    def label(self, row: SupportsIndex) -> str:
        """An operation's job, and under routes its name too, as in "A/20"."""
        return "/".join(filter(None, self.keys[row]))

    def describe(self, row: int) -> str:
        """An operation as a message names it."""
        job, name = self.keys[row]
        return f"operation {name} of job {job}" if name else f"job {job}"
