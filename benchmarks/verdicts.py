"""How often `compare` claims a winner or a factor that isn't there, and how often it finds one that is.

python benchmarks/verdicts.py [--sweeps 1000] [--only simulated|real]

A simulated sweep is a table of costs, which goes through the same scores and tests as stored runs do.
Instances differ in size a hundredfold. The noise of a run is 2% of the instance's size.

A real sweep runs copies of one solver that differ only in their random numbers; see `equal_solvers.py`.
"""

import argparse
import math
from collections.abc import Callable
from itertools import product

import numpy as np
from equal_solvers import real_sweeps
from scipy import stats

from schedlab.comparison.scores.gaps import scores, shifted_geometric_mean
from schedlab.comparison.statistics.best import Standing, standing
from schedlab.comparison.statistics.exact import ALPHA
from schedlab.comparison.statistics.factors import effects

INSTANCES, SEEDS, NOISE = 20, 10, 0.02
SHAPES = [(2,), (3,), (2, 2), (2, 3), (2, 2, 3), (2, 3, 4)]
Noise = Callable[[np.random.Generator, tuple[int, int]], np.ndarray]


def continuous(random: np.random.Generator, size: tuple[int, int]) -> np.ndarray:
    return random.normal(size=size)


def skewed(random: np.random.Generator, size: tuple[int, int]) -> np.ndarray:
    return random.lognormal(size=size)


def heavy_ties(random: np.random.Generator, size: tuple[int, int]) -> np.ndarray:
    """Most runs reach the optimum, and the others miss it by one of two amounts."""
    return random.choice([0.0, 1.0, 2.0], size, p=[0.7, 0.2, 0.1])


def deterministic(random: np.random.Generator, size: tuple[int, int]) -> np.ndarray:
    """All but the last combination repeat one method's result, but for a rare difference."""
    noise = random.normal(size=size)
    repeats = random.random(size) < 0.9
    repeats[:, -1] = False
    return np.where(repeats, noise[:, :1], noise)


def unequal_noise(random: np.random.Generator, size: tuple[int, int]) -> np.ndarray:
    return random.normal(size=size) * np.geomspace(0.1, 3, size[1])


def failures(random: np.random.Generator, size: tuple[int, int]) -> np.ndarray:
    return np.where(random.random(size) < 0.15, np.inf, random.normal(size=size))


NOISES: list[Noise] = [continuous, skewed, heavy_ties, deterministic, unequal_noise, failures]


def scored(costs: np.ndarray) -> np.ndarray:
    """From a row of costs per instance to a row of scores."""
    return np.array([scores([(cost,) if cost < math.inf else None for cost in row]) for row in costs])


def ranking(table: np.ndarray) -> Standing:
    return standing(list(table.T), True, shifted_geometric_mean)


def sweep(random: np.random.Generator, noise: Noise, shift: np.ndarray) -> np.ndarray:
    sizes = random.uniform(100, 10_000, (INSTANCES, 1))
    return scored(sizes * (1 + NOISE * (noise(random, (INSTANCES, len(shift))) + shift)))


def levels_of(shape: tuple[int, ...]) -> list[dict[str, str]]:
    return [dict(zip("abc", map(str, values))) for values in product(*map(range, shape))]


def no_effect(random: np.random.Generator, noise: Noise, shape: tuple[int, ...]) -> list[bool]:
    """Whether any combination is called worse than another, and whether any factor is claimed."""
    table = sweep(random, noise, np.zeros(math.prod(shape)))
    claimed = any(effect.significant for effect in effects(table, levels_of(shape), scale=np.log1p))
    return [bool(ranking(table).beaten), claimed]


def factor_effect(
    random: np.random.Generator, noise: Noise, shape: tuple[int, ...], size: float
) -> list[bool]:
    """One value of the first factor is better. Whether that is found, and whether anything false is."""
    levels = levels_of(shape)
    good = np.array([each["a"] == "0" for each in levels])
    table = sweep(random, noise, -size * good)
    found, ranked = effects(table, levels, scale=np.log1p), ranking(table)
    return [
        any(effect.name == "a" and effect.significant and effect.best == "0" for effect in found),
        any(good[rival] for rival in ranked.beaten),
        any(effect.name != "a" and effect.significant for effect in found),
    ]


def lone_winner(random: np.random.Generator, shape: tuple[int, ...], size: float) -> list[bool]:
    """One combination is better. Whether it comes first, and whether it is also shown to beat a rival."""
    table = sweep(random, continuous, -size * (np.arange(math.prod(shape)) == 1))
    ranked = ranking(table)
    return [ranked.leader == 1, ranked.leader == 1 and bool(ranked.beaten)]


def one_instance(random: np.random.Generator, noise: Noise, shape: tuple[int, ...]) -> list[bool]:
    """Whether seeds give a false winner. In the deterministic design, every other method gives the median."""
    values = (continuous if noise is deterministic else noise)(random, (SEEDS, math.prod(shape)))
    if noise is deterministic:
        values[:, ::2] = 0.0
    table = scored(1000 * (1 + NOISE * values.reshape(1, -1))).reshape(values.shape)
    return [bool(standing(list(table.T), False).beaten)]


def rates(sweeps: int, simulate: Callable[..., list[bool]], *design: object) -> list[str]:
    random = np.random.default_rng(0)
    return [f"{rate:.1%}" for rate in np.mean([simulate(random, *design) for _ in range(sweeps)], axis=0)]


def print_table(title: str, header: list[str], rows: object) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def name_of(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))


def t_test_power(difference: float) -> float:
    """Of the two-sided paired t-test, for a mean difference in standard deviations of the differences."""
    critical = stats.t.isf(ALPHA / 2, INSTANCES - 1)
    return float(stats.nct.sf(critical, INSTANCES - 1, difference * math.sqrt(INSTANCES)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sweeps", type=int, default=1000, help="per design")
    parser.add_argument("--only", choices=["simulated", "real"])
    options = parser.parse_args()
    if options.only != "real":
        simulated_sweeps(options.sweeps)
    if options.only != "simulated":
        header = ["solver", "streams", "pairs", "false winners", "by chance up to", "least p"]
        print_table("Real sweeps of two equal solvers:", header, real_sweeps())


def simulated_sweeps(sweeps: int) -> None:
    allowed = stats.binom.ppf(0.975, sweeps, ALPHA) / sweeps
    print(f"{sweeps:,} sweeps per design. A true rate of 5% shows as up to {allowed:.1%} by chance.")
    print_table(
        f"No effect, {INSTANCES} instances or one instance with {SEEDS} seeds:",
        ["results", "combinations", "false winner", "false factor", "false winner over seeds"],
        (
            [
                noise.__name__.replace("_", " "),
                name_of(shape),
                *rates(sweeps, no_effect, noise, shape),
                *rates(sweeps, one_instance, noise, shape),
            ]
            for noise, shape in product(NOISES, SHAPES)
        ),
    )
    sizes = {"a run": 1.0, "a difference": math.sqrt(2)}
    print_table(
        "One value of a factor, or one combination, is better by one standard deviation:",
        [
            "deviation of",
            "combinations",
            "factor found",
            "a best one dropped",
            "another factor claimed",
            "lone winner first",
            "and shown to be better",
        ],
        (
            [
                unit,
                name_of(shape),
                *rates(sweeps, factor_effect, continuous, shape, size),
                *rates(sweeps, lone_winner, shape, size),
            ]
            for (unit, size), shape in product(sizes.items(), SHAPES)
        ),
    )
    print(
        "\nWith two combinations, the paired t-test finds one deviation of a run "
        f"in {t_test_power(0.5**0.5):.1%} of sweeps."
        "\nFor normal noise, no unbiased test at the same level finds it more often."
    )


if __name__ == "__main__":
    main()
