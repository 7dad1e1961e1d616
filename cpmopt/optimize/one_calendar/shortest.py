"""The shortest possible plan, and the chain that prevents a shorter one."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, ModeList, has_gaps
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import TOLERANCE, Candidate, earliest, finish, fits, quickest
from cpmopt.support.time_budget import TimeBudget


class Shortest(NamedTuple):
    """`plan` is None where no plan meets the date constraints, or none was found in time."""

    plan: Candidate | None
    finish: float
    proven: bool
    ends: list[float]
    durations: Sequence[float]
    chain: list[int]  # activities, first to last
    missed: int | None = None  # an end that cannot meet its date constraint


def shortest(problem: Problem, time_budget: TimeBudget) -> Shortest:
    ends, via = quickest(problem)
    durations = [
        on_offer(cost_curve, ends[2 * index + 1] - ends[2 * index])
        for index, cost_curve in enumerate(problem.cost_curves)
    ]
    plan, bound = Candidate(durations), finish(problem, ends)
    if not problem.with_percent_lag:
        for end, time in problem.latest.items():
            if ends[end] > time + TOLERANCE:
                return Shortest(None, inf, True, ends, durations, _chain(via, end), end)
        if not any(map(has_gaps, problem.cost_curves)) or fits(
            problem, earliest(problem, plan), bound
        ):
            return Shortest(plan, bound, True, ends, durations, _chain(via, _last(problem, ends)))
    return _by_solver(problem, plan, time_budget)


def on_offer(cost_curve: CostCurve, duration: float) -> float:
    if isinstance(cost_curve, ModeList) and has_gaps(cost_curve):
        return cost_curve.durations[cost_curve.mode(duration)]
    return min(cost_curve.high, max(cost_curve.low, duration))


def _last(problem: Problem, ends: list[float]) -> int:
    last = max(reversed(problem.order), key=lambda i: ends[2 * i + 1] + problem.closing.get(i, 0))
    return 2 * last + 1


def _chain(via: list[int | None], end: int | None) -> list[int]:
    chain = []
    while end is not None:
        chain.append(end // 2)
        end = via[end]
    return list(dict.fromkeys(reversed(chain)))


def _by_solver(problem: Problem, guess: Candidate, time_budget: TimeBudget) -> Shortest:
    """Gaps between options, or percentage lags, make the shortest plan a program of its own."""
    from cpmopt.optimize.one_calendar.formulation import Formulation
    from cpmopt.solvers.highs import Highs

    free = replace(problem, cost_curves=list(map(_costless, problem.cost_curves)), events=())
    model = Formulation(free, Indirect(overhead=1))
    outcome = Highs(model.program).solve(time_budget.part(0.5))
    plan = guess if outcome.values is None else model.candidate(outcome.values)
    ends, proven = earliest(problem, plan), outcome.status in ("optimal", "infeasible")
    late = [end for end, time in problem.latest.items() if ends[end] > time + TOLERANCE]
    exact = [Crashing(duration, duration, 0) for duration in plan.durations]
    arcs = [
        arc._replace(lag=problem.lag(arc, plan.durations[arc.tail // 2])) for arc in problem.arcs
    ]
    _, via = quickest(replace(problem, cost_curves=exact, arcs=arcs))
    if late:
        return Shortest(None, inf, proven, ends, plan.durations, _chain(via, late[0]), late[0])
    return Shortest(
        plan, finish(problem, ends), proven, ends, plan.durations, _chain(via, _last(problem, ends))
    )


def _costless(cost_curve: CostCurve) -> CostCurve:
    if isinstance(cost_curve, ModeList) and has_gaps(cost_curve):
        return cost_curve._replace(costs=(0,) * len(cost_curve.costs), running=0)
    return Crashing(cost_curve.low, cost_curve.high, 0)
