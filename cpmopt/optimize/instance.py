"""A project under one objective, with the translation between its terms and the problem's."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from math import ceil, gcd, inf
from typing import Protocol

from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.calendar import Shifts
from cpmopt.model.costs import with_option
from cpmopt.model.crews import is_part_time
from cpmopt.model.project import Activity, Option, Project
from cpmopt.model.time import Days, Instant, Minutes
from cpmopt.optimize.calendars.models import is_conclusive
from cpmopt.optimize.calendars.planner import CalendarPlanner
from cpmopt.optimize.one_calendar.planner import Planner
from cpmopt.optimize.prepared import PreparedProblem
from cpmopt.optimize.problem.cost_curves import Manning, ModeList
from cpmopt.optimize.problem.network import Axis, Indirect
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.optimize.problem.passes import TIME_TOLERANCE
from cpmopt.optimize.problem.solution import Solution, SolveResult, in_minutes
from cpmopt.results.schedule import Times
from cpmopt.support.errors import refuse
from cpmopt.support.numbers import tidy
from cpmopt.support.time_budget import TimeBudget
from cpmopt.support.tolerances import ROUNDING

SEARCH_SHARE = 0.95  # of the time limit; the rest is for the recheck and the report


class AnyPlanner(Protocol):
    """Finds the cheapest solution by a deadline. See `Planner`."""

    @property
    def curved(self) -> bool: ...

    @property
    def floor(self) -> float: ...

    def solve(
        self,
        deadline: float,
        time_budget: TimeBudget,
        start: Solution | None,
        *,
        polish: bool = False,
    ) -> SolveResult: ...

    def least(
        self, deadline: float, time_budget: TimeBudget, start: Solution | None
    ) -> float | None: ...


class Instance:
    """One question's project: `given` is the one to report on, and `project` its normalised form.

    A time is counted on `axis`, in the problem's unit. `normal` has the file's own plan's dates.
    """

    is_limited = False  # whether its planner keeps limits and prices peaks

    def __init__(
        self, project: Project, objective: Objective, *, fractional: bool, time_budget: TimeBudget
    ) -> None:
        _check_terms(project)
        self.objective = objective
        self.time_budget = time_budget

        prepared = PreparedProblem.of(project, objective, not fractional, time_budget)
        normalised = prepared.normalised
        self.given = replace(project, activities=prepared.shown.activities)
        self.project = replace(
            project,
            activities=normalised.activities,
            links=normalised.links,
            rules=normalised.rules,
        )
        self.notices = [*project.notices, *prepared.notices]

        self.axis = Axis(self.project, prepared.unit)
        self.units = prepared.units
        self.problem = prepared.problem
        self.multi_calendar = prepared.multi_calendar
        self.shortest = prepared.shortest
        self.normal = prepared.normal

    def planner(self, indirect: Indirect, *, own_deadline: bool = True) -> AnyPlanner:
        """A planner for the calendars. With `own_deadline`, the contract's binds every solve."""
        if self.multi_calendar is None:
            return Planner(self.problem, indirect)
        deadline = self.project.contract.deadline if own_deadline else None
        return CalendarPlanner(self.multi_calendar, indirect, deadline)

    @cached_property
    def is_one_cut(self) -> bool:
        """Whether it has several calendars, and one minimum cut proves each deadline's plan."""
        return self.multi_calendar is not None and is_conclusive(self.multi_calendar)

    def note(self, notice: str) -> None:
        if notice not in self.notices:
            self.notices.append(notice)

    # Times

    @property
    def grain(self) -> float:
        """The step in which deadlines are worth trying, or 0 for any."""
        if self.multi_calendar is None or not self.problem.whole:
            return self.problem.grain
        minutes = {*self.units, *_shift_minutes(self.project), *_stated_minutes(self.project)}
        return gcd(self.axis.unit, *minutes) / self.axis.unit

    @property
    def deadline(self) -> float:
        instant = self.project.contract.deadline
        return inf if instant is None else self.axis.time(instant)

    def set_deadline(self, instant: Instant) -> None:
        terms = replace(self.project.contract, deadline=instant)
        self.project = replace(self.project, contract=terms)
        self.given = replace(self.given, contract=terms)

    def is_too_soon(self, deadline: float) -> bool:
        """Whether even the shortest known solution misses a deadline."""
        return deadline < self.shortest.finish - TIME_TOLERANCE

    @property
    def normal_finish(self) -> float | None:
        return self.axis.time(max(self.normal.finish)) if self.normal else None

    @property
    def unhurried_finish(self) -> float | None:
        """The time from which a curve starts."""
        return self.normal_finish

    @property
    def shortest_days(self) -> Days | None:
        """The shortest duration, if it is proven."""
        return self.days(self.shortest.finish) if self.shortest.proven else None

    def days(self, time: float | None) -> Days | None:
        return None if time is None or time == inf else tidy(time * self.axis.days)

    # A solution in the project's terms

    def minutes(self, solution: Solution) -> list[Minutes]:
        return in_minutes(solution.durations, self.units, self.problem.whole)

    def holds(self, solution: Solution) -> dict[int, Instant]:
        holds = {index: self.axis.start_at(time) for index, time in solution.holds.items()}
        return {**holds, **solution.starts}

    def times(self, solution: Solution) -> Times:
        placement = Placement.of(self.project, self.minutes(solution))
        return Times.of(forward(placement, holds=self.holds(solution)))

    def crews(self, solution: Solution) -> Sequence[float | None]:
        return [
            self.crew(index, duration, solution.options.get(index))
            for index, duration in enumerate(solution.durations)
        ]

    def crew(self, index: int, duration: float, number: int | None = None) -> float | None:
        """The crew that an activity needs for a duration, or for the option with a number."""
        cost_curve = self.problem.cost_curves[index]
        if isinstance(cost_curve, Manning):
            return tidy(cost_curve.crew(duration))
        if isinstance(cost_curve, ModeList) and cost_curve.crews:
            return cost_curve.crews[cost_curve.mode(duration)]

        activity = self.project.activities[index]
        if activity.estimate.options and (option := self.option(index, duration, number)):
            activity = _using(activity, option)
        return self.objective.crew(activity, duration * self.units[index], self.problem.whole)

    def option(self, index: int, duration: float, number: int | None = None) -> Option | None:
        """An activity's option with a number, or else the cheapest that takes a duration."""
        activity = self.project.activities[index]
        if number is None:
            return self.objective.option(activity, round(duration * self.units[index]))
        return next(each for each in activity.estimate.options or () if each.number == number)

    def with_options(self, solution: Solution) -> "Instance":
        """The instance whose projects have a solution's options in use."""
        chosen = {
            index: self.option(index, solution.durations[index], solution.options.get(index))
            for index, activity in enumerate(self.project.activities)
            if activity.estimate.options
        }
        if not chosen:
            return self
        instance = copy(self)
        instance.project = _with_options(self.project, chosen)
        instance.given = _with_options(self.given, chosen)
        return instance

    def own_crews(self) -> list[float | None]:
        """The file's crews. One that only work and duration imply is rounded as the plan's are."""
        crews = []
        for activity in self.project.activities:
            crew = self.objective.own_crew(activity)
            if crew and self.problem.whole and not activity.estimate.crew:
                is_kept = is_part_time(activity) and not self.objective.quantity.chooses_crews
                crew = crew if is_kept else ceil(crew - ROUNDING)
            crews.append(crew)
        return crews


def _using(activity: Activity, option: Option) -> Activity:
    return activity._replace(estimate=with_option(activity.estimate, option))


def _with_options(project: Project, chosen: Mapping[int, Option | None]) -> Project:
    to_do = list(project.to_do)
    for index, option in chosen.items():
        if option:
            to_do[index] = _using(to_do[index], option)
    return project.with_to_do(to_do)


def _check_terms(project: Project) -> None:
    refuse(project.contract.faults())
    refuse(
        f"{project.place(index)}: a window_cost needs an arrow diagram's from and to. "
        "Give those, or use running_cost."
        for index, activity in enumerate(project.activities)
        if activity.estimate.window_cost and not activity.events
    )


def _shift_minutes(project: Project) -> set[int]:
    """The minutes of the day at which some shift begins or ends."""
    days: set[Shifts] = set()
    for calendar in project.calendars():
        days.update(calendar.week)
        days.update(shifts for _, shifts in calendar.exceptions)
    return {minute for shifts in days for shift in shifts for minute in shift}


def _stated_minutes(project: Project) -> set[int]:
    """The file's dates and lags. Every finish is a sum of these, of shifts and of durations."""
    minutes = {project.start, project.data_date or 0}
    for activity in project.activities:
        if activity.constraints:
            minutes.update(filter(None, activity.constraints.dates))
    for link in project.links:
        if link.lag:
            minutes.add(1 if link.lag.percent else link.lag.minutes)
    return minutes
