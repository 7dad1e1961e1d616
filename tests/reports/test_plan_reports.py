"""What the report of a plan says of its crews, its limits and its price. The data is synthetic."""

from dataclasses import replace
from math import inf

import pytest

import cpmopt
from cpmopt.model.project import Limit
from cpmopt.reports.describe.durations import describe_crash, describe_crews
from cpmopt.reports.document import View
from cpmopt.results.plans import Change

HOUSE = """id,predecessors,duration,work,crew,max_crew,trade,crash_duration,cost_slope
A,,2,8,4,,Mason,,
B,A,5,10,2,3,Joiner,3,100
C,B,2,5,3,,Mason,,
D,,1,1,1,,Painter,,
"""


@pytest.fixture
def crashed(write):
    return cpmopt.crash(cpmopt.read(write(HOUSE)), deadline=7)


def test_idle_work_and_used_float(crashed):
    # Three masons wait for B's 3 days, and C has 6 man-days for 5. D's float falls from 8 to 6.
    assert (crashed.idle_work, crashed.float_used) == (10, 2)


def test_a_crash_leads_with_its_reason_and_its_peak(crashed):
    report = describe_crash(crashed, View())
    assert "because the deadline is 2 working days before the file's own finish" in report.lead
    assert report.lead.endswith("The peak on site is 5 people.")
    assert report.listings[0].title == "On site at one time"
    assert dict(report.facts)["Overtime"].startswith("1 man-day")  # 10 less 3 x 3


def test_the_price_of_limits_and_what_waits(crashed):
    waiting = Change("D", None, 1, 1, 1, 1, 0, delay=2, waits_for="Mason")
    plan = replace(
        crashed,
        changes=(*crashed.changes, waiting),
        limits=(Limit("Mason", 4, -inf, inf),),
        binding_limits=("Mason",),
        unlimited_objective=150,
        unlimited_duration=6,
    )
    report = describe_crash(plan, View())
    facts = dict(report.facts)
    assert report.lead.startswith("Shorten 1 activity and delay 1 activity to")
    assert facts["Limits that bind"] == "Mason"
    assert facts["The limits cost"].startswith("50 more and 1 working day more")
    assert "Waits for" in [field.title for field in report.listings[1].fields]


@pytest.mark.parametrize(
    ("cells", "reason"),
    [("12,2,", "too small for the work"), ("4,1,2", "outside the bounds"), ("6,1.5,", "parts of")],
)
def test_more_people_have_a_reason(write, cells, reason):
    path = write(f"id,predecessors,duration,work,crew,min_crew\nA,,4,{cells}\n")
    assert reason in describe_crews(cpmopt.crew(cpmopt.read(path)), View()).lead


def test_supervise_says_when_nothing_prices_time(write):
    project = cpmopt.read(write("id,predecessors,work,min_crew,supervision_rate\nA,,8,1,2\n"))
    assert "Nothing prices time" in cpmopt.supervise(project).notices[-1]
    assert "Nothing prices" not in " ".join(cpmopt.supervise(project, overhead=5).notices)


@pytest.fixture
def program_file(write, cli):
    text = "id,predecessors,duration,crew,trade\n1,,7,0.1,Labourer\n2,1,5,8,Mason\n"
    assert cli("schedule --start 2027-03-01 -o job.xml", write(text)).code == 0
    return "job.xml"


def test_a_programs_work_stays_near_its_duration(program_file):
    project = cpmopt.read(program_file)
    slow = cpmopt.crew(project, deadline=100)
    assert [(each.duration, each.crew) for each in slow.activities.values()] == [(7, 0.1), (10, 4)]
    assert (slow.objective, slow.normal_objective) == (4.1, 8.1)
    # Half of 5 days is 3 in whole days.
    assert cpmopt.crew(project, deadline=9).shortest_duration == 10


def test_a_given_bound_takes_the_place_of_twice_the_duration(write, cli, program_file):
    write("id,max_duration\n2,20\n", "bounds.csv")
    plan = cli("crew --deadline 100 --with bounds.csv --format json", program_file).json
    assert plan["objective"] == 2.1


def test_a_raised_crew_is_written_back(write, cli, program_file):
    write("id,crash_duration,cost_slope\n2,4,10\n", "prices.csv")
    assert cli("crash --deadline 11 --with prices.csv -o out.xml", program_file).code == 0
    usage = cli("resources --format json out.xml").json
    assert (usage["peak"]["Mason"], usage["work"]) == (10, 40.7)
