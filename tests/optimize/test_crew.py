import signal
import subprocess
import time
from math import sqrt
from random import Random

import pytest
from helpers import CASES, PROGRAM, SAMPLES, column, project
from networks import write_network

import cpmopt
from cpmopt.support.time_budget import WATCHER, Watcher

CREW, SUPERVISION = (cpmopt.read(CASES / "mccann" / f"{n}.csv") for n in ("crew", "supervision"))


def values(read, objective, **options):
    curve = cpmopt.curve(read, objective=objective, from_=100, to=10, step=30, **options)
    return [point.value for point in curve.points]


def test_mccann_table_11():
    assert values(CREW, "crew", fractional=True) == pytest.approx(
        [12.75378, 18.21968, 31.88445, 127.53782], abs=2e-5
    )


def test_mccann_table_14():
    published = [554.78018, 556.79123, 831.3671, 10124.15667]
    assert values(SUPERVISION, "supervision", fractional=True) == pytest.approx(published, rel=1e-7)
    assert cpmopt.supervise(SUPERVISION, fractional=True).duration == pytest.approx(
        74.395, abs=0.015
    )


def test_mccann_tables_23_and_24():
    assert cpmopt.crew(CREW, deadline=50).objective == 29
    assert values(SUPERVISION, "supervision") == [595, 610, 872, 10940]


@pytest.mark.parametrize("seed", range(3))
def test_a_chain_has_a_closed_form(seed):
    # With durations in proportion to √work, the least sum of work / duration is (Σ√work)² / T.
    work = [Random(seed * 100 + at).randint(1, 10**5) for at in range(30)]
    rows = "".join(f"A{at},{each},{f'A{at - 1}' * bool(at)}\n" for at, each in enumerate(work))
    plan = cpmopt.crew(project("id,work,predecessors\n" + rows), deadline=250, fractional=True)
    assert plan.objective == pytest.approx(sum(map(sqrt, work)) ** 2 / 250, rel=1e-7)
    assert (plan.status, plan.duration) == ("optimal", 250)


def test_work_and_deadline_follow_from_the_file():
    # B has 10 days in which to do its 12 man-days, so 2 workers take 6.
    plan = cpmopt.crew(project("id,duration,crew,trade\nA,10,3,Mason\nB,3,4,Mason"))
    assert (column(plan, "crew"), column(plan, "duration")) == ([3, 2], [10, 6])
    assert (plan.normal_objective, plan.objective) == (7, 5)
    assert (plan.normal_peak, plan.peak) == ({"Mason": 7}, {"Mason": 5})
    assert [change.id for change in plan.changes] == ["B"]


@pytest.mark.parametrize(
    "text", ["id,Man-hours\nA,160", "id,work\nA,160 man-hours", "id,work\nA,160h"]
)
def test_work_in_man_hours(text):
    assert cpmopt.crew(project(text), deadline=5).objective == 4


def test_the_crew_limits_that_bind(cli):
    outcome = cli("crew --deadline 20 --format json", CASES / "crew/limits.csv")
    assert (outcome.code, outcome.json["shortest_duration"]) == (3, 24)
    limits = {each["id"]: each["limit"] for each in outcome.json["obstacles"]}
    assert (limits["Rebar"], limits["Cure"]) == ("max_crew 4", "fixed duration")


@pytest.mark.parametrize("command", ["crew", "crew --fractional", "supervise --supervision-rate 1"])
def test_without_a_finite_optimum_the_missing_option_is_named(cli, command):
    outcome = cli(command, CASES / "mccann/two.csv")
    assert (outcome.code, "--deadline" in outcome.out) == (3, True)


def test_a_default_supervision_rate():
    read = project("id,work,supervision_rate\nA,8,\nB,8,1")
    assert cpmopt.supervise(read, deadline=4, supervision_rate=3).objective == 8 * 4 * (3 + 1)
    with pytest.raises(cpmopt.InputError, match="--supervision-rate"):
        cpmopt.supervise(read, deadline=4)


def test_the_files_money_is_no_part_of_a_man_count():
    plan = cpmopt.crew(cpmopt.read(SAMPLES / "house.toml"))
    assert plan.objective == sum(filter(None, column(plan, "crew")))


def test_a_stopped_search_gives_a_valid_plan_and_a_true_bound(tmp_path):
    class Impatient(Watcher):
        def improved(self, best, bound):
            self.interrupted = bound > 0

    read, token = cpmopt.read(write_network(tmp_path, "crew", 300)), WATCHER.set(Impatient())
    try:
        plan = cpmopt.crew(read)
    finally:
        WATCHER.reset(token)
    assert (plan.status, plan.duration <= plan.normal_duration) == ("feasible", True)
    assert cpmopt.crew(read, fractional=True).objective < plan.bound < plan.objective
    assert plan.gap < 0.04


def test_a_curve_never_rises_with_the_deadline_when_time_is_short(tmp_path):
    read = cpmopt.read(write_network(tmp_path, "crew", 300))
    points = cpmopt.curve(read, objective="crew", time_limit=0.5).points
    found = [point.value for point in points if point.status != "timeout"]
    assert len(points) > 5
    assert found == sorted(found)


def test_ctrl_c_returns_the_best_so_far(tmp_path):
    command = [*PROGRAM, "crew", write_network(tmp_path, "crew", 600), "--time-limit", "600"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as run:
        time.sleep(3)
        run.send_signal(signal.SIGINT)
        out, err = run.communicate(timeout=120)
    assert (run.returncode, "feasible, not proven" in out, "Interrupted" in err) == (0, True, True)


def test_a_curve_reaches_a_best_that_is_longer_than_the_file():
    # Four workers take 12 days: 48 x 4 x 4² + 12 x 800.
    read = project("id,duration,work,supervision_rate\nA,5,48,4")
    best = cpmopt.curve(read, objective="supervision", overhead=800).best
    assert (best.deadline, best.total) == (12, 12_672)
