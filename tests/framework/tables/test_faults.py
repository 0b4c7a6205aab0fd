"""Bad files get one message with the file, row and column, and never anything else."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from schedlab import InputError, build, limits, read
from schedlab.tables.source import EXAMPLES, Source
from schedlab_plugins.data.file import File

WTSDS = (
    "Problem Instance: 1\nProcess Times:\n4\n5\nWeights:\n0\n2\nDuedates:\n7\n8\n"
    "Setup Times:\n-1\t0\t1\n-1\t1\t2\n0\t1\t3\n1\t0\t4\nEnd Problem Specification\n"
)
DATASLACK = "0,1,2,0 0,4,5,0 0,7,8,8 0,9,9,9 0,6,3,0 0,3,3,0 0,1,2,0 0,0,3,0 0,4,0,0 0,0,0,0 ".replace(
    " ", "\r\n"
)
ORLIB = "4 5\n1 2\n7 8\n" * 124 + "6 3\n2 1\n9 5\n"


def fault_of(path, **settings):
    with pytest.raises(InputError) as caught:
        read(path, **settings)
    return str(caught.value)


def test_all_the_faults_come_in_one_message(tmp_path):
    rows = [
        "A,1,0,9",
        "A,2,0,9",
        "B,-1,0,9",
        "C,,0,9",
        "D,NaN,0,9",
        'E,"(3, 2, 4)",0,9',
        "F,1,8,5",
        "G,1e99,0,9",
        "H,1,0,9,5",
    ]
    (tmp_path / "jobs.csv").write_text("\n".join(["job,p,release,deadline", *rows]))
    message = fault_of(tmp_path)
    expected = {
        "row 3, column A (job)": "also in row 2",
        "row 4, column B (p)": "negative",
        "row 5, column B (p)": "missing",
        "row 6, column B (p)": "not a number",
        "row 7, column B (p)": "l ≤ m ≤ u",
        "row 8, column D (deadline)": "before the release",
        "row 9, column B (p)": "too large",
        "row 10, column E": "no header",
    }
    for place, fault in expected.items():
        assert any(f"jobs.csv, {place}" in line and fault in line for line in message.splitlines()), place
    assert "8 faults" in message


@pytest.mark.parametrize(
    ("jobs", "setups", "message"),
    [
        (
            "job,p\nA,1\nB,2\nC,3",
            "from,A,B,C\nA,,1,2\nB,1\nC,1,2,",
            "setups.csv, row 3, column D (C): the value is missing",
        ),
        (
            "job,p\nA,1\nB,2",
            "from,A,B\nA,,1,7\nB,1,",
            "setups.csv, row 2, column D: the row has a value under no header",
        ),
        ("job,p\nA,1\nB,2", "from,A,B\nA,,1", "no row for job B"),
        ("job,p\nA,1\nB,2", "from,A,B\nstrat,1,1\nA,,1\nB,1,", "'strat' is neither a job nor 'start'"),
        ("job,p,deterioration\n" + "".join(f"{j},1,1e12\n" for j in range(20)), None, "row 10, column C"),
        ("job,p (min),due (months)\nA,1,2", None, "use one unit"),
        ("job,p,duration\nA,1,2", None, "needs one column"),
        ("job,p:M1,p:M2\nA,,", None, "no machine can run"),
        ('job,p,note\nA,1,"6 inch\nB,2,x\nC,3,y\n', None, "row 2: a quotation mark is left open"),
        ("job,length\nA,1", None, "no column of processing times"),
        ("job,p\n", None, "no jobs"),
        ("", None, "is empty"),
        ("job,p\n" + "".join(f"{j},1\n" for j in range(limits.JOBS + 1)), None, "over the limit of 20,000"),
    ],
    ids=range(13),
)
def test_a_fault_is_named(tmp_path, jobs, setups, message):
    (tmp_path / "jobs.csv").write_text(jobs)
    if setups:
        (tmp_path / "setups.csv").write_text(setups)
    assert message in fault_of(tmp_path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    assert "over the limit of 100 MB" in fault_of(tmp_path / "big.csv")


def test_the_three_benchmark_formats(tmp_path):
    def model(text, **settings):
        (tmp_path / "a.txt").write_text(text, newline="")
        return read(tmp_path / "a.txt", **settings).mode

    for each in (model(WTSDS), model(DATASLACK)):
        assert (each.jobs, each.due_date.tolist()) == (("1", "2"), [7, 8])
        assert each.setup_time.tolist() == [[1, 2], [0, 3], [4, 0]]
    assert (model(DATASLACK).release_date.tolist(), model(DATASLACK).revenue.tolist()) == ([1, 2], [6, 3])
    assert (
        model(ORLIB, index=125).due_date.tolist()
        == model(ORLIB[-24:], index=2, jobs=2).due_date.tolist()
        == [9, 5]
    )
    with pytest.raises(InputError, match=r"data\.index from 1 to 125"):
        model(ORLIB)


@pytest.mark.parametrize("text", [WTSDS, DATASLACK, ORLIB], ids=["wtsds", "Dataslack", "OR-Library"])
@pytest.mark.parametrize("share", [0.4, 0.75, 0.81])
def test_a_truncated_benchmark_file_is_refused(tmp_path, text, share):
    (tmp_path / "a.txt").write_text(text[: int(share * len(text))], newline="")
    message = fault_of(tmp_path / "a.txt", index=1)
    assert "a.txt, row" in message and "truncated" in message


PIECES = [
    *[
        "",
        ",",
        ";",
        "\t",
        "\n",
        '"',
        "(",
        ")",
        "-",
        "/",
        ".",
        "0",
        "1",
        "1e400",
        "1/0",
        "nan",
        "²",
        "٣",
        ":",
        "%",
        " ",
        "\r",
    ],
    *[
        "job",
        "p",
        "due",
        "p:M1",
        "p_low",
        "deadline",
        "start",
        "2026-01-31",
        "31/02/2026",
        "(1,2,3)",
        "9" * 400,
        "\x00",
        "Total",
    ],
]


@settings(max_examples=400)
@given(st.data())
def test_a_damaged_case_gives_a_model_or_a_clear_error(data):
    case = data.draw(st.sampled_from(["textile", "setups6", "parallel10", "fuzzy_orders10", "hierarchy6"]))
    files = {path.name: path.read_text() for path in sorted((EXAMPLES / case).glob("*.csv"))}
    name, random = data.draw(st.sampled_from(sorted(files))), data.draw(st.randoms(use_true_random=True))
    for _ in range(random.randint(1, 4)):
        cut = random.randint(0, len(files[name]))
        files[name] = (
            files[name][:cut] + random.choice(PIECES) + files[name][cut + random.choice([0, 1, 3, 30, 900]) :]
        )
    with contextlib.suppress(InputError):
        instance = File(start="2026-01-01", time_unit="days").load(
            Source(case, {k: v.encode() for k, v in files.items()}, True)
        )
        assert build(instance, weighting=random.choice(["ahp", "topsis"]) if instance.tables else None).jobs


@settings(max_examples=400)
@given(
    st.one_of(
        st.binary(max_size=60),
        st.binary(max_size=30).map(lambda tail: b"PK\x03\x04" + tail),
        st.builds(
            lambda text, cut, pieces: (text[:cut] + "".join(pieces) + text[cut:]).encode(),
            st.sampled_from(["", "job,p,due\n", WTSDS, DATASLACK, ORLIB]),
            st.integers(0, 120),
            st.lists(st.sampled_from(PIECES), max_size=12),
        ),
    )
)
def test_any_bytes_give_a_model_or_a_clear_error(content):
    try:
        assert File(index=1).load(Source("any.csv", {"any.csv": content})).mode.jobs
    except InputError as error:
        assert str(error)
