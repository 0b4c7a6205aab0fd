"""Experiments in production scheduling. The names here, and `schedlab.testing`, are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "1.0.0"

if TYPE_CHECKING:
    from schedlab.budget import Budget, Clock
    from schedlab.checking import check
    from schedlab.contracts import Judgments, Outcome, Priorities, Weights
    from schedlab.errors import CheckError, InputError, Unsupported
    from schedlab.evaluator import Evaluator
    from schedlab.instance import Instance
    from schedlab.model import Model, Objective
    from schedlab.parameters import Parameters, Range
    from schedlab.pipeline import build, read, solve
    from schedlab.quotation import Order, quote
    from schedlab.registry import plugin, register
    from schedlab.result import Result
    from schedlab.schedule import Operation, Schedule
    from schedlab.score import Level, Score, Term
    from schedlab.tracking.history import history, load

# Each is imported on first use, which keeps `schedlab --help` quick.
_MODULES = {
    "budget": "Budget Clock",
    "checking": "check",
    "contracts": "Judgments Outcome Priorities Weights",
    "errors": "CheckError InputError Unsupported",
    "evaluator": "Evaluator",
    "instance": "Instance",
    "model": "Model Objective",
    "parameters": "Parameters Range",
    "pipeline": "build read solve",
    "quotation": "Order quote",
    "registry": "plugin register",
    "result": "Result",
    "schedule": "Operation Schedule",
    "score": "Level Score Term",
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
