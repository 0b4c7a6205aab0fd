"""Families, machines, shifts, downtime and holidays."""

import math
import re

import numpy as np
import pytest

from schedlab import Calendar, InputError, read

MONDAY = {"start": "2026-03-02", "time_unit": "hours"}
JOBS = "job,p,family | A,4,red | B,6,blue | C,2,red"
TWO = "machine | M1 | M2"


def test_a_whole_plant():
    model = read("example:plant_a", **MONDAY).mode
    assert (model.machines, model.speed, model.initial_family) == (
        ("Jet1", "Jet2"),
        (2, 1),
        ("navy", "white"),
    )
    assert model.processing_time[:3].tolist() == [[math.inf, 2], [3, math.inf], [2, 4]]
    assert model.fixed_start[1] == 108 and model.is_fixed.sum() == 1
    assert [model.setup_between(k, 1, 2) for k in (0, 1)] == [4, 3]  # white to red
    assert model.calendars == (
        Calendar([(24 * day + 6, 24 * day + 22) for day in range(5)], [(89, 92)], 80),
        Calendar([(24 * day + 22, 24 * day + 30) for day in range(5)], [], 72),
    )


@pytest.mark.parametrize(
    "setups",
    [
        ",red,blue | start,1,2 | red,,3 | blue,5,0.5",
        "to\\from,Blue,start,RED | Blue,0.5,2,3 | RED,5,1,-",
        "Changeovers in minutes | ,red,blue | start,60,120 | red,0,180 | blue,300,30 | Total,360,330",
        "from,to,setup_time | start,red,1 | start,blue,2 | red,blue,3 | blue,red,5 | blue,blue,0:30",
        "Von;Nach;Rüstzeit (min) | start;red;60 | start;blue;120 | *;*;180 | blue;red;300 | blue;blue;30",
        "FromSKU,ToSKU,Time,Unit | start,red,1,h | start,blue,2,h | red,blue,3,h | blue,red,5,h | "
        "blue,blue,30,min",
    ],
)
def test_changeovers_by_family_in_any_form(tables, setups):
    model = tables(MONDAY, jobs=JOBS, setups=setups).mode
    assert model.changeover_time.tolist() == [[[1, 2], [0, 3], [5, 0.5]]]


def test_a_machines_own_matrix_comes_before_the_common_one(tables):
    own = {"setups": ",red,blue | red,,1 | blue,2,", "setups@M2": ",red,blue | red,,7 | blue,,"}
    model = tables(jobs=JOBS, machines=TWO, **own).mode
    assert model.changeover_time[:, 1:].tolist() == [[[0, 1], [2, 0]], [[0, 7], [2, 0]]]


def test_only_changeovers_that_can_occur_are_needed(tables):
    jobs = "job,p,family,machine | A,4,red,M1 | B,6,blue,M1 M2 | C,2,green,M2"
    setups = "machine,from,to,time | M1,red,blue,1 | M1,blue,red,2 | M2,blue,green,3 | M2,green,blue,4"
    model = tables(jobs=jobs, setups=setups).mode
    assert (model.setup_between(0, 1, 0), model.setup_between(1, 2, 1)) == (2, 4)


def test_what_a_machine_ran_last_may_be_no_job_of_today(tables):
    setups = ",A,B | A,,1 | B,2, | old,8,9"
    model = tables(jobs="job,p | A,1 | B,2", setups=setups, machines="machine,initial_family | M,old").mode
    assert [model.setup_between(0, -1, job) for job in (0, 1)] == [8, 9]


def test_triangular_changeovers_and_own_setups(tables):
    jobs = "job,p,family,setup_time | A,4,red,1;2;4 | B,6,blue,"
    instance = tables(jobs=jobs, setups=",red,blue | red,,3 | blue,4;5;9,")
    assert [model.setup_between(0, 1, 0) for model in (instance.lower, instance.mode, instance.upper)] == [
        5,
        7,
        13,
    ]


def test_families_stay_families(tables):
    jobs = " | ".join(["job,p,family", *(f"J{j},1,F{j % 3}" for j in range(3500))])
    model = tables(jobs=jobs, setups="from,to,time | *,*,2").mode
    assert model.changeover_time.shape == (1, 4, 3) and model.setup_time is None


def test_a_time_per_machine_is_taken_as_it_is(tables):
    model = tables(jobs="job,p:B,p:A | J,4,6", machines="machine,speed | A,2 | B,4").mode
    assert (model.machines, model.processing_time.tolist(), model.speed) == (("A", "B"), [[6, 4]], ())


@pytest.mark.parametrize(
    "row", ["Sat-Mon,22:00,06:00", "Sa-Mo,22,6", '"Cmt, Paz, Pzt",10 pm,6am', "samedi à lundi,22h00,0600"]
)
def test_shifts_count_from_the_start_whatever_its_day(tables, row):
    sunday = {"start": "2026-03-01T02:00", "time_unit": "hours"}
    calendar = tables(sunday, jobs=JOBS, shifts=f"days,from,to | {row}").mode.calendars[0]
    periods = calendar.periods_from(0)
    assert [next(periods) for _ in range(4)] == [(0, 4), (20, 28), (44, 52), (164, 172)]


@pytest.mark.parametrize(
    "downtime",
    [
        "from,to | 2026-03-03 22:00,2026-03-04 02:00",
        "from,to | 46,50",
        "date,from,to,reason | 3 March 2026,22:00,02:00,oil",
        "start date,start time,end date,end time | 2026-03-03,22:00,2026-03-04,02:00",
    ],
)
def test_downtime_in_any_form(tables, downtime):
    assert tables(MONDAY, jobs=JOBS, downtime=downtime).mode.calendars[0].downtime == ((46, 50),)


def test_a_holiday_removes_the_shifts_that_begin_on_it(tables):
    eve = {"start": "2026-04-22", "time_unit": "hours", "holidays": "TR"}  # 23 April is a holiday
    nights = tables(eve, jobs=JOBS, shifts="days,from,to | daily,22:00,06:00").mode.calendars[0]
    assert nights.first_periods[:3] == [(0, 6), (22, 30), (70, 78)]
    always = tables(eve, jobs=JOBS).mode.calendars[0]
    assert always.downtime[0] == (24, 48) and always.downtime[-1][0] > 2.9 * 365 * 24


def test_a_subdivision_has_its_own_holidays(tables):
    def first_closed_day(region):
        settings = {"start": "2026-01-02", "time_unit": "days", "holidays": region}
        return tables(settings, jobs=JOBS).mode.calendars[0].downtime[0][0]

    assert (first_closed_day("DE-BY"), first_closed_day("DE")) == (4, 91)  # Epiphany; Good Friday


def test_a_country_without_holidays_gets_a_warning(tables):
    suspended = {"start": "2023-01-02", "time_unit": "days", "holidays": "UA"}  # under martial law
    assert "no public holidays of UA" in tables(suspended, jobs=JOBS).reading.alerts[0]


def test_a_machine_column_that_repeats_one_name_changes_nothing(tables):
    named = tables(jobs="job,p,machine | A,1,Lathe | B,2,Lathe")
    assert named.fingerprint == tables(jobs="job,p | A,1 | B,2").fingerprint
    assert np.isfinite(named.mode.processing_time).all()


@pytest.mark.parametrize(
    ("settings", "texts", "message"),
    [
        ({}, {"setups": ",red,green | red,,1 | green,1,"}, "no changeover for the family 'blue'"),
        ({}, {"setups": "from,to,time | red,blue,1 | blue,blue,0 | red,red,0"}, "from 'blue' to 'red'"),
        ({}, {"setups": "from,to,time | red,blue,1 | blue,red,1 | red,blue,2"}, "also in row 2"),
        ({}, {"setups": ",x,y | x,,1 | y,1,"}, "neither the jobs"),
        ({}, {"machines": TWO, "setups@M1": ",red,blue | red,,1 | blue,1,"}, "no changeovers on M2"),
        ({}, {"machines": TWO, "setups@M3": ",red,blue | red,,1 | blue,1,"}, "'M3' is not listed"),
        (
            {},
            {"machines": TWO, "jobs": "job,p,machine | A,1,M3"},
            "row 2, column C (machine): the machine 'M3'",
        ),
        ({}, {"machines": TWO, "jobs": "job,p,fixed_start | A,1,5"}, "needs its one machine"),
        ({}, {"machines": "machine,speed | M1,0"}, "a speed is one number above 0"),
        ({}, {"shifts": "days,from,to | Mon,6,14"}, "Shifts need data.start"),
        (MONDAY, {"shifts": "days,from,to | Moon,6,14"}, "'Moon' names no days"),
        (MONDAY, {"shifts": "days,from | Mon,6"}, "needs a column 'to'"),
        ({}, {"downtime": "from,to | 5,3"}, "must end after it begins"),
        ({}, {"downtime": "machine,from,to | M2,3,5"}, "no machines are listed"),
        ({"holidays": "TR"}, {}, "data.holidays needs data.start"),
        (MONDAY | {"holidays": "DE-XX"}, {}, "no subdivision 'XX'"),
        (MONDAY | {"holidays": "Narnia"}, {}, "not a known country"),
    ],
)
def test_an_impossible_plant_names_its_cause(tables, settings, texts, message):
    with pytest.raises(InputError, match=re.escape(message)):
        tables(settings, **{"jobs": JOBS} | texts)


def test_a_time_per_family_is_for_a_change_to_it_and_for_the_start(tables):
    model = tables(jobs=JOBS, setups="family,setup time | red,1 | blue,2").mode
    assert model.changeover_time.tolist() == [[[1, 2], [0, 2], [1, 0]]]


def test_a_table_that_only_shares_a_name_is_ignored_with_a_note(tables):
    instance = tables(jobs=JOBS, shifts="operator,phone | Ada,12")
    assert instance.fingerprint == tables(jobs=JOBS).fingerprint
    assert "shifts.csv is ignored" in instance.reading.notes[0]
