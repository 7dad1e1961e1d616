"""What reading and writing keep of a program's file. All files here are synthetic.

2 March 2026 is a Monday, and work runs from 8 to 12 and from 13 to 17.
"""

from pathlib import Path
from xml.etree import ElementTree

import pytest
from helpers import CASES

import cpmopt


def element(tag, *children, **fields):
    inner = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    return f"<{tag}>{inner}{''.join(children)}</{tag}>"


def hours(count):
    return f"PT{count}H0M0S"


def at(day, hour):
    return f"2026-03-{day:02}T{hour:02}:00:00"


def task(uid, length, *children, **fields):
    stated = {"OutlineLevel": 1, "Duration": hours(length)} | fields
    return element("Task", *children, UID=uid, ID=uid, **stated)


def after(uid, kind=1):
    return element("PredecessorLink", PredecessorUID=uid, Type=kind)


def assigned(uid, task_uid, work, **fields):
    stated = {"ResourceUID": 7, "Work": hours(work)} | fields
    return element("Assignment", UID=uid, TaskUID=task_uid, **stated)


def job(*tasks, assignments=(), **fields):
    mason = element("Resource", UID=7, Name="Mason", StandardRate=10, Notes="Own tools")
    parts = (
        element("Tasks", *tasks),
        element("Resources", mason, element("Resource", UID=8, Name="Mate")),
        element("Assignments", *assignments),
    )
    return element("Project", *parts, StartDate=at(2, 8), **fields)


def texts(path):
    found = ElementTree.parse("plan.xml").iterfind("{*}" + path.replace("/", "/{*}"))
    return [each.text for each in found]


def dates(result):
    return [(row["start_date"][5:], row["finish_date"][5:]) for row in result["activities"]]


def test_a_crash_keeps_what_it_does_not_change(cli, write):
    done = {"ActualStart": at(2, 8), "ActualFinish": at(2, 17)}
    text = job(
        task(1, 40, element("Baseline", Number=3, Cost=900), Summary=1, Notes="Two\nlines"),
        task(2, 8, OutlineLevel=2, ActualCost=8000, **done),
        task(3, 32, after(2), OutlineLevel=2),
        task(4, 8, after(1), Milestone=1),
        assignments=[
            assigned(21, 2, 8, ActualWork=hours(8), ActualCost=8000, Cost=8000, **done),
            assigned(35, 3, 32, Units=1),
        ],
    )
    write("id,crash_duration,cost_slope\n3,2,100", "costs.csv")
    options = "--with costs.csv --deadline 2026-03-05 -o plan.xml --format json"
    plan = cli(f"crash {write(text, 'job.xml')} {options}").json
    again = cli("schedule plan.xml --format json").json

    assert dates(again) == dates(plan)
    # 8 and 32 hours at 10, and two days saved at 100.
    assert sum(row["cost"] or 0 for row in again["activities"]) == pytest.approx(600)
    assert texts("Assignments/Assignment/UID") == ["21", "35"]
    assert texts("Assignments/Assignment/ActualWork") == [hours(8)]
    assert texts("Assignments/Assignment/Work") == [hours(8), hours(32)]  # the man-days stay
    assert texts("Tasks/Task/ActualCost") == ["8000"]
    assert texts("Tasks/Task/Baseline/Cost") == ["900"]
    assert texts("Tasks/Task/Notes") == ["Two\nlines"]
    assert texts("Tasks/Task/Milestone") == ["0", "0", "1"]
    assert texts("Tasks/Task/PredecessorLink/PredecessorUID") == ["2", "1"]
    assert texts("Resources/Resource/StandardRate") == ["10"]
    assert texts("Resources/Resource/Name") == ["Mason", "Mate"]


def test_a_file_stays_scheduled_from_its_finish(cli, write):
    text = job(task(1, 16, ConstraintType=1), ScheduleFromStart=0, FinishDate=at(13, 17))
    cli(f"schedule {write(text, 'job.xml')} -o plan.xml")
    assert texts("ScheduleFromStart") == ["0"]
    assert dates(cli("schedule plan.xml --format json").json) == [("03-12T08:00", "03-13T17:00")]


def test_a_levelled_file_saves_the_dates_of_its_own_logic(cli, write):
    write("id,duration,predecessors,crew\nA,2,,2\nB,2,,2\nC,2,,2", "job.csv")
    cli("level job.csv --limit crew=2 --start 2026-03-02 -o plan.xml")
    assert texts("Tasks/Task/LateFinish") == [at(9, 17)] * 3  # none has a successor
    assert cpmopt.schedule(cpmopt.read("plan.xml")).differing == 0


@pytest.mark.parametrize(
    ("start", "finish", "length"),
    [((1, 20), (3, 12), 16), ((1, 17), (3, 17), 16), ((2, 12), (3, 12), 8), ((2, 8), (4, 7), 23)],
)
def test_a_manual_task_keeps_ends_that_are_in_time_off(cli, write, start, finish, length):
    text = job(task(1, length, Manual=1, Start=at(*start), Finish=at(*finish)))
    result = cli(f"schedule {write(text, 'job.xml')} --format json").json
    assert dates(result) == [(at(*start)[5:16], at(*finish)[5:16])]
    assert result["activities"][0]["duration"] == pytest.approx(length / 8)


def test_a_manual_task_under_way_keeps_its_finish(cli, write):
    begun = {"ActualStart": at(2, 8), "Resume": at(2, 13), "RemainingDuration": hours(12)}
    text = job(task(1, 16, Manual=1, Start=at(2, 8), Finish=at(3, 19), **begun))
    result = cli(f"schedule {write(text, 'job.xml')} --format json").json
    assert dates(result) == [("03-02T08:00", "03-03T19:00")]


def test_a_start_to_finish_link_pulls_dated_work_and_its_followers(cli, write):
    dated = {"ConstraintType": 4, "ConstraintDate": "2026-02-26T08:00:00"}
    text = job(task(1, 8), task(2, 16, after(1, kind=2), **dated), task(3, 8, after(2, kind=3)))
    result = cli(f"schedule {write(text, 'job.xml')} --format json").json
    assert [start for start, _ in dates(result)] == ["03-02T08:00", "02-26T08:00", "02-26T08:00"]


def test_a_started_task_waits_for_an_assignment_that_resumes_later(cli, write):
    begun = {"ActualStart": at(2, 8)}
    text = job(
        task(1, 8, Resume=at(2, 8), RemainingDuration=hours(8), **begun),
        assignments=[
            assigned(1, 1, 8, Start=at(2, 8), Finish=at(2, 17)),
            assigned(2, 1, 6, ResourceUID=8, Resume=at(3, 8), Finish=at(3, 12), **begun),
        ],
    )
    assert cli(f"schedule {write(text, 'job.xml')} --format json").json["finish_date"] == (
        "2026-03-03T12:00"
    )


def notices(write, text):
    return " ".join(cpmopt.schedule(cpmopt.read(write(text, "job.xml"))).notices)


def test_a_project_that_was_not_read_is_named(write):
    text = job(
        task(1, 8, IsSubproject=1, Summary=1),
        task(2, 8, OutlineLevel=2),
        task(3, 8, IsSubproject=1),
    )
    assert "projects that were not read: 3." in notices(write, text)


def test_an_unknown_cause_is_not_asserted(write):
    assert "The cause is not known" in notices(write, job(task(1, 8, EarlyStart=at(4, 8))))


def test_a_changed_p6_task_gets_all_its_dates(cli, write):
    text = (CASES / "job.xer").read_text()
    text = text.replace("2026-03-17 06:00\t2026-03-21 16:00", "2026-04-07 06:00\t2026-04-11 16:00")
    text = text.replace("\ttarget_cost\n", "\ttarget_cost\trestart_date\treend_date\n")
    text = text.replace("\t6000\n", "\t6000\t2026-04-08 06:00\t2026-04-10 16:00\n")
    write(text, "job.xer")
    write("id,crash_duration,cost_slope\nRoof,3,400", "costs.csv")
    cli("crash job.xer --project JOB --with costs.csv --deadline 2026-03-19 -o plan.xer")

    # The roof starts on the 17th as before, which the file had not saved, and takes three days.
    lines = Path("plan.xer").read_text().splitlines()
    [roof] = (line for line in lines if "Roofing" in line)
    [mason] = (line for line in lines if line.startswith("%R\t103\t1\t30"))
    ends = "2026-03-17 06:00\t2026-03-19 16:00"
    assert f"{ends}\t{ends}" in roof
    assert mason.endswith(ends)


def test_a_plan_that_changes_a_link_does_not_get_the_inputs_links(cli, write):
    text = job(task(1, 8, Summary=1), task(2, 8, OutlineLevel=2), task(3, 8, after(1)), task(4, 8))
    write("id,predecessors\n4,2", "links.csv")
    cli(f"schedule {write(text, 'job.xml')} --with links.csv -o plan.xml")
    assert texts("Tasks/Task/PredecessorLink/PredecessorUID") == ["2", "2"]
