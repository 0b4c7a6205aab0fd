"""Order acceptance and scheduling."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from schedlab import Instance, Model
from schedlab_plugins.problem.machines import MachineCount
from schedlab_plugins.problem.settings import ProblemSettings


@dataclass(frozen=True)
class OrderAcceptance(ProblemSettings):
    """Any order may be rejected. An order without a deadline must end by its due date.

    Without weights, weight = revenue / (deadline - due date), so an order earns nothing at its deadline.
    """

    objectives: tuple[str, ...] = ("net_revenue",)
    machines: MachineCount | None = None

    def pose(self, instance: Instance) -> Instance:
        posed = self.apply(instance, self.machines)
        mode, derived = posed.mode, {}
        if "deadline" in posed.given and "weight" not in posed.given:
            lenient = np.isfinite(mode.deadline) & (mode.deadline > mode.due_date)
            weight = derived["weight"] = np.zeros(len(mode.jobs))
            weight[lenient] = mode.revenue[lenient] / (mode.deadline[lenient] - mode.due_date[lenient])

        def changes(model: Model) -> dict[str, Any]:
            deadline = np.where(np.isfinite(model.deadline), model.deadline, model.due_date.clip(0))
            return {"optional": True, "deadline": deadline, **derived}

        return replace(posed.changed(changes), given=posed.given | set(derived))
