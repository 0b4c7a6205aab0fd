"""Compiles or loads the kernels before a solver's clock starts."""

import gc
import subprocess
import sys
from typing import Any, ClassVar

from schedlab import Budget, Clock, Level, Model, Score, Term, plugin

_ready: set[type] = set()


class Compiled:
    """A solver that uses kernels. The first one to run compiles them all, so that no later run has to."""

    default_seconds: ClassVar[float] = 2.0

    def prepare(self) -> None:
        from schedlab.kernels.jit import compile_once

        compile_once("schedlab_plugins", _exercise_all)
        _exercise(type(self))


def _exercise_all() -> None:
    """A second process compiles `ga` and `dp` meanwhile. If it fails, they are compiled here."""
    helper = [sys.executable, "-c", f"import {__name__} as module; module._exercise_named('ga', 'dp')"]
    with subprocess.Popen(
        helper, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ):
        _exercise_named("ils", "sa")
    _exercise_named("ga", "dp")


def _exercise_named(*names: str) -> None:
    for name in names:
        _exercise(type(plugin("solver", name)))


def _exercise(solver: Any) -> None:
    """Solves two tiny models, one with setups, which between them reach every kernel of the solver."""
    if solver in _ready:
        return
    score = Score((Level((Term.linear("weighted_tardiness", 1.0),)),))
    for setups in (None, [[1.0, 2.0, 3.0]] * 4):
        model = Model([3, 4, 5], due_date=[3, 4, 5], setup_time=setups)
        solver().solve(model, score, Clock(Budget(iterations=6), score), 0)
    _ready.add(solver)
    # Numba's objects live for good. A collection that went through them would stall a search for 0.1 s.
    gc.freeze()
