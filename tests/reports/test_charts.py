"""What the pictures say, and how they are laid out on paper. The projects are synthetic."""

import io
import re
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest
from helpers import project
from reporting import describe

import cpmopt
from cpmopt.model.paperwork import Paperwork
from cpmopt.reports.charts.canvas import style
from cpmopt.reports.charts.files import figures, picture
from cpmopt.reports.document import View

HEAD = "id,name,duration,predecessors\n"
# From Monday 1 March 2027: Dig ends on Friday 5th and Pour on the 19th. Fence has 15 - 2 of float.
SMALL = HEAD + "A,Dig,5,\nB,Pour,10,A\nC,Fence,2,\n"
OUTLINED = (
    "id,name,duration,predecessors,parent\n"
    "G,Ground,,,\nA,Dig,5,,G\nB,Pour,10,A,G\nF,Frame,,,\nC,Erect,4,B,F\n"
)


def chain(count):
    rows = "".join(f"T{at},Task {at},2,{f'T{at - 1}' if at else ''}\n" for at in range(count))
    return cpmopt.schedule(project(HEAD + rows, start="2027-03-01"))


def texts(svg):
    return [each.text for each in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def words(result, chart="gantt", document=None, **paperwork):
    view = View(paperwork=Paperwork(**paperwork))
    return texts(picture(result, document or describe(result, view), chart, view, "svg")[0])


def pages(result, chart="gantt", document=None):
    found = []
    with matplotlib.rc_context(style()):
        document = document or describe(result, View())
        for figure in figures(result, document, chart, View(), paged=True):
            file = io.BytesIO()
            figure.savefig(file, format="svg")
            found.append(texts(file.getvalue()))
    return found


def row(drawn, name, cells=4):
    at = drawn.index(name) + 1
    return drawn[at : at + cells]


def test_a_row_has_its_dates_and_float():
    drawn = words(cpmopt.schedule(project(SMALL, start="2027-03-01")))
    assert row(drawn, "Pour") == ["10", "08 Mar 27", "19 Mar 27", "0"]
    assert row(drawn, "Fence") == ["2", "01 Mar 27", "02 Mar 27", "13"]


@pytest.mark.parametrize(
    ("deadline", "label"),
    [
        (9, "Deadline 11 Mar 27: 6 working days late"),
        (20, "Deadline 26 Mar 27"),
        (100, "Deadline 16 Jul 27 (off the scale)"),
    ],
)
def test_the_deadline_is_ruled(deadline, label):
    assert label in words(cpmopt.schedule(project(SMALL, start="2027-03-01"), deadline=deadline))


def test_depth_rolls_the_outline_up():
    schedule = cpmopt.schedule(project(OUTLINED))
    assert "Dig" in words(schedule)
    rolled = words(schedule, depth=1)
    assert (row(rolled, "Frame"), "Dig" in rolled) == (["4", "15", "19", "0"], False)


def test_pages_share_a_scale_and_name_each_activity_once():
    first, *rest = found = pages(chain(110))
    assert "The longest path: 110 activities, with short ones joined" in first
    assert [text for page in rest for text in page if text.startswith("Task")] == [
        f"Task {at}" for at in range(110)
    ]
    for count, page in enumerate(found, 1):
        months = {text[:3] for text in page if re.fullmatch(r"[A-Z][a-z]+ (20)?27", text)}
        assert months >= {"Apr", "Aug", "Dec"}
        assert {"Start", "Float", f"{count} of {len(found)}"} <= set(page)


def test_the_picture_of_a_large_job_is_a_summary_that_leaves_nothing_off_the_path():
    drawn = words(chain(500))
    joined = [int(found[1]) for text in drawn if (found := re.match(r"\((\d+) joined", text))]
    assert sum(joined) + sum(text.startswith("Task") for text in drawn) == 500
    assert len(joined) < 34


@pytest.mark.parametrize("chart", ["gantt", "network"])
@pytest.mark.parametrize(
    ("paper", "points"), [("A4", (842, 595)), ("A3", (1191, 842)), ("Letter", (792, 612))]
)
def test_pages_are_real_paper(chart, paper, points):
    schedule, view = chain(8), View(paperwork=Paperwork(paper=paper))
    pdf, _ = picture(schedule, describe(schedule, view), chart, view, "pdf")
    boxes = re.findall(rb"/MediaBox \[ 0 0 (\S+) (\S+) \]", pdf)
    assert {(round(float(x)), round(float(y))) for x, y in boxes} == {points}


def test_a_network_that_is_cut_says_where_its_links_go():
    drawn = words(chain(8), "network")  # six boxes fit across A4
    assert {"Part 2 of 2", "→T6 (2)", "←T5 (1)"} <= set(drawn)


def test_the_title_block_and_notes_are_drawn_but_not_without_a_title():
    schedule = chain(2)
    view = View(paperwork=Paperwork(client="Acme", revision="B"))
    document = replace(describe(schedule, view), notes=["Lags are elapsed."])
    wanted = {"Client", "Acme", "Revision", "Note: Lags are elapsed."}
    assert wanted <= set(words(schedule, document=document))
    assert not wanted & set(words(schedule, document=replace(document, title="")))


def test_many_notes_get_a_page():
    schedule = chain(2)
    notes = [f"Number {at}." for at in range(6)]
    _, last = pages(schedule, document=replace(describe(schedule, View()), notes=notes))
    assert {f"Note: {note}" for note in notes} <= set(last)


def test_an_axis_of_money_has_the_currency():
    table = "id,duration,predecessors,crash_duration,normal_cost,crash_cost\nA,5,,3,100,200\n"
    assert "Direct cost (GBP)" in words(cpmopt.curve(project(table)), "curve", currency="GBP")


def test_a_crew_plan_shows_crews_before_and_after():
    # 20 man-days in 5 days take 4 people.
    table = "id,name,duration,predecessors,crew,work,min_crew,max_crew\nA,Dig,10,,2,20,1,5\n"
    drawn = words(cpmopt.crew(project(table), deadline=5), "changes")
    assert row(drawn, "Dig", 2) == ["10 → 5", "2 → 4"]
