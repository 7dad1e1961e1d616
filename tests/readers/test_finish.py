"""Scheduling back from a finish, against a trial of every start."""

import json
import subprocess
from datetime import date, datetime, timedelta

import pytest

import cpmopt
from cpmopt.readers.build.project import build
from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.formats.load import load
from cpmopt.readers.settings import Setting
from tests.helpers import PROGRAM, problems, project, scheduled

CHAIN = "id,duration,predecessors\nA,3,\nB,2,A\n"
TYPED = (
    "id,duration,predecessors,start,finish\n"
    "A,3,,2026-12-28,2026-12-30\nB,2,A,2027-01-05,2027-01-06\nC,1,B,2027-01-07,2027-01-07\n"
)
CASES = {
    "calendars": (
        "id,duration,predecessors,calendar\nA,3,,Mon-Sat\nB,2ed,A,\nC,2,B FS+1,Sun-Thu\nM,0,C,\n",
        {},
    ),
    "nights": (CHAIN, {"workweek": "Mon-Fri 22:00-06:00"}),
    "holidays": (CHAIN, {"holidays": "England"}),
    "day number": ("id,duration,predecessors,start_after\nA,3,,\nB,2,A,6\n", {}),
    "date": ("id,duration,predecessors,start_after\nA,6,,\nB,2,A,2027-01-01\n", {}),
    "typed": (TYPED, {}),
    "typed and kept": (TYPED, {"starts": "keep"}),
    "progress": (
        "id,duration,predecessors,actual_start,remaining_duration\nA,9,,2026-12-21,3\nB,2,A,,\n",
        {"data_date": "2026-12-29"},
    ),
}


def dates(result):
    return result.start_date, result.finish_date


@pytest.mark.parametrize("case", CASES)
def test_the_start_is_the_latest_of_all_that_finish_in_time(case):
    table, options = CASES[case]
    days = [date(2026, 12, 14) + timedelta(days) for days in range(30)]
    every = [dates(scheduled(table, start=day, **options)) for day in days]
    night = timedelta(hours=6 if case == "nights" else 0)

    for finish in days[17:]:
        in_time = [
            each for each in every if (each[1] - night - timedelta(minutes=1)).date() <= finish
        ]
        if in_time:
            assert dates(scheduled(table, finish=finish, **options)) == max(in_time)
        else:
            assert "No start finishes by" in problems(table, finish=finish, **options)


def test_a_finish_with_a_time_gives_the_latest_minute():
    # Five days of eight hours before Wednesday 10:30.
    result = scheduled(CHAIN, finish="2027-03-10 10:30")
    assert dates(result) == (datetime(2027, 3, 3, 10, 30), datetime(2027, 3, 10, 10, 30))
    assert "the latest start is 2027-03-03 10:30" in " ".join(result.notices)


def test_holidays_are_those_of_the_years_before_the_finish():
    table = "id,duration\nA,800\n"
    found = scheduled(table, finish="2028-06-30", holidays="US")
    assert found.finish_date == datetime(2028, 6, 30, 17)
    assert dates(scheduled(table, start=found.start_date.date(), holidays="US")) == dates(found)


def test_what_cannot_be_done_is_said():
    held = "id,duration,predecessors,start_after\nA,1,,\nB,2,A,2027-04-05\n"
    assert "B hold the finish at 2027-04-06" in problems(held, finish="2027-03-31")
    assert "not both" in problems(CHAIN, start="2027-03-01", finish="2027-03-31")
    assert "--finish: 'soon'" in problems(CHAIN, finish="soon")
    with pytest.raises(cpmopt.InputError, match="without a duration for A"):
        project("id,work\nA,10\n", finish="2027-03-31")

    due = "id,duration,predecessors,finish_by\nA,1,,2027-03-01\nB,2,A,\n"
    assert "negative float on A" in " ".join(project(due, finish="2027-03-31").notices)

    fixed = "id,duration,constraint,constraint_date\nA,1,MSO,2027-03-01\nB,2,,\n"
    assert "put A before that start" in " ".join(project(fixed, finish="2027-03-31").notices)

    crews = project("id,duration,crew,trade\nA,1,1,Mason\nB,1,1,Mason\n", finish="2027-03-31")
    assert "misses the finish" in " ".join(cpmopt.level(crews, limit="Mason=1").notices)


def test_an_option_overrides_either_end_of_a_file(tmp_path):
    (tmp_path / "a.csv").write_text(CHAIN)
    file = tmp_path / "a.toml"
    for own in ("start = 2026-01-05", "finish = 2026-01-09"):
        file.write_text(f'activities = "a.csv"\n{own}\n')
        for options, day in (
            ({}, date(2026, 1, 5)),
            ({"start": "2027-03-01"}, date(2027, 3, 1)),
            ({"finish": "2027-03-14"}, date(2027, 3, 8)),
        ):
            assert cpmopt.schedule(cpmopt.read(file, **options)).start_date.date() == day


def test_a_scenario_overrides_either_end_that_it_inherits(tmp_path):
    (tmp_path / "a.csv").write_text(CHAIN)
    (tmp_path / "s.csv").write_text(
        "name,project,command,start,finish\ndefaults,a.csv,schedule,2026-01-05,\n"
        "own,,,,\nback,,,,2027-03-12\nswept,,,,2027-03-19|2027-03-26\n"
    )
    command = [*PROGRAM, "batch", "s.csv", "--format", "json", "--jobs", "1"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    finishes = [each["finish_date"][:10] for each in json.loads(done.stdout)["scenarios"]]
    assert finishes == ["2026-01-09", "2027-03-12", "2027-03-19", "2027-03-26"]


@pytest.mark.parametrize(
    ("constraint", "start"),
    [
        ("", datetime(2027, 3, 11, 8)),
        (7, datetime(2027, 3, 4, 8)),  # finish no later than the 5th
        (6, None),  # finish no earlier than the 19th, so the finish cannot be kept
    ],
)
def test_a_file_that_ms_project_scheduled_from_its_finish(tmp_path, constraint, start):
    day = 5 if constraint == 7 else 19
    (tmp_path / "a.xml").write_text(
        "<Project><Tasks><Task><UID>1</UID><ID>1</ID><Duration>PT16H0M0S</Duration>"
        f"<ConstraintType>{constraint}</ConstraintType>"
        f"<ConstraintDate>2027-03-{day:02}T17:00:00</ConstraintDate></Task></Tasks></Project>"
    )
    source = load(tmp_path / "a.xml", Hints())
    finish = Setting("2027-03-12T17:00", f"{source.activities.grid.label}, finish")
    result = cpmopt.schedule(build(source.with_settings({"finish": finish})))
    if start:
        assert result.start_date == start
    else:
        assert "No start finishes by" in " ".join(result.notices)
