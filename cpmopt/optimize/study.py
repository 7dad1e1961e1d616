"""A project under one objective, with the translation between its terms and the problem's."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from math import inf

from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import forward
from cpmopt.model.effort import Effort
from cpmopt.model.errors import InputError, listed, refuse
from cpmopt.model.project import Contract, Project
from cpmopt.model.results import Times, tidy
from cpmopt.optimize.objectives import Objective
from cpmopt.optimize.problem import Axis, finest_step, network_problem
from cpmopt.optimize.recheck import recheck
from cpmopt.optimize.settle import TICKS
from cpmopt.optimize.shapes import Manning, Menu
from cpmopt.optimize.shortest import shortest
from cpmopt.optimize.timing import Candidate


class Study:
    def __init__(
        self, project: Project, objective: Objective, *, fractional: bool, effort: Effort
    ) -> None:
        _check_terms(project)
        _check_one_calendar(project)
        self.objective, self.effort = objective, effort
        self.project, notices = objective.prepare(project)
        self.notices = [*project.notices, *notices]
        unit, whole = finest_step(self.project), not fractional
        self.axis = Axis(self.project, unit)
        shapes = [objective.shape(activity, unit, whole) for activity in self.project.activities]
        self.problem = network_problem(self.axis, shapes, whole=whole, windows=objective.windows)
        self.shortest = shortest(self.problem, effort)

    @property
    def deadline(self) -> float:
        instant = self.project.contract.deadline
        return inf if instant is None else self.axis.time(instant)

    def set_deadline(self, instant: float) -> None:
        terms = replace(self.project.contract, deadline=instant)
        self.project = replace(self.project, contract=terms)

    @cached_property
    def normal(self) -> Times | None:
        """The file's own plan, where it has every duration."""
        if any(activity.duration is None for activity in self.project.activities):
            return None
        ends = forward(Network(self.project))
        return Times(ends[::2], ends[1::2])

    @property
    def normal_finish(self) -> float | None:
        return self.axis.time(max(self.normal.finish)) if self.normal else None

    def days(self, time: float | None) -> float | None:
        return None if time is None or time == inf else tidy(time * self.axis.days)

    def minutes(self, plan: Candidate) -> list[float]:
        unit = self.problem.unit
        if self.problem.whole:
            return [round(duration * unit) for duration in plan.durations]
        return [round(duration * unit * TICKS) / TICKS for duration in plan.durations]

    def holds(self, plan: Candidate) -> dict[int, float]:
        return {index: self.axis.start_at(time) for index, time in plan.holds.items()}

    def crews(self, plan: Candidate) -> Sequence[float | None]:
        return list(map(self.crew, range(len(plan.durations)), plan.durations))

    def crew(self, index: int, duration: float) -> float | None:
        shape = self.problem.shapes[index]
        if isinstance(shape, Manning):
            return shape.crew(duration)
        if isinstance(shape, Menu) and shape.crews:
            return shape.crews[shape.way(duration)]
        return self.project.activities[index].estimate.crew

    def verify(self, plan: Candidate, deadline: float, direct: float) -> None:
        """Recheck one point of a curve, which has no indirect cost of its own."""
        terms = Contract(deadline=self.axis.finish_at(deadline))
        project, durations = replace(self.project, contract=terms), self.minutes(plan)
        ends = forward(Network(project, durations), holds=self.holds(plan))
        times = Times(ends[::2], ends[1::2])
        recheck(project, self.objective, durations, self.crews(plan), times, direct)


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


def _check_one_calendar(project: Project) -> None:
    if others := [
        each.name for each in project.calendars() if not each.works_like(project.calendar)
    ]:
        raise InputError(
            f"{project.name} has activities or lags on other calendars than the project's "
            f"({listed(others)}), and such plans cannot be optimised. Put them on one calendar."
        )
