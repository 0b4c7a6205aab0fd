"""Measures peers, size, budgets, start-up and sweeps, and prints a Markdown table.

python benchmarks/run.py FOLDER --peer-python PYTHON --old-python PYTHON
"""

import argparse
import os
import platform
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import generated
import peers
import sweeps

PARTS = {
    "pyjobshop": peers.pyjobshop,
    "pymoo": peers.pymoo,
    "asghari": generated.asghari,
    "scale": generated.scale,
    "rates": generated.rates,
    "budget": generated.budget,
    "exact": generated.exact,
    "startup": generated.startup,
    "sweeps": sweeps.sweeps,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="holds orlib_wt/, wtsds/ and oas/")
    parser.add_argument("--only", nargs="+", choices=PARTS, help="these parts alone")
    parser.add_argument("--old-python", help="the Python of an environment with an earlier schedlab")
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--peer-python", help="the Python of an environment with requirements-peers.txt")
    options = parser.parse_args()
    print(
        f"Python {platform.python_version()} on {os.cpu_count()} cores ({platform.machine()}), "
        f"seeds {options.seeds}\n"
    )
    print("| set | target | measured | met |\n|---|---|---|---|")
    for part in options.only or PARTS:
        for name, target, measured, met in PARTS[part](options):
            verdict = "" if met is None else "yes" if met else "**no**"
            print(f"| {name} | {target} | {measured} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
