"""A program written against any release keeps working: nothing public is dropped, renamed or reordered."""

import json
from pathlib import Path

import pytest

import surface

RELEASES = sorted(Path(__file__).parent.glob("fixtures/surface/*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def positional(arguments):
    return [name for name, kind, _ in arguments if kind.startswith("POSITIONAL")]


def test_every_name_takes_the_arguments_that_it_took(released):
    today = surface.python_names()
    assert not released["python"].keys() - today.keys()
    for name, before in released["python"].items():
        if before is None:
            continue
        now = today[name]
        assert positional(now)[: len(positional(before))] == positional(before), name
        assert {(word, kind) for word, kind, _ in before} <= {(word, kind) for word, kind, _ in now}, name
        required_before = {word for word, _, required in before if required}
        assert {word for word, _, required in now if required} <= required_before, name


def test_every_command_keeps_its_flags(released, lab):
    today = surface.commands(released["commands"])
    for command, flags in released["commands"].items():
        assert not set(flags) - set(today[command]), command


def test_every_config_key_is_kept(released, lab):
    assert not set(released["config"]) - set(surface.config_keys())


def test_a_model_is_imported_from_its_package_and_takes_none_for_names():
    from schedlab.model import Model

    model = Model([1, 2], jobs=None, machines=None)
    assert (model.jobs, model.machines) == (("1", "2"), ("M1",))
