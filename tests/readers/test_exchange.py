"""P6 and MS Project. tests/cases/job.xer is synthetic, and its dates are worked out here.

The data date is Monday 9 March and Wednesday is a holiday. Base has 2 days left, to Tuesday. Wall
began out of sequence and has 3: Thursday to Monday the 16th. Roof takes five ten-hour days on a
six-day week, Tuesday to Saturday the 21st.
"""

import subprocess
import sys
from datetime import datetime
from importlib.util import find_spec
from pathlib import Path
from shutil import which

import naive
import pytest
from helpers import CASES, SAMPLES, column, problems, project, scheduled
from hypothesis import given, settings
from hypothesis import strategies as st
from reporting import contents

import cpmopt
from cpmopt.reports.document import View

XER = (CASES / "job.xer").read_text()
COSTS = "id,crash_duration,cost_slope\nDig,1,1\nBase,2,100\nRoof,3,400"


def job(text=XER, **options):
    return project(text, "job.xer", project="JOB", **options)


def march(day, hour):
    return datetime(2026, 3, day, hour)


def test_progress_calendars_and_assignments():
    result = cpmopt.schedule(job())
    dig, _, wall, roof, order, site = result.activities.values()
    assert (dig.finish_date, dig.duration, dig.critical) == (march(4, 16), 3, False)
    assert (wall.start_date, wall.early_start_date) == (march(6, 8), march(12, 8))
    assert (wall.duration, wall.remaining_duration) == (4, 3)
    assert (roof.finish_date, roof.duration, roof.crew, roof.cost) == (march(21, 16), 5, 3, 8000)
    assert (order.start_date, order.total_float) == (march(16, 8), 0)
    assert (site.start_date, site.finish_date) == (march(16, 8), march(20, 16))
    assert [each["id"] for each in result.to_dict()["summaries"]] == ["JOB", "JOB.1"]


def test_progress_override_lets_started_work_go_on():
    # Wall now runs on Monday, Tuesday and Thursday.
    result = cpmopt.schedule(job(XER.replace("1\tY\tN", "1\tN\tY")))
    assert result.activities["Wall"].finish_date == march(12, 16)


def test_compare_lists_the_dates_that_differ():
    result = cpmopt.schedule(job(), compare=True)
    assert (result.compared, result.differing) == (4, 1)
    assert [(d.id, d.field, d.computed) for d in result.differences] == [
        ("Order", "late_finish_date", "2026-03-16T16:00")
    ]


@pytest.mark.parametrize(
    ("content", "name", "says"),
    [
        (XER, "job.xer", "'JOB' (6 activities), 'OTHER'"),
        (XER[:900], "job.xer", "cut short"),
        (b"\xd0\xcf\x11\xe0", "plan.mpp", "Save As"),
        ('<?xml version="1.0"?><!DOCTYPE a [<!ENTITY b "c">]><Project/>', "a.xml", "entities"),
    ],
)
def test_refusals(content, name, says):
    assert says in problems(content, name=name)


def test_an_undeclared_code_page_beside_broken_bytes():
    data = XER.replace("Excavate", "Котлован").replace("%E", "%T\tPOBS\n%R\t").encode("cp1251")
    assert job(data + b"\x98\xff\x00\n%E").activities[0].name == "Котлован"


def test_only_remaining_work_is_crashed_and_written_back(cli, write):
    write(XER, "job.xer")
    write(COSTS, "costs.csv")
    options = "--project JOB --with costs.csv --format json"
    plan = cli(f"crash job.xer {options} --deadline 2026-03-20 -o plan.xer").json
    # Half of Base remains, so it can lose one day. Wall then ends on Friday and Roof starts on
    # Saturday, which finishes it on Thursday.
    assert (plan["status"], plan["costs"]["crashing"]) == ("optimal", 100)
    again = cli("schedule plan.xer --project JOB --compare --format json").json
    assert (again["finish_date"], again["differing"]) == ("2026-03-19T16:00", 0)
    changed = set(Path("plan.xer").read_text().splitlines()) - set(XER.splitlines())
    rows = {line.split("\t")[1] for line in changed if line.startswith("%R")}
    assert rows == {"1", "101", "102", "103", "104", "105"}
    assert cli("schedule job.xer --project JOB -o same.xer").code == 0
    assert Path("same.xer").read_text() == XER


def test_init_writes_the_table_for_with(cli, write):
    assert cli(f"init --from {write(XER, 'job.xer')} --project JOB").code == 0
    assert Path("costs.csv").read_text().splitlines()[1].startswith("Base,Footings,4,0,")
    assert "not used" not in cli("schedule job.xer --project JOB --with costs.csv").err
    write("id,cost_slope\nRooof,1", "costs.csv")
    assert "Did you mean 'Roof'" in cli("schedule job.xer --project JOB --with costs.csv").err


def test_a_saved_workbook_keeps_progress_and_rules():
    result = cpmopt.schedule(job())
    again = project(contents(result, "a.xlsx", View())[0], "a.xlsx")
    assert cpmopt.schedule(again).activities == result.activities


@pytest.mark.parametrize(
    ("kind", "early", "slack"),
    [("start on or after", 5, 5), ("finish on or before", 5, -4), ("start on", 5, -2),
     ("SNLT", 3, 0), ("mandatory start", 3, 0), ("mandatory finish", 1, 0),
     ("manual", 3, 7), ("ALAP", 10, 0)],
)  # fmt: skip
def test_constraint_types_at_day_3_behind_five_days_of_work(kind, early, slack):
    text = f"id,duration,predecessors,constraint,constraint_date\nA,5\nB,2,A,{kind},3\nC,12"
    activity = scheduled(text).activities["B"]
    assert (activity.start, activity.total_float) == (early, slack)


@pytest.mark.parametrize(("cells", "finish"), [(",", 16), ("2,", 12), (",20%", 19)])
def test_progress_in_a_table(cells, finish):
    # A began on the 2nd and has had 5 of its 10 days. B's SS lag of 7 has 2 days left to run.
    text = "id,duration,predecessors,actual_start,remaining_duration,% Complete\n"
    text += f"A,10,,2026-03-02,{cells}\nB,1,ASS+7\nC,1,A;B"
    result = scheduled(text, data_date="2026-03-09")
    assert result.activities["B"].start_date == march(11, 8)
    assert result.finish_date == march(finish, 17)


@settings(max_examples=60)
@given(naive.jobs(calendars=False).filter(lambda job: all(k[2] != "SF" for k in job.links)))
def test_ms_project_xml_reads_back_with_the_same_dates(job):
    result = scheduled(job.csv(), **job.options())
    again = cpmopt.schedule(project(contents(result, "a.xml", View())[0], "a.xml"))
    assert column(again, "name") == column(result, "id")
    assert [column(again, end) for end in ("start", "finish")] == [
        column(result, end) for end in ("start", "finish")
    ]


def ms_project(tasks, exceptions=""):
    calendar = f"<Calendar><UID>1</UID><Exceptions>{exceptions}</Exceptions></Calendar>"
    rows = "".join(
        f"<Task><UID>{at}</UID><ID>{at}</ID>{task}</Task>" for at, task in enumerate(tasks, 1)
    )
    head = '<Project xmlns="http://schemas.microsoft.com/project">'
    head += "<StartDate>2026-03-02T08:00:00</StartDate>"
    return scheduled(
        f"{head}<Calendars>{calendar}</Calendars><Tasks>{rows}</Tasks></Project>", name="a.xml"
    )


def link(kind, lag=0, form=7):
    fields = f"<Type>{kind}</Type><LinkLag>{lag}</LinkLag><LagFormat>{form}</LagFormat>"
    fields += "<PredecessorUID>1</PredecessorUID>"
    return f"<Duration>PT8H0M0S</Duration><PredecessorLink>{fields}</PredecessorLink>"


def test_ms_project_lags_manual_tasks_and_a_pull_before_the_start():
    manual = "<Manual>1</Manual><Start>2026-03-03T08:00:00</Start>"
    tasks = [
        "<Duration>PT32H0M0S</Duration>",
        link(3, 50, 19),
        link(1, 43200, 8),
        link(2),
        manual + link(1),
    ]
    assert column(ms_project(tasks), "start") == [0, 2, 5, -1, 1]


def test_a_recurring_exception():
    # Every second Friday is off, from 6 March: the 6th and the 20th.
    period = "<FromDate>2026-03-06T00:00:00</FromDate><ToDate>2026-12-31T23:59:00</ToDate>"
    fields = "<Type>6</Type><Period>2</Period><DaysOfWeek>32</DaysOfWeek><DayWorking>0</DayWorking>"
    exception = f"<Exception><TimePeriod>{period}</TimePeriod>{fields}</Exception>"
    assert ms_project(["<Duration>PT112H0M0S</Duration>"], exception).finish_date == march(23, 17)


@settings(max_examples=300)
@given(
    st.booleans(),
    st.lists(st.tuples(st.floats(0, 1), st.text("0123456789-.:|()\tPTe ", max_size=3)), max_size=3),
)
def test_damaged_files_give_no_traceback(as_xml, wounds):
    text = contents(cpmopt.schedule(job()), "a.xml", View())[0].decode() if as_xml else XER
    for place, patch in wounds:
        at = int(place * len(text))
        text = text[:at] + patch + text[at + len(patch) :]
    try:
        assert cpmopt.schedule(project(text, "a", project=None if as_xml else "JOB")).activities
    except cpmopt.InputError as error:
        assert error.problems


MPXJ = """
import sys, jpype, mpxj
jpype.startJVM()
for path in sys.argv[1:]:
    for file in jpype.JClass("org.mpxj.reader.UniversalProjectReader")().readAll(path):
        for task in file.getTasks():
            print(task.getName(), task.getEarlyFinish(), task.getPredecessors().size(), sep="|")
"""


@pytest.mark.skipif(
    not (find_spec("mpxj") and which("java")), reason="needs Java and the mpp extra"
)
def test_mpxj_reads_what_is_written(cli, write):
    write(COSTS, "costs.csv")
    cli("crash --project JOB --with costs.csv --deadline 2026-03-20 -o a.xer", write(XER, "j.xer"))
    cli("schedule -o b.xml", SAMPLES / "house.toml")
    lines = subprocess.check_output(
        [sys.executable, "-c", MPXJ, "a.xer", "b.xml"], text=True
    ).splitlines()
    assert {"Roofing|2026-03-19T16:00|2", "Hand over|2027-08-05T17:00|2"} <= set(lines)


@pytest.mark.parametrize(("item", "first_day"), [(0, 2), (1, 3), (2, 2), (4, 3)])
def test_the_first_day_of_a_kind_in_each_month(item, first_day):
    # March 2026 begins on a Sunday. Items 0 to 2 are any day, a weekday and a weekend day.
    period = "<FromDate>2026-03-01T00:00:00</FromDate><ToDate>2026-12-31T23:59:00</ToDate>"
    fields = f"<Type>5</Type><MonthItem>{item}</MonthItem><MonthPosition>0</MonthPosition>"
    exception = f"<Exception><TimePeriod>{period}</TimePeriod>{fields}</Exception>"
    result = ms_project(["<Duration>PT8H0M0S</Duration>"], exception)
    assert result.finish_date == march(first_day, 17)


def test_a_started_task_without_a_resume_date():
    task = "<Duration>PT40H0M0S</Duration><ActualStart>2026-03-02T08:00:00</ActualStart>"
    result = ms_project([task + "<RemainingDuration>PT24H0M0S</RemainingDuration>"])
    assert result.finish_date == march(6, 17)


def test_a_cost_on_a_summary_has_a_row_that_spans_it():
    summary = "<Summary>1</Summary><FixedCost>500</FixedCost>"
    result = ms_project([summary, "<OutlineLevel>2</OutlineLevel><Duration>PT8H</Duration>"])
    own = result.activities["S1"]
    assert (own.cost, own.start, own.finish) == (5, 0, 1)
    assert result.to_dict()["summaries"][0]["cost"] == 5


def test_started_work_has_the_crew_that_its_remainder_needs():
    head = "%F\ttask_id\tproj_id\trsrc_id\ttarget_qty\ttarget_cost"
    # Base has 16 hours left, and 96 man-hours to work in them.
    text = XER[: XER.index(head)] + f"{head}\tremain_qty\n%R\t101\t1\t30\t64\t6000\t96\n%E\n"
    assert list(cpmopt.resources(job(text)).peak.values()) == [6]
