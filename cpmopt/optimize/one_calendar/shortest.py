"""The shortest possible plan, and the chain that prevents a shorter one."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from cpmopt.optimize.problem.cost_curves import (
    CostCurve,
    Crashing,
    ModeList,
    fixed_at,
    has_gaps,
    on_offer,
)
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import TIME_TOLERANCE, earliest, fits, quickest
from cpmopt.optimize.problem.solution import Solution
from cpmopt.support.time_budget import TimeBudget

SOLVER_SHARE = 0.5  # of the time limit


class Shortest(NamedTuple):
    """`solution` is None where none meets the date constraints, or none was found in time."""

    solution: Solution | None
    finish: float
    proven: bool
    ends: list[float]
    durations: Sequence[float]
    chain: list[int]  # activities, first to last
    missed: int | None = None  # an end that cannot meet its date constraint


def shortest(problem: Problem, time_budget: TimeBudget) -> Shortest:
    """Find the shortest solution: by one pass where that is exact, or else by a solver."""
    ends, via = quickest(problem)
    durations = [
        on_offer(cost_curve, ends[2 * index + 1] - ends[2 * index])
        for index, cost_curve in enumerate(problem.cost_curves)
    ]
    solution = Solution(durations)
    if problem.with_percent_lag or problem.off_grid:
        return _by_solver(problem, solution, time_budget)

    missed = _first_missed(problem, ends)
    if missed is not None:
        return Shortest(None, inf, True, ends, durations, _chain(via, missed), missed)

    bound = max(ends)
    any_gaps = any(map(has_gaps, problem.cost_curves))
    if any_gaps and not fits(problem, earliest(problem, solution), bound):
        return _by_solver(problem, solution, time_budget)
    return Shortest(solution, bound, True, ends, durations, _chain(via, _last(problem, ends)))


def _first_missed(problem: Problem, ends: list[float]) -> int | None:
    """An end that is later than its date constraint allows."""
    late = (end for end, time in problem.latest.items() if ends[end] > time + TIME_TOLERANCE)
    return next(late, None)


def _last(problem: Problem, ends: list[float]) -> int:
    """The end that sets the project's finish."""
    last = max(reversed(problem.order), key=lambda index: ends[2 * index + 1])
    return 2 * last + 1


def _chain(via: list[int | None], end: int | None) -> list[int]:
    """The activities that set the time of an end, first to last."""
    chain = []
    while end is not None:
        chain.append(end // 2)
        end = via[end]
    return list(dict.fromkeys(reversed(chain)))


def _by_solver(problem: Problem, guess: Solution, time_budget: TimeBudget) -> Shortest:
    """Solve for the least finish, as gaps between modes and percentage lags make necessary."""
    from cpmopt.optimize.one_calendar.formulation import Formulation
    from cpmopt.solvers.highs import Highs

    free = replace(problem, cost_curves=list(map(_costless, problem.cost_curves)), events=())
    model = Formulation(free, Indirect(overhead=1))
    outcome = Highs(model.program).solve(time_budget.part(SOLVER_SHARE))
    solution = guess if outcome.values is None else model.solution(outcome.values)
    proven = outcome.status in ("optimal", "infeasible")

    durations = solution.durations
    ends = earliest(problem, solution)
    _, via = quickest(_with_durations(problem, durations))
    missed = _first_missed(problem, ends)
    if missed is not None:
        return Shortest(None, inf, proven, ends, durations, _chain(via, missed), missed)
    chain = _chain(via, _last(problem, ends))
    return Shortest(solution, max(ends), proven, ends, durations, chain)


def _with_durations(problem: Problem, durations: Sequence[float]) -> Problem:
    """The problem with these durations fixed, and its percentage lags worked out."""
    arcs = [arc._replace(lag=problem.lag(arc, durations[arc.tail // 2])) for arc in problem.arcs]
    return replace(problem, cost_curves=list(map(fixed_at, durations)), arcs=arcs)


def _costless(cost_curve: CostCurve) -> CostCurve:
    if isinstance(cost_curve, ModeList) and has_gaps(cost_curve):
        return cost_curve._replace(costs=(0,) * len(cost_curve.costs), running=0)
    return Crashing(cost_curve.low, cost_curve.high, 0)
