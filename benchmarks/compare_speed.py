"""How long `compare` takes over 2,000 runs, with its report.

python benchmarks/compare_speed.py [--instances 42] [--folder DIR]

The sweeps take some minutes; `--folder` keeps them for the next time. The runs are real, since `compare`
would count copies of an instance as one.
"""

import argparse
import tempfile
from pathlib import Path

from sweeps import time_command

COMBINATIONS, REPEATS = 48, 3
COMMON = "data=orlib solver=ils,sa,ga,dispatch budget.seconds=0.005"
RANKINGS = "ranking=alpha_cut ranking.alpha=0 ranking.pessimism=0,0.2,0.4,0.6,0.8,1"
SWEEPS = {
    "4 solvers × 12 seeds": "seed=range(12)",
    "2 weightings × 6 rankings × 4 solvers, fuzzy": f"fuzzification=random weighting=given,equal {RANKINGS}",
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=42, help=f"each has {COMBINATIONS} runs")
    parser.add_argument("--folder", type=Path, help="where to keep the sweeps")
    options = parser.parse_args()
    print(f"The best of {REPEATS}, over {COMBINATIONS * options.instances:,} runs of 40 jobs.\n")
    print("| sweep | `compare` |\n|---|---|")
    with tempfile.TemporaryDirectory() as temporary:
        for number, (name, sweep) in enumerate(SWEEPS.items()):
            folder = (options.folder or Path(temporary)).absolute() / str(number)
            time_command(folder, f"run -m {COMMON} data.seed=range({options.instances}) {sweep}")
            seconds = min(time_command(folder, "compare") for _ in range(REPEATS))
            print(f"| {name} | {seconds:.1f} s |", flush=True)


if __name__ == "__main__":
    main()
