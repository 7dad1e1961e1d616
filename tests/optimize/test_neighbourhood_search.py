"""The neighbourhood search and its parts, against every choice of modes."""

from itertools import product
from math import inf
from random import Random
from threading import Event

import pytest
from brute import Network, least, networks
from hypothesis import given, settings
from hypothesis import strategies as st
from problems import problem_of

from cpmopt.optimize.one_calendar import search
from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.neighbourhood import Neighbourhoods, subproblem
from cpmopt.optimize.one_calendar.planner import Planner
from cpmopt.optimize.one_calendar.workers import Workers
from cpmopt.optimize.problem.cost_curves import ModeList, fixed_at
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import earliest, fits
from cpmopt.optimize.problem.solution import Solution
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Outcome
from cpmopt.solvers.staircase import Staircase
from cpmopt.support.time_budget import TimeBudget


def chain(rows):
    return Network(rows, [(at, at + 1, "FS", 0) for at in range(len(rows) - 1)])


@settings(max_examples=60)
@given(networks(st.fixed_dictionaries({"duration": st.integers(0, 3)})), st.data())
def test_a_subproblem_has_the_finish_of_the_whole_network(network, data):
    durations = [row["duration"] for row in network.rows]
    chosen = sorted(data.draw(st.sets(st.integers(0, len(durations) - 1), min_size=1, max_size=2)))
    problem = problem_of(network, list(map(fixed_at, durations)))
    part = subproblem(problem, {index: problem.cost_curves[index] for index in chosen}, durations)

    # A date that the others miss by themselves is not the subproblem's to see.
    is_valid_now = network.starts(durations) is not None
    for choice in product(range(4), repeat=len(chosen)):
        for index, days in zip(chosen, choice, strict=True):
            durations[index] = days
        starts = network.starts(durations)
        ends = earliest(part, Solution([*choice, 0]))
        if starts is not None:
            assert fits(part, ends, inf)
            assert max(ends) == max(map(sum, zip(starts, durations, strict=True)))
        elif is_valid_now:
            assert not fits(part, ends, inf)


def test_a_neighbourhood_grows_along_links_and_past_fixed_activities():
    problem = problem_of(chain([{}] * 8), [fixed_at(1)] * 8)
    nearby = Neighbourhoods(problem, deadline=8)
    assert nearby.around(0, 3, {0, 2, 5, 7}, [1] * 8, Random(0)) == [0, 2, 5]
    assert nearby.around(7, 3, {0, 2, 5, 7}, [1] * 8, Random(0)) == [2, 5, 7]


class NoTimeForTheMip:
    def solve(self, *_, **__):
        return Outcome("timeout")


@pytest.mark.parametrize(("stages", "cost"), [((), 70), ((search.Stage(3, 9, 0, 0, 1),), 52)])
def test_neighbourhoods_mend_what_rounding_loses(monkeypatch, stages, cost):
    # Four days must go. The relaxation takes A's three at 10 a day and one of B's at 20, and
    # rounding then pays for both of B's: 70. The best is A's three and C's one: 30 + 22.
    rows = [{2: 30, 5: 0}, {3: 40, 5: 0}, {4: 22, 5: 0}]
    network = chain(rows)
    assert least(network.plans(lambda row: row), deadline=11) == 52

    monkeypatch.setattr(search, "SMALL", 0)
    monkeypatch.setattr(search, "STAGES", stages)
    mode_lists = [ModeList(tuple(row), tuple(row.values()), running=0, high=5) for row in rows]
    model = Formulation(problem_of(network, mode_lists), Indirect())
    searcher = search.Search(model, Indirect(), NoTimeForTheMip())
    searcher.run(11, TimeBudget(), None)
    # The relaxation's bound is 50, and cuts close the rest.
    assert (searcher.incumbent.value, searcher.incumbent.bound) == pytest.approx((cost, 52))


def random_chain(seed, count):
    """Rows of cost by duration for a chain, and its least cost by each finish, by recursion."""
    random = Random(seed)
    rows = []
    for _ in range(count):
        durations = sorted(random.sample(range(1, 15), 3))
        costs = sorted(random.sample(range(40), 3), reverse=True)
        rows.append(dict(zip(durations, costs, strict=True)))

    cheapest = {0: 0}
    for row in rows:
        longer = {}
        for (finish, total), (days, cost) in product(cheapest.items(), row.items()):
            longer[finish + days] = min(longer.get(finish + days, inf), total + cost)
        cheapest = longer
    return rows, cheapest


def chain_model(rows):
    mode_lists = [ModeList(tuple(row), tuple(row.values()), 0, high=max(row)) for row in rows]
    return Formulation(problem_of(chain(rows), mode_lists), Indirect())


@pytest.mark.parametrize("seed", range(5))
def test_a_staircase_has_the_optimum_of_its_program(seed):
    rows, cheapest = random_chain(seed, 6)
    deadline = sum(map(min, rows)) + 12
    model = chain_model(rows)
    model.program.upper[model.finish] = deadline
    stairs = Staircase(model.program, model.modes.values())
    outcome = Highs(stairs.program).solve(TimeBudget())

    best = min(cost for finish, cost in cheapest.items() if finish <= deadline)
    assert outcome.objective == pytest.approx(best)
    columns, values = model.whole_columns(model.solution(outcome.values).durations)
    assert stairs.from_steps(outcome.values)[columns] == pytest.approx(values)
    assert stairs.to_steps(columns, values)[1] == pytest.approx(outcome.values[columns])


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("seed", range(4))
def test_a_proof_is_true_and_repeats_however_late_the_bound_comes(monkeypatch, seed, threads):
    rows, cheapest = random_chain(seed, 14)
    deadline = sum(map(min, rows)) + 31
    best = min(cost for finish, cost in cheapest.items() if finish <= deadline)
    monkeypatch.setattr(search, "SMALL", 0)
    monkeypatch.setattr(search, "STAGES", (search.Stage(5, 9, 0.4, 2, 3),))

    def answer():
        planner = Planner(chain_model(rows).problem, Indirect())
        result = planner.solve(deadline, TimeBudget(threads=threads, seed=seed), None)
        assert (result.status, result.value) == ("optimal", best)
        return result.solution

    first = answer()
    monkeypatch.setattr(search.Search, "_cut_bound", lambda *_: -inf)
    assert answer() == first


def test_leaving_the_workers_stops_their_jobs_and_not_the_search():
    def until_stopped(time_budget):
        begun.set()
        while time_budget.left:
            pass
        return "stopped"

    begun = Event()
    time_budget = TimeBudget(threads=2)
    with Workers(time_budget) as workers:
        job = workers.start(until_stopped)
        begun.wait()
    assert (job.result(), time_budget.left) == ("stopped", inf)
