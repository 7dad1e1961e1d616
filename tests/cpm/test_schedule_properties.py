from datetime import datetime, time, timedelta

import naive
from helpers import project, scheduled
from hypothesis import given, settings

import cpmopt


def moment(half_step):
    day, evening = divmod(half_step, 2)
    return datetime.combine(naive.MONDAY + timedelta(day), time(17 if evening else 8))


def finish(times):
    return max(end for _, end in times)


@settings(max_examples=300)
@given(naive.jobs())
def test_early_dates_agree_with_stepping_through_days(job):
    result = scheduled(job.csv(), **job.options())
    for at, (start, end) in enumerate(naive.forward(job)):
        activity = result.activities[f"T{at}"]
        assert (activity.start_date, activity.finish_date) == (moment(start), moment(end))


@settings(max_examples=200)
@given(naive.jobs(calendars=False))
def test_floats_are_the_delays_that_their_definitions_allow(job):
    result, early = scheduled(job.csv(), **job.options()), naive.forward(job)

    def offsets(times):
        return [naive.working_days(job, end) for _, end in times]

    def delay(at, days):
        return offsets(naive.forward(job, {at: naive.delayed(job, at, early[at][0], days)}))

    def others(at, ends):
        return [*ends[:at], *ends[at + 1 :], max(ends)]

    base = offsets(early)
    for at in range(len(job.days)):
        activity = result.activities[f"T{at}"]
        total, free = activity.total_float, activity.free_float
        assert max(delay(at, total)) == max(base) < max(delay(at, total + 1))
        assert others(at, delay(at, free)) == others(at, base) != others(at, delay(at, free + 1))
        late = {
            before: naive.delayed(job, before, early[before][0], days)
            for before, after, *_ in job.links
            if after == at and (days := result.activities[f"T{before}"].total_float)
        }
        pressed = offsets(naive.forward(job, late))[at] - base[at]
        assert activity.safety_float == total - pressed
        assert activity.independent_float == max(0, free - pressed)


@settings(max_examples=200)
@given(naive.jobs())
def test_total_float_on_several_calendars_can_be_spent(job):
    result, early = scheduled(job.csv(), **job.options()), naive.forward(job)
    for at in range(len(job.days)):
        activity = result.activities[f"T{at}"]
        assert 0 <= activity.free_float <= activity.total_float
        if job.days[at]:
            spent = naive.delayed(job, at, early[at][0], activity.total_float)
            assert finish(naive.forward(job, {at: spent})) == finish(early)


@given(naive.jobs())
def test_every_activity_can_be_explained(job):
    read = project(job.csv(), **job.options())
    for at in range(len(job.days)):
        early = [step for step in cpmopt.explain(read, f"T{at}").steps if step.dates == "early"]
        assert early[0].set_by.startswith(("project start", "start_after"))
        assert early[-1].id == f"T{at}"
