"""Times `dp` against Tanaka's solvers, measures its optimality gaps, and checks it on random models.

    python benchmarks/exact.py BENCHMARKS PEERS [--only wt40,wt100] [--limit 10]

Both sides get one thread, and take turns instance by instance. The peer's time is that of its process.
Each set runs in a process of its own, so that peak memory is the set's.
"""

import argparse
import csv
import multiprocessing
import re
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np

from schedlab import Budget, Model, Result, build, plugin, read, solve

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import exact_cases

Case = tuple[str, Model, float]
"""A name, a model and its reference value."""
EARLY_AND_LATE = ("weighted_earliness", "weighted_tardiness")
PROOF_SECONDS, RANDOM_MODELS = 1800, 2000


def rows_of(path: Path) -> list[list[str]]:
    with path.open() as file:
        return list(csv.reader(file))[1:]


def cases(name: str, options: argparse.Namespace) -> Iterator[Case]:
    """With a limit, the cases are spread evenly over the set."""

    def sample(rows: list) -> list:
        count = min(options.limit or len(rows), len(rows))
        return [rows[place] for place in np.linspace(0, len(rows) - 1, count).round().astype(int)]

    orlib = options.folder / "orlib_wt"
    if name in ("wt40", "wt100"):
        values = (orlib / ("wtopt40.txt" if name == "wt40" else "wtbest100b.txt")).read_text().split()[:125]
        for index, value in sample(list(enumerate(values, 1))):
            yield str(index), read(orlib / f"{name}.txt", index=index).mode, float(value)
    elif name == "parallel100":
        for index, machines, value, _ in sample(rows_of(orlib / "parallel100.csv")):
            one, m = read(orlib / "wt100.txt", index=int(index)).mode, int(machines)
            model = Model(one.processing_time * np.ones(m), due_date=one.due_date // m, weight=one.weight)
            yield f"{index} on {m}", model, float(value)
    else:
        folder = options.folder / name
        problems = {"windows": plugin("problem", "single_machine", objectives=EARLY_AND_LATE), "oas": "oas"}
        for case, value, *_ in sample(
            rows_of(folder / ("optimal.csv" if name == "wtsds" else "reference.csv"))
        ):
            yield case, build(next(folder.glob(f"{case}.*")), problem=problems.get(name)), float(value)


def peer(model: Model, folder: Path) -> tuple[float, float]:
    """The optimum and the seconds."""
    early = model.earliness_weight * ("weighted_earliness" in model.objectives)
    waits = bool(model.idle and (early.any() or model.release_date.any()))
    columns = [
        model.processing_time[:, 0],
        *[model.release_date] * waits,
        model.due_date,
        early,
        model.weight,
    ]
    lines = [" ".join(str(round(number)) for number in job) for job in zip(*columns)]
    command, began = [folder / ("sipsi" if waits else "sips"), "-v", "0"], time.perf_counter()
    text = "\n".join([str(len(lines)), *lines, ""])
    printed = subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=False).stdout
    found = re.search(r"^f=(\d+)", printed, re.MULTILINE)
    return float(found[1]) if found else np.nan, time.perf_counter() - began


def timed(model: Model, seconds: float) -> tuple[Result, float]:
    began = time.perf_counter()
    result = solve(model, solver="dp", budget=Budget(seconds=seconds))
    return result, time.perf_counter() - began


def warm_up(model: Model) -> None:
    """Loads the search's kernels for this kind of model, and those of every stage of `dp`."""
    solve(model, solver="dp", budget=Budget(iterations=len(model.jobs)))
    for seed in range(30):
        exact_cases.sublimated(*exact_cases.provable(seed)[:2], search=seed == 0)


def proofs(name: str, options: argparse.Namespace) -> str:
    instances = list(cases(name, options))
    warm_up(instances[0][1])
    ours, theirs, proved, visits = [], [], 0, Counter()
    for case, model, reference in instances:
        result, seconds = timed(model, PROOF_SECONDS)
        value, peer_seconds = peer(model, options.peers)
        ours.append(seconds)
        theirs.append(peer_seconds)
        proved += result.status == "optimal" and result.objective == reference
        visits.update({stage: counts.get("visits", 0) for stage, counts in result.details["stages"].items()})
        log_case(options, name, case, result, f"{seconds:.3f} s; the peer {value:g} in {peer_seconds:.3f} s")
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{proved} of {len(instances)} proved at the reference value; "
        f"{sum(ours):.2f} s against {sum(theirs):.2f} s, "
        f"ratio {sum(ours) / sum(theirs):.2f}; slowest {max(ours):.2f} s against {max(theirs):.2f} s; "
        f"our peak memory {memory:.0f} MB; "
        f"{visits.total() / 1e6:,.0f} million visits"
    )


def gaps(name: str, options: argparse.Namespace) -> str:
    instances = list(cases(name, options))
    warm_up(instances[0][1])
    percentages, proved, past = [], 0, 0
    for case, model, reference in instances:
        result, _ = timed(model, options.seconds)
        shortfall = (reference - result.bound) * model.sign(model.objectives[0])
        percentages.append(100 * shortfall / reference if reference else 0.0)
        proved += result.status == "optimal"
        past += shortfall < -1e-3
        log_case(options, name, case, result, f"bound {result.bound:g}, reference {reference:g}")
    return (
        f"after {options.seconds:g} s the bound is {np.mean(percentages):.2f}% from the reference on average "
        f"(median {np.median(percentages):.2f}%, worst {max(percentages):.2f}%); "
        f"{proved} of {len(instances)} proved; {past} past the reference"
    )


def solved_by_sipsi(seed: int, folder: Path) -> tuple[Model, object, float]:
    random = np.random.default_rng([3, seed])
    n = int(random.integers(12, 31))
    times = random.integers(1, random.choice([5, 30]), n)
    release = random.integers(0, times.sum() // 2, n) * random.integers(2)
    model = Model(
        times,
        release_date=release,
        due_date=release + times + random.integers(0, times.sum() * random.uniform(0.2, 1), n),
        weight=random.integers(1, 11, n),
        earliness_weight=random.integers(1, 11, n) * random.integers(2),
        objectives=EARLY_AND_LATE,
    )
    optimum, factor = peer(model, folder)[0], random.choice([1, np.pi, 1e-7])
    model = replace(model, weight=model.weight * factor, earliness_weight=model.earliness_weight * factor)
    return model, exact_cases.weighted_sum(model), optimum * factor


def random_models(name: str, options: argparse.Namespace) -> str:
    """Every other model is solved without the search, so that the networks must find the optimum."""
    wrong, proved, count = 0, 0, options.limit or RANDOM_MODELS
    for seed in range(count):
        awkward = seed % 5 in (1, 3)
        make = exact_cases.awkward if awkward else exact_cases.provable
        model, score, least = solved_by_sipsi(seed, options.peers) if seed % 5 == 4 else make(seed)
        outcome = exact_cases.sublimated(model, score, seed % 2 == 0, 1000 if awkward else 10**6)
        proved += outcome.proved
        if fault := exact_cases.fault(model, score, least, outcome, must_prove=not awkward):
            wrong += 1
            print(f"Seed {seed}: {fault}.", file=sys.stderr)
    return f"{count - wrong} of {count} agree with brute force or `sipsi`; {proved} proved, the rest bounded"


def log_case(options: argparse.Namespace, name: str, case: str, result: Result, text: str) -> None:
    if options.verbose:
        stages = result.details["stages"]
        print(f"{name} {case}: {result.status} {result.objective:g}; {text}; {stages}", file=sys.stderr)


SETS = {
    **dict.fromkeys(("wt40", "wt100", "windows", "wt250"), proofs),
    **dict.fromkeys(("parallel100", "wtsds", "oas"), gaps),
    "random": random_models,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help="the public instances")
    parser.add_argument("peers", type=Path, help="the folder of sips and sipsi")
    parser.add_argument("--only", default=",".join(SETS), help=f"some of {','.join(SETS)}")
    parser.add_argument("--limit", type=int, help="the most instances of each set")
    parser.add_argument("--seconds", type=float, default=10, help="for each bound")
    parser.add_argument("--verbose", action="store_true", help="a line per instance, with its counts")
    options = parser.parse_args()
    if unknown := set(options.only.split(",")) - SETS.keys():
        parser.error(f"there is no set {', '.join(sorted(unknown))}")
    print("| set | measured |\n|---|---|")
    for name in options.only.split(","):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            print(f"| {name} | {process.submit(SETS[name], name, options).result()} |", flush=True)


if __name__ == "__main__":
    main()
