"""Each way to write working hours gives the periods that a person would read from it."""

from itertools import takewhile

import pytest

from schedlab import InputError
from schedlab.tables.source import Source
from schedlab_plugins.data.file import File

DATED = {"start": "2026-03-02", "time_unit": "hours"}
JOBS = "job,p | A,1"
LUNCH = [(8, 12), (13, 17), (32, 36), (37, 41)]
MONDAY_AND_WEDNESDAY = [(8, 16), (56, 68)]
WEEK = [(8, 16), (32, 44)]


def worked(instance, until=168, machine=0):
    periods = instance.mode.calendars[machine].periods_from(0)
    return list(takewhile(lambda period: period[0] < until, periods))


@pytest.mark.parametrize(
    ("shifts", "periods"),
    [
        ("days,from,to,Lunch start,Lunch end | Mon-Tue,8:00,17:00,12:00,13:00", LUNCH),
        ("Tage;von;bis;Pausenbeginn;Pausenende | Mo-Di;8:00;17:00;12:00;13:00", LUNCH),
        ("days,from,to,break | Mon-Tue,8:00,17:00,12:00-13:00", LUNCH),
        ("days,from,to,break start,break (min) | Mon-Tue,8:00,17:00,12:00,60", LUNCH),
        ('days,hours | Mon-Tue,"08:00-12:00, 13:00-17:00"', LUNCH),
        (
            "days,from,to,Break 1 from,Break 1 to,Break 2 from,Break 2 to | Mon,22,6,23,0:00,2:00,3:00",
            [(22, 23), (24, 26), (27, 30)],
        ),
        ("days,from,to,break from,break to | Mon,8:00,16:00,, | Tue,8:00,20:00,-,- | Wed,closed,,,", WEEK),
        ("start,end,Mon,Tue,Wed | 8:00,16:00,x,, | 8:00,20:00,,X,", WEEK),
        ("von;bis;Mo;Di;Mi;Do | 8:00;16:00;1;0;0;0 | 8:00;20:00;nein;ja;nein;nein", WEEK),
        ("from,to,M,T,W,T,F,S,S | 8:00,16:00,Y,N,N,N,N,N,N | 8:00,20:00,N,Y,N,N,N,N,N", WEEK),
        ("machine,Pazartesi,Salı,Çarşamba | M1,08:00-16:00,08:00 – 20:00,kapalı", WEEK),
        ("machine,Mon,Tue,Wed-Sun | M1,08:00-16:00,08:00-20:00,off", WEEK),
        ("date,day,from,to | 2026-03-02,Mon,8:00,16:00 | 2026-03-04,Wed,8:00,20:00", MONDAY_AND_WEDNESDAY),
        (
            "from,to | 2026-03-02 08:00,2026-03-02 16:00 | 2026-03-04 08:00,2026-03-04 20:00",
            MONDAY_AND_WEDNESDAY,
        ),
        ("date,from,to | 20260302,8:00,16:00 | 20260304,8:00,20:00", MONDAY_AND_WEDNESDAY),
        ("date,from,to | 2026-03-02,22:00,06:00", [(22, 30)]),
        ("start date,end date,start time,end time | 2026-03-03,2026-03-04,8:00,9:00", [(32, 33), (56, 57)]),
        ("days,from,to,start date,end date | Tue,8:00,9:00,2020-01-01,9999-12-31", [(32, 33)]),
        ("days,from,to | Mon,8:00,16:00 | 2026-03-07,6:00,14:00", [(8, 16), (126, 134)]),
        ("days,from,to | Mon,8:00,16:00 | 2026-03-02,16:00,18:00", [(8, 18)]),
        (
            "days,from,to | Mon-Wed,8:00,16:00 | 2026-03-02,8:00,12:00 | 2026-03-03,closed,",
            [(8, 12), (56, 64)],
        ),
    ],
)
def test_a_weeks_hours(tables, shifts, periods):
    instance = tables(DATED, jobs=JOBS, shifts=shifts)
    assert worked(instance) == periods
    assert not [note for note in instance.reading.notes if "ignored" in note]


def test_a_shift_on_a_date_happens_once_and_a_list_of_dates_repeats_its_last_week(tables):
    extra = tables(DATED, jobs=JOBS, shifts="days,from,to | Mon,8:00,16:00 | 2026-03-07,6:00,14:00")
    assert worked(extra, 336)[2:] == [(176, 184)]
    dated = tables(DATED, jobs=JOBS, shifts="date,from,to | 2026-03-03,6:00,7:00 | 2026-03-11,8:00,9:00")
    assert worked(dated, 504) == [(30, 31), (224, 225), (392, 393)]
    assert "ends on 2026-03-11" in dated.reading.alerts[0]


def test_downtime_counts_on_a_dated_shift_and_a_holiday_doesnt(tables):
    settings = {"start": "2026-05-01", "time_unit": "hours", "holidays": "DE"}
    shifts, downtime = (
        "days,from,to | daily,6:00,7:00 | 2026-05-01,8:00,16:00",
        "from,duration (min) | 2026-05-01 10:00,60",
    )
    assert worked(tables(settings, jobs=JOBS, shifts=shifts, downtime=downtime), 24) == [(8, 10), (11, 16)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1254"])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize(
    "date", ["2026-03-{:02}", "{:02}.03.2026", "3/{}/2026", "{} März 2026", "{} MART 2026"]
)
def test_the_new_tables_read_alike_however_they_are_saved(encoding, separator, date):
    texts = {
        "orders": f"order,product,qty,due date\nA,çay,40,{date.format(25)}\nB,şeker,10,",
        "products": "product,rate (pcs/h)\nşeker,5\nçay,10",
        "shifts": f"date,from,to,break from,break to\n{date.format(3)},08:00,17:00,12:00,13:00",
    }
    files = {f"{name}.csv": text.replace(",", separator).encode(encoding) for name, text in texts.items()}
    instance = File(**DATED, due_time="17:00").load(Source("plan", files, folder=True))
    assert instance.mode.processing_time[:, 0].tolist() == [4, 2]
    assert instance.mode.due_date.tolist() == [23 * 24 + 17, float("inf")]
    assert worked(instance) == [(32, 36), (37, 41)]


@pytest.mark.parametrize(
    ("shifts", "message"),
    [
        ("from,to,Mon,Tue | 8:00,16:00,yes,maybe", "row 2, column D .*'maybe' must be yes, no, or hours"),
        ("days,from,to,break from,break to | Mon,8:00,16:00,12:00,", "row 2, column E .*missing"),
        ("days,from,to,break from,break | Mon,8:00,16:00,12:00,30", "row 2, column E .*30 hours"),
        ("date,from,to | 2026-02-30,8:00,16:00", "row 2, column A .*not a date"),
    ],
)
def test_a_faulty_cell_is_named(tables, shifts, message):
    with pytest.raises(InputError, match=message):
        tables(DATED, jobs=JOBS, shifts=shifts)


@pytest.mark.parametrize(("due_time", "first"), [(None, 24), ("00:00", 24), ("17:00", 41), ("end", 48)])
def test_due_time_moves_only_dates_without_a_time_of_day(tables, due_time, first):
    jobs = "job,p,due,deadline,release | A,1,2026-03-03,2026-03-03,2026-03-02 | B,1,2026-03-03 00:00,,"
    instance = tables(DATED | {"due_time": due_time}, jobs=jobs)
    assert (instance.mode.due_date.tolist(), instance.mode.deadline[0]) == ([first, 24], first)
    assert instance.mode.release_date.tolist() == [0, 0]
    assert ("data.due_time" in " ".join(instance.reading.notes)) == (due_time is None)


def test_a_time_that_yaml_made_a_number_is_refused(tables):
    with pytest.raises(InputError, match="in quotes"):
        tables({"due_time": 1020}, jobs=JOBS)
