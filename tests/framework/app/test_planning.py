"""A planner's words, and the app's folder, without a browser."""

import os

import pytest

from schedlab.app.work import aims, launches, loading, pruning
from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.app.work.plain_words import in_plain_words
from schedlab.app.work.preview import preview_of


@pytest.fixture
def app(lab):
    return Lab(None, lab.store)


def upload(app, text):
    return loading.from_upload(app, Draft(), {"orders.csv": text.encode()})


@pytest.mark.parametrize(
    ("message", "plain"),
    [
        (
            "a.csv: dates need data.start (such as 2026-03-02) and data.time_unit (such as hours)",
            "a.csv: dates need the plan's start and the time unit",
        ),
        (
            "'Zeit' is read as due_date. If that is wrong, set data.columns.due_date='Ende soll'.",
            "'Zeit' is read as due_date. The menus on the Data page say what each sheet and column is.",
        ),
        ("x has 3 machines: use problem=parallel_machines.", "x has 3 machines. See the Methods page."),
        ("Read 3 jobs from data.csv.", "Read 3 jobs from data.csv."),
    ],
)
def test_a_message_loses_its_config_keys_and_keeps_its_fact(message, plain):
    assert in_plain_words(message) == plain


def test_each_aim_is_a_config_and_is_recognised_again(app):
    draft = upload(app, "job,p,due,setup\nA,1,2,1\n")
    instance = preview_of(app, draft).instance
    for aim in aims.aims_for(instance):
        chosen = aims.with_aim(app, draft, aim)
        assert aims.aim_of(chosen, instance) == aim
        assert app.first_config(chosen).config["problem"]["objectives"] == aims.AIMS[aim]
    undated = upload(app, "job,p\nA,1\n")
    planned = aims.for_planning(app, undated, preview_of(app, undated).instance)
    assert planned.value("problem.objectives") == ["makespan"]


def test_own_orders_dont_inherit_the_weighting_of_an_example(app):
    own = loading.from_upload(app, loading.from_example(app, "dyehouse"), {"a.csv": b"job,p,due\nA,1,2\n"})
    assert app.first_config(own).config["weighting"] == app.first_config(Draft()).config["weighting"]


def test_pruning_keeps_what_a_run_an_experiment_or_a_draft_needs(app, lab):
    ran, saved, last, recent, unused = (upload(app, f"job,p,due\nA,{k},2\n") for k in range(1, 6))
    lab(f"run data.path={ran.path} solver=dispatch")
    loading.save_experiment(app, saved, "mine")
    loading.save_last_draft(app, last)
    for draft in (ran, saved, last, unused):
        os.utime(os.path.dirname(draft.path), (0, 0))
    for number in range(pruning.KEPT_LAUNCHES + 3):
        lab.write(f"runs/app/launches/{number:03}/process.json", "")
    pruning.prune(app)
    assert [os.path.exists(each.path) for each in (ran, saved, last, recent, unused)] == [*[True] * 4, False]
    assert [each.folder.name for each in launches.latest(app, 99)][-1] == "003"
