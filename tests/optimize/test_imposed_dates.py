"""What the optimisers solve is what they print, under any rules, constraints and progress."""

import pytest
from helpers import column, project
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reporting import contents

import cpmopt
from cpmopt.readers.files.access import remembering
from cpmopt.reports.document import View

START = {"start": "2026-03-02"}
HEAD = "id,duration,predecessors,crew,constraint,constraint_date\n"
TOML = 'activities = "a.csv"\nstart = 2026-03-02\nrules = "{}"'
KINDS = ["", "", "as late as possible", "manual", "MSO", "MFO", "SNLT", "FNLT", "SNET", "finish on"]


def under(rules, text, **options):
    with remembering({"a.csv": text.encode(), "a.toml": TOML.format(rules).encode()}):
        return cpmopt.read("a.toml", **options)


def test_late_work_does_not_drift_back_over_the_limit():
    job = project(HEAD + "A,4,,,,\nB,2,,2,as late as possible,\nC,2,A,2,,", **START)
    plan = cpmopt.level(job, limit={"crew": 2})
    assert (plan.status, column(plan, "start")) == ("optimal", [0, 0, 4])


def test_manual_tasks_do_not_move():
    job = project(HEAD + "A,3,,2,manual,2026-03-02\nB,3,,2,manual,2026-03-02", **START)
    assert cpmopt.level(job, limit={"crew": 2}).status == "infeasible"


def test_finished_work_does_not_set_the_finish():
    text = "id,duration,predecessors,actual_start,actual_finish,crash_duration,cost_slope\n"
    job = project(text + "A,5,,,,2,10\nB,1,A+5,2026-03-02,2026-03-02,,", data_date="2026-03-03")
    # One day has gone. A takes 2 days for 30 more, and the 3 days cost 300.
    plan = cpmopt.crash(job, overhead=100)
    assert (plan.duration, plan.objective) == (3, 330)


def test_no_planned_work_precedes_the_start():
    plan = cpmopt.level(under("msproject", HEAD + "A,1,,1,,\nB,4,A SF,1,,"), limit={"crew": 2})
    assert (column(plan, "start"), "before the project" in plan.notices[-1]) == ([0, 0], True)
    with pytest.raises(cpmopt.InputError, match="earlier --start"):
        cpmopt.level(under("p6", HEAD + "A,4,,1,MFO,2026-03-03"), flatten=True)


def test_a_target_on_two_calendars_is_proven(write):
    job = project("id,duration,crew,calendar\nA,4,2,\nB,2,1,Mon-Sat", **START)
    assert cpmopt.level(job, target=write("day,work\n4,3\n8,4\n14,5")).status == "optimal"


def test_friday_comes_before_saturday():
    text = "id,duration,calendar,crew\nA,3,Mon-Sat,3\nB,5,Mon-Sun,2\nC,6,Mon-Thu,1\nD,5,Mon-Sun,1"
    job = project(text, start="2027-03-01")
    by_friday = cpmopt.level(job, limit={"crew": 3}, deadline="2027-03-12")
    assert cpmopt.level(job, limit={"crew": 3}).finish_date == by_friday.finish_date


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        ("A,2,,,,\nB,4,A SF,,,\nC,1,B,,,", {}),
        ("A,2,,,SNLT,2026-03-20", {"data_date": "2026-03-09"}),
        ("A,5,,,,\nB,2,A,,start on or before,2026-03-04\nC,1,,,MSO,2026-03-03", {}),
    ],
)
def test_xml_keeps_the_dates(rows, options):
    result = cpmopt.schedule(project(HEAD + rows, **START, **options))
    again = cpmopt.schedule(project(contents(result, "a.xml", View())[0], "a.xml"))
    assert column(again, "start_date") == column(result, "start_date")


@st.composite
def jobs(draw):
    rows = ["crash_duration,cost_slope," + HEAD]
    for at in range(draw(st.integers(2, 4))):
        before = draw(st.sets(st.integers(0, at - 1))) if at else ()
        links = [f"T{b} {draw(st.sampled_from(['FS', 'SS+1', 'FF', 'SF']))}" for b in before]
        kind, day = draw(st.sampled_from(KINDS)), draw(st.sampled_from([4, 6, 10, 12]))
        when = f"2026-03-{day:02}" * (kind not in KINDS[:3])
        days, crew, slope = (draw(st.integers(1, most)) for most in (4, 2, 9))
        rows.append(f"1,{slope},T{at},{days},{';'.join(links)},{crew},{kind},{when}\n")
    data_date = draw(st.sampled_from([{}, {"data_date": "2026-03-05"}]))
    return under(draw(st.sampled_from(["cpmopt", "p6", "msproject"])), "".join(rows), **data_date)


@settings(max_examples=60)
@given(jobs())
def test_the_printed_plan_is_the_priced_plan(job):
    try:
        levelled, crashed = cpmopt.level(job, limit={"crew": 2}), cpmopt.crash(job, overhead=7)
    except cpmopt.InputError as error:
        assume("earlier --start" not in str(error))
        raise
    if levelled.status == "optimal":
        rows = levelled.activities.values()
        on_site = [sum(a.crew for a in rows if a.start <= day < a.finish) for day in range(40)]
        assert (max(on_site) <= 2, levelled.objective) == (True, levelled.duration)
    if crashed.status == "optimal":
        assert crashed.objective == sum(column(crashed, "cost")) + 7 * crashed.duration


def test_a_mandatory_finish_behind_a_start_to_finish_link_on_two_calendars(cli):
    # G is pinned to the eleventh working day, so shortening it gains nothing.
    with open("job.csv", "w") as file:
        file.write(
            "id,duration,predecessors,calendar,crash_duration,cost_slope,"
            "constraint,constraint_date\n"
            "B,6,,Mon-Sun,,,,\nG,4,B SF,,3,60,mandatory finish,2027-03-15\n"
        )
    with open("job.toml", "w") as file:
        file.write('activities = "job.csv"\nrules = "msproject"\nstart = 2027-03-01\n')
    plan = cli("crash job.toml --overhead 100 --format json").json
    assert (plan["status"], plan["duration"], plan["objective"]) == ("optimal", 11, 1100)
