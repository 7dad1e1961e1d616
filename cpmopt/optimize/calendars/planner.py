"""The cheapest solution of a multi-calendar problem.

A minimum cut gives a bound and a solution. With convex costs in whole days the two meet. Otherwise
the solution is rounded to what is on offer, and a model that is small enough is searched exactly.
"""

from collections.abc import Sequence
from functools import cached_property
from math import inf

from cpmopt.cpm.passes import forward
from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.cut.model import CutModel
from cpmopt.optimize.calendars.cut.windows import Window
from cpmopt.optimize.calendars.models import Models
from cpmopt.optimize.calendars.problem import LIFETIME, MultiCalendarProblem
from cpmopt.optimize.calendars.rounding import Diver
from cpmopt.optimize.one_calendar.planner import PROOF
from cpmopt.optimize.one_calendar.shortest import Shortest
from cpmopt.optimize.problem.cost_curves import (
    Crashing,
    best_at_price,
    least_cost,
    total_cost,
)
from cpmopt.optimize.problem.incumbent import LEAST_GAP, Incumbent
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.solution import Solution, SolveResult
from cpmopt.solvers.program import Ints, Outcome
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING

PATIENCE = 12
PATIENCE_NEAR = 3
NEAR = 0.005  # of the cost above that of the cheapest durations
# Prices of time, which are halved from the highest to find a first plan without a cut.
PRICE_STEPS = 9
PRICE_RANGE = 1e6

# Shares of the time that is left.
SHORTEST_SHARE = 0.3
BOUND_SHARE = 0.6  # where rounding follows
PLANNING_SHARE = 0.5
ROUNDING_SHARE = 0.3  # where the exact model follows
WHOLE_SHARE = 0.9  # for the one cut of a whole plan, where a fractional one follows
LAGS_SHARE = 0.5  # for the coarse plans of a project with percentage lags


def calendar_shortest(problem: MultiCalendarProblem, time_budget: TimeBudget) -> Shortest:
    """Find the shortest solution: by one pass, and where that proves nothing by the exact model."""
    guess = problem.shortest()
    if guess.proven:
        return guess
    if whole := problem.in_whole_steps:
        found = calendar_shortest(whole, time_budget)
        other = problem.described(problem.offered(found.durations), proven=False)
        return other if other.finish < guess.finish else guess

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
        self.models = Models(problem, indirect)
        self._own_deadline = own_deadline

    @cached_property
    def in_whole_steps(self) -> "CalendarPlanner | None":
        """The planner of a fractional problem's whole plans."""
        whole = self.problem.in_whole_steps
        return CalendarPlanner(whole, self.indirect, self._own_deadline) if whole else None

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

        incumbent = _Search(self, last, time_budget).run(start)
        if incumbent.status == "infeasible":
            return SolveResult("infeasible")
        best = incumbent.solution or SolveResult("timeout")
        return best._replace(status=incumbent.status, bound=incumbent.stated_bound)


class _Search:
    """The search for one deadline."""

    def __init__(
        self, planner: CalendarPlanner, deadline: Instant, time_budget: TimeBudget
    ) -> None:
        self.problem = planner.problem
        self.indirect = planner.indirect
        self.models = planner.models
        self.floor = planner.floor
        self.whole_planner = planner.in_whole_steps
        self.deadline = deadline
        self.time_budget = time_budget
        self.incumbent = Incumbent[SolveResult](
            time_budget.watcher,
            bound=self.floor,
            tolerance=LEAST_GAP,
            relative_tolerance=ROUNDING if self.problem.whole else PROOF,
            fixed=self.floor,
        )
        self._has_guessed = False

    def run(self, start: Solution | None) -> Incumbent[SolveResult]:
        incumbent = self.incumbent
        horizon = self._horizon(start)
        model = self.models.bounding(horizon)
        window = model.window(horizon)
        if window is None:
            incumbent.raise_bound(inf)
            return incumbent

        # A fractional plan must be no dearer than a whole one. One that a cut proves comes first.
        whole = self.whole_planner
        if whole and whole.models.is_conclusive:
            self._try_whole(whole, self.time_budget.part(WHOLE_SHARE))

        share = self.time_budget.part(1 if self.models.is_conclusive else BOUND_SHARE)
        if not model.fits(model.narrowed(window, horizon), share.part(0.1)):
            self._guess(start)
        found = model.minimise(window, horizon, share, lambda levels: self._take(model, levels))
        incumbent.raise_bound(found.bound)
        self._take(model, found.levels)

        if not incumbent.proven:
            self._guess(start)
        if not incumbent.proven:
            self._plan(model, window, found.levels, horizon)
        if whole and not whole.models.is_conclusive and not incumbent.proven:
            self._try_whole(whole, self.time_budget)
        return incumbent

    def _try_whole(self, planner: CalendarPlanner, time_budget: TimeBudget) -> None:
        start = planner.problem.shortest().solution
        best = _Search(planner, self.deadline, time_budget.unwatched()).run(start).solution
        if best and best.solution:
            self._try(self.problem.offered(best.solution.durations))

    def _horizon(self, start: Solution | None) -> Instant:
        """The deadline, or a sooner instant after which no plan can pay for its overhead."""
        problem = self.problem
        has_short_curves = all(isinstance(each, Crashing) for each in problem.cost_curves)
        if has_short_curves or self.indirect.free:
            return self.deadline

        self._guess(start)
        affordable = self.incumbent.value - self.floor + self.indirect.cost(0)
        time = 1.0
        while self.indirect.cost(time) <= affordable and time * problem.axis.unit < LIFETIME:
            time = 1.02 * time + 1
        return min(self.deadline, problem.axis.deadline_at(time))

    def _plan(self, bounding: CutModel, window: Window, levels: Ints, horizon: Instant) -> None:
        """Find valid durations that are on offer, where the bound's own are not both."""
        if self.problem.lagging:
            self._plan_lags(horizon, self.time_budget.part(LAGS_SHARE))
        model = self.models.planning(bounding)
        own_window = window if model is bounding else model.window(horizon)
        if own_window is not None and model is not bounding:
            share = self.time_budget.part(PLANNING_SHARE)
            found = model.minimise(own_window, horizon, share, lambda at: self._take(model, at))
            levels = found.levels
            self._take(model, levels)
        if not self.problem.whole:
            return

        diver = own_window and Diver(model, own_window, levels, self.models.hinges)
        self._round(diver, self.time_budget.part(ROUNDING_SHARE))
        if not self.incumbent.proven and not self._solve_exactly():
            self._round(diver, self.time_budget)

    def _plan_lags(self, horizon: Instant, time_budget: TimeBudget) -> None:
        """Plan on coarse grids, where percentage lags make the bound's own grid very fine.

        A safe plan allows for the longest lags. Each further cut has those of the plan before.
        """
        for step in self.models.coarse_steps():
            problem, value = self.problem, inf
            while time_budget.left and not self.incumbent.proven:
                model = Models(problem, self.indirect).safe(step)
                window = model.window(horizon)
                if window is None:
                    break
                levels = model.minimise(window, horizon, time_budget, lambda _: None).levels
                durations = problem.all_fitted(model.spans(levels))
                self._try(durations)
                if model.value(levels) >= value:
                    break
                problem, value = problem.with_lags_up_to(durations), model.value(levels)

    def _round(self, diver: Diver | None, time_budget: TimeBudget) -> None:
        while diver and diver.failures < self._patience() and time_budget.left:
            # A dive that is cut short gives little, so it may overrun its share.
            if spans := diver.dive(self.time_budget):
                self._try(self.problem.all_fitted(spans))

    def _patience(self) -> int:
        """How many dives in a row may find nothing better. There is less to find near the bound."""
        incumbent = self.incumbent
        if incumbent.proven:
            return 0
        is_near = incumbent.value - incumbent.bound <= NEAR * (incumbent.bound - self.floor)
        return PATIENCE_NEAR if is_near else PATIENCE

    def _solve_exactly(self) -> bool:
        """Search the exact model, and say whether it was small enough."""
        best = self.incumbent.solution
        known = best.solution.durations if best and best.solution else None
        value = self.incumbent.value
        exact = _exact(
            self.problem, self.indirect, self.deadline, self.time_budget, known, known_value=value
        )
        if exact is None:
            return False
        if exact.values is not None:
            self._try(exact.values.tolist())
            self.incumbent.raise_bound(exact.bound)
        elif exact.status == "infeasible" and not known:
            self.incumbent.raise_bound(inf)
        return True

    # Solutions

    def _guess(self, start: Solution | None) -> None:
        """Try the plans that need no solver, so that there is one whenever the time runs out."""
        if self._has_guessed:
            return
        self._has_guessed = True
        if start:
            self._try(start.durations)
        self._try(self._own_durations())
        self._try_prices()

    def _own_durations(self) -> list[float]:
        """The file's durations, as near as the cost curves allow."""
        problem = self.problem
        rows = zip(problem.project.activities, problem.units, strict=True)
        return problem.offered([(activity.duration or 0) // unit for activity, unit in rows])

    def _try_prices(self) -> None:
        """Give every activity one price for its time, and bisect for the lowest that is in time."""
        cost_curves = self.problem.cost_curves
        rises = (
            each.cost(each.low) - each.cost(min(each.high, each.low + 1)) for each in cost_curves
        )
        dear = 2 * max(rises)
        cheap = dear / PRICE_RANGE

        best = None
        for _ in range(PRICE_STEPS if dear > 0 else 0):
            if not self.time_budget.left:
                break
            price = (cheap * dear) ** 0.5
            result = self._judged([best_at_price(each, price) for each in cost_curves])
            if result and (best is None or result.value <= best.value):
                best, dear = result, price
            else:
                cheap = price
        if best and best.solution:
            self._try(best.solution.durations)

    def _take(self, model: CutModel, levels: Ints) -> None:
        self._try(self.problem.all_fitted(model.spans(levels)))

    def _try(self, durations: Sequence[float]) -> None:
        """Offer some durations if the calendars accept them, and then without needless savings."""
        result = self._judged(durations)
        if result is None:
            return
        if self.incumbent.is_beaten_by(result.value):  # only a relaxed solution wins a tie
            self.incumbent.offer(result, result.value)
        if self.incumbent.proven and not self.problem.has_free_savings:
            return

        limit = self.deadline
        if not self.indirect.free or limit == inf:
            limit = min(limit, self.problem.axis.deadline_at(result.finish))
        if relaxed := self._judged(self.problem.relaxed(durations, limit)):
            self.incumbent.offer(relaxed, relaxed.value)

    def _judged(self, durations: Sequence[float]) -> SolveResult | None:
        """Some durations with their value and their finish, or None if they miss a date."""
        problem = self.problem
        ends = forward(problem.placement(durations))
        if problem.late_ends(ends, self.deadline):
            return None

        finish = problem.axis.time(max(ends))
        value = total_cost(problem.cost_curves, durations) + self.indirect.cost(finish)
        return SolveResult("feasible", Solution(durations), value, finish=finish)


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
    if not problem.whole or not time_budget.left:
        return None
    from cpmopt.optimize.calendars.lookup_model import LookupModel, TooLargeError

    try:
        model = LookupModel(problem, deadline)
    except TooLargeError:
        return None
    if not model.possible:
        return Outcome("infeasible")
    return model.solve(indirect, time_budget, start, costs=costs, known_value=known_value)
