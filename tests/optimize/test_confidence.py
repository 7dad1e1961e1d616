"""Plans that must hold in a share of the draws, against derived chances and brute force."""

from itertools import product
from random import Random

import numpy as np
import pytest
from helpers import project

import cpmopt

ONE = "id,duration,optimistic,pessimistic,crash_duration,cost_slope\nA,20,16,30,10,100\n"


def test_the_estimates_shrink_with_the_duration():
    # At 16 days the range is 12.8 to 24, and 20 is passed in 4² / (11.2 * 8) of the draws.
    plan = cpmopt.crash(project(ONE), deadline=20, confidence=80)
    assert (plan.status, plan.objective, plan.duration) == ("feasible", 400, 16)
    assert plan.on_time == pytest.approx(1 - 16 / 89.6, abs=0.016)


def test_a_fractional_plan_buys_only_what_it_needs():
    plan = cpmopt.crash(project(ONE), deadline=20, confidence="80%", fractional=True)
    assert plan.duration == pytest.approx(20 / 1.2354, abs=0.2)  # the P80 of the ratio


def test_risk_gives_the_saved_plan_the_same_chance(cli, write):
    write(ONE)
    plan = cli("crash project.csv --deadline 20 --confidence 80 -o plan.xlsx --format json").json
    assert cli("risk plan.xlsx --format json").json["on_time"] == plan["on_time"]


def test_a_confidence_out_of_reach_gives_the_best_chance(cli, write):
    # At 10 days the range is 8 to 15, and 11 is passed in 4² / (7 * 5) of the draws.
    outcome = cli(f"crash {write(ONE)} --deadline 11 --confidence 80 --format json")
    assert outcome.code == 3
    assert outcome.json["on_time"] == pytest.approx(1 - 16 / 35, abs=0.02)
    assert "day 13 or later" in outcome.json["reason"]


def test_a_plan_that_holds_as_it_is_stays_so():
    assert cpmopt.crash(project(ONE), deadline=30, confidence=80).changes == ()


def test_an_imposed_date_is_kept():
    content = "id,duration,crash_duration,cost_slope,finish_by\nA,20,10,100,\nB,9,3,1000,6\n"
    plan = cpmopt.crash(project(content), deadline=20, confidence=80, spread="-20%..+50%")
    assert plan.objective == 400 + 3000


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        ({"confidence": 80}, "Give --deadline"),
        ({"confidence": 100, "deadline": 20}, "below 100"),
        ({"confidence": 80, "budget": 900}, "--budget"),
        ({"confidence": 80, "deadline": 20, "limit": "Crane=1"}, "--limit"),
        ({"spread": "±5%", "deadline": 20}, "only with a confidence"),
    ],
)
def test_what_cannot_be_asked(options, fault):
    with pytest.raises(cpmopt.InputError, match=fault):
        cpmopt.crash(project(ONE), **options)


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_is_as_cheap_as_brute_force_finds(seed):
    """A then B, beside C, and then D. The chances come from NumPy's own triangular draws."""
    random = Random(seed)
    days = [random.randint(8, 12) for _ in range(4)]
    days[2] += 9
    slopes = [random.randint(1, 9) * 100 for _ in days]
    stretch = [random.choice((1.1, 1.4, 1.8)) for _ in days]
    rows = zip("ABCD", ("", "A", "", "B;C"), days, slopes, stretch, strict=True)
    content = "id,predecessors,duration,crash_duration,cost_slope,optimistic,pessimistic\n"
    content += "".join(f"{a},{b},{d},{d - 5},{s},90%,{h:.0%}\n" for a, b, d, s, h in rows)
    ratios = np.random.default_rng(0).triangular(0.9, 1, stretch, (8000, 4)).T
    deadline = max(days[0] + days[1], days[2]) + days[3]

    def chance(durations):
        a, b, c, d = ratios * np.array(durations)[:, None]
        return np.mean(np.maximum(a + b, c) + d <= deadline)

    cuts = sorted(product(range(6), repeat=4), key=lambda cut: np.dot(cut, slopes))
    safe = next(cut for cut in cuts if chance(np.subtract(days, cut)) >= 0.82)
    plan = cpmopt.crash(project(content), deadline=deadline, confidence=80, iterations=5000)
    assert chance([each.duration for each in plan.activities.values()]) >= 0.775
    assert plan.objective <= np.dot(safe, slopes)
