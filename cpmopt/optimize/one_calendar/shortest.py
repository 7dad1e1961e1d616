"""The shortest possible plan, and the chain that prevents a shorter one."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

from cpmopt.optimize.problem.cost_curves import Crashing, Menu, Shape, has_gaps
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import TOLERANCE, Candidate, earliest, finish, fits, quickest
from cpmopt.support.time_budget import Effort


class Shortest(NamedTuple):
    """`plan` is None where no plan meets the date constraints, or none was found in time."""

    plan: Candidate | None
    finish: float
    proven: bool
    ends: list[float]
    durations: Sequence[float]
    chain: list[int]  # activities, first to last
    missed: int | None = None  # an end that cannot meet its date constraint


def shortest(problem: Problem, effort: Effort) -> Shortest:
    ends, via = quickest(problem)
    durations = [
        on_offer(shape, ends[2 * index + 1] - ends[2 * index])
        for index, shape in enumerate(problem.shapes)
    ]
    plan, bound = Candidate(durations), finish(problem, ends)
    if not problem.shared:
        for end, time in problem.latest.items():
            if ends[end] > time + TOLERANCE:
                return Shortest(None, inf, True, ends, durations, _chain(via, end), end)
        if not any(map(has_gaps, problem.shapes)) or fits(problem, earliest(problem, plan), bound):
            return Shortest(plan, bound, True, ends, durations, _chain(via, _last(problem, ends)))
    return _by_solver(problem, plan, effort)


def on_offer(shape: Shape, duration: float) -> float:
    if isinstance(shape, Menu) and has_gaps(shape):
        return shape.durations[shape.way(duration)]
    return min(shape.high, max(shape.low, duration))


def _last(problem: Problem, ends: list[float]) -> int:
    last = max(reversed(problem.order), key=lambda i: ends[2 * i + 1] + problem.closing.get(i, 0))
    return 2 * last + 1


def _chain(via: list[int | None], end: int | None) -> list[int]:
    chain = []
    while end is not None:
        chain.append(end // 2)
        end = via[end]
    return list(dict.fromkeys(reversed(chain)))


def _by_solver(problem: Problem, guess: Candidate, effort: Effort) -> Shortest:
    """Gaps between options, or percentage lags, make the shortest plan a program of its own."""
    from cpmopt.optimize.one_calendar.formulation import Formulation
    from cpmopt.solvers.highs import Highs

    free = replace(problem, shapes=list(map(_costless, problem.shapes)), events=())
    model = Formulation(free, Indirect(overhead=1))
    outcome = Highs(model.program).solve(effort.part(0.5))
    plan = guess if outcome.values is None else model.candidate(outcome.values)
    ends, proven = earliest(problem, plan), outcome.status in ("optimal", "infeasible")
    late = [end for end, time in problem.latest.items() if ends[end] > time + TOLERANCE]
    exact = [Crashing(duration, duration, 0) for duration in plan.durations]
    arcs = [
        arc._replace(lag=problem.lag(arc, plan.durations[arc.tail // 2])) for arc in problem.arcs
    ]
    _, via = quickest(replace(problem, shapes=exact, arcs=arcs))
    if late:
        return Shortest(None, inf, proven, ends, plan.durations, _chain(via, late[0]), late[0])
    return Shortest(
        plan, finish(problem, ends), proven, ends, plan.durations, _chain(via, _last(problem, ends))
    )


def _costless(shape: Shape) -> Shape:
    if isinstance(shape, Menu) and has_gaps(shape):
        return shape._replace(costs=(0,) * len(shape.costs), running=0)
    return Crashing(shape.low, shape.high, 0)
