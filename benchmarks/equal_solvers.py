"""Real sweeps of solvers that differ only in their random numbers, with the default seed.

Each sweep is run by the command line, stored, and read back. Every pair of copies is then compared on its
own, so any winner is false. The pairs are disjoint, which makes them independent. For contrast, the same
copies also run on one stream for all instances.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from scipy import stats

from schedlab.comparison.analysis import compare
from schedlab.tracking.history import everything
from schedlab.tracking.store import Store

INSTANCES = 20
DESIGNS = [("swaps", "own", 40), ("ga", "own", 40), ("swaps", "shared", 20)]
"""The solver, its streams, and the number of pairs."""
PLUGIN = """
from dataclasses import dataclass

import numpy as np

import schedlab


@schedlab.register("solver", "copy")
@dataclass(frozen=True)
class Copy:
    of: str = "swaps"
    number: int = 0
    streams: str = "own"

    def solve(self, model, score, clock, seed):
        random = np.random.default_rng([seed if self.streams == "own" else 0, self.number])
        if self.of == "ga":
            return schedlab.plugin("solver", "ga").solve(model, score, clock, int(random.integers(2**30)))
        evaluate, order = schedlab.Evaluator(model, score), np.argsort(model.due_date)
        best = evaluate(order)
        while clock.tick():
            swapped, pair = order.copy(), random.integers(len(order), size=2)
            swapped[pair] = swapped[pair[::-1]]
            if (key := evaluate(swapped)) <= best:
                order, best = swapped, key
        return schedlab.Outcome([evaluate.schedule(order)])
"""


def real_sweeps() -> Iterator[list[str]]:
    for solver, streams, pairs in DESIGNS:
        with tempfile.TemporaryDirectory() as folder:
            p = _p_values(Path(folder), solver, streams, pairs)
        allowed = stats.binom.ppf(0.975, pairs, 0.05)
        yield [
            solver,
            streams,
            str(pairs),
            str(sum(each < 0.05 for each in p)),
            f"{allowed:.0f}",
            f"{min(p):.2g}",
        ]


def _p_values(folder: Path, solver: str, streams: str, pairs: int) -> list[float]:
    (folder / "conf").mkdir()
    (folder / "plugins").mkdir()
    (folder / "plugins" / "copies.py").write_text(PLUGIN)
    overrides = [
        *(
            "data=orlib",
            "data.jobs=30",
            f"data.seed=range({INSTANCES})",
            "solver=copy",
            f"solver.of={solver}",
        ),
        *(f"solver.streams={streams}", f"solver.number=range({2 * pairs})", "hydra/launcher=joblib"),
        f"budget.iterations={5 if solver == 'ga' else 150}",
    ]
    command = [sys.executable, "-m", "schedlab", "run", "-m", *overrides]
    environment = os.environ | {"SCHEDLAB_RUNS": str(folder / "runs")}
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    runs = [run for run in everything(Store(folder / "runs")) if run.tags["kind"] == "run"]
    found = (
        compare([run for run in runs if int(run.params["solver.number"]) // 2 == k]) for k in range(pairs)
    )
    return [each.combinations[1]["p"] for each in found]
