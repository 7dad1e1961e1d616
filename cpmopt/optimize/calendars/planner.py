"""The cheapest solution of a multi-calendar problem.

Linear problems are solved around the latest solution's dates, and each solution is repaired until
the calendars accept it. A small project is then solved exactly. A large one has only a bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from cpmopt.cpm.passes import forward
from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.planner import PROOF, Planner
from cpmopt.optimize.one_calendar.shortest import Shortest
from cpmopt.optimize.problem.cost_curves import (
    ModeList,
    capped,
    cheapest_durations,
    least_cost,
    on_offer,
    total_cost,
)
from cpmopt.optimize.problem.incumbent import LEAST_GAP, Incumbent
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.solution import Solution, SolveResult
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Outcome, Program
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING

MOST_EXACT = 400  # activities
ROUNDS = 8  # of linear problems
FEW_ROUNDS = 3  # where each is a search, or the exact model follows
REPAIRS = 12  # in one round

# Shares of the time that is left.
SHORTEST_SHARE = 0.3
BOUND_SHARE = 0.2
DESCENT_SHARE = 0.3  # where the exact model follows
STEP_SHARE = 0.6
REPAIR_SHARE = 0.4


def calendar_shortest(problem: MultiCalendarProblem, time_budget: TimeBudget) -> Shortest:
    """Find the shortest solution: by one pass, and where that proves nothing by the exact model."""
    guess = problem.shortest()
    if guess.proven:
        return guess

    deadline = inf if guess.solution is None else problem.axis.deadline_at(guess.finish)
    share = time_budget.part(SHORTEST_SHARE)
    exact = _exact(problem, Indirect(overhead=1), deadline, share, guess.durations, costs=False)
    if exact is None:
        return guess
    if exact.values is None:
        return guess._replace(proven=exact.status == "infeasible")
    return problem.described(exact.values.tolist(), proven=exact.status == "optimal")


class CalendarPlanner:
    """Solves a multi-calendar problem, with the methods of a Planner."""

    curved = False

    def __init__(
        self, problem: MultiCalendarProblem, indirect: Indirect, own_deadline: Instant | None
    ) -> None:
        self.problem = problem
        self.indirect = indirect
        self.floor = indirect.cost(0) + least_cost(problem.cost_curves)
        self._own_deadline = own_deadline

    def least(
        self, deadline: float, time_budget: TimeBudget, start: Solution | None
    ) -> float | None:
        """The proven least value alone."""
        result = self.solve(deadline, time_budget, start)
        return result.value if result.status == "optimal" else None

    def solve(
        self,
        deadline: float,
        time_budget: TimeBudget,
        start: Solution | None,
        *,
        polish: bool = False,
    ) -> SolveResult:
        """Find the cheapest solution by a deadline, from `start`, which is any known solution."""
        last = inf if deadline == inf else self.problem.axis.deadline_at(deadline)
        if self._own_deadline is not None:  # it may be a Saturday, which has no offset of its own
            last = min(last, self._own_deadline)
        return _Search(self.problem, self.indirect, last, self.floor, time_budget).run(start)


class _Search:
    """The search for one deadline."""

    def __init__(
        self,
        problem: MultiCalendarProblem,
        indirect: Indirect,
        deadline: Instant,
        floor: float,
        time_budget: TimeBudget,
    ) -> None:
        self.problem = problem
        self.indirect = indirect
        self.deadline = deadline
        self.time_budget = time_budget
        self.incumbent = Incumbent[SolveResult](
            time_budget.watcher,
            bound=floor,
            tolerance=LEAST_GAP,
            relative_tolerance=ROUNDING if problem.whole else PROOF,
            fixed=floor,
            shows_bound=False,
        )
        self._has_modes = any(isinstance(each, ModeList) for each in problem.cost_curves)
        self._was_cut_short = False  # whether some step has run out of its share of the time

    def run(self, start: Solution | None) -> SolveResult:
        incumbent = self.incumbent
        if start:
            self._try(start.durations)
        self._try(self._own_durations())

        relaxation_bound = self._relaxation_bound(self.time_budget.part(BOUND_SHARE))
        incumbent.raise_bound(relaxation_bound)
        if incumbent.bound == inf:
            return SolveResult("infeasible")

        if _is_small(self.problem):
            self._descend(FEW_ROUNDS, self.time_budget.part(DESCENT_SHARE))
        elif self._has_modes:
            self._descend(FEW_ROUNDS, self.time_budget)
        else:
            self._descend(ROUNDS, self.time_budget, shared=False)
        if not incumbent.proven:
            self._solve_exactly()

        # What ran out of its share gets the time that the other stages have left.
        if self._was_cut_short and incumbent.bound < inf:
            self._descend(ROUNDS, self.time_budget, shared=False)
        if relaxation_bound == -inf and not incumbent.proven and self.time_budget.left:
            incumbent.raise_bound(self._relaxation_bound(self.time_budget))

        if incumbent.status == "infeasible":
            return SolveResult("infeasible")
        best = incumbent.solution or SolveResult("timeout")
        return best._replace(status=incumbent.status, bound=incumbent.stated_bound)

    @property
    def _best_durations(self) -> Sequence[float] | None:
        best = self.incumbent.solution
        return best.solution.durations if best and best.solution else None

    def _own_durations(self) -> list[float]:
        """The file's durations, as near as the cost curves allow."""
        problem = self.problem
        rows = zip(problem.project.activities, problem.units, problem.cost_curves, strict=True)
        return [
            on_offer(cost_curve, max(cost_curve.low, (activity.duration or 0) // unit))
            for activity, unit, cost_curve in rows
        ]

    def _relaxation_bound(self, time_budget: TimeBudget) -> float:
        """The optimum of the relaxation, which is infinite if even that has no solution."""
        # The relaxation's times are off the grid, and so must its contract date be.
        relaxation = replace(self.problem.relaxation(self.deadline), gridded=False)
        bounds = []
        for part in self.indirect.convex_parts():
            outcome = _solve_relaxed(Formulation(relaxation, part).program, time_budget)
            bounds.append(inf if outcome.status == "infeasible" else outcome.bound)
        return min(bounds)

    def _solve_exactly(self) -> None:
        known = self._best_durations
        value = self.incumbent.value
        exact = _exact(
            self.problem, self.indirect, self.deadline, self.time_budget, known, known_value=value
        )
        if exact is None:
            return
        if exact.values is not None:
            self._try(exact.values.tolist())
            self.incumbent.raise_bound(exact.bound)
        elif exact.status == "infeasible" and not known:
            self.incumbent.raise_bound(inf)

    def _descend(self, rounds: int, time_budget: TimeBudget, *, shared: bool = True) -> None:
        """Solve linear problems, each around the last one's solution, until one comes again.

        Unless the time is `shared` among the rounds, each may take all that is left.
        """
        durations: Sequence[float] = cheapest_durations(self.problem.cost_curves)
        if inf in durations:
            durations = self._best_durations or self.problem.lows

        seen = set()
        for done in range(rounds):
            if self.incumbent.proven or tuple(durations) in seen:
                return
            if not time_budget.left:
                self._was_cut_short = True
                return
            seen.add(tuple(durations))

            share = time_budget.part(1 / (rounds - done)) if shared else time_budget
            if found := self._step(durations, self._part(share, STEP_SHARE), shorter=False):
                self._repair(found, share)
            # The linear problem may be infeasible only because its dates were far out.
            durations = found or self._best_durations or durations

    def _part(self, time_budget: TimeBudget, share: float) -> TimeBudget:
        """The time for one step. Only a search among modes gives anything if it is cut short."""
        return time_budget.part(share) if self._has_modes else time_budget

    def _step(
        self, durations: Sequence[float], time_budget: TimeBudget, *, shorter: bool
    ) -> Sequence[float] | None:
        """Solve the linear problem around some durations. With `shorter`, none may grow."""
        placement = self.problem.placement(durations)
        linear = self.problem.linearised(placement, forward(placement), self.deadline)
        if shorter:
            linear = replace(linear, cost_curves=list(map(capped, linear.cost_curves, durations)))

        solution = Planner(linear, self.indirect).solve(inf, time_budget.unwatched(), None).solution
        self._was_cut_short |= not time_budget.left
        return solution.durations if solution else None

    def _repair(self, durations: Sequence[float], time_budget: TimeBudget) -> None:
        """Shorten some durations until the calendars accept them. None grows, so this ends."""
        for _ in range(REPAIRS):
            if self._try(durations):
                return
            shorter = self._step(durations, self._part(time_budget, REPAIR_SHARE), shorter=True)
            if not shorter:
                return
            durations = shorter

    def _try(self, durations: Sequence[float]) -> bool:
        """Offer some durations, and then the same without needless savings.

        Says whether the calendars accept them.
        """
        result = self._judged(durations)
        if result is None:
            return False
        if self.incumbent.is_beaten_by(result.value):  # only a relaxed solution wins a tie
            self.incumbent.offer(result, result.value)

        limit = self.deadline
        if not self.indirect.free or limit == inf:
            limit = min(limit, self.problem.axis.deadline_at(result.finish))
        if relaxed := self._judged(self.problem.relaxed(durations, limit)):
            self.incumbent.offer(relaxed, relaxed.value)
        return True

    def _judged(self, durations: Sequence[float]) -> SolveResult | None:
        """Some durations with their value and their finish, or None if they miss a date."""
        problem = self.problem
        ends = forward(problem.placement(durations))
        if problem.late_ends(ends, self.deadline):
            return None

        finish = problem.axis.time(max(ends))
        value = total_cost(problem.cost_curves, durations) + self.indirect.cost(finish)
        return SolveResult("feasible", Solution(durations), value, finish=finish)


def _is_small(problem: MultiCalendarProblem) -> bool:
    """Whether the exact model is worth trying."""
    return problem.whole and len(problem.cost_curves) <= MOST_EXACT


def _exact(
    problem: MultiCalendarProblem,
    indirect: Indirect,
    deadline: Instant,
    time_budget: TimeBudget,
    start: Sequence[float] | None,
    *,
    costs: bool = True,
    known_value: float = inf,
) -> Outcome | None:
    """Solve the exact model, for values that are the durations. None where it is too large."""
    if not _is_small(problem) or not time_budget.left:
        return None
    from cpmopt.optimize.calendars.lookup_model import LookupModel, TooLargeError

    try:
        model = LookupModel(problem, deadline)
    except TooLargeError:
        return None
    if not model.possible:
        return Outcome("infeasible")
    return model.solve(indirect, time_budget, start, costs=costs, known_value=known_value)


def _solve_relaxed(program: Program, time_budget: TimeBudget) -> Outcome:
    if program.linear:
        return Highs(program, relaxed=True).solve(time_budget)
    from cpmopt.solvers.conic import solve_conic

    return solve_conic(program, time_budget)
