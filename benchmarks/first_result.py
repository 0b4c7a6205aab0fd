"""How long a warm `schedlab run budget.seconds=0.05` takes to show its schedule, beside an older release.

python benchmarks/first_result.py --old-python OLD_ENVIRONMENT/bin/python

The two take turns, each with a store of its own. Each first has two runs that are not counted, which
compile the kernels and create the store.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = ["-m", "schedlab", "run", "budget.seconds=0.05"]
WARM_UP_RUNS = 2


def timed(python: str, folder: Path) -> tuple[float, float]:
    """The seconds until the result's last line is printed, and until the command has ended."""
    folder.mkdir(exist_ok=True)
    environment = os.environ | {"SCHEDLAB_RUNS": str(folder / "runs"), "MLFLOW_TRACKING_URI": ""}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    began = time.perf_counter()
    with subprocess.Popen(
        [python, *COMMAND], cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        lines = [(line, time.perf_counter() - began) for line in process.stdout]
    ended = time.perf_counter() - began
    if process.returncode or not any(line.startswith("Schedule") for line, _ in lines):
        raise SystemExit(f"{python} printed no schedule:\n{''.join(line for line, _ in lines)}")
    # The closing line, which names the run and its files, is no part of the result.
    *result, _ = [seconds for line, seconds in lines if line.strip()]
    return result[-1], ended


def spread(seconds: list[float]) -> str:
    return f"{statistics.median(seconds):.2f} s ({min(seconds):.2f} to {max(seconds):.2f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--old-python", required=True, help="the Python of an environment with the release")
    parser.add_argument("--repeats", type=int, default=11)
    options = parser.parse_args()
    pythons = {"the older release": os.path.abspath(options.old_python), "this version": sys.executable}
    shown, ended = ({name: [] for name in pythons} for _ in range(2))
    with tempfile.TemporaryDirectory() as root:
        for repeat in range(-WARM_UP_RUNS, options.repeats):
            for name, python in pythons.items():
                until_shown, until_ended = timed(python, Path(root, name))
                if repeat >= 0:
                    shown[name].append(until_shown)
                    ended[name].append(until_ended)
    old_command = statistics.median(ended["the older release"])
    print(f"Medians of {options.repeats} runs, with their ranges.\n")
    print("| version | schedule on screen | whole command | on screen, as a share of the older command |")
    print("|---|---|---|---|")
    for name in pythons:
        share = statistics.median(shown[name]) / old_command
        print(f"| {name} | {spread(shown[name])} | {spread(ended[name])} | {share:.2f} |")


if __name__ == "__main__":
    main()
