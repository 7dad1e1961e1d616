"""The objective of levelling, which moves starts and chooses nothing else."""

from collections.abc import Sequence
from dataclasses import replace

from cpmopt.cpm.placement import own_durations
from cpmopt.model.project import LEVEL_OF_EFFORT, Activity, Lag, Link, Project
from cpmopt.model.time import Minutes
from cpmopt.optimize.problem.cost_curves import CostCurve, fixed_at
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.support.wording import listed


class Fixed(Objective):
    """The objective under which no duration may change, and nothing costs."""

    command = "level"
    name = "level"
    windows = False

    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        durations = own_durations(project)
        links = [_with_fixed_lag(link, project, durations) for link in project.links]

        project, notices = movable(project)
        return replace(project, links=links), notices

    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve:
        return fixed_at((activity.duration or 0) // unit)

    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        return {}

    def allows(self, activity: Activity, duration: float, crew: float | None, slack: float) -> bool:
        return duration == activity.duration

    def limit(self, activity: Activity) -> str:
        return "fixed duration"


def movable(project: Project) -> tuple[Project, list[str]]:
    """The project as a plan under limits takes it, and notices of what that leaves out."""
    notices = []
    if ids := [each.id for each in project.activities if _is_staffed_level_of_effort(each)]:
        notices.append(
            f"Level of effort is not levelled, and its resources are left out: {listed(ids)}."
        )

    activities = list(project.activities)
    late = []
    for index, activity in enumerate(activities):
        if (dates := activity.constraints) and dates.late:
            activities[index] = activity._replace(constraints=dates._replace(late=False))
            late.append(activity.id)
    if not late:
        return project, notices

    notices.append(
        f"Work that is 'as late as possible' is levelled like any other: {listed(late)}."
    )
    return replace(project, activities=activities), notices


def _with_fixed_lag(link: Link, project: Project, durations: Sequence[Minutes]) -> Link:
    """A link with its percentage lag in minutes, unless its predecessor has started."""
    lag = link.lag
    if not lag or not lag.percent or project.activities[link.before].progress:
        return link
    return link._replace(lag=Lag(round(lag.after(durations[link.before])), lag.calendar))


def _is_staffed_level_of_effort(activity: Activity) -> bool:
    estimate = activity.estimate
    return activity.kind == LEVEL_OF_EFFORT and bool(estimate.crew or estimate.resources)
