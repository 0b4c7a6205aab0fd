"""The parameters that all problems share, and how they change an instance."""

from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Literal

import numpy as np

from schedlab import InputError, Instance, Model, Parameters, Range
from schedlab.errors import suggestion
from schedlab.extension.parameters import NonNegative
from schedlab.model import SETUP_NUMBERS

Ignorable = Literal[
    "release_date",
    "deadline",
    "setup_time",
    "deterioration_rate",
    "weight",
    "earliness_weight",
    "machine_cost",
    "fixed_start",
    "resource",
    "setup_resource",
]
_REQUIRED_COLUMN = {
    "weighted_tardiness": "due_date",
    "weighted_earliness": "due_date",
    "weighted_tardy_jobs": "due_date",
    "max_tardiness": "due_date",
    "net_revenue": "revenue",
}


@dataclass(frozen=True)
class ProblemSettings(Parameters):
    objectives: tuple[str, ...] = ("weighted_tardiness",)
    idle: bool = True
    max_tardiness: NonNegative | None = None
    ignore: tuple[Ignorable, ...] = ()
    breaks: Literal["pause", "avoid"] = field(default="pause", kw_only=True)
    tie_break: tuple[str, ...] | None = field(default=None, kw_only=True)
    resources: dict[str, Annotated[int, Range(0, 10**6)]] | None = field(default=None, kw_only=True)
    """Counts in place of the data's, by the resource's name."""

    def apply(self, instance: Instance, machines: int | None = None) -> Instance:
        """Drops the ignored numbers, and sets the objectives, the deadlines and the machines."""
        given = instance.given - set(self.ignore)
        needs = {
            f"the objective {name}": _REQUIRED_COLUMN.get(name)
            for name in (*self.objectives, *(self.tie_break or ()))
        }
        needs["problem.max_tardiness"] = None if self.max_tardiness is None else "due_date"
        for user, column in needs.items():
            if column and column not in given:
                advice = instance.reading.advice(column) if instance.reading else ""
                raise InputError(
                    f"{instance.name} has no {column} column, which {user} needs. {advice}".strip()
                )
        present = len(instance.mode.machines)
        if machines is not None and present not in (1, machines):
            raise InputError(f"problem.machines={machines}, but {instance.name} has times for {present}.")
        for name in self.resources or ():
            if name not in (known := list(instance.mode.resources)):
                advice = suggestion(name, known) if known else "No job or machine in it needs a resource."
                raise InputError(f"problem.resources: {instance.name} has no resource '{name}'. {advice}")

        def changes(model: Model) -> dict[str, Any]:
            changed: dict[str, Any] = dict.fromkeys(self.ignore)
            if "setup_time" in self.ignore:
                changed |= dict.fromkeys(SETUP_NUMBERS)
            changed |= {"objectives": self.objectives, "idle": self.idle, "breaks": self.breaks}
            changed["resources"] = {**model.resources, **(self.resources or {})}
            if self.tie_break is not None:
                changed["tie_break"] = self.tie_break
            if self.max_tardiness is not None:
                latest = (model.due_date + self.max_tardiness).clip(0)
                changed["deadline"] = np.minimum(latest, model.deadline) if "deadline" in given else latest
            if machines is not None and machines != present:
                changed["machines"] = tuple(f"M{k + 1}" for k in range(machines))
            return changed

        posed = instance.changed(changes)
        return replace(posed, given=given if self.max_tardiness is None else given | {"deadline"})
