"""The finer rules of P6 and MS Project.

The files in tests/cases/rules are synthetic. Their saved dates were reduced from files that the
two programs scheduled, some of them fixtures of the repository nizarhamza/p6-mcp.
"""

from datetime import datetime

import pytest
from helpers import CASES, column, project
from reporting import contents

import cpmopt
from cpmopt.reports.document import View

RULES = CASES / "rules"
WITH_SAVED_DATES = sorted(path.name for path in (RULES / "dates").iterdir())
DATES = ("early_start_date", "early_finish_date", "late_start_date", "late_finish_date")


def text(name):
    [path] = RULES.rglob(name)
    return path.read_text(encoding="latin-1")


def read(name, *edits, **options):
    content = text(name)
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in content
        content = content.replace(old, new)
    return project(content, name, **options)


def schedule(name, *edits, **options):
    return cpmopt.schedule(read(name, *edits, **options))


def march(day, hour):
    return datetime(2026, 3, day, hour)


def task(number, hours, *fields, after=None, level=1):
    link = f"<PredecessorLink><PredecessorUID>{after}</PredecessorUID></PredecessorLink>"
    return (
        f"<Task><UID>{number}</UID><ID>{number}</ID><OutlineLevel>{level}</OutlineLevel>"
        f"<Duration>PT{hours}H</Duration>{''.join(fields)}{link if after else ''}</Task>"
    )


def tag(name, value):
    return f"<{name}>{value}</{name}>"


def manual(first, last):
    dates = tag("Start", f"2026-03-{first:02}T08:00:00") + tag(
        "Finish", f"2026-03-{last:02}T17:00:00"
    )
    return tag("Manual", 1) + dates


def ms(*tasks, head="<StartDate>2026-03-02T08:00:00</StartDate>", **options):
    return project(f"<Project>{head}<Tasks>{''.join(tasks)}</Tasks></Project>", "a.xml", **options)


@pytest.mark.parametrize("name", WITH_SAVED_DATES)
def test_the_saved_dates_are_reached(name):
    result = cpmopt.schedule(read(name), compare=True)
    assert result.compared
    assert result.differences == ()


@pytest.mark.parametrize("saved_as", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("name", WITH_SAVED_DATES)
def test_a_saved_plan_keeps_the_dates(name, saved_as):
    result = schedule(name)
    again = cpmopt.schedule(project(contents(result, saved_as, View()).data, saved_as))
    for field in DATES:
        assert column(again, field) == column(result, field)


@pytest.mark.parametrize("name", WITH_SAVED_DATES)
def test_the_optimisers_find_the_same_finish(name, write):
    result = schedule(name)
    plan = cpmopt.crash(read(name, with_=_crash_costs(result, write, 0)), overhead=1)
    assert (plan.status, plan.finish_date) == ("optimal", result.finish_date)


def _crash_costs(result, write, days):
    rows = (
        f"{each.id},{max(each.duration - days, 1)},100\n"
        for each in result.activities.values()
        if each.duration >= 1 and each.duration == each.remaining_duration
    )
    return write("id,crash_duration,cost_slope\n" + "".join(rows), "costs.csv")


# P6


def test_resource_dependent_work_has_float_on_its_own_calendar():
    # R works Monday to Saturday the 7th. Its own week has 3 days from then to Wednesday the 11th.
    result = cpmopt.schedule(read("p6_resource_calendar.xer"), deadline="2026-03-11")
    assert result.activities["R"].total_float == pytest.approx(3, abs=1 / 8)


def test_the_float_is_taken_at_the_end_that_the_file_names():
    # By Monday the 9th, R may run from Wednesday on its crew's seven days. On its own five, its
    # start has slipped by two days, and its finish, from Saturday, by seven hours.
    def spare(code):
        changed = read("p6_resource_calendar.xer", "FT_FF", code)
        return cpmopt.schedule(changed, deadline="2026-03-09 16:00").activities["R"].total_float

    assert [spare("FT_SS"), spare("FT_FF"), spare("FT_Min")] == [2, 7 / 8, 7 / 8]


def test_an_expected_finish_sets_the_remaining_duration():
    # A now ends on Friday the 6th, which leaves X four days until Thursday the 12th.
    result = schedule("p6_expected_beats_finish_after.xer", data_date="2026-03-04")
    x = result.activities["X"]
    assert (x.duration, x.finish_date) == (4, march(12, 17))
    assert any("expected finish" in notice and "X" in notice for notice in result.notices)


def test_an_expected_finish_has_no_free_float():
    x = schedule("p6_expected_finish_free_float.xer").activities["X"]
    assert (x.total_float, x.free_float) == (4, 0)


def test_the_file_says_what_is_critical():
    name = "p6_critical_threshold.xer"
    assert schedule(name).activities["NEAR"].critical
    assert not schedule(name, "CT_TotFloat", "CT_DrivPath").activities["NEAR"].critical
    assert schedule("ms_critical_slack.xml").activities["2"].critical


def test_a_wbs_summary_spans_its_work_and_adds_its_cost():
    name = "p6_wbs_summary_cost.xer"
    assert schedule(name).activities["W"].finish_date == march(2, 17)
    assert cpmopt.crash(read(name), deadline=5).objective == 1000 + 9000


def test_an_unknown_code_is_named():
    assert any("rcal_Lunar" in each for each in schedule("p6_unknown_lag_code.xer").notices)


def test_a_difference_is_traced_to_its_first_activity():
    edit = "2026-03-06 08:00", "2026-03-09 08:00"
    [notice] = [n for n in schedule("p6_zero_duration_task.xer", *edit).notices if "differ" in n]
    assert "(E), which starts on 2026-03-06 08:00 and not 2026-03-09 08:00" in notice
    assert "levelling" in notice


# MS Project


def test_crashing_keeps_a_levelling_delay(write):
    # 2 waits three elapsed days from when it could start. Behind 5 days that is Monday the 9th to
    # Thursday. Behind 4 it is Friday to Monday, which saves three working days for one.
    delay = tag("LevelingDelay", 3 * 14400)
    costs = write("id,crash_duration,cost_slope\n1,1,100", "costs.csv")
    read = ms(task(1, 40), task(2, 8, delay, after=1), with_=costs)
    assert cpmopt.schedule(read).finish_date == march(12, 17)
    plan = cpmopt.crash(read, deadline="2026-03-09")
    assert (plan.status, plan.objective, plan.finish_date) == ("optimal", 100, march(9, 17))


def test_a_split_is_named():
    result = schedule("ms_split_task.xml")
    assert result.activities["1"].duration == 10
    assert any("gaps of split tasks" in notice for notice in result.notices)


def test_a_task_without_a_duration_runs_between_its_dates():
    assert column(schedule("ms_no_duration.xml"), "duration") == [5, 3]


def test_the_status_date_serves_the_checks_and_moves_nothing():
    name = "ms_status_date.xml"
    assert schedule(name).finish_date == march(13, 17)
    checks = cpmopt.check(read(name)).checks
    assert [each.status for each in checks if each.number == 9] == ["fail"]


def test_started_work_passes_no_float_to_its_predecessor():
    begun = tag("ActualStart", "2026-03-03T08:00:00") + tag("RemainingDuration", "PT8H")
    begun += tag("Resume", "2026-03-05T08:00:00")
    result = cpmopt.schedule(ms(task(1, 8), task(2, 16, begun, after=1), task(3, 80)))
    # 1 may slip until 2 resumes on Thursday, and 2 from then until the end of the second week.
    assert column(result, "total_float") == [2, 6, 0]


def test_free_slack_leaves_out_the_links_of_summaries():
    summary = task(1, 16, tag("Summary", 1))
    tasks = summary, task(2, 8, level=2), task(3, 16, level=2), task(4, 8, after=1), task(5, 40)
    assert column(cpmopt.schedule(ms(*tasks)), "free_float") == [3, 2, 2, 0]


def test_as_late_as_possible_keeps_its_early_dates():
    lazy = cpmopt.schedule(ms(task(1, 8, tag("ConstraintType", 1)), task(2, 40))).activities["1"]
    assert (lazy.early_start, lazy.start, lazy.late_start) == (0, 4, 4)


def test_a_manual_summary_keeps_its_own_dates():
    # Its work starts with it on Wednesday, although its predecessor runs until Friday. Its
    # successor waits for its own finish, on Tuesday the 10th.
    summary = task(2, 40, tag("Summary", 1), manual(4, 10), after=1)
    result = cpmopt.schedule(ms(task(1, 40), summary, task(3, 8, level=2), task(4, 8, after=2)))
    starts = {each.id: each.start_date for each in result.activities.values()}
    assert starts == {"1": march(2, 8), "S2": march(4, 8), "3": march(4, 8), "4": march(11, 8)}


def test_a_manual_task_shows_negative_float_and_passes_none_on():
    result = cpmopt.schedule(ms(task(1, 8), task(2, 8, manual(6, 6), after=1)), deadline=3)
    assert column(result, "total_float") == [2, -2]
    assert result.activities["2"].late_start_date == march(6, 8)


def test_a_date_may_put_a_task_before_the_start_but_not_in_a_plan(write):
    early = tag("ConstraintType", 4) + tag("ConstraintDate", "2026-02-26T08:00:00")
    costs = write("id,crash_duration,cost_slope\n1,1,100", "costs.csv")
    read = ms(task(1, 40, early), with_=costs)
    assert cpmopt.schedule(read).activities["1"].start == -2
    assert cpmopt.crash(read, deadline=5).activities["1"].start == 0


def test_a_project_that_is_scheduled_from_its_finish():
    head = tag("ScheduleFromStart", 0) + tag("StartDate", "2026-03-02T08:00:00")
    head += tag("FinishDate", "2026-03-20T17:00:00")
    lazy = tag("ConstraintType", 1)
    result = cpmopt.schedule(ms(task(1, 24, lazy), task(2, 8, lazy), head=head))
    assert column(result, "start_date") == [march(18, 8), march(20, 8)]


def test_a_link_reaches_resource_dependent_work_by_its_own_calendar():
    # A ends on Friday. R's crew works on Saturday, but R's own calendar opens on Monday the 9th.
    rows = "id,duration,predecessors,calendar,cpmopt_own_calendar,independent_float,on_longest_path"
    read = project(f"{rows}\nA,5,,,,,\nR,2,A,Mon-Sun,Mon-Fri,,", start="2026-03-02")
    assert cpmopt.schedule(read).activities["R"].start_date == march(9, 8)


def test_a_mandatory_date_leaves_no_free_float():
    # S2 now starts on Tuesday the 24th, so a day lies between it and M2.
    result = schedule(
        "p6_mandatory.xer", "CS_MEOB", "CS_MSOA", "2026-03-19 17:00", "2026-03-24 08:00"
    )
    assert result.activities["S2"].start_date == march(24, 8)
    assert result.activities["M2"].free_float == 0
