"""The cheapest plan on real calendars.

Linear problems are solved around the latest plan's dates, and each answer is repaired until the
real calendars accept it. A small project is then solved exactly. A large one has only a bound.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from cpmopt.cpm.passes import forward
from cpmopt.optimize.calendars.problem import Calendared
from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.planner import PROOF, Answer, Planner
from cpmopt.optimize.one_calendar.shortest import Shortest, on_offer
from cpmopt.optimize.problem.cost_curves import Menu, capped, least_cost
from cpmopt.optimize.problem.network import Indirect
from cpmopt.optimize.problem.passes import Candidate
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Outcome
from cpmopt.support.time_budget import Effort

ROUNDS, REPAIRS = 8, 12
MOST_EXACT = 400  # activities


def _exact(
    real: Calendared,
    indirect: Indirect,
    deadline: float,
    effort: Effort,
    start: Sequence[float] | None,
    costs: bool = True,
) -> Outcome | None:
    """The outcome's values are the durations. None where the model would be too large."""
    if not real.whole or len(real.shapes) > MOST_EXACT or not effort.left:
        return None
    from cpmopt.optimize.calendars.lookup_model import LookupModel, TooLargeError

    try:
        model = LookupModel(real, deadline)
    except TooLargeError:
        return None
    return model.solve(indirect, effort, start, costs) if model.possible else Outcome("infeasible")


def calendar_shortest(real: Calendared, effort: Effort) -> Shortest:
    guess = real.shortest()
    deadline = inf if guess.plan is None else real.axis.deadline_at(guess.finish)
    exact = (
        None
        if guess.proven
        else _exact(real, Indirect(1), deadline, effort.part(0.3), guess.durations, False)
    )
    if exact is None or exact.values is None:
        return guess._replace(
            proven=guess.proven or (exact is not None and exact.status == "infeasible")
        )
    return real.described(exact.values.tolist(), exact.status == "optimal")


class CalendarPlanner:
    """Answers as a Planner does."""

    curved = False

    def __init__(self, real: Calendared, indirect: Indirect, own_deadline: float | None) -> None:
        self.real, self.indirect, self._own_deadline = real, indirect, own_deadline
        self.best = Answer("timeout")
        self.floor = indirect.cost(0) + least_cost(real.shapes)

    def least(self, deadline: float, effort: Effort, start: Candidate | None) -> float | None:
        answer = self.solve(deadline, effort, start)
        return answer.value if answer.status == "optimal" else None

    def solve(
        self, deadline: float, effort: Effort, start: Candidate | None, *, polish: bool = False
    ) -> Answer:
        real, self.best = self.real, Answer("timeout")
        last = inf if deadline == inf else real.axis.deadline_at(deadline)
        if self._own_deadline is not None:  # it may be a Saturday, which has no offset of its own
            last = min(last, self._own_deadline)
        if start:
            self._offer(start.durations, last, effort)
        self._offer(self._own_durations(), last, effort)
        bound = self._bound(last, effort.part(0.2))
        if bound == inf:
            return Answer("infeasible")
        small = real.whole and len(real.shapes) <= MOST_EXACT
        searches = small or any(isinstance(shape, Menu) for shape in real.shapes)
        self._descend(last, bound, effort.part(0.3 if small else 1), 3 if searches else ROUNDS)
        if not self._meets(bound):
            known = self.best.plan and self.best.plan.durations
            exact = _exact(real, self.indirect, last, effort, known or None)
            if exact is not None and exact.values is not None:
                self._offer(exact.values.tolist(), last, effort)
                bound = max(bound, exact.bound)
            elif exact is not None and exact.status == "infeasible" and not known:
                return Answer("infeasible")
        if self._meets(bound):
            return self.best._replace(status="optimal", bound=self.best.value)
        return self.best._replace(bound=bound)

    def _own_durations(self) -> list[float]:
        """The file's durations, as near as the shapes allow."""
        rows = zip(self.real.project.activities, self.real.units, self.real.shapes, strict=True)
        return [
            on_offer(shape, max(shape.low, (own.duration or 0) // unit))
            for own, unit, shape in rows
        ]

    def _meets(self, bound: float) -> bool:
        slack = (1e-9 if self.real.whole else PROOF) * abs(bound) + 1e-6
        return self.best.value <= bound + slack

    def _bound(self, last: float, effort: Effort) -> float:
        problem, bounds = self.real.relaxation(last), []
        for part in self.indirect.convex_parts():
            # The relaxation's times are off the grid, and so must its contract date be.
            program = Formulation(replace(problem, gridded=False), part).program
            if program.linear:
                outcome = Highs(program, relaxed=True).solve(effort)
            else:
                from cpmopt.solvers.conic import solve_conic

                outcome = solve_conic(program, effort)
            bounds.append(inf if outcome.status == "infeasible" else outcome.bound)
        return max(self.floor, min(bounds))

    def _descend(self, last: float, bound: float, effort: Effort, rounds: int) -> None:
        real, seen = self.real, set()
        durations: Sequence[float] = [shape.best(shape.low, shape.high) for shape in real.shapes]
        if inf in durations:
            durations = self.best.plan.durations if self.best.plan else [s.low for s in real.shapes]
        for done in range(rounds):
            if self._meets(bound) or not effort.left or tuple(durations) in seen:
                return
            seen.add(tuple(durations))
            share = effort.part(1 / (rounds - done))
            if found := self._step(durations, last, share.part(0.6), shorter=False):
                self._repair(found, last, share)
            # The linear problem may be infeasible only because its dates were far out.
            durations = found or (self.best.plan.durations if self.best.plan else durations)

    def _step(
        self, durations: Sequence[float], last: float, effort: Effort, *, shorter: bool
    ) -> Sequence[float] | None:
        network = self.real.network(durations)
        problem = self.real.linearised(network, forward(network), last)
        if shorter:
            problem = replace(problem, shapes=list(map(capped, problem.shapes, durations)))
        plan = Planner(problem, self.indirect).solve(inf, effort.unwatched(), None).plan
        return plan.durations if plan else None

    def _repair(self, durations: Sequence[float], last: float, effort: Effort) -> None:
        """Only shortening is allowed, so this ends."""
        for _ in range(REPAIRS):
            if self._offer(durations, last, effort):
                return
            if not (shorter := self._step(durations, last, effort.part(0.4), shorter=True)):
                return
            durations = shorter

    def _offer(self, durations: Sequence[float], last: float, effort: Effort) -> bool:
        """Whether the real calendars accept a plan. If so, needless savings are given back."""
        real = self.real
        for again in (True, False):
            ends = forward(real.network(durations))
            if real.late_ends(ends, last):
                return not again
            finish = real.axis.time(max(ends))
            value = real.cost(durations) + self.indirect.cost(finish)
            if value < self.best.value - 1e-7 or (not again and value <= self.best.value + 1e-7):
                self.best = Answer("feasible", Candidate(durations), value, finish=finish)
                effort.watcher.improved(value, None)
            limit = (
                last
                if self.indirect.free and last < inf
                else min(last, real.axis.deadline_at(finish))
            )
            durations = real.relaxed(durations, limit) if again else durations
        return True
