"""The public benchmark formats, on small files written here."""

import pytest

import schedlab
from schedlab.tables.benchmarks import count_instances
from schedlab.tables.source import Source

SCH = " 2\n 2\n 40 1 2\n 60 3 4\n 3\n 5 6 7\n 8 9 1\n 2 3 4\n"
VALLADA = "2 2 1\n2\n\t0\t10\t1\t72\n\t1\t67\t0\t45\nSSD\nM0\n0\t3\n4\t0\nM1\n0\t5\n6\t0\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "set.txt").write_text(text)
        return tmp_path / "set.txt"

    return save


def test_a_common_due_date_is_the_floor_of_the_exact_share(saved):
    model = schedlab.read(saved(SCH), index=1, due_factor=0.29).mode
    assert model.due_date.tolist() == [29, 29]
    assert (model.earliness_weight.tolist(), model.weight.tolist()) == ([1, 3], [2, 4])
    with pytest.raises(schedlab.InputError, match=r"set data\.due_factor"):
        schedlab.read(saved(SCH), index=2)


def test_each_of_vallada_and_ruizs_machines_has_its_own_setups(saved):
    model = schedlab.read(saved(VALLADA)).mode
    assert (model.jobs, model.machines, model.family) == (("1", "2"), ("M1", "M2"), ())
    assert model.processing_time.tolist() == [[10, 72], [45, 67]]
    assert model.changeover_time.tolist() == [[[0, 0], [0, 3], [4, 0]], [[0, 0], [0, 5], [6, 0]]]


@pytest.mark.parametrize("text", [SCH, VALLADA])
def test_a_file_without_its_last_line_is_refused(saved, text):
    with pytest.raises(schedlab.InputError, match="truncated"):
        schedlab.read(saved(text.rsplit("\n", 2)[0]), index=1)


def test_tabs_and_a_leading_zero_dont_make_a_dataslack_file(saved):
    model = schedlab.read(saved("0\t4\t5\n1\t2\t3\n7\t8\t9\n"), jobs=3).mode
    assert model.due_date.tolist() == [7, 8, 9]


@pytest.mark.parametrize(
    ("text", "jobs", "count"), [(SCH, None, 2), (VALLADA, None, 1), ("1 2 3 " * 8, 2, 4), ("p\n1\n", None, 1)]
)
def test_instances_are_counted(saved, text, jobs, count):
    assert count_instances(Source.read(saved(text)), jobs) == count
