"""P6 XML, P6's baselines and text, and the files that MPXJ opens. All files here are synthetic.

2 March 2026 is a Monday.
"""

from datetime import datetime
from shutil import which
from xml.etree.ElementTree import fromstring

import pytest
from helpers import problems, project

import cpmopt
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats import converted
from cpmopt.readers.formats.mpxj_process import _add_idle_span
from cpmopt.readers.formats.p6.baselines import baseline_cells, without_baselines
from cpmopt.readers.formats.p6.xer import Tables
from cpmopt.readers.formats.p6.xml import XmlTables

needs_java = pytest.mark.skipif(not which("java"), reason="needs Java")


def element(tag, *children, **fields):
    inner = "".join(f"<{name}>{value}</{name}>" for name, value in fields.items())
    return f"<{tag}>{inner}{''.join(children)}</{tag}>\n"


def activity(key, code, hours, **fields):
    stated = {"Type": "Task Dependent", "PlannedDuration": hours, "RemainingDuration": hours}
    return element("Activity", ObjectId=key, Id=code, CalendarObjectId=2, **stated | fields)


def link(before, after, lag=0):
    ends = {"PredecessorActivityObjectId": before, "SuccessorActivityObjectId": after}
    return element("Relationship", Type="Finish to Start", Lag=lag, **ends)


SHIFT = element("WorkTime", Start="08:00:00", Finish="15:59:00")
WEEK = [
    element("StandardWorkHours", SHIFT, DayOfWeek=day)
    for day in ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
]
HOLIDAY = element("HolidayOrException", "<WorkTime/>", Date="2026-03-04T00:00:00")
GLOBAL = element(
    "Calendar",
    element("StandardWorkWeek", *WEEK),
    element("HolidayOrExceptions", HOLIDAY),
    ObjectId=1,
    Name="Firm",
    HoursPerDay=8,
)


def p6_xml(*children, beside="", **fields):
    site = element("Calendar", ObjectId=2, Name="Site", BaseCalendarObjectId=1, HoursPerDay=8)
    job = element(
        "Project", site, *children, ObjectId=7, Id="JOB", DataDate="2026-03-02T08:00:00", **fields
    )
    namespace = "http://xmlns.oracle.com/Primavera/P6/V8.3/API/BusinessObjects"
    return f'<APIBusinessObjects xmlns="{namespace}">\n{GLOBAL}{job}{beside}</APIBusinessObjects>'


def tables_of(text):
    return XmlTables(text.encode(), "job.xml", Diagnostics())


def finishes(content, name, **options):
    result = cpmopt.schedule(project(content, name, **options))
    return {key: each.finish_date for key, each in result.activities.items()}


CHAIN = (activity(11, "A", 24), activity(12, "B", 8), link(11, 12, lag=8))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_p6_xml_is_scheduled_on_its_inherited_calendar(encoding):
    # A takes Monday, Tuesday and Thursday, and the lag takes Friday.
    ends = finishes(p6_xml(*CHAIN).encode(encoding), "job.xml")
    assert (ends["A"], ends["B"]) == (datetime(2026, 3, 5, 16), datetime(2026, 3, 9, 16))


def test_p6_xml_options_and_constraints_count():
    options = element("ScheduleOptions", RelationshipLagCalendar="24 Hour Calendar")
    held = {"PrimaryConstraintType": "Start On or After"}
    late = activity(13, "C", 8, PrimaryConstraintDate="2026-03-11T08:00:00", **held)
    ends = finishes(p6_xml(*CHAIN, options, late), "job.xml")
    assert (ends["B"], ends["C"]) == (datetime(2026, 3, 6, 16), datetime(2026, 3, 11, 16))


def test_a_link_from_another_project_takes_the_date_of_its_predecessor():
    before = activity(21, "X", 8, RemainingEarlyFinishDate="2026-03-10T16:00:00")
    other = element("Project", before, link(21, 11), ObjectId=8, Id="OTHER")
    ends = finishes(p6_xml(activity(11, "A", 8), beside=other), "job.xml", project="JOB")
    assert ends["A"] == datetime(2026, 3, 11, 16)


def test_an_unknown_code_and_forbidden_characters_pass():
    [task] = tables_of(p6_xml(activity(11, "A", 8, Type="Hammock", Name="a\x02&#0;b")))["TASK"]
    assert (task["task_type"], task["task_name"]) == ("Hammock", "ab")


def test_a_roles_limit_joins_its_rate():
    rate = element("RoleRate", RoleObjectId=5, PricePerUnit=90)
    limit = element("RoleLimit", RoleObjectId=5, MaxUnitsPerTime=3)
    [row] = tables_of(p6_xml(beside=rate + limit))["ROLERATE"]
    assert (row["cost_per_qty"], row["max_qty_per_hr"]) == ("90", "3")


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (">24<", ">soon<", "Activity 'A', RemainingDuration: 'soon' is not a number"),
        ("15:59:00", "teatime", "line 2, Finish: 'teatime' is not a time of day"),
        ("</APIBusinessObjects>", "", "not well-formed"),
        ("<API", '<!DOCTYPE a [<!ENTITY b "c">]><API', "entities"),
    ],
)
def test_faults_in_p6_xml(old, new, says):
    assert says in problems(p6_xml(*CHAIN).replace(old, new), name="job.xml")


def test_the_project_baseline_gives_its_dates():
    def copy(key, finish):
        task = activity(key * 10, "A", 8, PlannedStartDate="2026-02-02T08:00:00", FinishDate=finish)
        return element("BaselineProject", task, ObjectId=key, OriginalProjectObjectId=7)

    copies = copy(8, "2026-02-03T16:00:00") + copy(9, "2026-02-04T16:00:00")
    tables = tables_of(p6_xml(*CHAIN, beside=copies, CurrentBaselineProjectObjectId=9))
    [job] = without_baselines(tables["PROJECT"])
    assert baseline_cells(tables, job) == {
        "A": {"cpmopt_baseline_start": "2026-02-02 08:00", "baseline_finish": "2026-02-04 16:00"}
    }


def test_the_text_and_the_currency_of_an_xer():
    data = (
        b"ERMHDR\t20.12\t2026-03-02\tProject\ta\tb\tc\tProject Management\tGBP\r\n"
        b"%T\tCURRTYPE\r\n%F\tcurr_symbol\r\n%R\t\xa3\r\n"
        b"%T\tRSRC\r\n%F\trsrc_name\trsrc_notes\r\n"
        b'%R\t6"" caf\xe9\x7f\x7fpump\t\xef\xbb\xbf<HTML>\xd0\xb4\xd0\xb0</HTML>\r\n%E\r\n'
    )
    tables = Tables(data, "job.xer", ("RSRC", "CURRTYPE"), Diagnostics())
    assert tables["RSRC"][0]["rsrc_name"] == '6" café\npump'
    assert (tables.currency, tables["CURRTYPE"][0]["curr_symbol"]) == ("GBP", "£")


def test_the_currency_of_p6_xml():
    assert tables_of(p6_xml(beside=element("Currency", ObjectId=1, Id="EUR"))).currency == "EUR"


GANTT = """<?xml version="1.0" encoding="UTF-8"?>
<project name="Shed" company="" webLink="" version="3.0" locale="en_US">
<calendars><day-types><day-type id="0"/><day-type id="1"/>
<default-week id="1" name="default" sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/>
</day-types></calendars>
<tasks><taskproperties/>
<task id="0" name="Shed" start="2026-03-02" duration="6" complete="0">
<task id="1" name="Dig" start="2026-03-02" duration="3" complete="0">
<depend id="2" type="2" difference="1" hardness="Strong"/></task>
<task id="2" name="Pour" start="2026-03-06" duration="2" complete="0"/></task>
<task id="3" name="Paint" start="2026-03-16" duration="1" complete="0"/>
</tasks><resources/><allocations/><vacations/><roles/></project>
"""


@needs_java
def test_a_gantt_project_file_is_converted_with_its_nested_links(capfd):
    result = cpmopt.schedule(project(GANTT, "shed.gan"))
    days = {each.name: each.finish_date.day for each in result.activities.values()}
    assert (days["Dig"], days["Pour"], days["Paint"]) == (4, 9, 16)
    assert any("MS Project's rules are applied" in notice for notice in result.notices)
    assert capfd.readouterr() == ("", "")


@needs_java
def test_a_damaged_file_is_refused():
    assert "may be damaged" in problems(b"\xd0\xcf\x11\xe0" + bytes(600), name="plan.mpp")


def test_without_the_extra_it_is_named(monkeypatch):
    monkeypatch.setattr(converted, "find_spec", lambda _: None)
    assert 'pip install "cpmopt[mpp]"' in problems(b"\xd0\xcf\x11\xe0", name="plan.mpp")


def test_a_java_that_cannot_start_is_named(monkeypatch):
    monkeypatch.setenv("JAVA_TOOL_OPTIONS", "-XX:+NoSuchOption")
    assert "Install Java" in problems(b"\xd0\xcf\x11\xe0", name="plan.mpp")


def test_a_hole_in_an_assignment_becomes_one_span_without_work():
    spans = [
        element("TimephasedData", Type=1, Start=start, Finish=finish, Value="PT8H0M0S")
        for start, finish in (("03-02T08", "03-02T17"), ("03-05T08", "03-05T17"))
    ]
    assignment = fromstring(f'<A xmlns="http://schemas.microsoft.com/project">{"".join(spans)}</A>')
    for _ in range(2):
        _add_idle_span(assignment, "03-02T17", "03-05T08")
    assert [span.findtext("{*}Value") for span in assignment] == [
        "PT8H0M0S",
        "PT0H0M0S",
        "PT8H0M0S",
    ]


def test_p6_xml_may_define_critical_in_its_schedule_options():
    options = element(
        "ScheduleOptions",
        CriticalActivityFloatThreshold=16,
        CriticalActivityPathType="Longest Path",
    )
    rules = project(p6_xml(*CHAIN, options).encode(), "job.xml").rules
    assert (rules.critical_float, rules.critical_by) == (16 * 60, "longest")
