"""From a solver's solution to a plan with nothing needless in it."""

from collections.abc import Sequence
from dataclasses import replace

from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.problem.cost_curves import Crashing
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import Candidate, earliest, finish, relax
from cpmopt.solvers.highs import Highs
from cpmopt.support.time_budget import TimeBudget

# A time this near to a whole minute is that minute, blurred by the solver's tolerance.
BLUR = 0.002
# Other times are kept to a power of two, so that the schedule's sums of them are exact.
TICKS = 2**20


def tidied(problem: Problem, indirect: Indirect, plan: Candidate, deadline: float) -> Candidate:
    """An interior point, or a MIP's first optimum, may shorten or delay things for no gain."""
    if problem.events:
        plan = _earliest_events(problem, indirect, plan, deadline)
    else:
        last = finish(problem, earliest(problem, plan))
        plan = Candidate(relax(problem, plan.durations, deadline if indirect.free else last))
    return plan if problem.whole else _sharpened(problem, plan)


def in_minutes(durations: Sequence[float], units: Sequence[int], whole: bool) -> list[float]:
    pairs = zip(durations, units, strict=True)
    if whole:
        return [round(duration * unit) for duration, unit in pairs]
    return [round(duration * unit * TICKS) / TICKS for duration, unit in pairs]


def _earliest_events(
    problem: Problem, indirect: Indirect, plan: Candidate, deadline: float
) -> Candidate:
    fixed = replace(problem, cost_curves=[Crashing(each, each, 0) for each in plan.durations])
    model, time_budget = Formulation(fixed, indirect), TimeBudget.to_the_end()
    highs = Highs(model.program)
    highs.bound(model.finish, 0, max(deadline, finish(problem, earliest(problem, plan))))
    outcome = highs.solve(time_budget)
    if outcome.values is None:
        return plan
    return model.candidate(highs.break_ties(outcome, model.change(), time_budget, nodes=1))


def _sharpened(problem: Problem, plan: Candidate) -> Candidate:
    """Rounds times and not durations: that keeps their order, and so every link and limit."""

    def sharp(time: float) -> float:
        minutes = time * problem.unit
        whole = round(minutes)
        return whole if abs(minutes - whole) < BLUR else round(minutes * TICKS) / TICKS

    ends = list(map(sharp, earliest(problem, plan)))
    durations = [(b - a) / problem.unit for a, b in zip(ends[::2], ends[1::2], strict=True)]
    return Candidate(durations, {i: sharp(time) / problem.unit for i, time in plan.holds.items()})
