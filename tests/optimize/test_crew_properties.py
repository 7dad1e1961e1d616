from math import ceil

import pytest
from brute import least, networks
from helpers import column, project
from hypothesis import given, settings
from hypothesis import strategies as st
from test_crash_properties import any_row
from test_crash_properties import modes as crash_modes

import cpmopt
from cpmopt.optimize.one_calendar import search


@st.composite
def crew_row(draw):
    longest, least_crew = draw(st.integers(2, 6)), draw(st.integers(1, 2))
    most = least_crew + draw(st.integers(0, 4))
    return {
        "work": draw(st.integers(1, longest * most)),
        "min_crew": least_crew,
        "max_crew": most,
        "max_duration": longest,
        "supervision_rate": draw(st.sampled_from([0, 0.5, 2])),
        "running_cost": draw(st.sampled_from([0, 0, 15])),
    }


def modes(command):
    def of(row):
        crews = {
            d: max(row["min_crew"], ceil(row["work"] / d))
            for d in range(1, row["max_duration"] + 1)
        }
        rate = row["work"] * row["supervision_rate"]
        return {
            days: crew if command == "crew" else rate * crew**2 + row["running_cost"] * days
            for days, crew in crews.items()
            if crew <= row["max_crew"]
        }

    return of


def check(network, modes, solve, margin, overhead):
    plans = [(end, cost + overhead * end, days) for end, cost, days in network.plans(modes)]
    deadline = max(0, int(min((end for end, _, _ in plans), default=0)) + margin)
    plan, best = (
        solve(project(network.csv()), deadline=deadline, overhead=overhead),
        least(plans, deadline),
    )
    assert plan.status == ("infeasible" if best is None else "optimal")
    assert plan.objective == pytest.approx(best)


COMMANDS = st.sampled_from(["crew", "supervise"])
MARGINS, OVERHEADS = st.integers(-1, 6), st.sampled_from([0, 0.5, 8])


@settings(max_examples=120)
@given(networks(crew_row(), most=4, percentages=True), COMMANDS, MARGINS, OVERHEADS)
def test_whole_crews(network, command, margin, overhead):
    check(network, modes(command), getattr(cpmopt, command), margin, overhead)


@settings(max_examples=60)
@given(networks(crew_row(), most=4, percentages=True), networks(any_row()), MARGINS, OVERHEADS)
def test_the_search_for_large_projects_is_sound_on_small_ones(crews, options, margin, overhead):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "SMALL", 0)
        patch.setattr(search, "STAGES", [search.Stage(2, 9, 0.2, 0, 1)])
        check(crews, modes("crew"), cpmopt.crew, margin, overhead)
        check(options, crash_modes, cpmopt.crash, margin, overhead)


@settings(max_examples=100)
@given(networks(crew_row(), most=4, percentages=True), COMMANDS, MARGINS)
def test_a_fractional_plan_is_proven_and_beats_every_whole_one(network, command, margin):
    plans = list(network.plans(modes(command)))
    deadline = min((end for end, _, _ in plans), default=0) + max(0, margin)
    plan = getattr(cpmopt, command)(project(network.csv()), deadline=deadline, fractional=True)
    if plans:
        # At the tightest deadline the program has no interior, and Clarabel may stop just short.
        assert plan.status == "optimal" or (margin <= 0 and plan.gap < 1e-5)
        assert plan.objective <= least(plans, deadline) * (1 + 1e-6) + 1e-4
        assert plan.duration <= deadline + 1e-5
        for row, crew, days in zip(
            network.rows, column(plan, "crew"), column(plan, "duration"), strict=True
        ):
            assert crew * days >= row["work"] * (1 - 1e-5)
