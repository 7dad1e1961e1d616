import csv
import io

import naive
import pytest
from helpers import SAMPLES, column, project
from hypothesis import given, settings
from hypothesis import strategies as st
from reporting import contents

import cpmopt
from cpmopt.reports.document import View

AWKWARD = [
    "=1+2", "'=1", "@x", "-5", "+A", "<script>", "[/bold]", "$\\frac$", "a\x1b[2Jb", "a\x00b",
    "two\nlines", "cr\rx", "_x0041_", 'say "x"', "A;B", "A, B", "1.10", "010", "NA", "none", "#N/A",
    "A", "A SS", "ASS+2", "Béton", "Фундамент", "2026-03-02", "true",
]  # fmt: skip
TEXTS = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=6).map(lambda text: f"x{text}x")


def saved(result, ending):
    return contents(result, f"plan{ending}", View())[0]


def facts(read):
    ids = [activity.id for activity in read.activities]
    days = [(a.id, a.name, a.duration / a.calendar.day_minutes) for a in read.activities]
    links = [
        (
            ids[before],
            ids[after],
            kind,
            lag and (lag.minutes / lag.calendar.day_minutes, lag.percent),
        )
        for before, after, kind, lag in read.links
    ]
    return days, set(links), {name: list(cells) for name, cells in read.extras.items()}


@settings(max_examples=60)
@given(
    naive.jobs(),
    st.lists(TEXTS, min_size=8, max_size=8, unique=True),
    st.lists(TEXTS, min_size=8, max_size=8),
)
def test_a_saved_plan_reads_back_whole(job, ids, names):
    file = io.StringIO()
    writer = csv.writer(file, quoting=csv.QUOTE_ALL)
    writer.writerow(["id", "name", "duration", "calendar", "predecessors", "=Mine"])
    for at, (days, week) in enumerate(zip(job.days, job.weeks, strict=True)):
        links = (
            '"{}" {}{:+}{}'.format(
                ids[before].replace('"', '""'), kind, lag, "ed" if elapsed else "h"
            )
            for before, after, kind, lag, elapsed in job.links
            if after == at
        )
        writer.writerow([ids[at], names[at], days / 3, week, ";".join(links), names[-at]])
    first = project(file.getvalue(), **job.options())
    result = cpmopt.schedule(first)
    book, text = (project(saved(result, ending), f"plan{ending}") for ending in (".xlsx", ".csv"))
    assert facts(text) == facts(book) == facts(first)
    assert cpmopt.schedule(book).activities == result.activities


def test_a_workbook_keeps_calendars_settings_and_the_outline(write):
    write(
        "id,Outline Level,duration,calendar,finish_by\nS,1,,,\n"
        "A,2,2,Night,\nB,2,3ed,,2026-07-20\nC,1,1,24h,2026-07-09"
    )
    name = write(
        'activities = "project.csv"\nstart = 2026-06-29\nholidays = "US"\n'
        "overhead = 12.5\ndeadline = 30\n"
        '[calendars.Night]\nshifts = "22:00-06:00"\nworkdays = [2026-07-05]\n'
        '[[links]]\npredecessor = "A"\nsuccessor = "B"\nlag = "50%"\ncalendar = "Mon,Wed"\n',
        "job.toml",
    )
    first = cpmopt.read(name)
    result = cpmopt.schedule(first)
    again = project(saved(result, ".xlsx"), "plan.xlsx")
    assert (again.contract, again.summaries) == (first.contract, first.summaries)
    assert cpmopt.schedule(again).activities == result.activities


@pytest.mark.parametrize("ending", [".xlsx", ".csv"])
def test_a_saved_crew_plan_keeps_its_crews(ending):
    plan = cpmopt.crew(cpmopt.read(SAMPLES / "house.csv"))
    again = cpmopt.schedule(project(saved(plan, ending), f"plan{ending}"))
    assert [column(again, name) for name in ("crew", "finish")] == [
        column(plan, name) for name in ("crew", "finish")
    ]


def test_a_later_format_is_refused(write):
    write("id,duration\nA,1")
    with pytest.raises(cpmopt.InputError, match="later cpmopt"):
        cpmopt.read(write('format = 99\nactivities = "project.csv"', "job.toml"))
