from datetime import datetime

import pandas
import pytest
from helpers import CASES, SAMPLES, column, problems, project, scheduled

import cpmopt

HEAD = "id,duration,predecessors\n"


def test_mccann_figure_13():
    result = cpmopt.schedule(cpmopt.read(SAMPLES / "mccann.csv"))
    assert result.duration == 190
    assert result.critical_path == ("8", "5", "6")
    assert column(result, "early_start") == [0, 80, 0, 30, 80, 130, 30, 0, 30, 0]
    assert column(result, "late_start") == [120, 170, 10, 40, 80, 130, 60, 0, 100, 90]
    assert column(result, "total_float") == [120, 90, 10, 10, 0, 0, 30, 0, 70, 90]
    assert column(result, "free_float") == [120, 90, 0, 10, 0, 0, 30, 0, 70, 90]
    assert column(result, "safety_float") == [120, 90, 10, 0, 0, 0, 20, 0, 60, 90]
    assert column(result, "independent_float") == [120, 90, 0, 0, 0, 0, 20, 0, 60, 90]


def test_mccann_figure_a6_with_a_start_on_saturday():
    result = cpmopt.schedule(cpmopt.read(CASES / "mccann/precedence.csv", start="1985-06-01"))
    assert (result.start_date, result.finish_date) == (
        datetime(1985, 6, 3, 8),
        datetime(1985, 8, 9, 17),
    )
    assert column(result, "total_float") == [0, 28, 1, 5, 0, 6, 1, 4, 10, 0]


@pytest.mark.parametrize(
    ("link", "start"),
    [("A", 10), ("AFS-3", 7), ("A SS+2", 2), ("AFF+1", 7), ("ASF+6", 2), ("ASS+50%", 5),
     ("AFS+1wk", 15), ("AFS+4h", 10.5), ("ASS+2;AFF+1", 7), ("ASS-5", 0)],
)  # fmt: skip
def test_links_from_ten_days_to_four(link, start):
    assert scheduled(f"{HEAD}A,10,\nB,4,{link}").activities["B"].start == start


def test_a_whole_id_wins_over_a_split():
    assert scheduled(f"{HEAD}A,5,\nASS,3,\nB,1,ASS").activities["B"].start == 3


def test_tenths_of_days_add_up_exactly():
    assert column(scheduled(f"{HEAD}A,0.1,\nB,0.2,A\nC,0.3,"), "critical") == [True] * 3


def test_critical_and_longest_path_are_distinct():
    text = "id,duration,finish_by\nLong,10,\nShort,3,2"
    result = scheduled(text, deadline=12)
    assert column(result, "total_float") == [2, -1]
    assert column(result, "critical") == [False, True]
    assert column(result, "on_longest_path") == [True, False]


def test_a_cure_runs_through_the_weekend():
    # Pour ends on Thursday at 17:00, and three elapsed days later it is Sunday.
    result = scheduled(f"{HEAD}Pour,4,\nStrip,2,PourFS+3ed\nCure,3ed,Pour", start="2026-03-02")
    assert result.activities["Strip"].start_date == datetime(2026, 3, 9, 8)
    assert result.activities["Cure"].finish_date == datetime(2026, 3, 8, 17)


def test_a_milestone_sits_at_its_predecessors_finish():
    result = scheduled(f"{HEAD}A,5,\nDone,0,A\nB,1,Done\nC,11,", start="2026-03-02")
    done = result.activities["Done"]
    assert (done.start_date, done.late_start_date) == (
        datetime(2026, 3, 6, 17),
        datetime(2026, 3, 13, 17),
    )


def test_a_deadline_date_ends_with_the_last_calendar():
    text = "id,duration,calendar\nA,6,Mon-Sat"
    assert scheduled(text, "2026-03-07", start="2026-03-02").activities["A"].total_float == 0


def test_a_chain_far_deeper_than_the_stack():
    rows = "".join(f"A{at},5,A{at + 1}\n" for at in range(20_000))
    assert scheduled(f"{HEAD}{rows}A20000,5,").duration == 100_005


def test_a_schedule_beyond_the_year_3000_is_refused():
    assert "3000" in problems(f"{HEAD}A,300000,", start="2026-03-02")


def test_explain_follows_links_and_constraints():
    text = "id,duration,predecessors,start_after\nA,3,,4\nB,2,,\nC,5,ASS+1;B,\nD,1,C,"
    steps = cpmopt.explain(project(text), "C").steps
    assert [(step.dates, step.id, step.set_by) for step in steps] == [
        ("early", "A", "start_after day 4"),
        ("early", "C", "SS+1d from A"),
        ("late", "C", "FS to D"),
        ("late", "D", "project finish"),
    ]


def test_frames_go_in_and_come_out():
    frame = pandas.DataFrame({"id": [1, 2], "duration": [5, 2.5], "predecessors": [None, 1]})
    table = cpmopt.schedule(cpmopt.read(frame)).to_frame()
    assert table[["id", "finish"]].values.tolist() == [["1", 5], ["2", 7.5]]


def test_an_unknown_id_hides_no_loop():
    assert "A -> B -> A" in problems(f"{HEAD}A,5,B\nB,3,A;X")
