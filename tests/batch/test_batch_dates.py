"""Scenarios on different calendars are compared by their dates."""

from pathlib import Path

import pytest

# 60 days from Monday 1 March 2027 end on Friday 21 May in five-day weeks. 62 days end on Tuesday
# 11 May in six-day weeks, which is 10 calendar days sooner.
BIDS = (
    "name,project,command,start,workweek,set,limit\n"
    "five,job.csv,{command},2027-03-01,Mon-Fri,,{limit}\n"
    "six,job.csv,{command},{start},Mon-Sat,A.duration=62,{limit}\n"
)


@pytest.fixture(autouse=True)
def _job(write):
    write("id,duration,normal_cost,resources\nA,60,100,Crane\n", "job.csv")


@pytest.mark.parametrize(
    ("command", "limit"), [("schedule", ""), ("level", "Crane=1"), ("curve", "")]
)
def test_the_first_to_finish_is_best(cli, write, command, limit):
    bids = write(BIDS.format(command=command, limit=limit, start="2027-03-01"), "bids.csv")
    five, six = cli(f"batch {bids} --jobs 1 --format json -o a.svg -o a.txt").json["scenarios"]
    assert (five["best"], six["best"]) == (False, True)
    assert (six["duration_change"], six["finish_change"]) == (2, -10)
    assert "2027-05-11 -10" in " ".join(Path("a.txt").read_text().split())


def test_working_days_decide_if_one_has_no_dates(cli, write):
    bids = write(BIDS.format(command="schedule", limit="", start=""), "bids.csv")
    answer = cli(f"batch {bids} --jobs 1 --format json").json
    assert [row["best"] for row in answer["scenarios"]] == [True, False]
    assert "ranked by working days" in answer["notices"][0]
