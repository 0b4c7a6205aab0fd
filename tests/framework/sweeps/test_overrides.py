"""Overrides as people type them: mappings without a plus, sets of instances, and interpolations."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedlab import InputError, register
from schedlab.extension.study import Study
from schedlab.sweeps.composer import Composer
from schedlab.sweeps.sweep import Sweep
from schedlab.tables.source import EXAMPLES
from schedlab.tracking.run_config import RunConfig

JOBS = "job,p,due\nA,2,1\nB,3,{}\n"
# Two instances of three jobs in OR-Library's form: processing times, weights, due dates.
TWO_INSTANCES = "1 2 3\n1 1 1\n0 0 0\n4 5 6\n1 1 1\n0 0 0\n"


@pytest.fixture
def composer(lab, own_registry):
    @register("ranking", "mapped")
    @dataclass(frozen=True)
    class Mapped:
        texts: Mapping[str, str | None] | None = None
        numbers: dict[str, float] = field(default_factory=dict)
        nested: dict[str, dict[str, int]] | None = None

        def rank(self, low, mode, high, more_is_better):
            return mode

    return Composer(Study.open())


def planned(composer, lab, *overrides):
    return [run.config.config for run in Sweep(composer, overrides, lab.store).plan.runs.values()]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        (["texts.due=Fällig (TT.MM.)"], {"due": "Fällig (TT.MM.)"}),
        (["texts.due=Due (days)", "texts.job=null"], {"due": "Due (days)", "job": None}),
        (["texts.due=Date d'échéance, prévue"], {"due": "Date d'échéance, prévue"}),
        (["texts.a=[min]", "texts.b=1.50", "texts.c=true"], {"a": "[min]", "b": "1.50", "c": "true"}),
        (["texts.due='null'", 'texts.job="a, b"'], {"due": "null", "job": "a, b"}),
        (['texts.due="Soll" oder "Ist"'], {"due": '"Soll" oder "Ist"'}),
        (["texts={due:Zeit (h, min),job:Nr: 1}"], {"due": "Zeit (h, min)", "job": "Nr: 1"}),
        (["nested.ä.b=1", "nested={c:{d:2}}"], {"ä": {"b": 1}, "c": {"d": 2}}),
        (["numbers={High:3,Low:1}"], {"High": 3, "Low": 1}),
        (["numbers=High:3", "numbers=Low:1"], {"High": 3, "Low": 1}),  # the above, as bash expands it
        (["numbers={Yüksek: 3, 'Very low': 1, 1.0: 2}"], {"Yüksek": 3, "Very low": 1, "1.0": 2}),
        (["numbers={a:1,null:2}", "numbers.Très haut=5", "numbers.a=4"], {"a": 4, "null": 2, "Très haut": 5}),
    ],
)
def test_a_mapping_takes_new_keys_without_a_plus(composer, typed, expected):
    config, _ = composer.single(["ranking=mapped", *(f"ranking.{each}" for each in typed)])
    assert config.config["ranking"][re.match(r"\w+", typed[0])[0]] == expected


def test_any_header_arrives_as_it_was_typed(composer):
    @settings(max_examples=20)
    @given(st.text("aZ1 .,:;()[]{}'\"=%#*?/&-äŞ€納", min_size=1, max_size=12))
    def check(text):
        header = f"a{text}z"
        config, _ = composer.single(["ranking=mapped", f"ranking.texts.due={header}"])
        assert config.config["ranking"]["texts"] == {"due": header}

    check()


def test_mappings_are_swept_whole_or_by_key(composer, lab):
    words = "ranking.texts.due=Fällig (T, M),Termin", "ranking.numbers={Düşük:1},{Düşük:2,b:3}"
    lab("run -m ranking=mapped solver=dispatch", *words)
    assert sorted((run["ranking.texts.due"], run["ranking.numbers.Düşük"]) for run in lab.runs()) == [
        (header, weight) for header in ("Fällig (T, M)", "Termin") for weight in (1, 2)
    ]
    assert "ranking.numbers={Düşük:2,b:3}" in lab.runs()[0]["name"]
    assert "Düşük: 1" in lab("run ranking=mapped ranking.numbers.Düşük=1 --cfg job").out


def test_a_mapping_is_still_checked(composer):
    with pytest.raises(InputError, match=r"ranking\.numbers\.High must be a number"):
        composer.single(["ranking=mapped", "ranking.numbers={High:much}"])
    with pytest.raises(InputError, match=r"Unknown key 'ranking\.numbers'"):
        composer.single(["ranking=modal", "ranking.numbers.High=1"])


def test_keys_that_were_added_since_leave_the_instance_as_it_was(composer):
    @register("data", "grown")
    @dataclass(frozen=True)
    class Grown:
        size: int = 3
        names: dict[str, str] = field(default_factory=dict)
        note: str | None = None

        def load(self, source): ...

    stored = composer.single([])[0].config | {"data": {"name": "grown", "size": 3}}
    today = RunConfig.checked(stored, {})
    assert today.config["data"]["names"] == {}
    assert today.instance_id(None) == RunConfig(stored).instance_id(None)
    named = RunConfig.checked(stored | {"data": {"name": "grown", "names": {"a": "b"}}}, {})
    assert named.instance_id(None) != today.instance_id(None)


def test_a_pattern_takes_every_file_in_natural_order(composer, lab):
    names = ["a2.csv", "A10.csv", "b ${x}.csv", "c[1],(it's) *.csv", "ş\\.csv"]
    for name in [*names, "~$a2.csv", ".hidden.csv", "other.txt"]:
        lab.write(f"sé, [2026]/{name}", JOBS.format(2))
    for typed in ("sé, [2026]/*.csv", "'sé, [2026]/*.csv'", "**/*.csv"):
        paths = [config["data"]["path"] for config in planned(composer, lab, f"data.path={typed}")]
        assert paths == [f"sé, [2026]/{name}" for name in names]
    lab("run -m solver=dispatch", "data.path=sé, [2026]/[bc]*")
    assert sorted(run["data.path"][-8:] for run in lab.runs("--status", "finished")) == [
        "${x}.csv",
        "s) *.csv",
    ]


def test_every_instance_of_every_file(lab):
    lab.write("set/two.txt", TWO_INSTANCES)
    lab.write("set/one.txt", "7 8 9\n1 1 1\n0 0 0\n")
    lab("run -m data.path=set/*.txt data.index=all data.jobs=3 solver=dispatch solver.rule=wspt")
    assert [(run["name"], run["objective"]) for run in lab.runs("--reverse")] == [
        ("data.path='set/one.txt' data.index=null", 7 + 15 + 24),
        ("data.path='set/two.txt' data.index=1", 1 + 3 + 6),
        ("data.path='set/two.txt' data.index=2", 4 + 9 + 15),
    ]


def test_an_experiment_may_name_the_set(lab):
    lab.write("conf/experiment/mine.yaml", "# @package _global_\ndata:\n  path: set/?\n")
    for folder in "ab":
        lab.write(f"set/{folder}/jobs.csv", JOBS.format(2))
    configs = planned(Composer(Study.open()), lab, "experiment=mine", "seed=1,2")
    assert [(each["seed"], each["data"]["path"]) for each in configs] == [
        (seed, f"set/{folder}") for seed in (1, 2) for folder in "ab"
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run -m data.path=set/*.xlsx", "set/*.xlsx matches no file"),
        ("run -m data.path=absent.txt data.index=all", "absent.txt"),
        ("run data.path=set/*.txt", "matches 1 file. To solve each, use `schedlab run -m`"),
        ("weigh data.path=set/two.txt data.index=all", "To solve each, use `schedlab run -m`"),
        ("run -m seed=interval(1,2)", "no list of values"),
        ("run -m hydra.job.name=a,b", "can't be swept"),
    ],
)
def test_a_set_that_cannot_be_swept_is_refused(lab, words, message):
    lab.write("set/two.txt", TWO_INSTANCES)
    assert message in lab(words, code=2).err


def test_hydras_own_values_are_interpolated(lab):
    lab.write("jobs.csv", (EXAMPLES / "setups6" / "jobs.csv").read_text())
    words = (
        "solver=milp solver.export=${hydra:runtime.output_dir}/m.lp data.path=${hydra:runtime.cwd}/jobs.csv"
    )
    lab(f"run {words} hydra.run.dir=one")
    lab(f"run -m {words} seed=1,2")
    assert len(list(lab.store.folder.glob("multirun/*/*/[01]/m.lp"))) == 2
    assert (lab.folder / "one" / "m.lp").exists()
    assert "Skipping 2" in lab(f"run -m {words} seed=1,2").out
    assert str(lab.folder / "one" / "m.lp") in lab(f"run {words} hydra.run.dir=one --cfg job --resolve").out


def test_the_time_in_a_note_is_one_for_a_sweep_and_does_not_make_it_new(lab):
    sweep = "run -m solver=dispatch +when=${now:%H-%M-%S-%f} +note=at-${when}"
    lab(f"{sweep} seed=1,2")
    (note,) = {run["note"] for run in lab.runs()}
    assert re.fullmatch(r"at-\d\d-\d\d-\d\d-\d+", note)
    assert "Skipping 2" in lab(f"{sweep} seed=1,2").out


def test_a_value_that_may_change_the_result_is_the_planned_one(lab):
    sweep = "run -m solver=dispatch seed=${hydra:job.num} hydra.sweep.dir=out"
    lab(f"{sweep} +copy=a")
    assert "Skipping 1" in lab(f"{sweep} +copy=a,b").out
    assert [(run["copy"], run["seed"]) for run in lab.runs()] == [("b", 1), ("a", 0)]
    assert json.loads((lab.folder / "out/1/result.json").read_text())["run_id"] == lab.runs()[0]["run_id"]
