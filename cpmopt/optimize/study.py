"""A project under one objective, with the translation between its terms and the problem's."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, inf
from typing import ClassVar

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


class _Groundwork:
    """The part of a study that no deadline or overhead changes."""

    last: ClassVar["_Groundwork | None"] = None

    def __init__(self, project: Project, objective: Objective, whole: bool, effort: Effort) -> None:
        _check_one_calendar(project)
        self.key = self.key_of(project, objective, whole)
        self.given = project  # keeps the ids in the key in use
        self.project, self.notices = objective.prepare(project)
        self.unit = finest_step(self.project)
        shapes = [objective.shape(each, self.unit, whole) for each in self.project.activities]
        axis = Axis(self.project, self.unit)
        self.problem = network_problem(axis, shapes, whole=whole, windows=objective.windows)
        self.shortest = shortest(self.problem, effort)
        self.normal: Times | None = None  # the file's own plan, where it has every duration
        if all(activity.duration is not None for activity in project.activities):
            ends = forward(Network(project))
            self.normal = Times(ends[::2], ends[1::2])

    @staticmethod
    def key_of(project: Project, objective: Objective, whole: bool) -> tuple[object, ...]:
        network = id(project.activities), id(project.links), project.calendar, project.start
        return *network, project.contract.supervision_rate, objective.name, whole

    @classmethod
    def of(
        cls, project: Project, objective: Objective, whole: bool, effort: Effort
    ) -> "_Groundwork":
        """A batch asks many questions of one project, so the last groundwork is kept."""
        last = cls.last
        if not (
            last and last.shortest.proven and last.key == cls.key_of(project, objective, whole)
        ):
            last = cls.last = cls(project, objective, whole, effort)
        return last


class Study:
    def __init__(
        self, project: Project, objective: Objective, *, fractional: bool, effort: Effort
    ) -> None:
        _check_terms(project)
        ground = _Groundwork.of(project, objective, not fractional, effort)
        self.objective, self.effort = objective, effort
        self.project = replace(project, activities=ground.project.activities)
        self.notices = [*project.notices, *ground.notices]
        self.axis = Axis(self.project, ground.unit)
        self.problem, self.shortest, self.normal = ground.problem, ground.shortest, ground.normal

    @property
    def deadline(self) -> float:
        instant = self.project.contract.deadline
        return inf if instant is None else self.axis.time(instant)

    def set_deadline(self, instant: float) -> None:
        terms = replace(self.project.contract, deadline=instant)
        self.project = replace(self.project, contract=terms)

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
        shape = self.problem.shapes[index]
        if isinstance(shape, Manning):
            return tidy(shape.crew(duration))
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
