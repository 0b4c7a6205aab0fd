"""The space of a tuning, from sweep syntax and from annotations."""

from dataclasses import dataclass, field
from random import Random
from typing import Annotated, Literal

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

from schedlab import Range, plugin
from schedlab.errors import InputError
from schedlab.extension import registry
from schedlab.extension.parameters import Count, Positive, Seed, Share
from schedlab.sweeps.tuning.proposals import propose
from schedlab.sweeps.tuning.space import Choice, Interval
from schedlab.sweeps.tuning.space_builder import declared_space, swept_space


@dataclass(frozen=True)
class Own:
    size: Annotated[int, Range(2, 10_000)] = 60
    rate: Share = 0.5
    depth: Count = 4
    heat: Positive = 2.0
    plain: int = 30
    shift: float = -1.0
    limit: Count | None = None
    style: Literal["a", "b"] = "a"
    greedy: bool = False
    moves: tuple[str, ...] = ("swap",)
    odds: dict[str, Share] = field(default_factory=dict)
    path: str = "out"
    threads: Count = 1
    n_workers: int = 2
    random_seed: int = 1
    stream: Seed = 0
    verbose: bool = False


def swept(line):
    [values] = swept_space(Own, OverridesParser.create().parse_overrides([f"solver.{line}"])).values()
    return values


def test_annotations_give_a_space_without_resources_seeds_or_paths():
    assert declared_space(Own, vars(Own()), fixed=["style"]) == {
        "size": Interval(2, 10_000, 1, log=True),
        "rate": Interval(0, 1),
        "depth": Interval(1, 40, 1, log=True),
        "heat": Interval(0.2, 20, log=True),
        "plain": Interval(3, 300, 1, log=True),
        "shift": Interval(-10, -0.1),
        "greedy": Choice((False, True)),
    }


@pytest.mark.parametrize(
    "name", ["ga", "ga_karakas", "ga_asghari", "sa", "sa_asghari", "nsga2", "dispatch", "milp"]
)
def test_a_shipped_solver_accepts_all_that_is_proposed_and_its_default_is_in_the_space(name):
    solver = plugin("solver", name)
    space = declared_space(type(solver), vars(solver))
    assert space and all(getattr(solver, parameter) in values for parameter, values in space.items())
    for setting in propose(space, [], 10, Random(0)):
        assert vars(registry.plugin("solver", name, **setting)).items() >= setting.items()


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("size=range(10,400)", Interval(10, 399, 1)),
        ("size=range(100,10,-20)", Interval(20, 100, 20)),
        ("size=tag(log,range(10,400,10))", Interval(10, 390, 10, log=True)),
        ("size=interval(10,400)", Interval(10, 400, 1)),
        ("size=range(5,6)", Choice((5,))),
        ("rate=range(0.1,0.4,0.1)", Interval(0.1, 0.3, 0.1)),
        ("rate=tag(log,interval(0.001,1))", Interval(0.001, 1, log=True)),
        ("heat=interval(0,10)", Interval(0.01, 10)),
        ("heat=range(1,4)", Interval(1, 3, 1)),
        ("limit=null,5,5.0", Choice((None, 5))),
        ("style=choice('a',b)", Choice(("a", "b"))),
        ("moves=[swap],[swap,shift]", Choice((["swap"], ["swap", "shift"]))),
        ("odds.swap=interval(0,1)", Interval(0, 1)),
    ],
)
def test_sweep_syntax_gives_the_space_and_proposals_lie_in_it(line, values):
    assert swept(line) == values
    proposed = [setting["x"] for setting in propose({"x": values}, [], 5, Random(0))]
    assert len(proposed) == min(5, values.size) and all(value in values for value in proposed)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("size=range(1,400)", "solver.size must be a whole number, at least 2"),
        ("size=range(2,9,0.5)", "must be a whole number"),
        ("size=range(9,9)", "has no values"),
        ("rate=interval(1,0)", "has no values"),
        ("rate=interval(0,2)", "at most 1"),
        ("heat=interval(1,inf)", "finite ends"),
        ("rate=tag(log,interval(0,1))", "must start above 0"),
        ("style=interval(0,1)", "is no number"),
        ("style=a,c", "can't be 'c'"),
        ("sise=2,3", "Did you mean 'size'"),
        ("size.x=2,3", "no keys of its own"),
    ],
)
def test_a_space_that_the_solver_would_refuse_is_refused_at_once(line, message):
    with pytest.raises(InputError, match=message):
        swept(line)
