"""Which constraint program a problem gets, and how far its answers can be trusted."""

from collections.abc import Mapping
from math import ceil, inf

from cpmopt.model.calendar import Shifts
from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.lookup_model import TooLargeError
from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.exact.model import Exact, Model
from cpmopt.optimize.resources.exact.starts import LevellingLookups, starts_to_try
from cpmopt.optimize.resources.exact.variables import MultiCalendar, OneCalendar, Variables
from cpmopt.optimize.resources.problem import ResourceProblem
from cpmopt.optimize.resources.timetable import Draft, Timetable
from cpmopt.support.time_budget import TimeBudget

MOST_ACTIVITIES = 1000
MOST_MULTI_CALENDAR = 150
SLOWEST_CALENDAR = 7  # it may work only one of the project's days in so many


def is_within_reach(problem: ResourceProblem) -> bool:
    most = MOST_MULTI_CALENDAR if problem.instance.multi_calendar else MOST_ACTIVITIES
    return problem.count <= most


def solve_exactly(
    bounds: Bounds, best: Timetable | None, bound: float, time_budget: TimeBudget, work: float
) -> Exact | None:
    """Improve on `best` for so many deterministic seconds. None if the model is too large."""
    problem = bounds.problem
    try:
        variables = _variables(bounds, horizon_of(bounds, best))
        exact = Model(variables).solve(best, bound, time_budget, work) if variables else None
    except TooLargeError:
        return None

    exact = exact or Exact("infeasible")
    is_whole_model = problem.modes.complete and (not variables or variables.has_every_start)
    if problem.aim.target and exact.draft and _hours_differ(problem):
        is_whole_model = False  # a start between those tried may follow it better
    if is_whole_model and not (best and exact.status == "infeasible"):
        return exact._replace(bound=inf) if exact.status == "infeasible" else exact
    return Exact(exact.status, exact.draft)


def break_ties(
    bounds: Bounds, best: Timetable, marks: Mapping[str, float], time_budget: TimeBudget
) -> Draft | None:
    try:
        variables = _variables(bounds, horizon_of(bounds, best))
        return Model(variables).break_ties(best, marks, time_budget) if variables else None
    except TooLargeError:
        return None


def horizon_of(bounds: Bounds, best: Timetable | None) -> Instant:
    """An instant by which some optimum ends."""
    problem = bounds.problem
    axis, aim = problem.instance.axis, problem.aim
    if aim.is_quickest and best:
        return min(aim.deadline, axis.deadline_at(axis.time(best.finish)))
    if aim.target:
        return aim.deadline

    last = min(_serial_finish(bounds), _last_affordable(bounds, best.cost if best else aim.budget))
    if best:
        last = max(last, axis.time(best.finish))
    return min(aim.deadline, axis.deadline_at(last))


def _serial_finish(bounds: Bounds) -> int:
    """Everything fits, one at a time, after the last date that a limit or a constraint names."""
    problem = bounds.problem
    project, axis = problem.instance.project, problem.instance.axis
    longest = [modes[-1].minutes for modes in problem.modes.by_activity]
    waits = (problem.network.wait(link, longest[link.before]) for link in project.links)
    serial = sum(longest) + sum(abs(wait.minutes) for wait in waits if wait)
    serial += sum(delay.minutes for delay in problem.network.delays.values())
    if problem.instance.multi_calendar:
        shortest_week = min(each.week_minutes for each in project.calendars())
        serial *= max(SLOWEST_CALENDAR, project.calendar.week_minutes / shortest_week)

    stated = (each.constraints.dates for each in project.activities if each.constraints)
    dates = [*bounds.early, *problem.limit_dates, *(at for each in stated for at in each if at)]
    return ceil(axis.time(max(dates)) + serial / axis.unit + 1)


def _last_affordable(bounds: Bounds, most: float) -> float:
    """A time after which the project's duration alone makes a plan dearer than an amount."""
    indirect = bounds.problem.aim.indirect
    if most == inf or not (rate := indirect.overhead + indirect.penalty):
        return inf
    spare = most - bounds.least_direct_cost - indirect.cost(indirect.contract)
    if spare < 0:
        rate = indirect.overhead + indirect.bonus
    return ceil(indirect.contract + spare / rate) if rate else inf


def _hours_differ(problem: ResourceProblem) -> bool:
    """Whether whole steps of one calendar may fall within those of another."""
    if not problem.instance.multi_calendar:
        return False
    hours: set[Shifts] = set()
    for calendar in problem.instance.project.calendars():
        hours.update(calendar.week, (shifts for _, shifts in calendar.exceptions))
    return len(set(filter(None, hours))) > 1


def _variables(bounds: Bounds, horizon: Instant) -> Variables | None:
    """The variables, or None if some activity cannot end by the horizon."""
    problem = bounds.problem
    multi_calendar = problem.instance.multi_calendar
    if multi_calendar is None:
        return OneCalendar(bounds, horizon)

    try:
        starts = starts_to_try(problem, horizon)
        lookups = LevellingLookups(multi_calendar, problem.modes, horizon, starts)
        every_start = True
    except TooLargeError:  # whole steps alone may still give a better plan
        lookups = LevellingLookups(multi_calendar, problem.modes, horizon, {})
        every_start = False
    if not lookups.possible:
        return None
    return MultiCalendar(bounds, horizon, lookups, every_start=every_start)
