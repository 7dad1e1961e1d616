from collections import Counter
from datetime import timedelta
from itertools import product

import naive
import pandas
import pytest
from brute import networks
from helpers import column, project
from hypothesis import given, settings
from hypothesis import strategies as st
from test_calendar_plans import with_columns

import cpmopt
from cpmopt.optimize.resources.search import rounds

ROWS = st.fixed_dictionaries({"duration": st.integers(0, 3), "crew": st.integers(0, 3)})
NETWORKS = networks(ROWS, most=4).filter(
    lambda net: any(r["duration"] * r["crew"] for r in net.rows)
)


def placements(network, horizon):
    """Every valid choice of starts, with its finish and its crew on each day."""
    rows = network.rows
    ranges = [
        range(r.get("start_after", 0), min(horizon, r.get("finish_by", 99)) - r["duration"] + 1)
        for r in rows
    ]
    for starts in product(*ranges):
        ends = [{"S": s, "F": s + row["duration"]} for s, row in zip(starts, rows, strict=True)]
        if all(ends[a][kind[1]] >= ends[b][kind[0]] + lag for b, a, kind, lag in network.links):
            crews = [
                sum(r["crew"] for r, e in zip(rows, ends, strict=True) if e["S"] <= day < e["F"])
                for day in range(horizon)
            ]
            yield starts, max(end["F"] for end in ends), crews


def agrees(plan, values, exactly):
    """`values` pairs each valid placement's value with its starts."""
    best = min(values, default=(None, None))[0]
    if exactly:
        assert (plan.status, plan.objective) == ("infeasible" if best is None else "optimal", best)
    elif plan.objective is not None:
        assert plan.bound <= best <= plan.objective
    if plan.objective is not None:
        assert (plan.objective, tuple(column(plan, "start"))) in values


def levelled(network, exactly, **options):
    with pytest.MonkeyPatch.context() as patch:
        if not exactly:
            patch.setattr(rounds, "is_within_reach", lambda _: False)
        return cpmopt.level(project(network.csv()), **options)


@settings(max_examples=80)
@given(NETWORKS, st.integers(2, 5), st.integers(1, 4), st.integers(0, 6), st.booleans())
def test_the_shortest_plan_within_limits_that_change(network, limit, later, day, exactly):
    plan = levelled(
        network, exactly, limit=[f"crew={limit}", f"crew={later} from {day}"], deadline=9
    )
    within = [
        (end, s)
        for s, end, crews in placements(network, 9)
        if max([0, *crews[:day]]) <= limit and max(crews[day:]) <= later
    ]
    agrees(plan, within, exactly)


@settings(max_examples=80)
@given(NETWORKS, st.integers(3, 9), st.booleans())
def test_the_least_peak(network, deadline, exactly):
    plan = levelled(network, exactly, flatten=True, deadline=deadline)
    agrees(
        plan, [(max(crews), starts) for starts, _, crews in placements(network, deadline)], exactly
    )


@settings(max_examples=80)
@given(
    NETWORKS, st.lists(st.integers(0, 6), min_size=3, max_size=3), st.integers(3, 9), st.booleans()
)
def test_the_least_deviation(network, work, limit, exactly):
    target = pandas.DataFrame({"day": [3, 6, 9], "work": work})
    plan = levelled(network, exactly, target=target, limit={"crew": limit})
    deviations = [
        (sum(abs(sum(crews[: 3 * k]) - sum(work[:k])) for k in (1, 2, 3)), starts)
        for starts, _, crews in placements(network, 9)
        if max(crews) <= limit
    ]
    agrees(plan, deviations, exactly)


def on_site(job, times):
    return Counter(
        day
        for at, (start, end) in enumerate(times)
        for day in range((start + 1) // 2, (end + 1) // 2)
        if job.days[at] and job.works(at, day)
    )


@given(naive.jobs().filter(lambda job: any(job.days)))
def test_usage_on_several_calendars(job):
    usage = cpmopt.resources(with_columns(job, "crew", ["1"] * len(job.days))).to_frame()
    counted = {
        (row.date.date() - naive.MONDAY).days: row.units for row in usage.itertuples() if row.units
    }
    assert counted == on_site(job, naive.forward(job))


@settings(max_examples=40)
@given(naive.jobs().filter(lambda job: len(job.days) <= 3 and any(job.days)))
def test_the_least_peak_on_several_calendars(job):
    early = naive.forward(job)
    last = max(end for _, end in early) // 2 + 3
    read = with_columns(job, "crew", ["1"] * len(job.days))
    plan = cpmopt.level(read, flatten=True, deadline=naive.MONDAY + timedelta(last))
    peaks = []
    for days in product(*(range(start // 2, last + 1) for start, _ in early)):
        times = naive.forward(job, {at: 2 * day for at, day in enumerate(days) if job.days[at]})
        limits = [
            min(
                naive.morning(job, at, 2 * last + 2),
                naive.morning(job._replace(weeks=["Mon-Fri"]), 0, 2 * last + 2),
            )
            for at in range(len(days))
        ]
        if all(end <= limit for (_, end), limit in zip(times, limits, strict=True)):
            peaks.append(max(on_site(job, times).values()))
    assert (plan.status, plan.objective) == ("optimal", min(peaks))
