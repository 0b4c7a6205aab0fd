"""Structure in a model that gives far better first schedules than a dispatch rule."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from schedlab.kernels.engine import Engine
from schedlab_plugins.solver.ils.beam import Beam, suits_beam
from schedlab_plugins.solver.ils.v_shape import VShapes, has_common_due_date
from schedlab_plugins.solver.search.plan import Plan


class Builder(Protocol):
    def build(self) -> Iterator[int]:
        """Works on a schedule, harder each time that it is called. Yields after each iteration."""

    def genome(self) -> np.ndarray:
        """The schedule that was built last."""


def builder_for(engine: Engine, plan: Plan, random: np.random.Generator) -> Builder | None:
    if plan.has_cost and has_common_due_date(engine):
        return VShapes(engine)
    return Beam(engine, plan, random) if suits_beam(engine, plan) else None
