"""Dates and floats where constraints, calendars, summaries and progress combine."""

import pytest
from helpers import column, project, scheduled

import cpmopt

MONDAY = "2027-03-01"
TYPED = "id,duration,predecessors,calendar,constraint,constraint_date\n"


def stamp(moment):
    return moment.strftime("%a %d %H:%M")


@pytest.mark.parametrize(
    ("calendar", "kind", "day", "start", "finish"),
    [
        ("Mon-Sat", "mandatory start", 6, "Sat 06 08:00", "Sat 06 17:00"),
        ("Mon-Fri 06:00-14:00", "mandatory start", 3, "Wed 03 06:00", "Wed 03 14:00"),
        ("Mon-Fri 06:00-14:00", "mandatory finish", 3, "Wed 03 06:00", "Wed 03 14:00"),
        ("Mon-Fri", "mandatory start", 6, "Mon 08 08:00", "Mon 08 17:00"),
        # A night shift belongs to the day on which it begins.
        ("Mon-Fri 22:00-06:00", "mandatory start", 3, "Wed 03 22:00", "Thu 04 06:00"),
        ("Mon-Fri 22:00-06:00", "start on or after", 17, "Wed 17 22:00", "Thu 18 06:00"),
        ("Mon-Fri 22:00-06:00", "finish on or after", 17, "Wed 17 22:00", "Thu 18 06:00"),
        # Friday would be before the date.
        ("Mon-Fri", "finish on or after", 20, "Mon 22 08:00", "Mon 22 17:00"),
    ],
)
def test_a_date_is_read_on_the_activitys_own_calendar(calendar, kind, day, start, finish):
    text = f"{TYPED}A,8\nPour,1,A,{calendar},{kind},2027-03-{day:02}"
    pour = scheduled(text, start=MONDAY).activities["Pour"]
    assert (stamp(pour.start_date), stamp(pour.finish_date)) == (start, finish)


@pytest.mark.parametrize(("week", "days", "cost"), [("Mon-Sat", 6, 1500), ("Mon-Fri", 6, 2000)])
def test_a_start_by_saturday_is_not_met_on_monday(week, days, cost):
    # The pour starts on Saturday after 5 days, or on Friday after 4. A day costs 500.
    text = "id,duration,predecessors,calendar,start_by,crash_duration,normal_cost,cost_slope\n"
    text += f"Z,1\nA,{days},,{week},,4,1000,500\nPour,1,A,{week},2027-03-06"
    assert cpmopt.crash(project(text, start=MONDAY), deadline=20).objective == cost


OUTLINED = "id,duration,parent,predecessors,constraint,constraint_date,actual_start,actual_finish\n"


@pytest.mark.parametrize("last", ["mandatory start,2027-03-02", ",,2027-03-01,2027-03-01"])
def test_a_link_from_a_summary_waits_for_every_member(last):
    text = f"{OUTLINED}S\nA,10,S\nB,1,S,A,{last}\nN,1,,S"
    result = cpmopt.schedule(project(text, "p.csv", start=MONDAY, data_date=MONDAY))
    assert result.activities["N"].start >= 10


def test_a_link_to_a_summary_holds_the_members_behind_a_mandatory_one():
    text = f"{OUTLINED}X,10\nS,,,X\nA,1,S,,mandatory start,2027-03-02\nB,1,S,A"
    assert scheduled(text, start=MONDAY).activities["B"].start == 10


@pytest.mark.parametrize(("header", "finish"), [("finish_by", 5), ("start_by", 7)])
def test_as_late_as_possible_keeps_its_own_date(header, finish):
    text = f"id,duration,{header},constraint\nMain,10\nOrder,2,5,as late as possible"
    assert scheduled(text).activities["Order"].finish == finish


@pytest.mark.parametrize(("days", "spare"), [(5, 2), (6, 1), (7, 0)])
def test_seven_day_work_may_use_the_weekend_before_a_finish_milestone(days, spare):
    text = "id,duration,predecessors,calendar,activity_type\n"
    text += f"Cure,{days},,Mon-Sun\nCured,0,Cure,,finish milestone\nStrip,1,Cured"
    assert column(scheduled(text, start=MONDAY), "total_float") == [spare, 0, 0]


def test_a_missed_deadline_gives_no_independent_float():
    result = scheduled("id,duration,predecessors\nA,5\nB,5,A", deadline=4)
    assert column(result, "independent_float") == [0, 0]


def test_finished_work_has_no_float_to_count():
    # B takes days 2 to 5 of 25.
    text = f"{OUTLINED}S\nA,2,S,,,,2027-03-01,2027-03-02\nB,3,S,A"
    result = scheduled(text, deadline=25, data_date="2027-03-03")
    assert result.least_float == 20
    assert result.to_dict()["summaries"][0]["total_float"] == 20


def test_started_work_keeps_its_share_of_each_option():
    # Half is left, so the quick way takes 5 days, and costs half of its extra 500.
    text = "id,duration,actual_start,remaining_duration,duration_1,cost_1,duration_2,cost_2\n"
    text += "A,20,2027-03-01,10,20,1000,10,1500"
    started = project(text, start=MONDAY, data_date="2027-03-15")
    assert cpmopt.crash(started, deadline=20).objective == 1000
    plan = cpmopt.crash(started, deadline=19)
    assert (plan.duration, plan.objective) == (15, 1250)


def test_a_summary_costs_what_the_plan_pays_for_its_members():
    text = "id,parent,duration,work,crew,supervision_rate,normal_cost\nS\nA,S,12,48,4,4,100"
    plan = cpmopt.supervise(project(text), overhead=800)
    assert plan.to_dict()["summaries"][0]["cost"] == plan.activities["A"].cost == 4 * 48 * 4**2


def test_a_percentage_behind_started_work_is_of_all_of_it():
    # A ends on day 5, and all of its 5 days follow as the lag.
    text = "id,duration,predecessors,actual_start\nA,5,,2027-03-01\nB,1,A FS+100%"
    assert scheduled(text, data_date="2027-03-05").activities["B"].start == 10


def test_a_mandatory_finish_behind_an_elapsed_lag_is_at_the_end_of_its_own_shift():
    text = "id,duration,predecessors,constraint,constraint_date,crew\n"
    text += "B,7\nC,3,B FS+2ed,mandatory finish,2027-03-15,1"
    plan = cpmopt.level(project(text, start=MONDAY), limit={"crew": 3})
    assert stamp(plan.activities["C"].finish_date) == "Mon 15 17:00"


def test_three_nights_from_monday_end_by_wednesday():
    nights = "Mon-Fri 22:00-06:00"
    result = scheduled("id,duration\nA,3", "2027-03-03", start=MONDAY, workweek=nights)
    assert result.least_float == 0
    result = scheduled(
        f"id,duration,calendar,finish_by\nZ,9\nA,3,{nights},2027-03-03", start=MONDAY
    )
    assert result.activities["A"].total_float == 0


def test_a_finish_milestone_sits_at_its_predecessors_finish_on_a_saturday():
    text = "id,duration,predecessors,calendar,activity_type\n"
    text += "Cure,6,,Mon-Sun\nCured,0,Cure,,finish milestone\nStrip,1,Cured,Mon-Sun"
    finishes = column(scheduled(text, start=MONDAY), "finish_date")
    assert list(map(stamp, finishes)) == ["Sat 06 17:00", "Sat 06 17:00", "Sun 07 17:00"]
