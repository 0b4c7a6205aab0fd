"""How long `compare` takes over 2,000 runs, with its report, beside version 1.0.0.

python benchmarks/compare_speed.py --old-python PATH [--instances 42] [--folder DIR]

The old version runs the sweeps, so that both can read them. That takes some minutes; `--folder` keeps
them for the next time. The runs are real, since `compare` would count copies of an instance as one.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from schedlab.tracking.connection import ENVIRONMENT

COMBINATIONS, REPEATS = 48, 3
COMMON = "data=orlib solver=ils,sa,ga,dispatch budget.seconds=0.005"
RANKINGS = "ranking=alpha_cut ranking.alpha=0 ranking.pessimism=0,0.2,0.4,0.6,0.8,1"
SWEEPS = {
    "4 solvers × 12 seeds": "seed=range(12)",
    "2 weightings × 6 rankings × 4 solvers, fuzzy": f"fuzzification=random weighting=given,equal {RANKINGS}",
}


def timed(python: str, folder: Path, command: str) -> float:
    environment = (
        os.environ | ENVIRONMENT | {"SCHEDLAB_RUNS": str(folder / "runs"), "MLFLOW_TRACKING_URI": ""}
    )
    began = time.perf_counter()
    words = [python, "-m", "schedlab", *command.split()]
    subprocess.run(words, cwd=folder, env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--old-python", required=True, help="a Python that has schedlab 1.0.0")
    parser.add_argument("--instances", type=int, default=42, help=f"each has {COMBINATIONS} runs")
    parser.add_argument("--folder", type=Path, help="where to keep the sweeps")
    options = parser.parse_args()
    old_python = os.path.abspath(options.old_python)
    print(f"The best of {REPEATS}, over {COMBINATIONS * options.instances:,} runs of 40 jobs.\n")
    print("| sweep | 1.0.0 | now | ratio | ratio to 1.0.0 on the first sweep |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as temporary:
        plainest = None
        for number, (name, sweep) in enumerate(SWEEPS.items()):
            folder = (options.folder or Path(temporary)).absolute() / str(number)
            folder.mkdir(parents=True, exist_ok=True)
            timed(old_python, folder, f"run -m {COMMON} data.seed=range({options.instances}) {sweep}")
            old, new = (
                min(timed(python, folder, "compare") for _ in range(REPEATS))
                for python in (old_python, sys.executable)
            )
            plainest = plainest or old
            print(
                f"| {name} | {old:.1f} s | {new:.1f} s | {new / old:.2f} | {new / plainest:.2f} |", flush=True
            )


if __name__ == "__main__":
    main()
