"""How long it takes to refuse a file with too many jobs, and to read large tables of setups.

python benchmarks/reading.py --old-python /path/to/python-with-1.0.0

Each figure is the best of several fresh processes, without the time to import schedlab.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

MEASURE = """
import json, resource, sys, time
import schedlab
schedlab.read("example:textile")
began = time.perf_counter()
try:
    found = schedlab.read(sys.argv[1])
    seconds, outcome = time.perf_counter() - began, "model " + found.fingerprint[:8]
except schedlab.InputError:
    seconds, outcome = time.perf_counter() - began, "refused"
print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, outcome]))
"""


def write_case(folder: Path, jobs: int, labels: int = 0) -> Path:
    """With as many labels as jobs the setups are between jobs, and with fewer between families."""
    folder.mkdir()
    random = np.random.default_rng(0)
    numbers = random.integers(1, 100, (jobs, 3)).tolist()
    rows = (
        f"J{j},{p},{50 * due},{weight},F{j % (labels or 1)}" for j, (p, due, weight) in enumerate(numbers)
    )
    (folder / "jobs.csv").write_text("\n".join(["job,processing_time,due_date,weight,family", *rows]))
    if labels:
        names = [f"{'J' if labels == jobs else 'F'}{k}" for k in range(labels)]
        with (folder / "setups.csv").open("w") as file:
            print("from", *names, sep=",", file=file)
            for name in names:
                file.write(",".join([name, *map(str, random.integers(0, 50, labels).tolist())]) + "\n")
    return folder


def measure(python: str, path: Path, repeats: int) -> tuple[float, float, str]:
    runs = [
        subprocess.run([python, "-c", MEASURE, path], capture_output=True, check=True) for _ in range(repeats)
    ]
    return min(tuple(json.loads(run.stdout)) for run in runs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--old-python", help="an interpreter with another release of schedlab, to compare")
    parser.add_argument("--scale", type=float, default=1.0, help="of every size")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    rows, square, jobs, families = (
        max(2, round(options.scale * size)) for size in (200_000, 3000, 20_000, 200)
    )
    cases = {
        f"{rows:,} jobs": (rows, 0),
        f"{square:,} × {square:,} setups": (square, square),
        f"{jobs:,} jobs in {families} families": (jobs, families),
    }
    pythons = {"this": sys.executable} | ({"old": options.old_python} if options.old_python else {})
    print("| input | release | seconds | peak MB | outcome |\n|---|---|---:|---:|---|")
    with tempfile.TemporaryDirectory() as folder:
        for number, (title, sizes) in enumerate(cases.items()):
            path = write_case(Path(folder, str(number)), *sizes)
            for release, python in pythons.items():
                seconds, megabytes, outcome = measure(python, path, options.repeats)
                print(f"| {title} | {release} | {seconds:.2f} | {megabytes:.0f} | {outcome} |", flush=True)


if __name__ == "__main__":
    main()
