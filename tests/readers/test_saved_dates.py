"""A table's own starts and finishes as a checksum. 1 March 2027 is a Monday."""

from datetime import date, datetime

import pytest
from helpers import CASES, SAMPLES, column, problems, project, scheduled

import cpmopt

HEAD = "id,duration,predecessors,start,finish\n"
TYPED = (
    HEAD + "A,2,,2027-03-01,2027-03-02\nB,3,A,2027-03-15,2027-03-17\nC,1,B,2027-03-18,2027-03-18"
)


def says(result, text):
    return any(text in notice for notice in result.notices)


@pytest.mark.parametrize(
    ("options", "days", "differing"),
    [
        ({}, 14, 0),
        ({"start": "2027-03-01"}, 14, 0),
        ({"starts": "ignore"}, 6, 2),
        ({"start": "2027-02-22"}, 6, 3),
        ({"start": "2027-02-22", "starts": "keep"}, 19, 0),
    ],
)
def test_a_typed_start(options, days, differing):
    result = scheduled(TYPED, **options)
    assert (result.duration, result.compared, result.differing) == (days, 3, differing)


def test_an_edited_duration_pins_nothing_and_both_finishes_are_given():
    result = cpmopt.schedule(cpmopt.read(CASES / "sheets/stale_dates.csv"), compare=True)
    assert result.duration == 1 + 3
    assert says(result, "own finish is 2027-03-05, but this schedule's is 2027-03-04")
    assert says(result, "line 2 (A)")
    assert [(each.id, each.field) for each in result.differences] == [
        ("A", "finish_date"),
        ("B", "start_date"),
        ("B", "finish_date"),
    ]


def test_what_a_scenario_changes_is_not_taken_for_typed(cli, write):
    write(HEAD + "A,7,,2027-03-01,2027-03-07\nB,3,A,2027-03-08,2027-03-10")
    write(
        "name,project,command,drop_link,scale\napart,project.csv,schedule,A > B,\n"
        "slow,project.csv,schedule,,all.duration=2",
        "bids.csv",
    )
    rows = cli("batch bids.csv --jobs 1 --format json").json["scenarios"]
    assert [row["finish_date"][:10] for row in rows] == ["2027-03-07", "2027-03-20"]


def test_starts_alone_hold_nothing_unless_asked():
    text = "id,duration,start\nA,2,2027-03-01\nB,3,2027-03-15"
    assert says(scheduled(text), "--starts keep")
    assert (scheduled(text).duration, scheduled(text, starts="keep").duration) == (3, 13)


@pytest.mark.parametrize(
    ("rows", "week", "last_day"),
    [
        ("A,10,,2027-03-01,2027-03-10\nB,4,A,2027-03-11,2027-03-14", "Mon-Sun", 14),
        ("A,10,,2027-03-01,2027-03-11\nB,4,A,2027-03-11,2027-03-15", "Mon-Sun", 14),
        ("A,8,,2027-03-01,2027-03-09\nB,6,A,2027-03-10,2027-03-16", "Mon-Sat", 16),
        ("A,5,,2027-03-07,2027-03-11\nB,2,A,2027-03-14,2027-03-15", "Sun-Thu", 15),
    ],
    ids=["seven days", "finish on the day after", "six days", "from Sunday"],
)
def test_the_week_follows_from_the_dates(rows, week, last_day):
    result = scheduled(HEAD + rows)
    assert (result.finish_date.date(), result.differing) == (date(2027, 3, last_day), 0)
    assert says(result, week)
    assert not says(scheduled(HEAD + rows, workweek="Mon-Fri"), week)


def test_a_later_working_day_does_not_spill_into_the_next():
    result = scheduled(HEAD + "A,2,,2027-03-01 09:00,2027-03-02 19:00")
    assert (result.finish_date, result.differing) == (datetime(2027, 3, 2, 19), 0)


def test_the_durations_settle_the_order_of_day_and_month():
    assert scheduled(HEAD + "A,3,,01/03/2027,03/03/2027").start_date.month == 3


def test_a_manual_task_stays_even_against_its_links():
    text = "id,Task Mode,duration,predecessors,start,finish\n"
    text += (
        "1,Auto Scheduled,5,,2027-03-01,2027-03-05\n2,Manually Scheduled,4,1,2027-03-03,2027-03-08"
    )
    assert column(scheduled(text), "start") == [0, 2]


@pytest.mark.parametrize("day", ["2027-03-05", "2027-03-08"])
def test_a_milestone_on_either_side_of_a_weekend(day):
    rows = f"A,5,,2027-03-01,2027-03-05\nM,0,A,{day},{day}\nB,1,M,2027-03-08,2027-03-08"
    result = scheduled(HEAD + rows)
    assert (result.duration, result.differing, says(result, "--starts")) == (6, 0, False)


@pytest.mark.parametrize(
    ("rows", "durations"),
    [
        ("A,,2027-03-04,2027-03-08\nB,A,2027-03-09,2027-03-09", [3, 1]),
        ("A,,2027-03-04,2027-03-08\nB,A,2027-03-08,2027-03-10", [2, 2]),
        ("A,,2027-03-04,2027-03-07\nB,A,2027-03-08,2027-03-13", [4, 6]),
    ],
)
def test_only_starts_and_finishes(rows, durations):
    assert column(scheduled("id,predecessors,start,end\n" + rows), "duration") == durations


def test_a_finish_before_its_start():
    assert "before the start" in problems("id,start,end\nA,2027-03-04,2027-03-02")


@pytest.mark.parametrize(
    "written",
    [
        "01 March 2027 2:00 CH",
        "lun 01/03/27 2:00 p. m.",
        "1 de marzo de 2027 14:00",
        "Mo 01.03.27 14:00",
        "1 марта 2027 г. 14:00",
        "2027年3月1日 下午 2:00",
        "2027. 3. 1. 오후 2:00",
        "1 Mart 2027 2:00 ÖS",
    ],
)
def test_dates_in_other_languages(written):
    result = scheduled(f"id,duration,start_after\nA,1,{written}", date_order="dmy")
    assert result.start_date == datetime(2027, 3, 1, 14)


def test_the_head_of_every_report_says_how_many_agree(cli, write):
    write(TYPED)
    assert "3 of 3 activities agree" in cli("schedule project.csv").out
    assert "3 of 3 activities agree" in cli("crash project.csv --overhead 1").out


def test_a_saved_plan_keeps_typed_starts_and_is_not_compared(cli, write):
    assert cli(f"schedule {write(TYPED)} -o plan.csv").code == 0
    again = cpmopt.schedule(cpmopt.read("plan.csv"))
    assert (again.duration, again.compared) == (14, None)


def test_a_table_without_dates_is_not_compared():
    assert cpmopt.schedule(project((SAMPLES / "house.csv").read_text())).compared is None


def test_another_week_makes_no_start_look_typed():
    text = HEAD + "A,5,,2027-03-01,2027-03-05\nB,7,A,2027-03-08,2027-03-16"
    assert scheduled(text, workweek="Mon-Sat").finish_date.date() == date(2027, 3, 13)


def test_a_start_milestone_stays_at_the_start():
    rows = "M,0,,2027-03-01,2027-03-01\nA,2,,2027-03-01,2027-03-02\nB,1,M;A,2027-03-03,2027-03-03"
    assert column(scheduled(HEAD + rows), "start") == [0, 0, 2]


def test_the_dates_show_that_durations_are_weeks():
    rows = "A,1,,2027-03-01,2027-03-05\nB,2,A,2027-03-08,2027-03-19\nC,1,B,2027-03-22,2027-03-26"
    assert scheduled(HEAD + rows).duration == 20


def test_a_saved_csv_keeps_the_week_that_was_inferred(cli, write):
    write(HEAD + "A,10,,2027-03-01,2027-03-10")
    assert cli("schedule project.csv -o plan.csv").code == 0
    assert cpmopt.schedule(cpmopt.read("plan.csv")).finish_date.date() == date(2027, 3, 10)


def test_a_start_that_is_a_year_out_is_named_and_not_used():
    result = scheduled(TYPED.replace("2027-03-15", "2026-03-15"), starts="ignore")
    assert (result.start_date.date(), says(result, "a year too far")) == (date(2027, 3, 1), True)
