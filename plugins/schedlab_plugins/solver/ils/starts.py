"""Structure in a model that gives far better first schedules than a dispatch rule."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from schedlab_plugins.solver.ils.beam import Beam, suits_beam
from schedlab_plugins.solver.ils.punctual import Punctual, counts_tardy_jobs
from schedlab_plugins.solver.ils.resequencing import Resequencing, suits_resequencing
from schedlab_plugins.solver.ils.v_shape import VShapes, has_common_due_date
from schedlab_plugins.solver.search.local import LocalSearch


class Builder(Protocol):
    work: float
    """All that it has done so far, in the units of `WORK_PER_ITERATION`."""

    def build(self) -> Iterator[int]:
        """Works on a schedule, harder each time that it is called. Yields after each iteration."""

    def genome(self) -> np.ndarray:
        """The schedule that was built last."""


def builder_for(search: LocalSearch) -> Builder | None:
    engine, plan, random = search.engine, search.plan, search.random
    if plan.has_cost and has_common_due_date(engine):
        return VShapes(engine)
    if counts_tardy_jobs(engine, plan):
        return Punctual(search)
    if suits_resequencing(engine, plan):
        return Resequencing(search)
    return Beam(engine, plan, random) if suits_beam(engine, plan) else None
