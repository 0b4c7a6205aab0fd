"""Whether `tune` finds a gain that is there, and how often it claims one that isn't.

python benchmarks/tuning.py [--tunings 200] [--trials 60] [--seconds 0.2] [--only simulated|papers]

A simulated tuning goes through the same split, race and test as a real one, with made-up costs. Its 30
instances differ in size a hundredfold, and the noise of a run is 2% of the instance's size.
The papers' GAs are tuned through the command line, over all their parameters.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from random import Random

from schedlab.sweeps.tuning.race import Race, held_out_test, split
from schedlab.sweeps.tuning.space import Interval

INSTANCES, NOISE, SIMULATED_TRIALS = [f"instance {number}" for number in range(30)], 0.02, 24
SPACE, DEFAULT = {"x": Interval(0.0, 1.0)}, {"x": 0.1}
Excess = Callable[[float, Random], float]
"""A run's cost above the instance's size, in units of the noise, for a value of the parameter."""
SIMULATED: dict[str, Excess] = {
    "no effect": lambda x, random: random.gauss(0, 1),
    "no effect, most runs tie": lambda x, random: float(random.random() < 0.3),
    "no effect, heavy tails": lambda x, random: random.lognormvariate(0, 1.5),
    "the best value gains twice the noise": lambda x, random: random.gauss(2 * abs(x - 0.7) / 0.6, 1),
}
PAPERS = {
    "ga_karakas": "data=cesaret data.jobs=50 problem=oas",
    "ga_asghari": "data=orlib data.jobs=40 data.machines=4 problem=parallel_machines",
}


def simulate(excess: Excess, seed: int) -> tuple[bool, float]:
    """Whether a gain is claimed, and the share of the training runs that the race made."""
    random = Random(seed)
    sizes = {instance: 10 ** random.uniform(2, 4) for instance in INSTANCES}

    def evaluate(pairs):
        costs = (sizes[name] * (1 + NOISE * excess(setting["x"], random)) for setting, name in pairs)
        return [((cost,),) for cost in costs]

    training, test = split(INSTANCES, seed)
    race = Race(SPACE, DEFAULT, training, evaluate, seed)
    runs = sum(trial.instances for trials in race.rounds(SIMULATED_TRIALS) for trial in trials)
    return held_out_test(DEFAULT, race.best, test, evaluate).helped, runs / SIMULATED_TRIALS / len(training)


def print_simulated(tunings: int) -> None:
    print("| parameter | tunings | gains claimed | share | training runs made |\n|---|---|---|---|---|")
    for number, (name, excess) in enumerate(SIMULATED.items()):
        claims, shares = zip(*(simulate(excess, number * tunings + seed) for seed in range(tunings)))
        cells = name, tunings, sum(claims), f"{sum(claims) / tunings:.1%}", f"{sum(shares) / tunings:.0%}"
        print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_papers(trials: int, seconds: float) -> None:
    print(
        "| solver | instances | default's gap | tuned gap | won | lost | p |\n|---|---|---|---|---|---|---|"
    )
    for solver, data in PAPERS.items():
        words = f"tune {data} data.seed=range(30) solver={solver} budget.seconds={seconds} --trials {trials}"
        with tempfile.TemporaryDirectory() as folder:
            printed = subprocess.run(
                [sys.executable, "-m", "schedlab", *words.split(), "--json"],
                cwd=folder,
                env=os.environ | {"SCHEDLAB_RUNS": f"{folder}/runs", "MLFLOW_TRACKING_URI": ""},
                stdout=subprocess.PIPE,
                check=True,
            )
        test = json.loads(printed.stdout)["test"]
        gaps = f"{test['default']:.2f}% | {test['tuned']:.2f}%"
        print(f"| {solver} | `{data}` | {gaps} | {test['wins']} | {test['losses']} | {test['p']:.2g} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tunings", type=int, default=200)
    parser.add_argument("--trials", type=int, default=60)
    parser.add_argument("--seconds", type=float, default=0.2)
    parser.add_argument("--only", choices=["simulated", "papers"])
    options = parser.parse_args()
    if options.only != "papers":
        print_simulated(options.tunings)
        print()
    if options.only != "simulated":
        print_papers(options.trials, options.seconds)
