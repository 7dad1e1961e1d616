"""The cheapest solution for a deadline, by whichever solver the cost curves need."""

from dataclasses import replace
from functools import cached_property, partial

from cpmopt.optimize.one_calendar.formulation import Formulation
from cpmopt.optimize.one_calendar.search import SMALL, Search
from cpmopt.optimize.one_calendar.tidy import BLUR, tidied
from cpmopt.optimize.problem.cost_curves import ModeList, least_cost
from cpmopt.optimize.problem.incumbent import SUM_NOISE, Incumbent
from cpmopt.optimize.problem.network import Indirect, Problem
from cpmopt.optimize.problem.passes import direct_cost, earliest, fits
from cpmopt.optimize.problem.solution import Solution, SolveResult
from cpmopt.solvers.highs import Highs
from cpmopt.solvers.mps import write_mps
from cpmopt.solvers.program import Outcome, Program
from cpmopt.solvers.ties import break_ties
from cpmopt.support.time_budget import TimeBudget

# Breaking ties among whole solutions is a second MIP, so it gets a small, fixed allowance.
TIE_NODES = 100
TIE_SHARE = 0.5  # of the time that is left
TIE_DIGITS = 7  # to which two values must agree to be a tie
# A solver's proof stands if the solution's own cost is this near to the bound, as a share of the
# part of that cost which depends on the solution.
PROOF = 5e-7
# Without a solver's proof, it must be this near.
COINCIDENCE = 1e-12


class Planner:
    """Solves a problem. It keeps its models, so each deadline starts from the last solution."""

    def __init__(self, problem: Problem, indirect: Indirect) -> None:
        self.problem = problem
        self.indirect = indirect
        self._parts = [_Convex(problem, part) for part in indirect.convex_parts()]
        self._program = self._parts[0].model.program

    def solve(
        self,
        deadline: float,
        time_budget: TimeBudget,
        start: Solution | None,
        *,
        polish: bool = False,
    ) -> SolveResult:
        """Find the cheapest solution by a deadline, from `start`, which is any known solution.

        With `polish`, ties go to the solution that changes least.
        """
        deadline = self.problem.within(deadline)
        results = []
        for done, part in enumerate(self._parts):
            share = time_budget.part(1 / (len(self._parts) - done))
            results.append(part.solve(deadline, share, start, polish))

        valued = [self._valued(result) for result in results if result.solution]
        if not valued:
            return results[0]
        best = min(valued, key=lambda result: (round(result.value, TIE_DIGITS), -result.finish))

        all_solved = all(result.status == "optimal" for result in results)
        incumbent = Incumbent[SolveResult](
            bound=min(result.bound for result in results),
            tolerance=self._tolerance(best, all_solved),
        )
        incumbent.offer(best, best.value)
        return best._replace(status=incumbent.status, bound=incumbent.stated_bound)

    def least(
        self, deadline: float, time_budget: TimeBudget, start: Solution | None
    ) -> float | None:
        """The proven least value alone. For an LP this spares the work on its solution."""
        part, *others = self._parts
        if not others and not self.curved and not part.highs.integer:
            part.highs.bound(part.model.finish, 0, self.problem.within(deadline))
            outcome = part.highs.solve(time_budget)
            return outcome.objective if outcome.status == "optimal" else None

        result = self.solve(deadline, time_budget, start)
        return result.value if result.status == "optimal" else None

    @property
    def floor(self) -> float:
        """A bound for any deadline, which needs no solver."""
        return min(part.floor for part in self._parts)

    @property
    def curved(self) -> bool:
        return not self._program.linear

    def _tolerance(self, best: SolveResult, all_solved: bool) -> float:
        """How far a proven solution's own cost may be above the bound."""
        assert best.solution
        chosen_cost = max(1, abs(best.value - self.floor))
        # The program's offset may cancel against its costs.
        noise = SUM_NOISE * max(abs(best.value), abs(self._program.offset))
        if not all_solved:
            return noise + COINCIDENCE * chosen_cost
        return noise + PROOF * chosen_cost + self._rounding_cost(best.solution)

    def _rounding_cost(self, solution: Solution) -> float:
        """What the rounding of a fractional solution's times may cost, at the prices that it pays.

        An activity that is left at its cheapest adds nothing, however dear it is to shorten.
        """
        problem, indirect = self.problem, self.indirect
        if problem.whole:
            return 0

        blur = 2 * BLUR / problem.unit  # at both ends
        costs = [blur * (indirect.overhead + max(indirect.penalty, indirect.bonus))]
        costs += [blur * abs(event.rate) for event in problem.events]
        for cost_curve, duration in zip(problem.cost_curves, solution.durations, strict=True):
            if not isinstance(cost_curve, ModeList):
                low = max(cost_curve.low, duration - blur)
                high = min(cost_curve.high, duration + blur)
                cheaper = cost_curve.best(low, high)
                costs.append(cost_curve.cost(duration) - cost_curve.cost(cheaper))
        return max(costs)

    def _valued(self, result: SolveResult) -> SolveResult:
        """A result with its solution's own finish and cost, in place of the solver's."""
        assert result.solution
        ends = earliest(self.problem, result.solution)
        last = max(ends)
        direct = direct_cost(self.problem, result.solution.durations, ends)
        return result._replace(value=direct + self.indirect.cost(last), finish=last)


class _Convex:
    """A problem whose indirect cost is convex."""

    def __init__(self, problem: Problem, indirect: Indirect) -> None:
        self.problem = problem
        self.indirect = indirect
        self.model = Formulation(problem, indirect)

    @cached_property
    def highs(self) -> Highs:
        return Highs(self.model.program)

    @cached_property
    def _search(self) -> Search:
        return Search(self.model, self.indirect, self.highs)

    @cached_property
    def floor(self) -> float:
        return least_cost(self.problem.cost_curves) + self.indirect.cost(0)

    def solve(
        self, deadline: float, time_budget: TimeBudget, start: Solution | None, polish: bool
    ) -> SolveResult:
        """The solver's solution, tidied, or else the best that is known. It has no value yet."""
        outcome, known = self._run_solver(deadline, time_budget, start)
        if outcome.values is not None:
            if solution := self._from_values(outcome, deadline, time_budget, polish):
                return self._result(outcome, solution, deadline)
            outcome = Outcome("timeout", bound=outcome.bound)

        if known and self._is_valid(known, deadline):
            solution = tidied(self.problem, self.indirect, known, deadline)
            return self._result(outcome, solution, deadline)
        return SolveResult("infeasible" if outcome.status == "infeasible" else "timeout")

    def _run_solver(
        self, deadline: float, time_budget: TimeBudget, start: Solution | None
    ) -> tuple[Outcome, Solution | None]:
        """The solver's outcome, and the best solution that was known before it ran."""
        if not self.model.program.linear:
            return self._conic(deadline, time_budget), start

        self.highs.bound(self.model.finish, 0, deadline)
        if not self.highs.integer:
            return self.highs.solve(time_budget), start
        outcome = self._search.run(deadline, time_budget, start)
        return outcome, self._search.incumbent.solution

    def _conic(self, deadline: float, time_budget: TimeBudget) -> Outcome:
        from cpmopt.solvers.conic import solve_conic
        from cpmopt.solvers.mixed import solve_mixed

        program = self.model.program
        program.upper[self.model.finish] = deadline
        if program.whole.any():
            return solve_mixed(program, time_budget)
        return solve_conic(program, time_budget)

    def _from_values(
        self, outcome: Outcome, deadline: float, time_budget: TimeBudget, polish: bool
    ) -> Solution | None:
        """The tidy solution in a solver's values, unless it misses a date."""
        assert outcome.values is not None
        model = self.model
        values = outcome.values
        can_break_ties = model.program.linear and len(model.modes) <= SMALL
        breaks_ties = polish and can_break_ties and outcome.status == "optimal"
        if breaks_ties:
            share = time_budget.part(TIE_SHARE)
            values = break_ties(self.highs, outcome, model.change(), share, TIE_NODES)

        solution = model.solution(values)
        if not self._is_valid(solution, deadline):
            return None
        if breaks_ties and not self.highs.integer:  # such a corner of an LP is tidy already
            return solution
        return tidied(self.problem, self.indirect, solution, deadline)

    def _is_valid(self, solution: Solution, deadline: float) -> bool:
        return fits(self.problem, earliest(self.problem, solution), deadline)

    def _result(self, outcome: Outcome, solution: Solution, deadline: float) -> SolveResult:
        bound = max(outcome.bound, self.floor)
        program = self.model.program
        export = partial(_export, program, self.model.finish, deadline) if program.linear else None
        return SolveResult(outcome.status, solution, bound=bound, model=export)


def _export(program: Program, finish: int, deadline: float) -> bytes:
    """The program as an MPS file, with the deadline as the bound on its `finish` column."""
    upper = program.upper.copy()
    upper[finish] = deadline
    return write_mps(replace(program, upper=upper))
