"""The part of an optimisation that no deadline or overhead changes."""

from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import ClassVar, NamedTuple

from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import Project
from cpmopt.optimize.calendars.planner import calendar_shortest
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.one_calendar.shortest import shortest
from cpmopt.optimize.problem.cost_curves import CostCurve
from cpmopt.optimize.problem.network import Axis, finest_step, lengths, network_problem
from cpmopt.optimize.problem.normalise import normalise
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.results.schedule import Times
from cpmopt.support.errors import InputError
from cpmopt.support.time_budget import TimeBudget


class PreparedProblem:
    """A project's normal forms, its problem, its shortest solution and its own plan's dates."""

    last: ClassVar["PreparedProblem | None"] = None

    def __init__(
        self, project: Project, objective: Objective, whole: bool, time_budget: TimeBudget
    ) -> None:
        self.key = _key(project, objective, whole)
        self._given = project  # keeps the ids in the key in use

        to_do, notices = objective.prepare(replace(project, activities=project.to_do))
        completed = replace(project.with_to_do(to_do.activities), links=to_do.links)
        forms = normalise(completed)
        self.shown = forms.shown
        self.normalised = normalised = forms.normalised
        self.notices = [*notices, *forms.notices]

        is_mixed = not all(each.works_like(project.calendar) for each in normalised.calendars())
        stated = _as_stated(completed, normalised) if objective.chooses_durations else normalised
        self.unit, self.units = _own_steps(stated) if is_mixed else _one_step(stated)
        axis = Axis(normalised, self.unit)

        def curves(whole: bool) -> list[CostCurve]:
            rows = zip(normalised.activities, self.units, strict=True)
            return [objective.cost_curve(activity, unit, whole) for activity, unit in rows]

        cost_curves = curves(whole)
        self.multi_calendar: MultiCalendarProblem | None = None
        if is_mixed:
            self.multi_calendar = MultiCalendarProblem(
                axis, self.units, cost_curves, whole, lambda: curves(whole=True)
            )
            _refuse_window_costs(normalised, objective)
            self.problem = self.multi_calendar.outline()
            self.shortest = calendar_shortest(self.multi_calendar, time_budget)
        else:
            windows = objective.windows
            self.problem = network_problem(axis, cost_curves, whole=whole, windows=windows)
            self.shortest = shortest(self.problem, time_budget)

        self.normal = _own_times(normalised)

    @classmethod
    def of(
        cls, project: Project, objective: Objective, whole: bool, time_budget: TimeBudget
    ) -> "PreparedProblem":
        """Prepare a project, or give the last one again: a batch asks many questions of one."""
        last = cls.last
        if last and last.shortest.proven and last.key == _key(project, objective, whole):
            return last
        cls.last = cls(project, objective, whole, time_budget)
        return cls.last


def _key(project: Project, objective: Objective, whole: bool) -> tuple[object, ...]:
    """What a prepared problem depends on."""
    network = id(project.activities), id(project.links), project.calendar, project.start
    return *network, project.contract.supervision_rate, objective.name, whole


def _refuse_window_costs(project: Project, objective: Objective) -> None:
    if objective.windows and any(each.estimate.window_cost for each in project.activities):
        raise InputError("Window costs need one calendar. Use running_cost, or one calendar.")


def _own_times(project: Project) -> Times | None:
    """The dates of the file's own plan, where it has every duration."""
    if any(activity.duration is None for activity in project.activities):
        return None
    return Times.of(forward(Placement.of(project)))


def _as_stated(project: Project, normalised: Project) -> Project:
    """The normalised project with only those times that say how fine a whole plan's step is.

    A percentage lag from started work becomes some minutes, which the file has never stated.
    """
    links = [
        link
        for link in project.links
        if not (link.lag and link.lag.percent and project.activities[link.before].progress)
    ]
    if len(links) == len(project.links):
        return normalised
    return normalise(replace(project, links=links)).normalised


class _Steps(NamedTuple):
    """The minutes in a unit of time: on the project's axis, and for each activity."""

    unit: int
    units: list[int]


def _one_step(project: Project) -> _Steps:
    unit = finest_step(project)
    return _Steps(unit, [unit] * len(project.activities))


def _own_steps(project: Project) -> _Steps:
    """The same part of a day on every calendar, so that a ten-hour day is whole too."""
    denominators = {
        Fraction(minutes, activity.calendar.day_minutes).denominator
        for activity in project.activities
        for minutes in lengths(activity)
    }
    parts = lcm(*denominators)

    days = [each.calendar.day_minutes for each in project.activities]
    if any(day % parts for day in {*days, project.calendar.day_minutes}):
        return _one_step(project)
    return _Steps(project.calendar.day_minutes // parts, [day // parts for day in days])
