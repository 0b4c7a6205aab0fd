"""Experiments in production scheduling. The names here, and `schedlab.testing`, are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.1.0"

if TYPE_CHECKING:
    from schedlab.errors import CheckError, InputError, Unsupported
    from schedlab.extension.budget import Budget, Clock
    from schedlab.extension.contracts import Judgments, Outcome, Priorities, Weights
    from schedlab.extension.parameters import Parameters, Range
    from schedlab.extension.registry import plugin, register
    from schedlab.kernels.evaluator import Evaluator
    from schedlab.model import Model, Objective
    from schedlab.model.calendar import Calendar
    from schedlab.model.checking import check
    from schedlab.model.instance import Instance
    from schedlab.model.schedule import Operation, Schedule
    from schedlab.model.score import Level, Score, Term
    from schedlab.model.tasks import Task
    from schedlab.solving.pipeline import build, read, solve
    from schedlab.solving.quotation import Order, quote
    from schedlab.solving.replanning import replan
    from schedlab.solving.result import Result
    from schedlab.tracking.history import history, load

# Each is imported on first use, which keeps `schedlab --help` quick.
_MODULES = {
    "extension.budget": "Budget Clock",
    "model.calendar": "Calendar",
    "model.checking": "check",
    "extension.contracts": "Judgments Outcome Priorities Weights",
    "errors": "CheckError InputError Unsupported",
    "kernels.evaluator": "Evaluator",
    "model.instance": "Instance",
    "model": "Model Objective",
    "extension.parameters": "Parameters Range",
    "solving.pipeline": "build read solve",
    "solving.quotation": "Order quote",
    "extension.registry": "plugin register",
    "solving.replanning": "replan",
    "solving.result": "Result",
    "model.schedule": "Operation Schedule",
    "model.score": "Level Score Term",
    "model.tasks": "Task",
    "tracking.history": "history load",
}
__all__ = [name for names in _MODULES.values() for name in names.split()]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(import_module(f"schedlab.{module}"), name)
    raise AttributeError(f"module 'schedlab' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted(__all__)
