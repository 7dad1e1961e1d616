"""The part of an optimisation that no deadline or overhead changes."""

from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import ClassVar

from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import Project
from cpmopt.optimize.calendars.planner import calendar_shortest
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.one_calendar.shortest import shortest
from cpmopt.optimize.problem.network import Axis, finest_step, lengths, network_problem
from cpmopt.optimize.problem.normalise import normalise
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.results.schedule import Times
from cpmopt.support.errors import InputError
from cpmopt.support.time_budget import TimeBudget


class PreparedProblem:
    last: ClassVar["PreparedProblem | None"] = None

    def __init__(
        self, project: Project, objective: Objective, whole: bool, time_budget: TimeBudget
    ) -> None:
        self.key, self.given = (
            self.key_of(project, objective, whole),
            project,
        )  # keeps its ids in use
        to_do, notices = objective.prepare(replace(project, activities=project.to_do))
        prepared = replace(project.with_to_do(to_do.activities), links=to_do.links)
        self.shown, self.normalised, more = normalise(prepared)
        self.notices, activities = [*notices, *more], self.normalised.activities
        mixed = not all(each.works_like(project.calendar) for each in self.normalised.calendars())
        self.unit, self.units = _own_steps(self.normalised) if mixed else _one_step(self.normalised)
        cost_curves = [
            objective.cost_curve(a, unit, whole)
            for a, unit in zip(activities, self.units, strict=True)
        ]
        axis = Axis(self.normalised, self.unit)
        self.multi_calendar = (
            MultiCalendarProblem(axis, self.units, cost_curves, whole) if mixed else None
        )
        if self.multi_calendar is None:
            self.problem = network_problem(
                axis, cost_curves, whole=whole, windows=objective.windows
            )
            self.shortest = shortest(self.problem, time_budget)
        elif objective.windows and any(each.estimate.window_cost for each in activities):
            raise InputError("Window costs need one calendar. Use running_cost, or one calendar.")
        else:
            # Only its shapes and limits are used, so it needs no particular dates.
            placement = self.multi_calendar.base
            self.problem = self.multi_calendar.linearised(
                placement, forward(placement), float("inf")
            )
            self.shortest = calendar_shortest(self.multi_calendar, time_budget)
        self.normal: Times | None = None  # the file's own plan, where it has every duration
        if all(activity.duration is not None for activity in activities):
            ends = forward(Placement.of(self.normalised))
            self.normal = Times.of(ends)

    @staticmethod
    def key_of(project: Project, objective: Objective, whole: bool) -> tuple[object, ...]:
        placement = id(project.activities), id(project.links), project.calendar, project.start
        return *placement, project.contract.supervision_rate, objective.name, whole

    @classmethod
    def of(
        cls, project: Project, objective: Objective, whole: bool, time_budget: TimeBudget
    ) -> "PreparedProblem":
        """A batch asks many questions of one project, so the last groundwork is kept."""
        last = cls.last
        if not (
            last and last.shortest.proven and last.key == cls.key_of(project, objective, whole)
        ):
            last = cls.last = cls(project, objective, whole, time_budget)
        return last


def _one_step(project: Project) -> tuple[int, list[int]]:
    unit = finest_step(project)
    return unit, [unit] * len(project.activities)


def _own_steps(project: Project) -> tuple[int, list[int]]:
    """The same part of a day on every calendar, so that a ten-hour day is whole too."""
    parts = lcm(*{
        Fraction(minutes, activity.calendar.day_minutes).denominator
        for activity in project.activities
        for minutes in lengths(activity)
    })  # fmt: skip
    days = [each.calendar.day_minutes for each in project.activities]
    if any(day % parts for day in {*days, project.calendar.day_minutes}):
        return _one_step(project)
    return project.calendar.day_minutes // parts, [day // parts for day in days]
