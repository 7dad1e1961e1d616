"""Several calendars: work of no duration, percentage lags, and what is said of a plan."""

from dataclasses import replace
from itertools import product

import pytest
from helpers import CASES, project

import cpmopt
from cpmopt.optimize.calendars import lookup_model

MONDAY = "2027-03-01"
HEAD = "id,duration,calendar,crash_duration,cost_slope,predecessors"


def every_day(folder, text, rules):
    settings = f'activities="a.csv"\nstart={MONDAY}\nworkweek="Mon-Sun"\nrules="{rules}"'
    (folder / "a.csv").write_text(text)
    (folder / "a.toml").write_text(settings)
    return cpmopt.read(folder / "a.toml")


@pytest.fixture(params=["exact", "cut"])
def _either_method(request, monkeypatch):
    if request.param == "cut":
        monkeypatch.setattr(lookup_model, "MOST_ENTRIES", 0)


@pytest.mark.usefixtures("_either_method")
@pytest.mark.parametrize(("deadline", "cost"), [(8, 0), (7, 100), (6, 200)])
def test_work_that_may_vanish_keeps_the_dates_of_work(tmp_path, deadline, cost):
    # As work, A meets its Sunday date on Friday, day 5. Only B can then save time.
    text = f"{HEAD},finish_after\nA,2,Mon-Fri,0,10,,2027-03-07 12:00\nB,3,Mon-Sun,1,100,A,"
    plan = cpmopt.crash(every_day(tmp_path, text, "p6"), deadline=deadline)
    assert (plan.status, plan.objective) == ("optimal", cost)


@pytest.mark.usefixtures("_either_method")
def test_a_milestone_does_not_wait_for_monday(tmp_path):
    # B may finish on Saturday, day 6, only if it takes no time, which costs 2 x 10.
    read = every_day(tmp_path, f"{HEAD}\nA,5,Mon-Sun,,,\nB,2,Mon-Fri,0,10,A FF+1", "msproject")
    for plan in cpmopt.crash(read, deadline=6), cpmopt.crash(read, budget="+100"):
        assert (plan.objective, plan.duration, plan.shortest_duration) == (20, 6, 6)
    last = cpmopt.curve(read).points[-1]
    assert (last.deadline, last.value) == (6, 20)


@pytest.mark.parametrize(
    "rows",
    [
        "A,4,Mon-Fri,1,0,,\nB,2,Mon-Sat,1,10,,2027-03-01",  # A is free to shorten
        "A,4,Mon-Fri,1,10,,2027-03-01\nB,1,Mon-Sat,,,,",  # A's own date has bought the days
    ],
)
def test_no_weekend_is_credited_in_a_job_of_four_days(rows):
    points = cpmopt.curve(project(f"{HEAD},finish_by\n{rows}", start=MONDAY)).points
    assert [point.free for point in points] == [False] * 4


def test_a_fractional_plan_is_no_dearer_than_a_whole_one():
    # Two days off A let B work from Wednesday to Saturday.
    read = project(f"{HEAD}\nA,4,Mon-Fri,1,10,\nB,4,Mon-Sat,1,50,A SS+100%", start=MONDAY)
    assert cpmopt.crash(read, deadline=5).objective == 20
    assert cpmopt.crash(read, deadline=5, fractional=True).objective <= 20


@pytest.mark.parametrize(("date", "is_named"), [("", False), ("2027-03-03", True)])
def test_only_the_files_own_start_after_is_an_obstacle(tmp_path, date, is_named):
    text = f"{HEAD},start_after\nD,1,Mon-Sun,0,8,,\nE,4,Mon-Fri,,,D SF-1,{date}"
    (obstacle,) = cpmopt.crash(every_day(tmp_path, text, "msproject"), deadline=2).obstacles
    assert ("start_after" in obstacle.limit) == is_named


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("vanishing_held", {"A": [0, 1], "D": [4, 5], "E": [0, 1, 2], "F": [0, 1, 2]}),
        ("vanishing_dated", {"B": [0, 1], "C": [2, 3, 4]}),
    ],
)
def test_the_shortest_duration_is_the_least_of_every_schedule(name, days):
    read = cpmopt.read(CASES / f"crash/{name}.toml")
    choices = [
        [each._replace(duration=count * each.calendar.day_minutes) for count in days[each.id]]
        if each.id in days
        else [each]
        for each in read.activities
    ]
    plans = (replace(read, activities=list(each)) for each in product(*choices))
    least = min(cpmopt.schedule(plan).duration for plan in plans)
    assert cpmopt.crash(read, deadline=100).shortest_duration == pytest.approx(least)
