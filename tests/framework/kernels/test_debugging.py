"""With SCHEDLAB_DEBUG_KERNELS=1 the kernels run as Python, where a debugger can stop in them."""

import os
import subprocess
import sys

from pytest import approx

from schedlab import Budget, plugin, solve

PROGRAM = """
import sys
from schedlab import Budget, plugin, solve
called = set()
sys.setprofile(lambda frame, event, argument: called.add(frame.f_code.co_name))
data = plugin("data", "plant", jobs=6, machines=2)
result = solve(data, problem="parallel_machines", budget=Budget(iterations=4))
print(result.objective, "evaluate_machine" in called)
"""


def test_kernels_in_python_can_be_traced_and_give_the_compiled_result():
    environment = {**os.environ, "SCHEDLAB_DEBUG_KERNELS": "1"}
    reply = subprocess.run([sys.executable, "-c", PROGRAM], env=environment, capture_output=True, text=True)
    assert reply.returncode == 0, reply.stderr
    value, was_traced = reply.stdout.split()
    data = plugin("data", "plant", jobs=6, machines=2)
    compiled = solve(data, problem="parallel_machines", budget=Budget(iterations=4))
    assert (float(value), was_traced) == (approx(compiled.objective), "True")
