"""What the terminal, Markdown and the JSON's links show. All the projects are synthetic."""

import sys
from pathlib import Path

import openpyxl
import pytest
from helpers import scheduled

CHAIN = "id,duration,predecessors\nA,4,\nB,2,\nC,3,A;B\nD,1,A SS+50%;C FF-1\n"
OUTLINE = (
    "id,name,outline_level,duration,predecessors\n"
    "S,Shell,1,,\nA,Dig,2,4,\nB,Pour,2,2,A\nT,Trades,1,,\nC,Wire,2,3,B\n"
)
CREWS = "id,duration,crew,trade,predecessors\nA,5,2,Mason,\nB,5,3,Mason,A\nC,2,4,Roofer,A\n"


def links(content, **options):
    return [tuple(row.values()) for row in scheduled(content, **options).to_dict()["links"]]


def test_links_have_their_lag_and_float():
    # A is 0-4, B 0-2, C 4-7, and D 5-6, since it must finish by a day before C does at the soonest.
    assert links(CHAIN) == [
        ("A", "C", "FS", 0, True, 0),
        ("B", "C", "FS", 0, False, 2),
        ("A", "D", "SS", 2, False, 3),
        ("C", "D", "FF", -1, True, 0),
    ]


def test_a_link_from_finished_work_has_no_float():
    content = (
        "id,duration,predecessors,actual_start,actual_finish\n"
        "A,2,,2027-03-01,2027-03-02\nB,4,,,\nC,1,A;B,,\n"
    )
    assert links(content, start="2027-03-01", data_date="2027-03-03") == [
        ("A", "C", "FS", 0, False, None),
        ("B", "C", "FS", 0, True, 0),
    ]


def test_a_link_between_large_summaries_is_one_row():
    rows = ["id,outline_level,duration,predecessors", "S,1,,"]
    rows += [f"a{n},2,{n + 1}," for n in range(30)]
    rows += ["T,1,,S+2", *(f"b{n},2,1," for n in range(30))]
    assert links("\n".join(rows)) == [("S", "T", "FS", 2, True, 0)]


def test_a_plans_links_are_at_its_planned_dates(cli, write):
    # One mason does A for 2 days, B for 3 and C for 1, so one of the links has to wait.
    write("id,duration,crew,trade,predecessors\nA,2,1,M,\nB,3,1,M,A\nC,1,1,M,A\n")
    plan = cli("level project.csv --limit M=1 --format json").json
    starts = {row["id"]: row["start"] for row in plan["activities"]}
    assert {row["successor"]: row["float"] for row in plan["links"]} == {
        "B": starts["B"] - 2,
        "C": starts["C"] - 2,
    }
    assert sorted(row["driving"] for row in plan["links"]) == [False, True]


def test_resources_leads_with_the_peak_and_lists_periods_when_asked(cli, write):
    write(CREWS)
    out = cli("resources project.csv -o all.txt").out
    assert "The peak on site is 7 people, first on day 5." in out  # B and C together
    assert out.index("in each week") < out.index("Peaks")
    assert "Resource usage" not in out
    assert "Resource usage" in Path("all.txt").read_text("utf-8")
    assert "Resource usage" in cli("resources project.csv --by day").out


@pytest.mark.parametrize("is_terminal", [True, False])
def test_only_a_terminal_gets_the_head_of_a_long_table(cli, write, monkeypatch, is_terminal):
    write("id,duration,predecessors\n" + "".join(f"T{n},{n + 1},\n" for n in range(100)))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: is_terminal)
    out = cli("schedule project.csv --gantt -o all.txt").out
    assert out.count("and 60 more rows") == (2 if is_terminal else 0)
    assert ("T98" in out) != is_terminal
    assert Path("all.txt").read_text("utf-8").count("T98") == 2


def test_depth_rolls_up_the_table_and_the_chart_but_no_data(cli, write):
    write(OUTLINE)
    out = cli("schedule project.csv --depth 1 --gantt -o plan.csv -o plan.xlsx").out
    assert out.count("Shell") == 2
    assert "Pour" not in out
    assert "Pour" in Path("plan.csv").read_text()
    assert "Summaries" in openpyxl.load_workbook("plan.xlsx").sheetnames
    assert len(cli("schedule project.csv --depth 1 --format json").json["activities"]) == 3
    assert "| &nbsp;&nbsp;**B** " in cli("schedule project.csv --depth 2 --format markdown").out


def test_the_deadline_crosses_a_late_bar(cli, write):
    write("id,duration,predecessors\nA,4,\nB,2,A\n")
    out = cli("schedule project.csv --deadline 5 --gantt").out
    assert "B    " + " " * 16 + "████┃████\n" in out  # four characters a day


def test_a_crew_plan_shows_crews_and_no_costs(cli, write):
    write("id,work,predecessors\nA,12,\n")
    out = cli("crew project.csv --deadline 4 --gantt").out
    assert "Activity  Crew" in out
    assert "A            3  █" in out
    assert "Costs" not in out


def test_a_day_sooner_is_net_of_overhead(cli, write):
    write("id,duration,crash_duration,normal_cost,crash_cost\nA,4,2,0,200\n")
    assert "costs 70 more, net of overhead" in cli("crash project.csv --overhead 30").out


def test_documents_have_the_title_block_and_only_the_notes_that_matter(cli, write):
    write(
        "id,duration,predecessors,actual_start,colour\nA,9,,2027-03-02,red\nB,1,A,,blue\n",
    )
    options = "--start 2027-03-01 --client Acme --revision C --currency GBP"
    done = cli(f"schedule project.csv {options} -o a.md -o a.txt")
    assert "Client: Acme\nRevision: C\nCurrency: GBP\n" in done.out
    assert "no data date" not in done.out
    assert "columns not used" in done.err

    cli("batch project.csv --command schedule --start 2027-03-01 -o b.md")
    for name in ("a.md", "a.txt", "b.md"):
        text = Path(name).read_text("utf-8")
        assert "no data date" in text
        assert "columns not used" not in text
        assert text.count("Data date") <= 1


def test_a_deadline_on_a_day_off_is_shown_as_it_was_typed(cli, write):
    write("id,duration\nA,5\n")
    shown = cli("schedule project.csv --start 2027-03-01 --deadline 2027-03-14")
    assert "Sun 2027-03-14 (day 10), met" in shown.out


def test_a_curves_date_allows_for_work_on_saturday(cli, write):
    write("id,duration,calendar,crash_duration,cost_slope\nA,6,Mon-Sat,5,100\n")
    curve = cli("curve project.csv --start 2027-03-01 --format json").json
    assert (curve["points"][0]["deadline"], curve["points"][0]["date"]) == (5, "2027-03-06T17:00")


def test_a_page_gives_no_advice_on_options(cli, write, tmp_path):
    write("id,duration,actual_start\nA,5,2027-03-01\n")
    assert "--data-date" in cli("schedule project.csv -o page.html").err
    page = (tmp_path / "page.html").read_text()
    assert "the last actual date is used." in page
    assert "Give --" not in page
