from datetime import datetime

import pytest
from helpers import column, problems, scheduled, workbook
from hypothesis import given
from hypothesis import strategies as st

import cpmopt
from cpmopt.cpm.clock import Clock
from cpmopt.model.calendar import Calendar

SHIFTS = st.sampled_from([(), ((0, 3),), ((480, 482), (780, 783)), ((1438, 1440),)])


@given(
    st.lists(SHIFTS, min_size=7, max_size=7).filter(any),
    st.dictionaries(st.integers(-10, 20), SHIFTS),
)
def test_the_clock_agrees_with_a_list_of_minutes(week, exceptions):
    clock = Clock(Calendar("", tuple(week), 480, tuple(sorted(exceptions.items()))))
    minutes = [
        1440 * day + minute
        for day in range(-15, 30)
        for begin, end in exceptions.get(day, week[day % 7])
        for minute in range(begin, end)
    ]
    for position, minute in enumerate(minutes, clock.position(-15 * 1440)):
        assert clock.position(minute) == position
        assert (clock.start_at(position), clock.finish_at(position + 1)) == (minute, minute + 1)


@pytest.mark.parametrize(
    ("options", "finish"),
    [
        ({}, datetime(2026, 7, 7, 17)),
        ({"holidays": "US"}, datetime(2026, 7, 8, 17)),  # 4 July is kept on Friday the 3rd
        ({"holiday": "2026-06-30..2026-07-01"}, datetime(2026, 7, 9, 17)),
        ({"workweek": "Mon-Sun"}, datetime(2026, 7, 5, 17)),
        ({"workweek": "Sun-Thu 07:00-15:00"}, datetime(2026, 7, 7, 15)),
        ({"workweek": "Mon,Wed"}, datetime(2026, 7, 20, 17)),
    ],
)
def test_seven_days_from_29_june(options, finish):
    assert scheduled("id,duration\nA,7", start="2026-06-29", **options).finish_date == finish


def test_a_night_shift_belongs_to_the_day_it_begins():
    options = {"workweek": "Mon-Fri 22:00-06:00", "holiday": "2026-03-03"}
    result = scheduled("id,duration\nA,2", start="2026-03-02", **options)
    assert (result.start_date, result.finish_date) == (
        datetime(2026, 3, 2, 22),
        datetime(2026, 3, 5, 6),
    )


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"workweek": "Mon-Fry"}, "--workweek: 'Mon-Fry'"),
        ({"holiday": "2026-03-03"}, "--start"),
        ({"holidays": "US-XX", "start": "2026-03-02"}, "no region of US"),
        ({"start": "2026-02-30"}, "--start: '2026-02-30'"),
    ],
)
def test_bad_calendars(options, says):
    assert says in problems("id,duration\nA,7", **options)


# A ends on Tuesday the 3rd. The lag of 4 on the seven-day calendar ends on Saturday the 7th.
# B works Sunday the 8th as an extra day, has Monday off, and works Tuesday: ten hours a day.
STARTS = [datetime(2026, 3, 2, 8), datetime(2026, 3, 8, 7)]
FINISH = datetime(2026, 3, 10, 17)


def test_a_project_file_holds_settings_calendars_and_links(write):
    write("id,duration,calendar\nA,2,\nB,2,Long")
    name = write(
        'activities = "project.csv"\nstart = 2026-03-02\n'
        '[calendars.Long]\nshifts = "07:00-17:00"\nholidays = [2026-03-09]\n'
        "workdays = [2026-03-08]\n"
        '[[links]]\npredecessor = "A"\nsuccessor = "B"\nlag = 4\ncalendar = "Mon-Sun"\n',
        "job.toml",
    )
    result = cpmopt.schedule(cpmopt.read(name))
    assert (column(result, "start_date"), result.finish_date) == (STARTS, FINISH)
    assert cpmopt.schedule(cpmopt.read(name, start="2026-04-06")).start_date.month == 4


def test_a_workbook_holds_the_same(tmp_path):
    path = workbook(
        tmp_path / "job.xlsx",
        Activities=[["id", "duration", "calendar"], ["A", 2], ["B", 2, "Long"]],
        Settings=[["start", datetime(2026, 3, 2)]],
        Calendars=[
            ["name", "shifts", "holidays", "workdays"],
            ["Long", "07:00-17:00", datetime(2026, 3, 9)],
            ["Long", None, None, "2026-03-08"],
        ],
        Links=[["predecessor", "successor", "lag", "calendar"], ["A", "B", 4, "Mon-Sun"]],
    )
    result = cpmopt.schedule(cpmopt.read(path))
    assert (column(result, "start_date"), result.finish_date) == (STARTS, FINISH)


def test_a_misspelt_setting_is_refused(write):
    write("id,duration\nA,2")
    with pytest.raises(cpmopt.InputError, match="Did you mean 'deadline'"):
        cpmopt.read(write('activities = "project.csv"\ndedline = 3', "job.toml"))
