"""The constraint program: the limits and the goal, on the variables of the modes and starts."""

from collections.abc import Mapping, Sequence
from math import ceil, floor, inf
from typing import Any, NamedTuple

from cpmopt.optimize.problem.whole_numbers import NEARLY_WHOLE, whole_factor
from cpmopt.optimize.resources.exact.goals import (
    Goal,
    Term,
    cost_goal,
    deviation_goal,
    finish_goal,
)
from cpmopt.optimize.resources.exact.variables import Variables
from cpmopt.optimize.resources.timetable import Draft, Staffing, Timetable
from cpmopt.results.plans import Status
from cpmopt.solvers.program import Outcome
from cpmopt.solvers.sat import solve_sat, total
from cpmopt.support.time_budget import TimeBudget

TIE_WORK = 0.5  # CP-SAT's deterministic seconds for each way of breaking ties
MOST_NEEDS = 2**40  # of one resource once scaled, so that no product with a time overflows
EXCESS_WEIGHT = 100  # of a unit above a peak's mark, against one below it
MOST_WEIGHT = 2**12
MOST_INTEGER = 2**61
# On hard PSPLIB instances, each of these about halves the time of a proof.
FOR_DURATIONS = {"linearization_level": 0, "use_disjunctive_constraint_in_cumulative": False}


class Exact(NamedTuple):
    """What the constraint program found."""

    status: Status
    draft: Draft | None = None
    bound: float = -inf


class _Dip(NamedTuple):
    """A time in which a resource has less than its most."""

    begin: float
    end: float
    lost: int


class _Needs(NamedTuple):
    """What the modes of a resource's users need, multiplied by a factor."""

    by_user: dict[int, list[int]]
    factor: float

    @property
    def ample(self) -> int:
        return sum(map(max, self.by_user.values()))


class _Peak(NamedTuple):
    variable: Any
    needs: _Needs


class Model:
    def __init__(self, variables: Variables) -> None:
        self.variables = variables
        self.problem = problem = variables.problem
        self.sat = variables.sat

        for name in problem.limited:
            self._add_limit(name)
        measured = dict.fromkeys((*problem.aim.prices, *problem.watched))
        self._peaks = {name: self._add_peak(name) for name in measured}
        self.goal = self._add_goal()

    # Resources

    def _needs(self, name: str) -> _Needs:
        """Rounding down shuts out no valid plan, so bounds stay true. Each plan is checked."""
        needs = self.problem.needs(name)
        factor = whole_factor(need for each in needs for need in each)
        scale = min(factor, MOST_NEEDS / max(1, sum(map(max, needs))))
        by_user = {
            index: [floor(need * scale + NEARLY_WHOLE) for need in each]
            for index, each in enumerate(needs)
            if any(each)
        }
        return _Needs(by_user, scale)

    def _add_limit(self, name: str) -> None:
        needs = self._needs(name)
        ample = needs.ample
        steps = [
            (begin, end, floor(min(ample, units * needs.factor + NEARLY_WHOLE)))
            for begin, end, units in self.problem.capacity(name).steps()
        ]
        most = max(free for _, _, free in steps)
        dips = [_Dip(begin, end, most - free) for begin, end, free in steps if free < most]
        self._add_resource(needs, most, dips)

    def _add_peak(self, name: str) -> _Peak:
        needs = self._needs(name)
        least = floor(self.variables.bounds.least_peak(name) * needs.factor + NEARLY_WHOLE)
        peak = self.sat.new_int_var(least, max(least, needs.ample), "")
        self._add_resource(needs, peak, [])
        return _Peak(peak, needs)

    def _add_resource(self, needs: _Needs, capacity: Any, dips: Sequence[_Dip]) -> None:
        """Keep the needs within a capacity. A dip is as an activity that cannot move."""
        variables = self.variables
        held = {index: variables.by_mode(index, each) for index, each in needs.by_user.items()}
        for axis in variables.axes(held):
            intervals = [variables.interval(index, axis) for index in axis.members]
            amounts = [held[index] for index in axis.members]
            for dip in dips:
                begin = floor(axis.time(dip.begin))
                end = ceil(axis.time(dip.end))
                if end > begin:
                    intervals.append(self.sat.new_fixed_size_interval_var(begin, end - begin, ""))
                    amounts.append(dip.lost)
            self.sat.add_cumulative(intervals, amounts, capacity)

    # The goal

    def _add_goal(self) -> Goal:
        problem, aim = self.problem, self.problem.aim
        if aim.target:
            amounts = Staffing(problem, problem.modes.at_price(0)).amounts
            return deviation_goal(self.variables, aim.target, amounts)
        if not aim.is_quickest:
            return self._cost()
        if aim.budget < inf:
            cost = self._cost()
            self.sat.add(
                cost.expression <= max(-MOST_INTEGER, min(MOST_INTEGER, cost.within(aim.budget)))
            )
        return finish_goal(self.variables)

    def _cost(self) -> Goal:
        peaks = []
        for name, price in self.problem.aim.prices.items():
            variable, needs = self._peaks[name]
            peaks.append(Term(price / needs.factor, variable, needs.ample))
        return cost_goal(self.variables, peaks)

    # Solving

    def solve(
        self, best: Timetable | None, bound: float, time_budget: TimeBudget, work: float
    ) -> Exact:
        """Seek an optimum for so many deterministic seconds, given a bound that is known."""
        goal = self.goal
        if best:
            self._hint(self.variables.values_of(best))
        if bound > -inf and not self.problem.aim.target:
            self.sat.add(goal.expression >= goal.least(bound))

        outcome = self._minimise(goal.expression, time_budget, work)
        if outcome.values is None:
            return Exact(outcome.status)
        bound = goal.offset + outcome.bound / goal.scale - goal.error
        return Exact(outcome.status, self.variables.draft(outcome.values.tolist()), bound)

    def break_ties(
        self, best: Timetable, marks: Mapping[str, float], time_budget: TimeBudget
    ) -> Draft | None:
        """Among the plans as good as one: few changes, then low peaks, and then early starts."""
        variables = self.variables
        self.sat.add(self.goal.expression <= self.goal.most(best.value))
        values = variables.values_of(best)
        found = None
        for expression in self._ties(marks):
            self._hint(values)
            outcome = self._minimise(expression, time_budget, TIE_WORK)
            if outcome.values is None:
                break
            values = outcome.values.tolist()
            found = variables.draft(values)
            self.sat.add(expression <= round(outcome.objective))
        return found

    def _ties(self, marks: Mapping[str, float]) -> list[Any]:
        variables, problem = self.variables, self.problem
        ties = []
        if problem.aim.is_quickest and problem.instance.multi_calendar:
            ties.append(variables.last_date())
        if variables.picks:
            modes = problem.modes.by_activity
            changed = [
                pick
                for index, picks in variables.picks.items()
                for mode, pick in zip(modes[index], picks, strict=True)
                if not mode.is_own
            ]
            ties.append(total(changed))
        if marks:
            ties.append(total([self._height(name, mark) for name, mark in marks.items()]))
        return [*ties, total(variables.starts)]

    def _height(self, name: str, mark: float) -> Any:
        """A peak's height above its mark, and where the aim is flatness its whole height too."""
        variable, needs = self._peaks[name]
        above = self.sat.new_int_var(0, needs.ample, "")
        self.sat.add(above >= variable - floor(mark * needs.factor + NEARLY_WHOLE))
        finest = max(peak.needs.factor for peak in self._peaks.values())
        weight = min(MOST_WEIGHT, round(finest / needs.factor))
        return weight * (EXCESS_WEIGHT * above + self.problem.is_flattening * variable)

    def _hint(self, values: Sequence[float]) -> None:
        self.sat.clear_hints()
        for variable, value in zip(self.variables.wanted, values, strict=True):
            self.sat.add_hint(variable, round(value))

    def _minimise(self, expression: Any, time_budget: TimeBudget, work: float) -> Outcome:
        self.sat.minimize(expression)
        parameters: dict[str, Any] = FOR_DURATIONS if self.problem.aim.is_quickest else {}
        return solve_sat(
            self.sat,
            self.variables.wanted,
            time_budget.unwatched(),
            max_deterministic_time=work,
            random_seed=time_budget.seed + 1,
            **parameters,
        )
