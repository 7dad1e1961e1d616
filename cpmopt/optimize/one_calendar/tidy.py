"""From a solver's solution to one with nothing needless in it."""

from dataclasses import replace

from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.problem.cost_curves import fixed_at
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import earliest, relax
from cpmopt.optimize.problem.solution import TICKS, Solution
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.ties import break_ties
from cpmopt.support.time_budget import TimeBudget

# A time this near to a whole minute is that minute, blurred by the solver's tolerance.
BLUR = 0.002


def tidied(problem: Problem, indirect: Indirect, solution: Solution, deadline: float) -> Solution:
    """Undo what an interior point, or a MIP's first optimum, shortens or delays for no gain."""
    last = max(earliest(problem, solution))
    if problem.events:
        solution = _earliest_events(problem, indirect, solution, max(deadline, last))
    else:
        limit = deadline if indirect.free else last
        solution = Solution(relax(problem, solution.durations, limit))
    return solution if problem.whole else _sharpened(problem, solution)


def _earliest_events(
    problem: Problem, indirect: Indirect, solution: Solution, deadline: float
) -> Solution:
    """The same durations, with each event as early as it can be at no extra cost."""
    fixed = replace(problem, cost_curves=list(map(fixed_at, solution.durations)))
    model = Formulation(fixed, indirect)
    highs = Highs(model.program)
    highs.bound(model.finish, 0, deadline)

    time_budget = TimeBudget.to_the_end()
    outcome = highs.solve(time_budget)
    if outcome.values is None:
        return solution
    return model.solution(break_ties(highs, outcome, model.change(), time_budget, nodes=1))


def _sharpened(problem: Problem, solution: Solution) -> Solution:
    """Round the times, and not the durations: that keeps their order, and so every link."""
    unit = problem.unit

    def sharp_minutes(time: float) -> float:
        minutes = time * unit
        whole = round(minutes)
        return whole if abs(minutes - whole) < BLUR else round(minutes * TICKS) / TICKS

    ends = list(map(sharp_minutes, earliest(problem, solution)))
    durations = [(end - start) / unit for start, end in zip(ends[::2], ends[1::2], strict=True)]
    holds = {index: sharp_minutes(time) / unit for index, time in solution.holds.items()}
    return Solution(durations, holds)
