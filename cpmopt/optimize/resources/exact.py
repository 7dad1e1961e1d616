"""Levelling as a constraint program: the limits and the goal, on the variables of the starts."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, floor, inf, lcm
from typing import Any, NamedTuple

import numpy as np

from cpmopt.cpm.network import Ends
from cpmopt.model.calendar import Shifts
from cpmopt.model.time import Instant, Position
from cpmopt.optimize.calendars.lookup_model import TooLargeError
from cpmopt.optimize.resources.problem import LevellingProblem
from cpmopt.optimize.resources.skyline import Skyline
from cpmopt.optimize.resources.starts import LevellingLookups, starts_to_try
from cpmopt.optimize.resources.variables import MultiCalendar, OneCalendar, Variables
from cpmopt.results.plans import Status
from cpmopt.results.usage import Target
from cpmopt.solvers.sat import solve_sat, total
from cpmopt.support.time_budget import TimeBudget

MOST_TERMS = 20_000  # pairs of an activity and a target's day
MOST_MULTI_CALENDAR = 150  # activities
TIDY_WORK = 1.0  # CP-SAT's deterministic seconds for starting an optimum as early as can be
SLOWEST_CALENDAR = 7  # it may work only one of the project's days in so many

# CP-SAT needs whole numbers, so amounts are multiplied by the first factor that makes them whole.
FACTORS = (1, 2, 4, 10, 20, 60, 100, 1000)
LAST_FACTOR = 720_720_000  # which every number up to 16 divides
MOST_NEEDS = 2**40  # of one resource once scaled, so that no product with a time overflows
NEARLY_WHOLE = 1e-6
MOST_DEVIATION = 1e15  # once scaled, so that no sum overflows
MOST_ELAPSED = 2**31


class Exact(NamedTuple):
    """What the constraint program found."""

    status: Status
    places: list[Position] | None = None
    bound: float = -inf


class _Goal(NamedTuple):
    """An expression to minimise, which is `scale` times the problem's value."""

    expression: Any
    scale: float


class _Dip(NamedTuple):
    """A time in which a resource has less than its most."""

    begin: float
    end: float
    lost: int


def solve_exactly(
    problem: LevellingProblem, best: Ends | None, time_budget: TimeBudget, *, proven: bool
) -> Exact | None:
    """Improve on `best`, or if that is `proven` only break ties. None if the model is too large."""
    if not time_budget.left:
        return None
    try:
        variables = _variables(problem, _horizon(problem, best))
        if variables is None:
            return Exact("infeasible")
        model = _Model(problem, variables)
    except TooLargeError:
        return None

    exact = model.solve(best, time_budget, proven)
    if not variables.has_every_start:
        return Exact("feasible", exact.places) if exact.places else None
    if exact.places and problem.target and _hours_differ(problem):
        return Exact("feasible", exact.places)  # a start between those tried may follow it better
    return exact


def first_places(problem: LevellingProblem, time_budget: TimeBudget) -> list[Position] | None:
    """On several calendars, some plan in whole steps, whose model is small at any horizon."""
    multi_calendar = problem.instance.multi_calendar
    if not multi_calendar or problem.scheme.count > MOST_MULTI_CALENDAR or not time_budget.left:
        return None

    horizon = _horizon(problem, None)
    try:
        lookups = LevellingLookups(multi_calendar, horizon, {})
        if not lookups.possible:
            return None
        model = _Model(problem, MultiCalendar(problem, horizon, lookups, every_start=False))
    except TooLargeError:
        return None
    return model.solve(None, time_budget.unwatched(), proven=False, tidy=False).places


def _horizon(problem: LevellingProblem, best: Ends | None) -> Instant:
    """An instant by which some optimum ends."""
    scheme = problem.scheme
    axis = problem.instance.axis
    if problem.goal == "limit" and best:
        return min(scheme.deadline, axis.deadline_at(axis.time(max(best))))
    if scheme.deadline < inf:
        return scheme.deadline

    # Everything fits, one at a time, after the last date that a limit or a constraint names.
    dates = [at for limit in problem.limits for at in (limit.first, limit.last) if abs(at) < inf]
    lags = sum(abs(wait.minutes) for wait in scheme.placement.waits if wait)
    serial = sum(scheme.durations) + lags
    if scheme.multi_calendar:
        shortest_week = min(each.week_minutes for each in problem.project.calendars())
        serial *= max(SLOWEST_CALENDAR, problem.project.calendar.week_minutes / shortest_week)
    return axis.deadline_at(axis.time(max(*scheme.early, *dates)) + serial / axis.unit + 1)


def _hours_differ(problem: LevellingProblem) -> bool:
    """Whether whole steps of one calendar may fall within those of another."""
    if not problem.scheme.multi_calendar:
        return False
    hours: set[Shifts] = set()
    for calendar in problem.project.calendars():
        hours.update(calendar.week, (shifts for _, shifts in calendar.exceptions))
    return len(set(filter(None, hours))) > 1


def _variables(problem: LevellingProblem, horizon: Instant) -> Variables | None:
    """The variables of the starts, or None if some activity cannot end by the horizon."""
    multi_calendar = problem.instance.multi_calendar
    if multi_calendar is None:
        return OneCalendar(problem, horizon)
    if problem.scheme.count > MOST_MULTI_CALENDAR:
        raise TooLargeError

    try:
        lookups = LevellingLookups(multi_calendar, horizon, starts_to_try(problem, horizon))
        every_start = True
    except TooLargeError:  # whole steps alone may still give a better plan
        lookups = LevellingLookups(multi_calendar, horizon, {})
        every_start = False
    if not lookups.possible:
        return None
    return MultiCalendar(problem, horizon, lookups, every_start=every_start)


class _Model:
    """The limits on the resources, and the goal."""

    def __init__(self, problem: LevellingProblem, variables: Variables) -> None:
        self.problem = problem
        self.variables = variables
        self.sat = variables.sat

        for units, skyline in zip(problem.units, problem.capacity, strict=False):
            self._add_limit(units, skyline)
        if problem.target:
            self.goal = self._add_deviation(problem.target)
        elif problem.goal == "flatten":
            self.goal = self._add_peak(problem.units[-1])
        else:
            self.goal = self._add_finish()

    # Resources

    def _add_limit(self, units: Sequence[float], skyline: Skyline) -> None:
        factor = _need_factor(units)
        needs = _whole_needs(units, factor)
        ample = sum(needs.values())
        free = [floor(min(ample, each * factor + NEARLY_WHOLE)) for each in skyline.free[:-1]]

        most = max(free)
        steps = zip(pairwise(skyline.times), free, strict=True)
        dips = [_Dip(begin, end, most - each) for (begin, end), each in steps if each < most]
        self._add_resource(needs, most, dips)

    def _add_resource(self, needs: dict[int, int], capacity: Any, dips: Sequence[_Dip]) -> None:
        """Keep the needs within a capacity. A dip is as an activity that cannot move."""
        for axis in self.variables.axes(needs):
            intervals = [self.variables.interval(index, axis) for index in axis.members]
            amounts = [needs[index] for index in axis.members]
            for dip in dips:
                begin = floor(axis.time(dip.begin))
                end = ceil(axis.time(dip.end))
                interval = self.sat.new_fixed_size_interval_var(begin, end - begin, "")
                if end > begin:
                    intervals.append(interval)
                    amounts.append(dip.lost)
            self.sat.add_cumulative(intervals, amounts, capacity)

    # Goals

    def _add_peak(self, units: Sequence[float]) -> _Goal:
        factor = _need_factor(units)
        needs = _whole_needs(units, factor)
        least = floor(self.problem.floor * factor + NEARLY_WHOLE)
        peak = self.sat.new_int_var(least, max(least, sum(needs.values())), "")
        self._add_resource(needs, peak, [])
        return _Goal(peak, factor)

    def _add_finish(self) -> _Goal:
        problem, variables = self.problem, self.variables
        axis = problem.instance.axis
        per_day = problem.project.calendar.day_minutes / variables.unit
        last = floor(axis.time(variables.horizon) * axis.days * per_day + NEARLY_WHOLE)
        least = min(last, ceil(problem.floor * per_day - NEARLY_WHOLE))

        finish = self.sat.new_int_var(least, last, "")
        for index in range(problem.scheme.count):
            self.sat.add(finish >= variables.finish(index))
        return _Goal(finish, per_day)

    def _add_deviation(self, target: Target) -> _Goal:
        amounts = self.problem.amounts
        rates = {
            index: amount / max(1, self.variables.lengths[index])
            for index, amount in enumerate(amounts)
            if amount
        }
        size = max(target.totals[-1], sum(amounts)) * len(target.totals)
        scale = min(self._rate_factor([*rates.values(), *target.totals]), MOST_DEVIATION / size)

        errors = []
        terms = 0
        for instant, wanted in zip(target.instants, target.totals, strict=True):
            certain, open_terms = self._excess(instant, wanted, rates, scale)
            terms += len(open_terms)
            if terms > MOST_TERMS:
                raise TooLargeError

            error = self.sat.new_int_var(0, ceil(size * scale), "")
            excess = total(open_terms) + certain
            self.sat.add(error >= excess)
            self.sat.add(error >= -excess)
            errors.append(error)
        return _Goal(total(errors), scale)

    def _rate_factor(self, numbers: Sequence[float]) -> int:
        """A factor that makes a target's rates and totals whole, or nearly."""
        scheme = self.problem.scheme
        if not scheme.multi_calendar:
            return _factor(numbers)
        # Here a rate is by the minute, and is a round number by the day.
        day = lcm(*(own.calendar.day_minutes for own in scheme.clocks))
        return day * _factor([day * number for number in numbers])

    def _excess(
        self, instant: Instant, wanted: float, rates: dict[int, float], scale: float
    ) -> tuple[int, list[Any]]:
        """What is done by an instant beyond what is wanted: a constant, and the open terms."""
        variables = self.variables
        certain = -wanted
        open_terms = []
        for index, rate in rates.items():
            mark = floor(variables.value_at(self.problem.scheme.clocks[index].position(instant)))
            first, last = variables.ranges[index]
            length = variables.lengths[index]
            if last + length <= mark:
                certain += self.problem.amounts[index]
                continue

            if not length:  # a milestone counts as work in the unit of time before it
                mark += 1
                length = 1
            if first < mark:
                done = self._clipped(mark - variables.starts[index], length)
                open_terms.append(round(rate * scale) * done)
        return round(certain * scale), open_terms

    def _clipped(self, elapsed: Any, length: int) -> Any:
        """A variable for the elapsed time, brought between 0 and a length."""
        begun = self.sat.new_int_var(0, MOST_ELAPSED, "")
        done = self.sat.new_int_var(0, length, "")
        self.sat.add_max_equality(begun, [elapsed, 0])
        self.sat.add_min_equality(done, [begun, length])
        return done

    # Solving

    def solve(
        self, best: Ends | None, time_budget: TimeBudget, proven: bool, *, tidy: bool = True
    ) -> Exact:
        """Find an optimum unless `best` is proven to be one, and if `tidy` start it early."""
        variables = self.variables
        values = self._values(best) if best else []
        status: Status = "optimal"
        if best and proven:
            bound = self.problem.value(best)
        else:
            if values:
                self._hint(values)
            self.sat.minimize(self.goal.expression)
            outcome = solve_sat(self.sat, variables.starts, time_budget, scale=self.goal.scale)
            if outcome.values is None:
                return Exact(outcome.status)
            status = outcome.status
            values = outcome.values.tolist()
            bound = outcome.bound

        if tidy and status == "optimal":
            values = self._earliest_optimum(values, bound, time_budget)
        return Exact(status, list(map(variables.place_at, values)), bound)

    def _values(self, ends: Ends) -> list[float]:
        scheme = self.problem.scheme
        places = (scheme.place_of(index, ends) for index in range(scheme.count))
        return list(map(self.variables.value_at, places))

    def _hint(self, values: Sequence[float]) -> None:
        self.sat.clear_hints()
        for start, value in zip(self.variables.starts, values, strict=True):
            self.sat.add_hint(start, round(value))

    def _earliest_optimum(
        self, values: list[float], optimum: float, time_budget: TimeBudget
    ) -> list[float]:
        """Among the solutions as good as an optimal one, one whose starts are early."""
        starts = self.variables.starts
        self._hint(values)
        self.sat.add(self.goal.expression <= round(optimum * self.goal.scale))
        last_date = self.variables.last_date() if self.problem.goal == "limit" else 0
        self.sat.minimize(total(starts) + last_date)

        unwatched = time_budget.unwatched()
        outcome = solve_sat(self.sat, starts, unwatched, max_deterministic_time=TIDY_WORK)
        return values if outcome.values is None else outcome.values.tolist()


def _factor(numbers: Sequence[float]) -> int:
    """A factor that makes some numbers whole, or nearly."""
    values = np.array([each for each in set(numbers) if each < inf])
    for factor in FACTORS:
        scaled = values * factor
        if np.allclose(scaled, scaled.round(), rtol=0, atol=NEARLY_WHOLE):
            return factor
    return LAST_FACTOR


def _need_factor(units: Sequence[float]) -> float:
    """A factor that makes the needs of a resource whole, unless they would then be too large."""
    return min(_factor(units), MOST_NEEDS / max(1, sum(units)))


def _whole_needs(units: Sequence[float], factor: float) -> dict[int, int]:
    """What each user of a resource needs, multiplied by a factor.

    Rounding down shuts out no valid plan, so bounds stay true. Each plan found is checked.
    """
    return {index: floor(each * factor + NEARLY_WHOLE) for index, each in enumerate(units) if each}
