"""`sensitivity` on stored runs."""

import shutil
from pathlib import Path

import pytest
from pytest import approx

import schedlab

FORMAT1 = Path(__file__).parents[2] / "fixtures" / "format1"


WIDER = "goal.beta=0.1 goal.weights=[.7,.15,.15],[.15,.7,.15],[.15,.15,.7],[.333,.333,.333]"


@pytest.mark.parametrize(("overrides", "share", "changes"), [("", 0.4, False), (WIDER, 0.7, True)])
def test_the_ranges_foretell_the_deliktas_sweep(lab, overrides, share, changes):
    """From equal weights, each other run raises one objective's share. The paper's steps change nothing."""
    lab(f"run experiment=deliktas_weights solver=dp {overrides}")
    *favouring, equal = (schedlab.load(run["run_id"]) for run in reversed(lab.runs()))
    ranges = lab("sensitivity --json --seconds 3000", equal.run_id).json["objectives"]
    for result, found in zip(favouring, ranges, strict=True):
        assert found["proved"] and found["weight"] == approx(0.333)
        still_best = result.score.value(equal.objectives) == approx(result.objective)
        assert (found["low"] <= share * found["total"] <= found["high"]) == still_best
    assert changes == any(each.objectives != equal.objectives for each in favouring)


def test_the_report_and_the_figure_are_written(lab):
    lab("run weighting=topsis solver=dp")
    reply = lab("sensitivity --samples 10 --report page.html --figures figures")
    assert "most sensitive to" in reply.out and "of 10 samples" in reply.out
    assert "Orders that change place" in (lab.folder / "page.html").read_text("utf-8")
    assert "payment_lateness" in (lab.folder / "figures" / "sensitivity.svg").read_text("utf-8")
    assert "--samples must be" in lab("sensitivity --samples 0", code=2).err


def test_what_cannot_be_analysed_gets_a_sentence(lab):
    lab("run solver=dp")
    assert "no criteria or judgments to vary" in lab("sensitivity").out
    lab("run solver=dp problem.max_tardiness=1", code=3)
    assert "no schedule" in lab("sensitivity", code=2).err


def test_runs_stored_by_the_first_release_are_analysed(lab):
    shutil.rmtree(lab.store.folder)
    shutil.copytree(FORMAT1 / "store", lab.store.folder)
    fuzzy_goals, _, front, textile, *_ = (run["run_id"] for run in lab.runs())
    assert "no weights on the objectives" in lab("sensitivity", fuzzy_goals).out
    assert len(lab("sensitivity --json", front).json["objectives"]) == 3
    found = lab("sensitivity --json --samples 5", textile).json
    assert [each["weight"] for each in found["criteria"]] == approx(
        [0.2751, 0.2468, 0.2214, 0.2214, 0.0355], abs=1e-4
    )
    assert found["improvement"] is None


def test_one_sweep_compares_eight_weightings(lab):
    lab("run experiment=textile_weightings")
    assert [run["status"] for run in lab.runs()] == ["optimal"] * 8
    assert "weighting.method=promethee_ii" in lab("compare --all").out
