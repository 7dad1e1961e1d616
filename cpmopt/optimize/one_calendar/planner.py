"""The cheapest plan for a deadline, by whichever solver the shapes need."""

from collections.abc import Callable
from functools import cached_property, partial
from math import inf
from typing import NamedTuple

from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.search import SMALL, Search
from cpmopt.optimize.one_calendar.tidy import tidied
from cpmopt.optimize.problem.cost_curves import least_cost
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import Candidate, direct_cost, earliest, finish, fits
from cpmopt.results.plans import Status
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.program import Outcome, Program
from cpmopt.support.time_budget import TimeBudget

# Breaking ties among whole-number plans is a second MIP, so it gets a small, fixed allowance.
TIE_NODES = 100
# "Optimal" needs the plan's own cost this near to the bound, relative to its size.
PROOF = 5e-7


class Answer(NamedTuple):
    status: Status
    plan: Candidate | None = None
    value: float = inf  # with the indirect cost
    bound: float = -inf
    finish: float = inf
    model: Callable[[], bytes] | None = None


class Planner:
    """Keeps its models, so that the next deadline starts from the last one's solution."""

    def __init__(self, problem: Problem, indirect: Indirect) -> None:
        self.problem, self.indirect = problem, indirect
        self._parts = [_Convex(problem, part) for part in indirect.convex_parts()]

    def solve(
        self,
        deadline: float,
        time_budget: TimeBudget,
        start: Candidate | None,
        *,
        polish: bool = False,
    ) -> Answer:
        """`start` is any known plan. With `polish`, ties go to the plan that changes least."""
        deadline = self.problem.within(deadline)
        answers = [
            part.solve(deadline, time_budget.part(1 / (len(self._parts) - at)), start, polish)
            for at, part in enumerate(self._parts)
        ]
        valued = [self._valued(answer) for answer in answers if answer.plan]
        if not valued:
            return answers[0]
        best = min(valued, key=lambda answer: (round(answer.value, 7), -answer.finish))
        bound = min(best.value, *(answer.bound for answer in answers))
        proven = all(answer.status == "optimal" for answer in answers)
        # A fractional plan's times are rounded to a thousandth of a minute or so.
        size = (
            max(1, abs(best.value)) if self.problem.whole else max(abs(best.value), self._dearest)
        )
        size += 1e-8 * abs(self._parts[0].model.program.offset)  # it may cancel, with rounding
        if best.value - bound <= (PROOF if proven else 1e-12) * size:
            return best._replace(status="optimal", bound=best.value)
        return best._replace(status="feasible", bound=bound)

    def least(
        self, deadline: float, time_budget: TimeBudget, start: Candidate | None
    ) -> float | None:
        """The proven least value alone. For an LP this spares the work on its plan."""
        part, *others = self._parts
        if not others and part.model.program.linear and not part.highs.integer:
            part.highs.bound(part.model.finish, 0, self.problem.within(deadline))
            outcome = part.highs.solve(time_budget)
            return outcome.objective if outcome.status == "optimal" else None
        answer = self.solve(deadline, time_budget, start)
        return answer.value if answer.status == "optimal" else None

    @property
    def floor(self) -> float:
        return min(part.floor for part in self._parts)

    @property
    def curved(self) -> bool:
        return not self._parts[0].model.program.linear

    @cached_property
    def _dearest(self) -> float:
        """The highest price of a day, roughly."""
        program = self._parts[0].model.program
        return 10 * float(max(1, abs(program.cost).max(), program.curvature.max()))

    def _valued(self, answer: Answer) -> Answer:
        assert answer.plan
        ends = earliest(self.problem, answer.plan)
        last = finish(self.problem, ends)
        value = direct_cost(self.problem, answer.plan.durations, ends) + self.indirect.cost(last)
        return answer._replace(value=value, finish=last)


class _Convex:
    """A problem whose indirect cost is convex."""

    def __init__(self, problem: Problem, indirect: Indirect) -> None:
        self.problem, self.indirect = problem, indirect
        self.model = Formulation(problem, indirect)

    @cached_property
    def highs(self) -> Highs:
        return Highs(self.model.program)

    @cached_property
    def _search(self) -> Search:
        return Search(self.model, self.indirect, self.highs)

    def solve(
        self, deadline: float, time_budget: TimeBudget, start: Candidate | None, polish: bool
    ) -> Answer:
        model, problem = self.model, self.problem

        def valid(plan: Candidate | None) -> Candidate | None:
            return plan if plan and fits(problem, earliest(problem, plan), deadline) else None

        if not model.program.linear:
            outcome = self._conic(deadline, time_budget)
        else:
            self.highs.bound(model.finish, 0, deadline)
            if self.highs.integer:
                outcome, start = self._search.run(deadline, time_budget, start)
            else:
                outcome = self.highs.solve(time_budget)
        values, bound = outcome.values, outcome.bound
        tied = polish and outcome.status == "optimal" and values is not None
        tied = tied and model.program.linear and len(model.modes) <= SMALL
        if tied:
            values = self.highs.break_ties(
                outcome, model.change(), time_budget.part(0.5), TIE_NODES
            )
        plan, status = None if values is None else valid(model.candidate(values)), outcome.status
        if plan is None:
            plan, status = valid(start), status if values is None else "timeout"
            tied = False
        if plan is None:
            return Answer("infeasible" if status == "infeasible" else "timeout")
        # A corner of an LP whose ties were broken is settled already.
        if not (tied and not self.highs.integer):
            plan = tidied(problem, self.indirect, plan, deadline)
        export = (
            partial(_export, model.program, model.finish, deadline)
            if model.program.linear
            else None
        )
        return Answer(
            status,
            plan,
            bound=bound if status == "optimal" else max(bound, self.floor),
            model=export,
        )

    def _conic(self, deadline: float, time_budget: TimeBudget) -> Outcome:
        from cpmopt.solvers.conic import solve_conic
        from cpmopt.solvers.mixed import solve_mixed

        program = self.model.program
        program.upper[self.model.finish] = deadline
        return (solve_mixed if program.whole.any() else solve_conic)(program, time_budget)

    @cached_property
    def floor(self) -> float:
        return least_cost(self.problem.cost_curves) + self.indirect.cost(0)


def _export(program: Program, finish: int, deadline: float) -> bytes:
    """The program as an MPS file, with the deadline as the bound on its `finish` column."""
    fresh = Highs(program)
    fresh.bound(finish, 0, deadline)
    return fresh.mps()
