"""The minimum cut on its own, without the exact model that would hide its faults."""

from itertools import product
from random import Random

import numpy as np
import pytest
from helpers import CASES, project
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import write_network

import cpmopt
from cpmopt.optimize.calendars import lookup_model, models
from cpmopt.optimize.calendars.cut import model
from cpmopt.optimize.calendars.cut.hinges import envelope
from cpmopt.optimize.problem.cost_curves import Crashing, Manning, ModeList
from cpmopt.solvers import min_cut
from cpmopt.support.time_budget import TimeBudget

MONDAY = "2027-03-01"
SAME_HOURS = ["Mon-Fri", "Mon-Sat", "Mon-Sun", "Tue-Sat"]
OTHER_HOURS = ["Mon-Fri", "Mon-Thu 07:00-17:00", "Mon-Sat 06:00-14:00", "Mon-Fri 22:00-06:00"]


@pytest.fixture(autouse=True)
def without_the_exact_model(monkeypatch):
    monkeypatch.setattr(lookup_model, "MOST_ENTRIES", 0)


def small_job(seed, weeks, lags=("", "", "+1", "+2", "-1", "+2ed")):
    """Five rows as (id, days, links, week, days that can be saved, slope, curvature)."""
    random = Random(seed)
    rows = []
    for number, name in enumerate("ABCDE"):
        befores = random.sample("ABCDE"[:number], min(number, random.randint(1, 2)))
        kinds = (random.choice(["FS", "FS", "SS", "FF", "SF"]) for _ in befores)
        links = ";".join(f"{each} {next(kinds)}{random.choice(lags)}" for each in befores)
        days = random.choice([0, 3, 4, 5, 6, 7])
        room = random.randint(0, 2) if days else 0
        prices = random.randint(1, 9), random.choice([0, 0, 2])
        rows.append((name, days, links, random.choice(weeks), room, *prices))
    return rows


def read(rows, saved=(0,) * 5):
    lines = (
        f"{name},{days - less},{links},{week},{days - room},{slope},{curvature}"
        for (name, days, links, week, room, slope, curvature), less in zip(rows, saved, strict=True)
    )
    header = "id,duration,predecessors,calendar,crash_duration,cost_slope,cost_curvature"
    return project("\n".join([header, *lines]), start=MONDAY)


def least_by_trial(rows, overhead):
    """The least total of every choice of durations, each scheduled on its own."""
    totals = []
    for saved in product(*(range(row[4] + 1) for row in rows)):
        pairs = zip(rows, saved, strict=True)
        extra = sum(less * (row[5] + row[6] * less) for row, less in pairs)
        totals.append(extra + overhead * cpmopt.schedule(read(rows, saved)).duration)
    return min(totals)


@pytest.mark.parametrize("seed", range(40))
def test_shared_hours_are_proven_by_the_cut_alone(seed):
    rows = small_job(seed, SAME_HOURS)
    plan = cpmopt.crash(read(rows), overhead=8)
    assert (plan.status, plan.objective) == ("optimal", least_by_trial(rows, 8))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("most_arcs", [0, 10**6])
def test_the_bound_is_true_on_any_grid(seed, most_arcs, monkeypatch):
    monkeypatch.setattr(models, "MOST_FINE_ARCS", most_arcs)
    rows = small_job(seed, OTHER_HOURS, ("", "+1", "+100min", "-50min", "+30%", "+5eh"))
    plan = cpmopt.crash(read(rows), overhead=8)
    assert plan.bound - 1e-6 <= least_by_trial(rows, 8) <= plan.objective + 1e-6


def network(tmp_path, size=150):
    return cpmopt.read(write_network(tmp_path, "linear", size, calendars=True), start=MONDAY)


def test_slabs_reach_the_optimum_of_the_whole_graph(tmp_path, monkeypatch):
    whole = cpmopt.crash(network(tmp_path), overhead=4000)
    monkeypatch.setattr(model, "MOST_ARCS", 12_000)
    monkeypatch.setattr(model, "SLAB_ARCS", 0)
    peeled = []
    peel = model.CutModel._peeled  # noqa: SLF001
    monkeypatch.setattr(model.CutModel, "_peeled", lambda *a: peeled.append(1) or peel(*a))
    plan = cpmopt.crash(network(tmp_path), overhead=4000)
    assert peeled
    assert (plan.status, plan.objective) == ("optimal", whole.objective)


def test_a_graph_without_room_still_has_a_bound_above_the_floor(tmp_path, monkeypatch):
    deadline = round(0.85 * cpmopt.schedule(network(tmp_path)).duration)
    least = cpmopt.crash(network(tmp_path), deadline=deadline).objective
    monkeypatch.setattr(model, "MOST_ARCS", 3500)
    plan = cpmopt.crash(network(tmp_path), deadline=deadline)
    assert 0 < plan.bound <= least <= plan.objective


def test_a_curve_gives_what_each_crash_does_and_marks_free_days(tmp_path):
    read = network(tmp_path, 40)
    points = cpmopt.curve(read).points
    assert [point.status for point in points] == ["optimal"] * len(points)
    for point in points[::4]:
        assert cpmopt.crash(read, deadline=point.deadline).objective == point.value

    # One day off A lets B use a weekend, which is worth three days.
    points = cpmopt.curve(cpmopt.read(CASES / "crash/calendars.csv", start="2026-03-02")).points
    assert [point.deadline for point in points if point.free] == [13, 12]


def test_work_that_pays_to_be_short_may_start_later():
    # B costs 100 a day to run and 10 a day to shorten, so it takes 2 days and ends with A.
    text = "id,duration,predecessors,calendar,crash_duration,cost_slope,running_cost\n"
    text += "A,10,,Mon-Fri,,,\nB,6,A FF,Mon-Sat,2,10,100"
    plan = cpmopt.crash(project(text, start=MONDAY), deadline=20)
    assert (plan.status, plan.objective) == ("optimal", 4 * 10 + 2 * 100)


CURVES = st.one_of(
    st.builds(Crashing, st.integers(0, 9), st.integers(10, 90), *[st.integers(0, 50)] * 3),
    st.builds(
        Manning,
        st.just(2),
        st.integers(3, 90),
        *[st.integers(1, 50)] * 2,
        st.just(0),
        *[st.integers(1, 50)] * 2,
    ),
    st.lists(st.integers(0, 99), min_size=4, max_size=4).map(
        lambda costs: ModeList((2, 3, 7, 12), tuple(costs), 1, 12)
    ),
)


@settings(max_examples=100)
@given(CURVES)
def test_hinges_lie_under_their_curve_and_touch_its_least(cost_curve):
    hinges = envelope(
        cost_curve, whole=not isinstance(cost_curve, Manning), most_pieces=6, longest=1000
    )
    offered = getattr(cost_curve, "durations", range(cost_curve.low, cost_curve.high + 1))
    costs = list(map(cost_curve.cost, offered))
    assert all(
        hinges.cost(at) <= cost * (1 + 1e-8) + 1e-9 for at, cost in zip(offered, costs, strict=True)
    )
    if not isinstance(cost_curve, Manning):
        assert hinges.least == pytest.approx(min(costs))


def test_a_large_cut_runs_apart_and_can_be_stopped(monkeypatch):
    monkeypatch.setattr(min_cut, "MOST_UNINTERRUPTED", 0)
    # Source -5-> 2 -1-> 3 -5-> sink: the cut is the arc in the middle.
    arcs = min_cut.Arcs(*map(np.array, ([0, 2, 3], [2, 3, 1], [5, 1, 5])))
    sides = min_cut.source_side(arcs, TimeBudget(), largest=False)
    assert sides.tolist() == [True, False, True, False]
    assert min_cut.source_side(arcs, TimeBudget(0), largest=False) is None
