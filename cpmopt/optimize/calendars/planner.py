"""The cheapest plan on real calendars.

Linear problems are solved around the latest plan's dates, and each answer is repaired until the
real calendars accept it. A small project is then solved exactly. A large one has only a bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from cpmopt.cpm.passes import forward
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.planner import PROOF, Answer, Planner
from cpmopt.optimize.one_calendar.shortest import Shortest, on_offer
from cpmopt.optimize.problem.cost_curves import ModeList, capped, least_cost
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import Candidate
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Outcome
from cpmopt.support.time_budget import TimeBudget

ROUNDS, REPAIRS = 8, 12
MOST_EXACT = 400  # activities


def _exact(
    multi_calendar: MultiCalendarProblem,
    indirect: Indirect,
    deadline: float,
    time_budget: TimeBudget,
    start: Sequence[float] | None,
    costs: bool = True,
) -> Outcome | None:
    """The outcome's values are the durations. None where the model would be too large."""
    if (
        not multi_calendar.whole
        or len(multi_calendar.cost_curves) > MOST_EXACT
        or not time_budget.left
    ):
        return None
    from cpmopt.optimize.calendars.lookup_model import LookupModel, TooLargeError

    try:
        model = LookupModel(multi_calendar, deadline)
    except TooLargeError:
        return None
    return (
        model.solve(indirect, time_budget, start, costs)
        if model.possible
        else Outcome("infeasible")
    )


def calendar_shortest(multi_calendar: MultiCalendarProblem, time_budget: TimeBudget) -> Shortest:
    guess = multi_calendar.shortest()
    deadline = inf if guess.plan is None else multi_calendar.axis.deadline_at(guess.finish)
    exact = (
        None
        if guess.proven
        else _exact(
            multi_calendar, Indirect(1), deadline, time_budget.part(0.3), guess.durations, False
        )
    )
    if exact is None or exact.values is None:
        return guess._replace(
            proven=guess.proven or (exact is not None and exact.status == "infeasible")
        )
    return multi_calendar.described(exact.values.tolist(), exact.status == "optimal")


class CalendarPlanner:
    """Answers as a Planner does."""

    curved = False

    def __init__(
        self, multi_calendar: MultiCalendarProblem, indirect: Indirect, own_deadline: float | None
    ) -> None:
        self.multi_calendar, self.indirect, self._own_deadline = (
            multi_calendar,
            indirect,
            own_deadline,
        )
        self.best = Answer("timeout")
        self.floor = indirect.cost(0) + least_cost(multi_calendar.cost_curves)

    def least(
        self, deadline: float, time_budget: TimeBudget, start: Candidate | None
    ) -> float | None:
        answer = self.solve(deadline, time_budget, start)
        return answer.value if answer.status == "optimal" else None

    def solve(
        self,
        deadline: float,
        time_budget: TimeBudget,
        start: Candidate | None,
        *,
        polish: bool = False,
    ) -> Answer:
        multi_calendar, self.best = self.multi_calendar, Answer("timeout")
        last = inf if deadline == inf else multi_calendar.axis.deadline_at(deadline)
        if self._own_deadline is not None:  # it may be a Saturday, which has no offset of its own
            last = min(last, self._own_deadline)
        if start:
            self._offer(start.durations, last, time_budget)
        self._offer(self._own_durations(), last, time_budget)
        bound = self._bound(last, time_budget.part(0.2))
        if bound == inf:
            return Answer("infeasible")
        small = multi_calendar.whole and len(multi_calendar.cost_curves) <= MOST_EXACT
        searches = small or any(
            isinstance(cost_curve, ModeList) for cost_curve in multi_calendar.cost_curves
        )
        self._descend(last, bound, time_budget.part(0.3 if small else 1), 3 if searches else ROUNDS)
        if not self._meets(bound):
            known = self.best.plan and self.best.plan.durations
            exact = _exact(multi_calendar, self.indirect, last, time_budget, known or None)
            if exact is not None and exact.values is not None:
                self._offer(exact.values.tolist(), last, time_budget)
                bound = max(bound, exact.bound)
            elif exact is not None and exact.status == "infeasible" and not known:
                return Answer("infeasible")
        if self._meets(bound):
            return self.best._replace(status="optimal", bound=self.best.value)
        return self.best._replace(bound=bound)

    def _own_durations(self) -> list[float]:
        """The file's durations, as near as the shapes allow."""
        rows = zip(
            self.multi_calendar.project.activities,
            self.multi_calendar.units,
            self.multi_calendar.cost_curves,
            strict=True,
        )
        return [
            on_offer(cost_curve, max(cost_curve.low, (own.duration or 0) // unit))
            for own, unit, cost_curve in rows
        ]

    def _meets(self, bound: float) -> bool:
        slack = (1e-9 if self.multi_calendar.whole else PROOF) * abs(bound) + 1e-6
        return self.best.value <= bound + slack

    def _bound(self, last: float, time_budget: TimeBudget) -> float:
        problem, bounds = self.multi_calendar.relaxation(last), []
        for part in self.indirect.convex_parts():
            # The relaxation's times are off the grid, and so must its contract date be.
            program = Formulation(replace(problem, gridded=False), part).program
            if program.linear:
                outcome = Highs(program, relaxed=True).solve(time_budget)
            else:
                from cpmopt.solvers.conic import solve_conic

                outcome = solve_conic(program, time_budget)
            bounds.append(inf if outcome.status == "infeasible" else outcome.bound)
        return max(self.floor, min(bounds))

    def _descend(self, last: float, bound: float, time_budget: TimeBudget, rounds: int) -> None:
        multi_calendar, seen = self.multi_calendar, set()
        durations: Sequence[float] = [
            cost_curve.best(cost_curve.low, cost_curve.high)
            for cost_curve in multi_calendar.cost_curves
        ]
        if inf in durations:
            durations = (
                self.best.plan.durations
                if self.best.plan
                else [s.low for s in multi_calendar.cost_curves]
            )
        for done in range(rounds):
            if self._meets(bound) or not time_budget.left or tuple(durations) in seen:
                return
            seen.add(tuple(durations))
            share = time_budget.part(1 / (rounds - done))
            if found := self._step(durations, last, share.part(0.6), shorter=False):
                self._repair(found, last, share)
            # The linear problem may be infeasible only because its dates were far out.
            durations = found or (self.best.plan.durations if self.best.plan else durations)

    def _step(
        self, durations: Sequence[float], last: float, time_budget: TimeBudget, *, shorter: bool
    ) -> Sequence[float] | None:
        placement = self.multi_calendar.placement(durations)
        problem = self.multi_calendar.linearised(placement, forward(placement), last)
        if shorter:
            problem = replace(
                problem, cost_curves=list(map(capped, problem.cost_curves, durations))
            )
        plan = Planner(problem, self.indirect).solve(inf, time_budget.unwatched(), None).plan
        return plan.durations if plan else None

    def _repair(self, durations: Sequence[float], last: float, time_budget: TimeBudget) -> None:
        """Only shortening is allowed, so this ends."""
        for _ in range(REPAIRS):
            if self._offer(durations, last, time_budget):
                return
            if not (shorter := self._step(durations, last, time_budget.part(0.4), shorter=True)):
                return
            durations = shorter

    def _offer(self, durations: Sequence[float], last: float, time_budget: TimeBudget) -> bool:
        """Whether the real calendars accept a plan. If so, needless savings are given back."""
        multi_calendar = self.multi_calendar
        for again in (True, False):
            ends = forward(multi_calendar.placement(durations))
            if multi_calendar.late_ends(ends, last):
                return not again
            finish = multi_calendar.axis.time(max(ends))
            value = multi_calendar.cost(durations) + self.indirect.cost(finish)
            if value < self.best.value - 1e-7 or (not again and value <= self.best.value + 1e-7):
                self.best = Answer("feasible", Candidate(durations), value, finish=finish)
                time_budget.watcher.improved(value, None)
            limit = (
                last
                if self.indirect.free and last < inf
                else min(last, multi_calendar.axis.deadline_at(finish))
            )
            durations = multi_calendar.relaxed(durations, limit) if again else durations
        return True
