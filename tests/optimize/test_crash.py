import subprocess
import sys
from pathlib import Path

import highspy
import pytest
from helpers import CASES, SAMPLES, column, project
from networks import write_network

import cpmopt
from cpmopt.optimize.one_calendar.planner import Planner
from cpmopt.optimize.problem.solution import Solution
from cpmopt.support.errors import RecheckError

LINEAR, QUADRATIC = (cpmopt.read(CASES / "mccann" / f"{n}.csv") for n in ("linear", "quadratic"))
HEAD = "id,duration,predecessors,crash_duration,normal_cost,crash_cost,cost_slope,cost_curvature\n"


def test_mccann_figure_39():
    points = cpmopt.curve(LINEAR).points
    assert [point.deadline for point in points] == [190, 160, 120, 101, 100, 91, 72, 43, 11, 4]
    assert [p.value for p in points] == [0, 750, 1950, 2710, 2755, 3700, 6265, 11195, 17275, 18640]


def test_mccann_table_8():
    curve = cpmopt.curve(QUADRATIC, from_=100, to=10, step=30, fractional=True)
    published = [14780.31524, 30551.00826, 55545.735, 100740.76]
    assert [point.value for point in curve.points] == pytest.approx(published, abs=1e-4)


def test_the_price_of_one_more_day():
    # Figure 39 rises by (3700 - 2755) / 9 a day below 100.
    assert cpmopt.crash(LINEAR, deadline=100).next_day_cost == 105
    assert cpmopt.crash(LINEAR, overhead=100).next_day_cost == 5
    assert cpmopt.crash(LINEAR, deadline=4).next_day_cost is None


def test_a_fractional_budget_buys_part_of_a_day():
    # From 1950 at day 120, a day costs 40.
    plan = cpmopt.crash(LINEAR, budget=2000, fractional=True)
    assert (plan.duration, plan.objective) == pytest.approx((118.75, 2000))


def test_a_budget_on_top_of_the_normal_cost():
    read = project(f"{HEAD}A,10,,5,1000,1500")
    assert cpmopt.crash(read, budget="+250").duration == 8
    assert "--budget +250" in cpmopt.crash(read, budget=250).reason


def test_the_best_total_may_lie_between_corners():
    # A day costs 30 between 160 and 120, which beats the penalty of 35 but not the bonus of 0.
    curve = cpmopt.curve(LINEAR, contract_finish=140, late_penalty=35)
    assert (curve.best.deadline, curve.best.total) == (140, 1350)
    assert 140 not in [point.deadline for point in curve.points]


def test_cents_and_billions_stay_exact():
    text = f"{HEAD}A,3,,1,,,4000000000.01\nB,3,A,1,,,4000000000.02\nC,6,,3,0,0.1"
    points = cpmopt.curve(project(text)).points
    assert [point.deadline for point in points] == [6, 4, 3]
    assert points[-1].value == 12_000_000_000.14


def test_the_flow_method_agrees_with_the_lp_on_a_larger_network(tmp_path):
    read = cpmopt.read(write_network(tmp_path, "linear", 300))
    for point in cpmopt.curve(read, step=13).points:
        assert point.value == cpmopt.crash(read, deadline=point.deadline).objective


def test_part_days_set_the_step():
    plan = cpmopt.crash(project(f"{HEAD}A,4.5,,2,,,10"), deadline=3.75)
    assert (plan.duration, plan.objective) == (3.5, 10)


def test_a_percentage_lag_that_is_no_whole_minute():
    # 33% of a day is 158.4 minutes, which the schedule takes as 158: the file's plan must fit.
    read = project(f"{HEAD}A,1,,0,,,10\nB,2,ASS+33%,1,,,10")
    assert cpmopt.crash(read, deadline=cpmopt.schedule(read).duration).objective == 0


def test_window_costs_delay_what_has_float():
    # B pays for each day between events 2 and 3, so it starts as late as event 3 allows.
    text = "id,from,to,duration,window_cost\nA,1,2,1,\nB,2,3,2,5\nC,1,3,9,"
    plan = cpmopt.crash(project(text), deadline=9)
    assert (plan.objective, column(plan, "start")) == (10, [0, 7, 0])


def test_an_impossible_deadline_shows_the_chain(cli):
    outcome = cli("crash --deadline 10 --format json", CASES / "crash/reverse_critical.csv")
    assert (outcome.code, outcome.json["shortest_duration"]) == (3, 11)
    chain = [(each["id"], each["duration"]) for each in outcome.json["obstacles"]]
    assert chain == [("A", 8), ("B", 6), ("C", 9)]


def test_without_a_question_it_says_what_to_give(cli):
    outcome = cli("crash", SAMPLES / "mccann.csv")
    assert outcome.code == 2
    assert all(text in outcome.err for text in ("190", " 4 at the shortest", "--deadline"))


def test_contradictions_are_named_by_row():
    text = f"{HEAD}A,5,,6,,,1\nB,5,,3,,,9,-1\nC,5,,3,100,90\nD,5,,3,100,200,7"
    with pytest.raises(cpmopt.InputError) as error:
        cpmopt.crash(project(text), deadline=5)
    says = [
        "line 2 (A): the crash_duration 6",
        "line 3 (B): the cost_curvature",
        "line 4 (C)",
        "line 5",
    ]
    assert [text in each for text, each in zip(says, error.value.problems, strict=True)] == [
        True
    ] * 4


def test_a_cost_without_a_crash_duration_is_reported():
    assert "for A." in cpmopt.crash(project(f"{HEAD}A,5,,,,,7"), deadline=5).notices[0]


@pytest.mark.parametrize("name", ["mccann/linear.csv", "crash/options.csv"])
def test_without_time_a_plan_is_only_feasible(name):
    read = cpmopt.read(CASES / name)
    plan, best = cpmopt.crash(read, deadline=60, time_limit=0), cpmopt.crash(read, deadline=60)
    assert (plan.status, plan.duration <= 60) == ("feasible", True)
    assert plan.bound < best.objective <= plan.objective
    assert plan.gap == pytest.approx(1 - plan.bound / plan.objective)


@pytest.mark.parametrize(
    ("durations", "says"), [([5], "misses its deadline"), ([1], "not allow"), ([3], "costs")]
)
def test_the_recheck_stops_a_wrong_plan(monkeypatch, durations, says):
    solve = Planner.solve
    monkeypatch.setattr(
        Planner, "solve", lambda *a, **k: solve(*a, **k)._replace(solution=Solution(durations))
    )
    with pytest.raises(RecheckError, match=says):
        cpmopt.crash(project(f"{HEAD}A,5,,2,,,7"), deadline=4)


def test_the_exported_model_has_the_same_optimum(cli):
    assert cli("crash --deadline 58 --write-model audit.mps", CASES / "crash/options.csv").code == 0
    highs = highspy.Highs()
    highs.readModel("audit.mps")
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(197_000)
    assert "duration_7" in Path("audit.mps").read_text()


def test_a_saved_plan_can_be_crashed_further(cli):
    cli("crash --deadline 100 -o plan.csv", CASES / "mccann/quadratic.csv")
    again = cli("crash plan.csv --deadline 4 --format json").json
    assert again["objective"] == cpmopt.crash(QUADRATIC, deadline=4).objective


def test_fractional_options_beside_a_curve():
    # A day saved in A costs 41 + 6R at the margin, so R = 1.5 against 50 a day, if B allows it.
    # B's 3 days for 13 more do: 100 + 68.25 + 113 + 4.5 x 50 = 506.25. Without them R = 1: 494.
    text = "id,duration,crash_duration,normal_cost,cost_slope,cost_curvature,"
    text += "duration_1,cost_1,duration_2,cost_2\n"
    text += "A,6,0,100,41,3\nB,,,,,,5,100,2,"
    for dearer, best in (("113", 494), ("100.5", 493.75)):
        plan = cpmopt.crash(project(text + dearer), overhead=50, fractional=True)
        assert (plan.status, plan.objective) == ("optimal", pytest.approx(best))


def test_the_next_day_at_a_kink_of_curved_costs():
    read = project(f"{HEAD}A,10,,8,,,100,1\nB,10,A,5,,,1000,1")
    assert cpmopt.crash(read, deadline=18, fractional=True).next_day_cost == pytest.approx(1001)


def test_a_swept_curve_finds_the_best_between_its_steps():
    # The Rth day saved costs 10 + (2R - 1), which is 57 or less up to R = 24.
    best = cpmopt.curve(project(f"{HEAD}A,300,,20,1000,,10,1"), overhead=57).best
    assert (best.deadline, best.total) == (277, 17_548)


def test_highs_works_after_the_caller_used_other_threads():
    script = (
        "import highspy, cpmopt, sys; h = highspy.Highs(); h.silent()"
        "\nh.setOptionValue('threads', 2)"
        "\nh.minimize(h.addVariable())"
        "\nprint(cpmopt.crash(cpmopt.read(sys.argv[1]), deadline=160).objective)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", script, SAMPLES / "mccann.csv"]) == b"750\n"
    )


def test_the_next_days_cost_shows_no_rounding_of_a_huge_total():
    table = """id,duration,predecessors,crash_duration,normal_cost,cost_slope,cost_curvature
A,10,,2,0,0.01,0.02
B,10,A,2,0,0.01,0.01
C,6,B,2,1e12,1e12,1e12
"""
    # A's days cost 0.03, 0.07, ... and B's 0.02, 0.04, 0.06, ... The fourth cheapest is 0.06.
    assert cpmopt.crash(project(table), deadline=23).next_day_cost == 0.06
