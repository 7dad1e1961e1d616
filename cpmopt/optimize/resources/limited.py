"""An instance whose plans keep limits and pay for peaks, and its planner.

The optimum without limits is a bound, and is the answer where it happens to keep them.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from math import inf

from cpmopt.model.project import Project
from cpmopt.model.time import Days, Instant
from cpmopt.optimize.instance import AnyPlanner, Instance
from cpmopt.optimize.plans.limits import ResourceNames
from cpmopt.optimize.problem.fixed import movable
from cpmopt.optimize.problem.incumbent import Incumbent
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.optimize.problem.solution import Solution, SolveResult
from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.exact.solve import horizon_of
from cpmopt.optimize.resources.modes import Modes, list_modes
from cpmopt.optimize.resources.problem import Aim, ResourceProblem
from cpmopt.optimize.resources.search.keeper import Best
from cpmopt.optimize.resources.search.rounds import SMALL, Search
from cpmopt.optimize.resources.search.ties import best_timetable
from cpmopt.optimize.resources.timetable import Draft, Staffing, Timetable
from cpmopt.support.time_budget import TimeBudget

# Of the time that is left, for the plan without limits: at first, again if it keeps them,
# and to level it.
UNLIMITED_SHARE = 0.2
KEEPING_SHARE = 0.8
LEVELLING_SHARE = 0.6
LEVELLING_ROUNDS = 3
ROUNDS_IF_NEAR = 5
NEAR = 0.005  # of the bound
NEAR_IF_LARGE = 0.05  # since the first rounds then leave much to gain from the order alone
LARGE = 1000  # activities
PRICING_ROUNDS = 2  # for the price of the next day, which is left out unless it is proven


class LimitedInstance(Instance):
    """`shortest` is that without limits, until `found_shortest` is told the one within them."""

    is_limited = True
    is_one_cut = False

    def __init__(self, project: Project, objective: Objective, time_budget: TimeBudget) -> None:
        project, notices = movable(ResourceNames(project).respelt())
        super().__init__(project, objective, fractional=False, time_budget=time_budget)
        self.notices += notices
        self.unlimited_shortest = self.shortest
        self.known: list[Timetable] = []  # from earlier searches, as seeds
        self.unhurried: float | None = None  # the time that the cheapest modes take
        self._is_shortest_known = False
        self._modes: Modes | None = None

    def aim(self, deadline: Instant, indirect: Indirect) -> Aim:
        return Aim(deadline, indirect, dict(self.project.contract.peak_costs))

    def resource_problem(
        self, aim: Aim, also: Solution | None = None, horizon: Instant = inf
    ) -> ResourceProblem:
        """The problem with all its modes and a solution's. Some may be too large for the limits."""
        modes = self._modes
        if modes is None or modes.is_open_ended or (also and not modes.has(also)):
            modes = self._modes = list_modes(self, min(horizon, aim.deadline), also)
        return ResourceProblem(self, modes, self.project.limits, aim)

    def planner(self, indirect: Indirect, *, own_deadline: bool = True) -> "LimitedPlanner":
        unlimited = super().planner(indirect, own_deadline=own_deadline)
        deadline = self.project.contract.deadline if own_deadline else None
        return LimitedPlanner(self, indirect, unlimited, inf if deadline is None else deadline)

    def without_limits(self, time_budget: TimeBudget) -> Instance:
        instance = copy(self)
        instance.shortest = self.unlimited_shortest
        instance.time_budget = time_budget
        return instance

    def found_shortest(self, best: Timetable, *, proven: bool) -> None:
        finish = self.axis.time(best.finish)
        self.shortest = self.shortest._replace(solution=best.solution, finish=finish, proven=proven)
        self._is_shortest_known = proven

    @property
    def shortest_days(self) -> Days | None:
        return super().shortest_days if self._is_shortest_known else None

    @property
    def unhurried_finish(self) -> float | None:
        return max(filter(None, (self.normal_finish, self.unhurried)), default=None)


def draft_of(problem: ResourceProblem, solution: Solution) -> Draft:
    """A solution in the modes that are most like its own."""
    return Draft(problem.modes.nearest(solution), problem.instance.times(solution).start)


def _with_every_mode(
    instance: LimitedInstance,
    problem: ResourceProblem,
    solutions: Sequence[Solution],
    time_budget: TimeBudget,
) -> tuple[ResourceProblem, list[Draft]]:
    """The problem with the modes that a proof needs, and some solutions as its seeds.

    Where a crew may idle without end, a first plan shows how long a better one can take.
    """
    seeds = [draft_of(problem, each) for each in solutions]
    if not problem.modes.is_open_ended or problem.aim.deadline < inf:
        return problem, seeds

    search = Search(problem, time_budget.unwatched())
    first = search.run(seeds, rounds=1).solution
    if first is None:
        return problem, seeds
    horizon = horizon_of(search.bounds, first)
    problem = instance.resource_problem(problem.aim, first.solution, horizon).without_oversized()
    return problem, [draft_of(problem, each) for each in (*solutions, first.solution)]


def _is_worth_levelling(problem: ResourceProblem) -> bool:
    return problem.count > SMALL and problem.modes.has_choice and not problem.aim.prices


def _levelled(
    problem: ResourceProblem, draft: Draft, bound: float, time_budget: TimeBudget
) -> list[Draft]:
    """The best plan in a draft's own modes. Bred beside cheaper modes, they would die out first."""
    fixed = replace(problem, modes=problem.modes.only(draft.choices))
    search = Search(fixed, time_budget.unwatched().part(LEVELLING_SHARE), bound)
    found = search.run([Draft((0,) * problem.count, draft.starts)], LEVELLING_ROUNDS)
    near = NEAR_IF_LARGE if problem.count > LARGE else NEAR
    if found.solution and found.value - found.bound < near * abs(found.bound):
        found = search.go_on(ROUNDS_IF_NEAR)
    best = found.solution or found.nearest
    return [Draft(draft.choices, best.ends[::2])] if best else []


def search_quickest(
    instance: LimitedInstance,
    aim: Aim,
    start: Solution | None,
    bound: float,
    time_budget: TimeBudget,
    rounds: float = inf,
) -> Best:
    """The soonest timetable under an aim that is quickest, given a bound on its days."""
    problem = instance.resource_problem(aim, start).without_oversized()
    problem, seeds = _with_every_mode(instance, problem, [start] if start else [], time_budget)
    return Search(problem, time_budget, bound).run(seeds, rounds)


def as_result(incumbent: Incumbent[Timetable]) -> SolveResult:
    best = incumbent.solution
    if best is None:
        return SolveResult(incumbent.status)
    finish = best.problem.instance.axis.time(best.finish)
    return SolveResult(incumbent.status, best.solution, best.cost, incumbent.stated_bound, finish)


class LimitedPlanner:
    """Has the methods of a Planner. `unlimited` is the last result without the limits."""

    curved = False

    def __init__(
        self, instance: LimitedInstance, indirect: Indirect, inner: AnyPlanner, deadline: Instant
    ) -> None:
        self.instance = instance
        self.indirect = indirect
        self.inner = inner
        self.floor = inner.floor
        self.unlimited = SolveResult("timeout")
        self._own_deadline = deadline

    def solve(
        self,
        deadline: float,
        time_budget: TimeBudget,
        start: Solution | None,
        *,
        polish: bool = False,
    ) -> SolveResult:
        return as_result(self.search(deadline, time_budget, start))

    def least(
        self, deadline: float, time_budget: TimeBudget, start: Solution | None
    ) -> float | None:
        incumbent = self.search(deadline, time_budget.unwatched(), None, rounds=PRICING_ROUNDS)
        return incumbent.value if incumbent.proven else None

    def aim(self, deadline: float) -> Aim:
        last = inf if deadline == inf else self.instance.axis.deadline_at(deadline)
        return self.instance.aim(min(last, self._own_deadline), self.indirect)

    def search(
        self,
        deadline: float,
        time_budget: TimeBudget,
        start: Solution | None,
        *,
        rounds: float = inf,
        breaks_ties: bool = False,
    ) -> Best:
        """The cheapest timetable by a deadline."""
        self.unlimited = unlimited = self._unlimited(deadline, time_budget)
        if unlimited.status == "infeasible":
            return Best(bound=inf)

        problem = self.instance.resource_problem(self.aim(deadline), unlimited.solution)
        problem = problem.without_oversized()
        solutions = [each for each in (unlimited.solution, start, self._known(problem)) if each]
        problem, seeds = _with_every_mode(self.instance, problem, solutions, time_budget)
        bound = unlimited.bound + Bounds(problem).least_peak_cost
        if unlimited.status == "optimal" and self._keeps_limits(unlimited):
            breaks_ties = False  # the limits have no part in it
        elif unlimited.solution and rounds == inf and _is_worth_levelling(problem):
            seeds += _levelled(problem, seeds[0], bound, time_budget)

        if breaks_ties:
            incumbent = best_timetable(problem, time_budget, seeds, bound)
        else:
            incumbent = Search(problem, time_budget, bound).run(seeds, rounds)
        if incumbent.solution:
            self.instance.known.append(incumbent.solution)
        return incumbent

    def _unlimited(self, deadline: float, time_budget: TimeBudget) -> SolveResult:
        start = self.instance.unlimited_shortest.solution
        share = time_budget.unwatched().part(UNLIMITED_SHARE)
        result = self.inner.solve(deadline, share, start, polish=True)
        if result.status == "feasible" and self._keeps_limits(result):
            share = time_budget.unwatched().part(KEEPING_SHARE)
            again = self.inner.solve(deadline, share, result.solution, polish=True)
            bound = max(result.bound, again.bound)
            if self._keeps_limits(again):
                result = again
            result = result._replace(bound=bound)
        return result

    def _keeps_limits(self, result: SolveResult) -> bool:
        """Whether a result needs no search, since it keeps the limits and no peak has a price."""
        if result.solution is None or self.instance.project.contract.peak_costs:
            return False
        return not as_timetable(self.instance, result.solution).overdrawn

    def _known(self, problem: ResourceProblem) -> Solution | None:
        """The earlier timetable that is cheapest under this aim, if one is on time."""
        axis = self.instance.axis

        def cost(each: Timetable) -> float:
            time = axis.time(each.finish)
            direct = each.cost - each.problem.aim.indirect.cost(time)
            return direct + self.indirect.cost(time)

        on_time = [each for each in self.instance.known if each.finish <= problem.aim.deadline]
        return min(on_time, key=cost).solution if on_time else None


def as_timetable(instance: LimitedInstance, solution: Solution) -> Timetable:
    """A solution without limits, at its own dates."""
    problem = instance.resource_problem(instance.aim(inf, instance.axis.indirect()), solution)
    choices, starts = draft_of(problem, solution)
    return Staffing(problem, choices).at(starts)
