"""Optimising on several calendars, against every plan stepped through day by day."""

from datetime import timedelta
from itertools import product
from math import ceil

import naive
import pytest
from helpers import CASES, SAMPLES, project
from hypothesis import given, settings
from hypothesis import strategies as st

import cpmopt
from cpmopt.optimize.calendars import lookup_model

SMALL_JOBS = naive.jobs().filter(lambda job: len(job.days) <= 5)
NUMBERS = st.lists(st.integers(0, 9), min_size=5, max_size=5)


def with_columns(job, header, cells):
    head, *rows = job.csv().splitlines()
    rows = [f"{row},{cell}" for row, cell in zip(rows, reversed(cells), strict=True)]
    return project("\n".join([f"{head},{header}", *rows]), **job.options())


def best(job, modes, day):
    """The least cost of the plans that do no work after a day."""
    costs = []
    for choice in product(*(each.items() for each in modes)):
        trial = job._replace(days=[days for days, _ in choice])
        ends = [end for _, end in naive.forward(trial)]
        # A milestone, or a held finish, may sit later so long as no working time has passed.
        morning = 2 * day + 2
        project_morning = naive.morning(job._replace(weeks=["Mon-Fri"]), 0, morning)
        if all(
            end <= min(naive.morning(job, at, morning), project_morning)
            for at, end in enumerate(ends)
        ):
            costs.append(sum(cost for _, cost in choice))
    return min(costs, default=None)


def crashing(job, slopes):
    modes = [
        {days - saved: saved * slope for saved in range(min(days, 2) + 1)}
        for days, slope in zip(job.days, slopes, strict=False)
    ]
    cells = [f"{min(each)},{slope}" for each, slope in zip(modes, slopes, strict=False)]
    return with_columns(job, "crash_duration,cost_slope", cells), modes


def last_day(job, sooner):
    return max(0, max(end for _, end in naive.forward(job)) // 2 - sooner)


@settings(max_examples=150)
@given(SMALL_JOBS, NUMBERS, st.integers(0, 4))
def test_a_small_crash_is_exact(job, slopes, sooner):
    (read, modes), day = crashing(job, slopes), last_day(job, sooner)
    plan, least = cpmopt.crash(read, deadline=naive.MONDAY + timedelta(day)), best(job, modes, day)
    assert (plan.status, plan.objective) == ("infeasible" if least is None else "optimal", least)


@settings(max_examples=100)
@given(SMALL_JOBS, NUMBERS, st.integers(0, 3), st.booleans())
def test_the_method_for_large_projects_gives_a_plan_and_a_true_bound(
    job, slopes, sooner, fractional
):
    (read, modes), day = crashing(job, slopes), last_day(job, sooner)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lookup_model, "MOST_ENTRIES", 0)
        plan = cpmopt.crash(read, deadline=naive.MONDAY + timedelta(day), fractional=fractional)
    if (least := best(job, modes, day)) is not None:
        assert plan.bound <= least + 1e-6
        assert fractional or least <= plan.objective


@settings(max_examples=60)
@given(naive.jobs().filter(lambda job: len(job.days) <= 4), NUMBERS, st.integers(-2, 2))
def test_small_crews_are_exact(job, works, sooner):
    works, day = [1 + work for work in works[: len(job.days)]], last_day(job, sooner)
    read = with_columns(job, "work,max_duration", [f"{work},4" for work in works])
    least = best(job, [{days: ceil(work / days) for days in range(1, 5)} for work in works], day)
    plan = cpmopt.crew(read, deadline=naive.MONDAY + timedelta(day))
    assert (plan.status, plan.objective) == ("infeasible" if least is None else "optimal", least)


def test_a_seven_day_activity_uses_the_weekend():
    # A day off A lets B start on Monday; a second on Saturday, which is worth three days.
    read = cpmopt.read(CASES / "crash/calendars.csv", start="2026-03-02")
    curve = cpmopt.curve(read)
    assert [(p.deadline, p.value) for p in curve.points] == [
        (15, 0),
        (14, 100),
        (13, 100),
        (12, 100),
        (11, 200),
        (10, 350),
    ]
    assert cpmopt.crash(read, budget=199).duration == 12
    assert cpmopt.crash(read, overhead=120).objective == 200 + 11 * 120


def test_a_percentage_lag_and_options_across_calendars():
    # With A at 2 days, B may start on Tuesday and ends on Friday. At 4 it ends on Saturday.
    text = "id,duration,predecessors,calendar,duration_1,cost_1,duration_2,cost_2\n"
    text += "A,,,,4,0,2,70\nB,4,ASS+50%,Mon-Sat"
    plan = cpmopt.crash(project(text, start="2026-03-02"), deadline="2026-03-06")
    assert (plan.status, plan.objective) == ("optimal", 70)


def test_the_house_with_elapsed_curing_is_proven():
    text = (SAMPLES / "house.csv").read_text().replace("Walls FS+3", "Walls FS+5ed")
    plan = cpmopt.crash(project(text, start="2027-03-01"), deadline=95)
    assert (plan.status, plan.duration) == ("optimal", 95)
