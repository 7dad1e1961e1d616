"""A project under one objective, with the translation between its terms and the problem's."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, gcd, inf

from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.project import Contract, Project
from cpmopt.optimize.calendars.planner import CalendarPlanner
from cpmopt.optimize.one_calendar.planner import Planner
from cpmopt.optimize.one_calendar.tidy import in_minutes
from cpmopt.optimize.plans.recheck import recheck
from cpmopt.optimize.prepared import PreparedProblem
from cpmopt.optimize.problem.cost_curves import Manning, ModeList
from cpmopt.optimize.problem.network import Axis, Indirect
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.optimize.problem.passes import Candidate
from cpmopt.results.schedule import Times
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.numbers import tidy
from cpmopt.support.time_budget import TimeBudget

AnyPlanner = Planner | CalendarPlanner


class Instance:
    """`given` is the project to report on, and `project` the plain form of it that is solved."""

    def __init__(
        self, project: Project, objective: Objective, *, fractional: bool, time_budget: TimeBudget
    ) -> None:
        _check_terms(project)
        prepared = PreparedProblem.of(project, objective, not fractional, time_budget)
        self.objective, self.time_budget = objective, time_budget
        self.given = replace(project, activities=prepared.shown.activities)
        self.project = replace(
            project, activities=prepared.normalised.activities, links=prepared.normalised.links
        )
        self.notices = [*project.notices, *prepared.notices]
        self.axis, self.units, self.multi_calendar = (
            Axis(self.project, prepared.unit),
            prepared.units,
            prepared.multi_calendar,
        )
        self.problem, self.shortest, self.normal = (
            prepared.problem,
            prepared.shortest,
            prepared.normal,
        )

    def planner(self, indirect: Indirect, *, own_deadline: bool = True) -> AnyPlanner:
        if self.multi_calendar is None:
            return Planner(self.problem, indirect)
        return CalendarPlanner(
            self.multi_calendar, indirect, self.project.contract.deadline if own_deadline else None
        )

    @property
    def grain(self) -> float:
        """The step in which deadlines are worth trying, or 0 for any."""
        if self.multi_calendar is None or not self.problem.whole:
            return self.problem.grain
        return gcd(self.axis.unit, *set(self.units), *_boundaries(self.project)) / self.axis.unit

    @property
    def deadline(self) -> float:
        instant = self.project.contract.deadline
        return inf if instant is None else self.axis.time(instant)

    def set_deadline(self, instant: float) -> None:
        terms = replace(self.project.contract, deadline=instant)
        self.project, self.given = (replace(p, contract=terms) for p in (self.project, self.given))

    @property
    def normal_finish(self) -> float | None:
        return self.axis.time(max(self.normal.finish)) if self.normal else None

    def days(self, time: float | None) -> float | None:
        return None if time is None or time == inf else tidy(time * self.axis.days)

    def minutes(self, plan: Candidate) -> list[float]:
        return in_minutes(plan.durations, self.units, self.problem.whole)

    def holds(self, plan: Candidate) -> dict[int, float]:
        return {index: self.axis.start_at(time) for index, time in plan.holds.items()}

    def own_crews(self) -> list[float | None]:
        """The file's crews. One that only work and duration imply is rounded as the plan's are."""
        activities = self.project.activities
        return [
            ceil(crew - 1e-9) if crew and self.problem.whole and not own.estimate.crew else crew
            for own, crew in zip(activities, map(self.objective.own_crew, activities), strict=True)
        ]

    def crews(self, plan: Candidate) -> Sequence[float | None]:
        return list(map(self.crew, range(len(plan.durations)), plan.durations))

    def crew(self, index: int, duration: float) -> float | None:
        cost_curve = self.problem.cost_curves[index]
        if isinstance(cost_curve, Manning):
            return tidy(cost_curve.crew(duration))
        if isinstance(cost_curve, ModeList) and cost_curve.crews:
            return cost_curve.crews[cost_curve.mode(duration)]
        return self.project.activities[index].estimate.crew

    def times(self, plan: Candidate) -> Times:
        ends = forward(Placement.of(self.project, self.minutes(plan)), holds=self.holds(plan))
        return Times.of(ends)

    def verify(self, plan: Candidate, deadline: float, direct: float) -> None:
        """Recheck one point of a curve, which has no indirect cost of its own."""
        project = replace(self.project, contract=Contract(deadline=self.axis.deadline_at(deadline)))
        recheck(
            project, self.objective, self.minutes(plan), self.crews(plan), self.times(plan), direct
        )


def _check_terms(project: Project) -> None:
    terms = project.contract
    if (terms.late_penalty or terms.early_bonus) and terms.contract_finish is None:
        raise InputError(
            "A late penalty or an early bonus needs the day from which it counts. "
            "Give --contract-finish N or DATE."
        )
    refuse(
        f"{project.place(index)}: a window_cost needs an arrow diagram's from and to. "
        "Give those, or use running_cost."
        for index, activity in enumerate(project.activities)
        if activity.estimate.window_cost and not activity.events
    )


def _boundaries(project: Project) -> set[int]:
    """Every finish is a sum of these minutes and of durations."""
    calendars = project.calendars()
    days = {
        shifts for each in calendars for shifts in (*each.week, *(s for _, s in each.exceptions))
    }
    dates = [each.constraints.dates for each in project.activities if each.constraints]
    return {
        *(minute for shifts in days for shift in shifts for minute in shift),
        *(
            instant or 0
            for each in (*dates, (project.start, project.data_date))
            for instant in each
        ),
        *(1 if link.lag.percent else link.lag.minutes for link in project.links if link.lag),
    }
