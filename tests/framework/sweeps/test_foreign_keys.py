"""In a sweep over plugins of one kind, a key goes only to those that take it."""

from schedlab.sweeps.foreign_keys import without_foreign_keys


def test_a_key_is_dropped_for_the_plugins_that_lack_it():
    runs = [["solver=ga", "solver.population=9", "seed=1"], ["solver=dp", "solver.population=9", "seed=1"]]
    assert without_foreign_keys(runs) == [runs[0], ["solver=dp", "seed=1"]]


def test_a_choice_goes_only_to_the_plugin_that_offers_it():
    runs = [
        [f"weighting={name}", f"weighting.method={method}"]
        for name in ("ahp", "mcdm")
        for method in ("column_mean", "vikor")
    ]
    assert without_foreign_keys(runs) == [runs[0], ["weighting=ahp"], ["weighting=mcdm"], runs[3]]


def test_a_key_of_the_criteria_follows_their_group():
    directed = "weighting.criteria.directed=true"
    runs = [["weighting=topsis", f"weighting/criteria={name}", directed] for name in ("critic", "entropy")]
    assert without_foreign_keys(runs) == [runs[0], runs[1][:2]]


def test_what_no_plugin_takes_stays_and_is_refused(lab):
    runs = [["solver=ga", "solver.populaton=9"], ["solver=dp", "solver.populaton=9"]]
    assert without_foreign_keys(runs) == runs
    assert "population" in lab("run -m solver=ga,dp solver.populaton=9", code=2).err


def test_runs_that_become_equal_are_made_once(lab):
    lab("run -m experiment=textile solver=dispatch weighting=topsis,mcdm weighting.method=vikor,edas")
    made = sorted((run["weighting"], run.get("weighting.method")) for run in lab.runs())
    assert made == [("mcdm", "edas"), ("mcdm", "vikor"), ("topsis", None)]
