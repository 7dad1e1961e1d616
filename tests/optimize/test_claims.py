"""What a crash claims where costs differ in size, and where dates, progress and lags meet."""

from dataclasses import replace

import pytest
from helpers import project

import cpmopt
from cpmopt.optimize.calendars import planner
from cpmopt.reports.describe.plans import plan_document
from cpmopt.reports.document import View

MONDAY = "2027-03-01"


@pytest.mark.parametrize("fractional", [False, True])
@pytest.mark.parametrize("fixed", [0, 1e9, 1e12])
def test_a_fixed_cost_does_not_change_the_plan(fixed, fractional):
    content = f"""id,duration,predecessors,calendar,crash_duration,normal_cost,cost_slope
A,6,,,1,{fixed},900
B,4,A,Mon-Sun,1,1000,100
"""
    plan = cpmopt.crash(project(content, start=MONDAY), overhead=200, fractional=fractional)
    # B saves three days at 100, and each is worth 200.
    assert plan.costs["crashing"] == pytest.approx(300)


@pytest.mark.parametrize("curvature", [0, 1])
@pytest.mark.parametrize("dear", [1e4, 1e7, 1e10, 1e12])
@pytest.mark.parametrize("count", [1, 3])
def test_prohibitive_costs_do_not_drown_small_ones(count, dear, curvature):
    content = """id,duration,predecessors,crash_duration,cost_slope,cost_curvature
A,10,,2,100,25
X0,10,A,2,120,10
"""
    for index in range(count):
        content += f"X{index + 1},10,X{index},2,{dear},{dear * curvature}\n"
    plan = cpmopt.crash(project(content), deadline=15 + 10 * count, fractional=True)
    # 100 + 50a = 120 + 20b with a + b = 5, so a = 12/7 and b = 23/7.
    assert plan.objective == pytest.approx(5230 / 7, rel=1e-6)
    assert plan.status == "optimal"


def test_the_extra_gap_is_a_share_of_the_extra_cost():
    content = "id,duration,crash_duration,normal_cost,cost_slope\nA,5,1,1000000,100\n"
    plan = cpmopt.crash(project(content), deadline=3)
    assert plan.extra_gap == 0

    unproven = replace(plan, status="feasible", bound=plan.objective - 50)
    assert unproven.extra_gap == 50 / 200
    assert replace(unproven, bound=0).extra_gap == 1
    status = dict(plan_document(unproven, View(), "", []).facts)["Status"]
    assert "25" in status
    assert status.endswith("of the extra cost")


def test_a_start_by_is_a_question():
    content = (
        "id,duration,predecessors,start_by,crash_duration,cost_slope\nA,5,,,4,10\nB,3,A,{},,\n"
    )
    assert cpmopt.crash(project(content.format(4))).objective == 10  # one day of A
    assert cpmopt.crash(project(content.format(2))).status == "infeasible"


@pytest.mark.parametrize("link", ["SS+50%", "FS-25%"])
def test_an_impossible_deadline_behind_a_percentage_lag(link):
    content = f"""id,duration,predecessors,calendar,crash_duration,cost_slope
A,4,,,2,10
B,4,A {link},Mon-Sat,3,10
"""
    # B takes 3 days, and starts on day 1 or on day 1.5 at the soonest.
    plan = cpmopt.crash(project(content, start=MONDAY), deadline=3.5, fractional=True)
    assert plan.status == "infeasible"


@pytest.mark.parametrize(("deadline", "days"), [(14, 10), (12, 8), (11.3, 8), (11.2, 7)])
def test_a_percentage_lag_from_started_work_keeps_days_whole(deadline, days):
    content = """id,duration,predecessors,actual_start,remaining_duration,crash_duration,cost_slope
A,10,,2027-03-01,8,,
B,10,A SS+33%,,,5,100
"""
    # B starts on day 3.3.
    plan = cpmopt.crash(project(content, start=MONDAY, data_date="2027-03-03"), deadline=deadline)
    assert plan.activities["B"].duration == days
    assert plan.status == "optimal"


def test_a_cut_that_gets_no_time_still_gives_a_plan(monkeypatch):
    monkeypatch.setattr(planner, "_exact", lambda *_, **__: None)
    monkeypatch.setattr("cpmopt.optimize.calendars.cut.model.ARCS_A_SECOND", 0)
    content = """id,duration,predecessors,calendar,crash_duration,cost_slope
A,2,,,1,900
B,3,A,Mon-Sun,1,100
"""
    plan = cpmopt.crash(project(content, start=MONDAY), deadline=4)
    assert plan.objective == 100  # one day of B
