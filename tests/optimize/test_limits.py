"""Durations, crews and starts that are chosen together, under limits. All data are synthetic."""

import csv
import subprocess
import sys
from itertools import permutations, product
from math import ceil, inf
from pathlib import Path
from random import Random

import pytest
from helpers import CASES, column, project

import cpmopt
from cpmopt.api.limits import under_limits
from cpmopt.optimize.problem.objectives import Cost
from cpmopt.optimize.resources.limited import LimitedInstance
from cpmopt.optimize.resources.search import rounds
from cpmopt.optimize.resources.search.recrash import recrashed
from cpmopt.optimize.resources.timetable import Staffing, Timetable
from cpmopt.readers.build.options import with_terms
from cpmopt.readers.formats.source import as_settings
from cpmopt.support import time_budget
from cpmopt.support.errors import RecheckError
from cpmopt.support.time_budget import WATCHER, TimeBudget, Watcher

LIMITS = CASES / "limits"
MASONS = LIMITS / "masons.toml"  # masons_3.csv, with an overhead of 300 and six masons
LIFTS = "id,duration,resources\nA,4,Crane:1\nB,4,Crane:1"


def masons(number):
    return cpmopt.read(LIMITS / f"masons_{number}.csv")


# Brute force over modes and orders. A mode is its days, its crew and its price.


def crash_modes(row):
    for days in range(row["crash_duration"], row["duration"] + 1):
        crew = max(row["crew"], ceil(row["work"] / days))
        yield days, crew, row["cost_slope"] * (row["duration"] - days)


def crew_modes(row):
    for days in range(row["crash_duration"], row["max_duration"] + 1):
        yield days, ceil(row["work"] / days), ceil(row["work"] / days)


def supervise_modes(row):
    for days, crew, _ in crew_modes(row):
        yield days, crew, row["work"] * row["supervision_rate"] * crew**2


def shortest(rows, modes, limit):
    """Each order puts each activity at its first place, and one such order is the best."""
    best = inf
    for order in permutations(rows):
        used, finishes = [0] * 50, {"": 0}
        for name in order:
            days, crew, _ = modes[name]
            start = finishes.get(rows[name]["predecessors"])
            if start is None or crew > limit:
                break
            while max(used[start : start + days]) + crew > limit:
                start += 1
            used[start : start + days] = [each + crew for each in used[start : start + days]]
            finishes[name] = start + days
        else:
            best = min(best, max(finishes.values()))
    return best


def least(number, modes_of, limit, overhead=0, deadline=50):
    with (LIMITS / f"masons_{number}.csv").open(encoding="utf-8") as file:
        rows = {
            row["id"]: {name: int(cell) if cell.isdigit() else cell for name, cell in row.items()}
            for row in csv.DictReader(file)
        }
    best = inf
    for modes in product(*map(modes_of, rows.values())):
        price = sum(price for _, _, price in modes)
        least_days = sum(days * crew for days, crew, _ in modes) / limit
        if least_days <= deadline and price + overhead * least_days < best:
            days = shortest(rows, dict(zip(rows, modes, strict=True)), limit)
            best = min(best, price + overhead * days if days <= deadline else inf)
    return best


@pytest.mark.parametrize(
    ("command", "modes_of", "number", "limit", "terms", "objective", "unlimited"),
    [
        (cpmopt.crash, crash_modes, 3, 6, {"deadline": 11}, 500, 100),
        (cpmopt.crash, crash_modes, 3, 6, {"overhead": 300}, 3650, 3000),
        (cpmopt.crew, crew_modes, 1, 5, {"deadline": 14}, 15, 13),
        (cpmopt.supervise, supervise_modes, 2, 5, {"overhead": 400}, 6225, 5630),
    ],
)
def test_the_masons(command, modes_of, number, limit, terms, objective, unlimited):
    plan = command(masons(number), limit={"Mason": limit}, **terms)
    assert plan.status == "optimal"
    assert plan.objective == objective == least(number, modes_of, limit, **terms)
    assert plan.peak["Mason"] <= limit
    assert plan.unlimited_objective == unlimited == least(number, modes_of, 40, **terms)
    assert plan.binding_limits == ("Mason",)


def test_too_few_masons_for_the_deadline(cli):
    outcome = cli("crash --limit Mason=6 --deadline 10 --format json", LIMITS / "masons_3.csv")
    assert least(3, crash_modes, 6, deadline=10) == inf
    assert (outcome.code, outcome.json["status"]) == (3, "infeasible")
    assert "the shortest possible takes 11 working days" in outcome.json["reason"]


def test_the_peak_of_the_masons_has_a_price():
    plan = cpmopt.crash(masons(2), overhead=300, peak_cost={"Mason": 250})
    by_peak = [250 * peak + least(2, crash_modes, peak, overhead=300) for peak in range(3, 10)]
    assert (plan.status, plan.objective) == ("optimal", min(by_peak)) == ("optimal", 5000)
    assert plan.costs["peak"] == 250 * plan.peak["Mason"]


# Crews and options


def test_a_crash_keeps_the_man_days():
    plan = cpmopt.crash(cpmopt.read(LIMITS / "more_hands.csv"), deadline=4)
    assert (column(plan, "crew"), plan.objective) == ([3], 200)  # 12 man-days in 4 days
    assert not plan.overtime


def test_what_the_largest_crew_cannot_do_is_overtime():
    text = "id,duration,crash_duration,cost_slope,work,crew,max_crew,trade\nA,6,3,100,12,2,3,Mason"
    plan = cpmopt.crash(project(text), deadline=3, limit="Mason=3")
    assert (column(plan, "crew"), plan.overtime) == ([3], 12 - 3 * 3)


@pytest.mark.parametrize("days", [4, 5])
def test_a_dearer_option_that_is_no_quicker_can_spare_the_crane(days):
    text = (
        "id,duration,resources,duration_1,cost_1,duration_2,cost_2,resources_2\n"
        f"A,4,Crane:1,4,100,{days},130,Hoist:1\nB,4,Crane:1,,,,,"
    )
    plan = cpmopt.crash(project(text), deadline=5, limit="Crane=1")
    assert (plan.objective, column(plan, "option")) == (130, [2, None])


@pytest.mark.parametrize(("price", "cranes", "total"), [(399, 2, 400 + 798), (401, 1, 800 + 401)])
def test_a_second_crane_is_worth_the_four_days_that_it_saves(price, cranes, total):
    plan = cpmopt.crash(project(LIFTS), overhead=100, peak_cost={"Crane": price})
    assert (plan.status, plan.peak["Crane"], plan.objective) == ("optimal", cranes, total)


def test_window_costs_under_a_limit():
    # B's scaffold stands from event 2 to event 3. If C had the crane last, it would stand 5 days.
    text = (
        "id,from,to,duration,window_cost,resources\nA,1,2,1,,\nB,2,3,2,5,Crane:1\nC,1,3,3,,Crane:1"
    )
    plan = cpmopt.crash(project(text), deadline=5, limit="Crane=1")
    assert (plan.status, plan.objective) == ("optimal", 2 * 5)
    assert plan.activities["B"].start == 3


def test_a_limit_that_does_not_bind_costs_nothing():
    plan = cpmopt.crash(project(LIFTS), overhead=100, limit="Crane=2")
    assert (plan.objective, plan.unlimited_objective, plan.binding_limits) == (400, 400, ())


def test_a_limit_on_days_off_alone_is_no_fault():
    lifts = project(LIFTS, start="2027-03-01")
    assert (
        cpmopt.crash(lifts, overhead=1, limit="Crane=0 from 2027-03-06 to 2027-03-07").duration == 4
    )
    with pytest.raises(cpmopt.InputError, match="ends before it begins"):
        cpmopt.crash(lifts, overhead=1, limit="Crane=0 from 2027-03-07 to 2027-03-06")


def test_only_the_limit_that_binds_is_named():
    plan = cpmopt.crash(project(LIFTS + "\nC,1,Pump:1"), overhead=100, limit=["Crane=1", "Pump=1"])
    assert (plan.duration, plan.unlimited_duration, plan.binding_limits) == (8, 4, ("Crane",))


def test_flattening_raises_no_trade_where_that_is_avoidable():
    # Six people at most: L2 must leave the masons' first two days, for a place beside L1 or M2.
    text = (
        "id,duration,predecessors,crew,trade\nM1,2,,5,Mason\nL1,2,M1,2,Labourer\n"
        "M2,2,L1,2,Mason\nL2,2,,2,Labourer"
    )
    plan = cpmopt.level(project(text), flatten="all")
    assert (plan.objective, dict(plan.peak)) == (5, {"Labourer": 2, "Mason": 5})


# The limits of a file


def test_the_limits_of_a_file_bind_and_say_so():
    plan = cpmopt.crash(cpmopt.read(MASONS))
    assert plan.objective == cpmopt.curve(cpmopt.read(MASONS)).objective == 3650
    assert any("Mason" in each and "--no-limits" in each for each in plan.notices)


def test_no_limits_leaves_them_out():
    plan = cpmopt.crash(cpmopt.read(MASONS), no_limits=True)
    assert plan.objective == least(3, crash_modes, 40, overhead=300)
    assert not any("limits" in each for each in plan.notices)


def test_an_unused_limit_in_a_file_gets_a_notice(write):
    write(LIFTS)
    job = write('activities = "project.csv"\noverhead = 100\n[limits]\nCrame = 1', "job.toml")
    plan = cpmopt.crash(cpmopt.read(job))
    assert plan.objective == 400
    assert any("Crame, which no work uses" in each for each in plan.notices)


@pytest.mark.parametrize("option", ["--fractional", "--write-model model.mps"])
def test_a_linear_model_leaves_out_the_limits_of_a_file(cli, option):
    outcome = cli(f"crash {option} --format json", MASONS)
    assert outcome.json["objective"] < 3650
    assert f"{option.split()[0]} leaves out the file's limits on Mason" in outcome.out + outcome.err


@pytest.mark.parametrize("option", ["--fractional", "--write-model model.mps"])
@pytest.mark.parametrize("other", ["--limit", "--peak-cost"])
def test_a_linear_model_refuses_limits_and_peak_costs(cli, option, other):
    outcome = cli(f"crash {option} {other} Mason=6", MASONS)
    assert outcome.code == 2
    assert f"{option.split()[0]} cannot be combined with {other}" in outcome.err


# Why there is no plan


def test_too_much_work_names_the_resource_and_the_span():
    reason = cpmopt.crash(project(LIFTS), deadline=7, limit="Crane=1").reason
    assert "between day 0 and day 7 needs 8 days of Crane, and the limit gives 7" in reason


def test_work_that_cannot_be_arranged_names_the_resource_and_the_span():
    # Days 2 to 7 have 15 days of masons for 12, but no two of the gangs fit side by side.
    # Each gang has at least one day between days 3 and 6, and only two can have so few.
    text = (
        "id,duration,predecessors,resources\nA,2,,Pump:1\n"
        "B,2,A,Mason:2\nC,2,A,Mason:2\nD,2,A,Mason:2"
    )
    reason = cpmopt.crash(project(text), deadline=7, limit=["Pump=1", "Mason=3"]).reason
    assert "too little of Mason between day 3 and day 6" in reason


# The search


@pytest.mark.parametrize("given", ["threads 0", "threads 1.5", "threads x", "seed -1", "seed 0.5"])
def test_bad_threads_and_seeds_are_refused(cli, given):
    name, value = given.split()
    outcome = cli(f"crash --{name}={value}", MASONS)
    assert outcome.code == 2
    assert name in outcome.err
    assert value in outcome.err


def test_the_recheck_rejects_a_plan_that_breaks_a_limit(monkeypatch):
    monkeypatch.setattr(Timetable, "overdrawn", [])
    with pytest.raises(RecheckError, match="breaks the limit on Crane"):
        cpmopt.crash(project(LIFTS), overhead=100, limit="Crane=1")


def test_a_proven_plan_repeats_on_any_number_of_threads():
    plans = [cpmopt.crash(cpmopt.read(MASONS), threads=threads) for threads in (1, 3, 3)]
    assert plans[0].status == "optimal"
    assert plans[0].activities == plans[1].activities == plans[2].activities


def test_a_small_case_compiles_nothing():
    code = (
        "import sys, cpmopt; plan = cpmopt.crash(cpmopt.read(sys.argv[1]));"
        "print(plan.status, 'numba' in sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", code, MASONS], text=True)
    assert printed.split() == ["optimal", "False"]


def test_a_gap_that_only_rounding_leaves_does_not_keep_the_search_going(monkeypatch):
    real_round = rounds.Search._round  # noqa: SLF001 - the rounds are what is counted

    def counted_round(search, number, pool):
        assert number < 3
        real_round(search, number, pool)

    monkeypatch.setattr(rounds.Search, "_round", counted_round)
    text = (
        "id,duration,predecessors,crash_duration,cost_slope,resources\n"
        "A,3,,1,40000000000,Crane:1\nB,4,,2,200000,Crane:1\nC,1,B SF+33%,,,Crane:1"
    )
    terms = {"contract_finish": 6, "late_penalty": 0.9, "early_bonus": 5e9}
    plan = cpmopt.crash(project(text), limit="Crane=1", **terms)
    assert plan.objective == pytest.approx(2 * 0.9)  # 3 + 4 + 1 days, and none is worth saving


def unproven_notices():
    """Those of a search that is cut short, whose plan and bound must still be true."""
    plan = cpmopt.crash(cpmopt.read(MASONS))
    assert plan.status == "feasible"
    assert plan.bound <= 3650 <= plan.objective
    assert plan.peak["Mason"] <= 6
    return " ".join(plan.notices)


@pytest.mark.parametrize("has_numba", [False, True])
def test_the_extra_is_named_when_time_runs_out_without_it(monkeypatch, has_numba):
    moments = [0]
    monkeypatch.setattr(time_budget, "monotonic", lambda: moments[-1])
    monkeypatch.setattr(rounds.Search, "_round", lambda *_: moments.append(moments[-1] + 1e6))
    monkeypatch.setattr(rounds, "has_numba", lambda: has_numba)
    assert ("cpmopt[fast]" in unproven_notices()) != has_numba


def test_ctrl_c_gives_the_best_plan_so_far(monkeypatch):
    watcher = Watcher()
    monkeypatch.setattr(rounds.Search, "_round", lambda *_: setattr(watcher, "interrupted", True))
    monkeypatch.setattr(rounds, "has_numba", lambda: False)
    token = WATCHER.set(watcher)
    try:
        assert "Time ran out" not in unproven_notices()
    finally:
        WATCHER.reset(token)


def test_a_deadline_that_is_too_soon_anyway_gives_the_shortest_within_the_limits():
    plan = cpmopt.crash(project(LIFTS), limit="Crane=1", deadline=3)
    assert "That is without the limits." in plan.reason  # the links alone take 4 days
    assert (plan.status, plan.shortest_duration) == ("infeasible", 8)


def test_a_limit_that_ends_for_good_is_named_with_its_day():
    plan = cpmopt.level(project(LIFTS), limit=["Crane=1", "Crane=0 from 6"])
    assert "too little of Crane from day 6 on. Raise a limit." in plan.reason


def test_a_search_without_a_plan_names_the_deadline_and_its_nearest_plan(monkeypatch):
    # Three lifts of 4 days on two cranes are 12 crane-days, but take 8 days and not 6.
    monkeypatch.setattr(rounds, "is_within_reach", lambda _: False)
    plan = cpmopt.level(project(LIFTS + "\nC,4,Crane:1"), limit="Crane=2", deadline=7)
    assert plan.status == "timeout"
    assert "The deadline is day 7. The nearest plan takes 8 working days." in plan.reason
    assert "--time-limit" not in plan.reason


def test_a_curve_reaches_out_to_the_duration_at_which_one_crane_will_do():
    curve = cpmopt.curve(project(LIFTS), peak_cost="Crane=900", overhead=100)
    totals = {point.deadline: point.total for point in curve.points}
    assert totals == {8: 900 + 800, 7: 1800 + 700, 6: 1800 + 600, 5: 1800 + 500, 4: 1800 + 400}


def test_a_budget_between_two_costs_is_proven():
    # Saving a day costs 10 on each lift. Both are needed in turn, so 19.6 buys one day.
    table = "id,duration,crash_duration,cost_slope,resources\nA,4,2,10,Crane:1\nB,4,2,10,Crane:1"
    plan = cpmopt.crash(project(table), limit="Crane=1", budget=19.6)
    assert (plan.status, plan.duration, plan.objective) == ("optimal", 7, 10)


def test_a_crew_that_may_idle_without_end_is_proven_without_a_deadline():
    # B could start C early by idling until A ends. One mason leaves 2 + 2 days, and C needs none.
    table = (
        "id,duration,predecessors,work,crew,trade\n"
        "A,2,,2,1,Mason\nB,2,A FF,2,1,Mason\nC,1,B SS,,,\n"
    )
    plan = cpmopt.supervise(project(table), limit="Mason=1", overhead=100, supervision_rate=1)
    assert (plan.status, plan.objective) == ("optimal", 4 * 100 + 2 + 2)


def test_a_written_ms_project_file_keeps_machines_out_of_the_crews(cli):
    Path("job.csv").write_text("id,duration,crew,trade,resources\nA,3,2,Mason,Crane:1\n")
    assert cli("schedule job.csv --start 2027-03-01 -o job.xml").code == 0
    usage = cli("resources job.xml --format json").json
    assert (usage["work"], usage["peak"]) == (6, {"Crane": 1, "Mason": 2})


def test_resources_says_what_overtime_it_leaves_out():
    usage = cpmopt.resources(project("id,duration,crew,work\nA,3,3,11"))
    assert usage.work == 9
    assert any("That overtime, 2 man-days," in notice for notice in usage.notices)


def test_crashing_again_with_the_waits_as_links_shortens_two_paths_at_once():
    # The crane makes A and B a chain of 8 days, beside C's 8. A day costs 10 on A and 10 on C,
    # against an overhead of 100, so both lose their two days.
    table = (
        "id,duration,crash_duration,cost_slope,resources\n"
        "A,4,2,10,Crane:1\nB,4,4,,Crane:1\nC,8,6,10,"
    )
    read = with_terms(project(table), as_settings(overhead=100))
    instance = LimitedInstance(under_limits(read, "Crane=1", no_limits=False), Cost(), TimeBudget())
    problem = instance.resource_problem(instance.aim(inf, instance.axis.indirect()))
    start = Staffing(problem, problem.modes.at_price(0)).packed([0, 1, 0], {})
    assert start.cost == 800

    plans = [plan for seed in range(5) for plan in recrashed(start, Random(seed), TimeBudget())]
    assert not any(plan.overdrawn for plan in plans)
    assert min(plan.cost for plan in plans) == 600 + 20 + 20
