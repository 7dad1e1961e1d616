"""What an optimiser minimises: which shapes it gives the activities, and what a plan costs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from cpmopt.model.costs import direct_cost, normal_option, running_cost, slope
from cpmopt.model.project import Activity, Project
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, ModeList
from cpmopt.support.errors import refuse
from cpmopt.support.wording import listed


class Objective(ABC):
    command: str
    name: str
    windows = True  # whether window costs count

    def own_terms(self, project: Project) -> Project:
        """The project without those of its settings that do not apply."""
        return project

    @abstractmethod
    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        """The project with what it implies filled in, and notices. Refuses contradictions."""

    @abstractmethod
    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve: ...

    @abstractmethod
    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        """The activity's part of the objective, worked out from the file and not from its shape."""

    @abstractmethod
    def allows(self, activity: Activity, duration: float, crew: float | None, slack: float) -> bool:
        """Whether the file allows a duration, to within `slack` minutes, and a crew."""

    def has_own_plan(self, activity: Activity) -> bool:
        """Whether the file says enough to price the activity as it stands."""
        return True

    def own_crew(self, activity: Activity) -> float | None:
        return activity.estimate.crew

    @abstractmethod
    def limit(self, activity: Activity) -> str:
        """What keeps the activity from being shorter."""


class Cost(Objective):
    command, name = "crash", "cost"

    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        activities = project.activities
        refuse(
            f"{project.place(index)}: {fault}"
            for index, activity in enumerate(activities)
            for fault in _contradictions(activity)
        )
        notices = []
        if idle := [a.id for a in activities if _priced(a) and not _room(a) and _unexplained(a)]:
            notices.append(
                f"A crash cost is given, but no shorter crash_duration, for {listed(idle)}. "
                "They keep their durations."
            )
        if free := [a.id for a in activities if _room(a) and not _priced(a)]:
            notices.append(
                f"A crash_duration is given, but no crash_cost or cost_slope, for {listed(free)}. "
                "They are taken to be free to shorten."
            )
        if not any(_room(a) or a.estimate.options for a in activities):
            notices.append("No activity has a crash_duration or options, so none can be shortened.")
        return project, notices

    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve:
        estimate, days = activity.estimate, unit / activity.calendar.day_minutes
        running, normal = (estimate.running_cost or 0) * days, (activity.duration or 0) / unit
        if estimate.options:
            modes = {
                duration // unit: cost for duration, cost in sorted(estimate.options, reverse=True)
            }
            durations, costs = zip(*sorted(modes.items()), strict=True)
            return ModeList(durations, costs, running, durations[-1], own_duration=normal)
        base = (estimate.normal_cost or 0) + running * normal
        if not _room(activity):
            return Crashing(normal, normal, base)
        low, curvature = (estimate.crash_duration or 0) / unit, estimate.cost_curvature or 0
        return Crashing(
            low, normal, base, slope(activity) * days - running, curvature * days**2, whole
        )

    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        estimate = activity.estimate
        normal = normal_option(estimate.options).cost if estimate.options else estimate.normal_cost
        extra = direct_cost(activity, duration) - (normal or 0)
        return {
            "normal": normal or 0,
            "crashing": extra,
            "running": running_cost(activity, duration),
        }

    def allows(self, activity: Activity, duration: float, crew: float | None, slack: float) -> bool:
        estimate, normal = activity.estimate, activity.duration or 0
        if estimate.options:
            return any(option.duration == duration for option in estimate.options)
        low = normal if estimate.crash_duration is None else estimate.crash_duration
        return low - slack <= duration <= normal + slack

    def limit(self, activity: Activity) -> str:
        if activity.estimate.options:
            return "quickest option"
        return "crash_duration" if _room(activity) else "fixed duration"


def _room(activity: Activity) -> bool:
    shortest = activity.estimate.crash_duration
    return shortest is not None and shortest < (activity.duration or 0)


def _priced(activity: Activity) -> bool:
    estimate = activity.estimate
    return (estimate.crash_cost, estimate.cost_slope, estimate.cost_curvature) != (None,) * 3


def _unexplained(activity: Activity) -> bool:
    """A crash duration equal to the normal one, at no extra cost, says plainly "cannot crash"."""
    estimate = activity.estimate
    dearer = (estimate.crash_cost or 0) > (estimate.normal_cost or 0)
    rated = bool(estimate.cost_slope or estimate.cost_curvature)
    return dearer or (rated and estimate.crash_duration is None)


def _contradictions(activity: Activity) -> Iterator[str]:
    estimate, day = activity.estimate, activity.calendar.day_minutes
    normal, shortest, longest = activity.duration, estimate.crash_duration, estimate.max_duration
    if normal is None:
        yield "there is no duration. Give one, or a crew; or use `cpmopt crew` to choose both."
        return
    days = f"the duration {normal / day:g}"
    if estimate.options:
        if _room(activity) or _priced(activity):
            yield "there are options and also a crash duration or cost. Keep one of the two."
        if all(option.duration != normal for option in estimate.options):
            yield f"{days} is none of the options. Clear it, or add it as an option."
        return
    if shortest is not None and shortest > normal:
        yield f"the crash_duration {shortest / day:g} is above {days}. Correct one of them."
    if longest is not None and longest < normal:
        yield f"the max_duration {longest / day:g} is below {days}. Correct one of them."
    if (estimate.cost_curvature or 0) < 0:
        yield (
            f"the cost_curvature {estimate.cost_curvature:g} makes a concave curve. Give 0 or "
            "more, or state the costs as options: duration_1, cost_1 and so on."
        )
    elif _room(activity):
        cost, crashed = estimate.normal_cost or 0, direct_cost(activity, shortest or 0)
        if crashed < cost - 1e-9:
            yield (
                f"the cost when crashed, {crashed:,.10g}, is below the normal cost {cost:,.10g}. "
                "Give crash_cost as the whole cost, or cost_slope as the cost of a day saved."
            )
        # A slope that was rounded to whole money is still the same slope.
        elif estimate.crash_cost is not None and abs(crashed - estimate.crash_cost) > max(
            0.5 * (normal - (shortest or 0)) / day, 1e-9 * crashed
        ):
            yield (
                f"the cost_slope gives {crashed:,.10g} when crashed, but the crash_cost is "
                f"{estimate.crash_cost:,.10g}. Correct or clear one of them."
            )
