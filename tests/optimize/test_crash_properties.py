from itertools import pairwise

import pytest
from brute import least, networks
from helpers import column, project
from hypothesis import given, settings
from hypothesis import strategies as st

import cpmopt


@st.composite
def linear_row(draw):
    shortest = draw(st.integers(0, 4))
    return {
        "duration": shortest + draw(st.integers(0, 3)),
        "crash_duration": shortest,
        "normal_cost": draw(st.integers(0, 9)),
        "cost_slope": draw(st.integers(0, 9)),
        "running_cost": draw(st.sampled_from([0, 0, 0, 3])),
    }


@st.composite
def any_row(draw):
    kind = draw(st.sampled_from(["linear", "curved", "options"]))
    if kind != "options":
        return draw(linear_row()) | {"cost_curvature": draw(st.integers(1, 3)) * (kind == "curved")}
    options = draw(st.dictionaries(st.integers(1, 7), st.integers(0, 20), min_size=1, max_size=3))
    row = {"running_cost": draw(st.sampled_from([0, 2]))}
    for number, (days, cost) in enumerate(options.items(), 1):
        row |= {f"duration_{number}": days, f"cost_{number}": cost}
    return row


def modes(row):
    if "duration_1" in row:
        costs = {row[f"duration_{k}"]: row[f"cost_{k}"] for k in (1, 2, 3) if f"cost_{k}" in row}
    else:
        costs = {
            row["duration"] - saved: row["normal_cost"]
            + saved * (row["cost_slope"] + saved * row.get("cost_curvature", 0))
            for saved in range(row["duration"] - row["crash_duration"] + 1)
        }
    return {days: cost + days * row["running_cost"] for days, cost in costs.items()}


@settings(max_examples=200)
@given(networks(any_row(), percentages=True), st.integers(-1, 4), *[st.sampled_from([0, 2, 7])] * 3)
def test_the_cheapest_plan(network, margin, overhead, penalty, bonus):
    plans = list(network.plans(modes))
    shortest = min((finish for finish, _, _ in plans), default=None)
    deadline = max(0, int(shortest or 0) + margin)
    contract = max(0, deadline - 1.5)
    plan = cpmopt.crash(
        project(network.csv()),
        deadline=deadline,
        overhead=overhead,
        contract_finish=contract,
        late_penalty=penalty,
        early_bonus=bonus,
    )
    totals = [
        (end, cost + overhead * end + (end - contract) * (penalty if end > contract else bonus), 0)
        for end, cost, _ in plans
    ]
    best = least(totals, deadline)
    assert plan.status == ("infeasible" if best is None else "optimal")
    assert (plan.objective, plan.shortest_duration) == pytest.approx((best, shortest))


@given(networks(linear_row()), st.integers(0, 3))
def test_of_the_cheapest_plans_the_least_changed_is_taken(network, margin):
    plans = list(network.plans(modes))
    deadline = min((finish for finish, _, _ in plans), default=0) + margin
    plan = cpmopt.crash(project(network.csv()), deadline=deadline)
    ties = [sum(days) for end, cost, days in plans if end <= deadline and cost == plan.objective]
    assert sum(column(plan, "duration")) == max(ties, default=0)


@given(networks(any_row()), st.integers(0, 25))
def test_the_fastest_plan_within_a_budget(network, extra):
    plans = list(network.plans(modes))
    budget = (least(plans) or 0) + extra
    plan = cpmopt.crash(project(network.csv()), budget=budget)
    best = min(((end, cost) for end, cost, _ in plans if cost <= budget), default=(None, None))
    assert (plan.duration, plan.objective) == best


@settings(max_examples=200)
@given(networks(linear_row(), most=6))
def test_a_linear_curve_has_exactly_the_corners(network):
    plans = list(network.plans(modes))
    curve = cpmopt.curve(project(network.csv()), from_=30)
    values = {day: cost for day in range(30, -1, -1) if (cost := least(plans, day)) is not None}
    corners = [
        (day, cost)
        for day, cost in values.items()
        if not {day - 1, day + 1} <= set(values) or values[day - 1] + values[day + 1] != 2 * cost
    ]
    assert [(point.deadline, point.value) for point in curve.points] == corners
    for before, point in pairwise(curve.points):
        assert point.slope == (point.value - before.value) / (before.deadline - point.deadline)


@given(networks(any_row(), most=4))
def test_a_sweep_and_its_changes(network):
    plans = list(network.plans(modes))
    read = project(network.csv())
    durations = {id: each.duration for id, each in cpmopt.schedule(read).activities.items()}
    curve = cpmopt.curve(read, step=1)
    assert bool(curve.points) == bool(plans)
    for point in curve.points:
        durations |= {change.id: change.duration for change in point.changes}
        assert point.value == least(plans, point.deadline)
        assert point.value == least(
            [p for p in plans if p[2] == [*durations.values()]], point.deadline
        )


@settings(max_examples=60)
@given(networks(any_row(), most=4, percentages=True), st.integers(0, 3), st.sampled_from([0, 4]))
def test_a_fractional_plan_is_proven_and_beats_every_whole_one(network, margin, overhead):
    plans = [(end, cost + overhead * end, days) for end, cost, days in network.plans(modes)]
    deadline = min((end for end, _, _ in plans), default=0) + margin
    plan = cpmopt.crash(
        project(network.csv()), deadline=deadline, overhead=overhead, fractional=True
    )
    if plans:
        assert plan.status == "optimal"
        assert plan.objective <= least(plans, deadline) + 1e-4
