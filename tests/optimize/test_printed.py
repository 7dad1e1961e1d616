"""The check of printed dates must notice each kind of fault."""

from dataclasses import replace

import pytest
from helpers import scheduled

import cpmopt
from cpmopt.optimize.plans.printed import recheck_printed
from cpmopt.results.schedule import Times

TEXT = """id,parent,duration,predecessors,finish_by,normal_cost,actual_start,actual_finish
S
A,S,1,,,10,2027-03-01,2027-03-01
B,S,1,A FS+1,2027-03-04,20
"""
DAY = 24 * 60


@pytest.fixture
def schedule():
    result = scheduled(TEXT, data_date="2027-03-02")
    recheck_printed(result)
    return result


@pytest.mark.parametrize(("days", "fault"), [(-1, "link from A to B"), (2, "B misses a date")])
def test_moved_work(schedule, days, fault):
    def moved(times):
        start, finish = times.start.copy(), times.finish.copy()
        start[1] += days * DAY
        finish[1] += days * DAY
        return Times(start, finish)

    timing = schedule.timing
    timing = replace(timing, planned=moved(timing.planned), to_come=moved(timing.to_come))
    with pytest.raises(cpmopt.RecheckError, match=fault):
        recheck_printed(replace(schedule, timing=timing))


@pytest.mark.parametrize(
    ("name", "fault"), [("cost", "does not cost"), ("finish", "does not span")]
)
def test_a_wrong_summary(schedule, name, fault):
    columns = {**schedule.summary_columns, name: [1]}
    with pytest.raises(cpmopt.RecheckError, match=fault):
        recheck_printed(replace(schedule, summary_columns=columns))
