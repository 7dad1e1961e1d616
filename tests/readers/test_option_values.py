"""Options take what cells take."""

from datetime import date

import pytest
from helpers import CASES, project, scheduled

import cpmopt

WEEKS = CASES / "sheets/weeks.csv"
ONE = "id,duration,crash_duration,normal_cost,cost_slope\nA,10,5,20000,1000"


@pytest.mark.parametrize(
    ("deadline", "options", "days"),
    [
        ("2wks", {}, 10),
        ("2 weeks", {"workweek": "Mon-Sat"}, 12),
        ("1mo", {}, 20),
        ("12h", {}, 1.5),
        ("14 calendar days", {}, 10),
        ("1,5wk", {"decimal": "comma"}, 7.5),
        ("1.000", {"decimal": "comma"}, 1000),
    ],
)
def test_a_deadline_with_a_unit(deadline, options, days):
    assert scheduled(ONE, deadline=deadline, **options).deadline == days


@pytest.mark.parametrize(
    ("overhead", "daily"),
    [
        ("150/week", 30),
        ("2k per month", 100),
        ("£10/h", 80),
        ("50/calendar day", 70),
        ("0.5k", 500),
    ],
)
def test_a_rate_with_a_period(overhead, daily):
    assert cpmopt.crash(project(ONE), overhead=overhead).costs["overhead"] == 10 * daily


@pytest.mark.parametrize(
    ("budget", "options"),
    [
        ("+3k", {}),
        ("+3,000", {}),
        ("0.023M", {}),
        ("+3.000", {"decimal": "comma"}),
        (23000.125, {"decimal": "comma"}),
    ],
)
def test_a_budget_buys_three_days(budget, options):
    assert cpmopt.crash(project(ONE, **options), budget=budget).duration == 7


def test_cells_take_what_options_take():
    text = "id,duration,normal_cost,running_cost,start_after\nA,10,1.5k,100/week,1wk"
    activity = scheduled(text).activities["A"]
    assert (activity.cost, activity.start) == (1500 + 2 * 100, 5)


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"deadline": 45}, "bare deadline or rate is in days"),
        ({"overhead": 150}, "150/week"),
        ({"budget": "+3.000"}, "write +3000"),
    ],
)
def test_what_may_be_meant_otherwise_gets_a_notice(options, says):
    assert says in " ".join(cpmopt.crash(cpmopt.read(WEEKS), **options).notices)


def test_a_value_with_its_unit_gets_none():
    plan = cpmopt.crash(cpmopt.read(WEEKS), deadline="8wks", overhead="150/week")
    assert (plan.objective, "bare deadline" in " ".join(plan.notices)) == (1300 + 8 * 150, False)


def test_a_step_with_a_unit():
    points = cpmopt.curve(cpmopt.read(WEEKS), step="1wk").to_dict()["points"]
    assert [point["deadline"] for point in points] == [45, 40, 35, 30]


@pytest.mark.parametrize(
    ("options", "says"),
    [({"deadline": "6m"}, "minutes or months"), ({"overhead": "5/fortnight"}, "unknown unit")],
)
def test_what_cannot_be_read(options, says):
    with pytest.raises(cpmopt.InputError, match=says):
        cpmopt.crash(project(ONE), **options)


@pytest.mark.parametrize("place", ["England", "GB-ENG", "united kingdom", "UK-Scotland"])
def test_holidays_by_name(place):
    # 3 May 2027 is the early May bank holiday.
    result = scheduled("id,duration\nA,1", start="2027-05-03", holidays=place)
    assert result.finish_date.date() == date(2027, 5, 4)


def test_a_name_of_two_places():
    with pytest.raises(cpmopt.InputError, match="GE, US-GA"):
        project(ONE, start="2027-05-03", holidays="Georgia")


def test_a_scenario_and_a_gate_follow_the_decimal_mark(cli, write):
    write(ONE)
    write(
        'project = "project.csv"\ncommand = "crash"\ndecimal = "comma"\n[[scenarios]]\nname = "a"\n'
        'overhead = 1.125\nrequire = "objective <= 20.012"',
        "bid.toml",
    )
    (row,) = cli("batch bid.toml --jobs 1 --format json").json["scenarios"]
    assert (row["objective"], row["passed"]) == (20011.25, True)
