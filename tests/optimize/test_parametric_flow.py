"""Fulkerson's flow alone, against every choice of durations."""

from brute import Network, least, networks
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from problems import problem_of

from cpmopt.optimize.curve.parametric import walk
from cpmopt.optimize.problem.cost_curves import Crashing
from cpmopt.optimize.problem.passes import earliest
from cpmopt.optimize.problem.solution import Solution

ROWS = st.fixed_dictionaries(
    {"low": st.integers(0, 3), "room": st.integers(0, 2), "slope": st.integers(1, 9)}
)


def modes(row):
    return {row["low"] + row["room"] - days: days * row["slope"] for days in range(row["room"] + 1)}


def walked(network, stops, last):
    """The durations at each finish that the flow gives."""
    curves = [Crashing(r["low"], r["low"] + r["room"], 0, r["slope"]) for r in network.rows]
    problem = problem_of(network, curves)
    ends = earliest(problem, Solution([curve.high for curve in curves]))
    steps = walk(problem, [curve.slope for curve in curves], ends, stops, last)
    return {finish: durations.tolist() for finish, durations in steps}


@settings(max_examples=60)
@given(networks(ROWS))
def test_each_day_has_the_cheapest_durations(network):
    plans = list(network.plans(modes))
    normal = [finish for finish, cost, _ in plans if not cost]
    assume(normal)
    days = range(min(finish for finish, _, _ in plans), normal[0])

    found = walked(network, days, days.start)
    assert sorted(found) == list(days)
    for day, durations in found.items():
        [(finish, cost)] = [(end, cost) for end, cost, each in plans if each == durations]
        assert (finish <= day, cost) == (True, least(plans, day))


def test_a_crashed_activity_is_lengthened_again():
    # The paths are A-B 9, A-C-E 10 and D-E 9. The first day is cheapest off C, for 1. The next
    # must come off all three: off A and E for 3 + 3, which gives C its day back and so saves 1.
    figures = [(3, 1, 3), (5, 0, 9), (1, 1, 1), (5, 0, 9), (3, 1, 3)]
    rows = [{"low": low, "room": room, "slope": slope} for low, room, slope in figures]
    links = [(before, after, "FS", 0) for before, after in [(0, 1), (0, 2), (2, 4), (3, 4)]]
    assert walked(Network(rows, links), [], 8) == {9: [4, 5, 1, 5, 4], 8: [3, 5, 2, 5, 3]}


def test_a_straight_stretch_is_one_step_unless_a_stop_is_asked_for():
    network = Network([{"low": 2, "room": 8, "slope": 5}], [])
    assert walked(network, [], 2) == {2: [2]}
    assert walked(network, [7], 2) == {7: [7], 2: [2]}
