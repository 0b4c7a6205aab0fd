"""What the kernels need of Numba's private parts, and who pays for compiling."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass

import numba
import numpy as np

from schedlab import Budget, Clock, Level, Score, Term
from schedlab.extension.loading import loading
from schedlab.kernels.bundle import Bundle
from schedlab.kernels.jit import inner
from schedlab.kernels.private_numba import OPTIONS, around_compiling

CHANGED = "Numba has changed a private part that kernels/private_numba.py uses"


@inner
def _scaled(number, factor):
    return number * factor


@dataclass(frozen=True)
class Sample(Bundle):
    values: np.ndarray
    factor = 3
    scale = staticmethod(_scaled)


def test_numbas_private_parts_work_as_they_did():
    entered = []

    @contextmanager
    def context():
        entered.append(True)
        yield

    def kernel(sample):
        return sample.scale(sample.values[1, 0], sample.factor) + sample.scale(1.0, 2)

    compiled = around_compiling(numba.njit(**OPTIONS)(kernel), context)
    assert compiled(Sample(np.array([[1.0, 2.0], [5.0, 7.0]]))) == 17, f"{CHANGED}: a bundle's fields"
    assert entered == [True], f"{CHANGED}: a dispatcher's compile"
    assert len(_scaled.signatures) == 1, f"{CHANGED}: get_call_template"


def test_a_clock_stands_still_while_something_loads():
    clock = Clock(Budget(), Score((Level((Term.linear("makespan", 1),)),)))
    with loading():
        before = clock.seconds
        time.sleep(0.01)
        assert clock.seconds == before
    assert clock.seconds > before


def run(program, **environment):
    return subprocess.run(
        [sys.executable, "-c", program], env=os.environ | environment, capture_output=True, text=True
    )


def test_a_plugin_loads_the_evaluator_while_the_clock_stands_still():
    program = """
import schedlab, sys
from schedlab.extension import loading

def audit(event, arguments):
    if event in ("open", "import") and str(arguments[0]).endswith((".nbi", "numba")):
        print(loading._watch.loaders > 0)

class Plain:
    def solve(self, model, score, clock, seed):
        sys.addaudithook(audit)
        return schedlab.Outcome([schedlab.Evaluator(model, score).schedule([0])])

schedlab.solve(schedlab.Model([1], [1]), solver=Plain())
"""
    assert set(run(program).stdout.split()) == {"True"}


def test_disabling_the_compiler_is_refused_in_a_sentence():
    reply = run("import schedlab; schedlab.solve(schedlab.Model([1], [1]))", NUMBA_DISABLE_JIT="1")
    assert reply.stderr.splitlines()[-1].endswith("unset NUMBA_DISABLE_JIT.")
