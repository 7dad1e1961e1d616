"""What an optimiser minimises: the cost curves of the activities, and what a plan costs."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from cpmopt.model.costs import direct_cost, normal_option, running_cost, slope
from cpmopt.model.crews import crew_for
from cpmopt.model.project import Activity, Option, Project
from cpmopt.model.time import Minutes
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, ModeList
from cpmopt.results.plans import COST, Quantity
from cpmopt.support.errors import refuse
from cpmopt.support.tolerances import ROUNDING
from cpmopt.support.wording import listed

# Money a day. A slope that was rounded to whole money is still the same slope.
SLOPE_ROUNDING = 0.5


class Objective(ABC):
    """A cost model. It gives a solver its cost curves, and the recheck its own prices."""

    command: str  # that gives its plans
    name: str  # as `curve --objective` takes it
    quantity: Quantity
    windows = True  # whether window costs count
    chooses_durations = False  # If it only moves starts, its step must suit every lag.

    def own_terms(self, project: Project) -> Project:
        """The project without those of its settings that do not apply."""
        return project

    @abstractmethod
    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        """The project with what it implies filled in, and notices. Refuses contradictions."""

    @abstractmethod
    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve:
        """The activity's cost by its duration, which is counted in `unit` minutes."""

    @abstractmethod
    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        """The activity's part of the objective, from the file and not from its cost curve."""

    @abstractmethod
    def allows(self, activity: Activity, duration: float, crew: float | None, slack: float) -> bool:
        """Whether the file allows a duration, to within `slack` minutes, and a crew."""

    def has_own_plan(self, activity: Activity) -> bool:
        """Whether the file says enough to price the activity as it stands."""
        return True

    def own_crew(self, activity: Activity) -> float | None:
        """The crew in the file's own plan."""
        return activity.estimate.crew

    def crew(self, activity: Activity, duration: Minutes, whole: bool) -> float | None:
        """The crew for a duration, where the cost curve does not choose one."""
        return activity.estimate.crew

    def option(self, activity: Activity, duration: Minutes) -> Option | None:
        """The cheapest option that takes a duration, if this objective chooses among options."""
        return None

    @abstractmethod
    def limit(self, activity: Activity) -> str:
        """What keeps the activity from being shorter."""


class Cost(Objective):
    """Money, where activities can be crashed or have options."""

    command = "crash"
    name = "cost"
    quantity = COST
    chooses_durations = True

    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        refuse(
            f"{project.place(index)}: {fault}"
            for index, activity in enumerate(project.activities)
            for fault in _contradictions(activity)
        )
        return project, list(_notices(project.activities))

    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve:
        estimate = activity.estimate
        days = unit / activity.calendar.day_minutes
        running = (estimate.running_cost or 0) * days
        normal = (activity.duration or 0) / unit

        if estimate.options:
            # Of options with one duration, the cheapest comes last and so stays.
            options = sorted(estimate.options, key=lambda option: option.cost, reverse=True)
            modes = {option.duration // unit: option.cost for option in options}
            durations, costs = zip(*sorted(modes.items()), strict=True)
            return ModeList(durations, costs, running, durations[-1], own_duration=normal)

        base = (estimate.normal_cost or 0) + running * normal
        if not _is_crashable(activity):
            return Crashing(normal, normal, base)
        low = (estimate.crash_duration or 0) / unit
        curvature = (estimate.cost_curvature or 0) * days**2
        return Crashing(low, normal, base, slope(activity) * days - running, curvature, whole)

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
        estimate = activity.estimate
        normal = activity.duration or 0
        if (crew or 0) < (estimate.crew or 0):
            return False
        if estimate.options:
            return any(option.duration == duration for option in estimate.options)
        low = normal if estimate.crash_duration is None else estimate.crash_duration
        return low - slack <= duration <= normal + slack

    def own_crew(self, activity: Activity) -> float | None:
        return activity.estimate.crew or self.crew(activity, activity.duration or 0, whole=False)

    def crew(self, activity: Activity, duration: Minutes, whole: bool) -> float | None:
        options = activity.estimate.options
        if options and options[0].crew is not None:
            return activity.estimate.crew
        return crew_for(activity, duration, whole=whole)

    def option(self, activity: Activity, duration: Minutes) -> Option | None:
        estimate = activity.estimate
        fitting = [option for option in estimate.options or () if option.duration == duration]
        return min(
            fitting, key=lambda each: (each.cost, each.number != estimate.option), default=None
        )

    def limit(self, activity: Activity) -> str:
        if activity.estimate.options:
            return "quickest option"
        return "crash_duration" if _is_crashable(activity) else "fixed duration"


def _notices(activities: Sequence[Activity]) -> Iterator[str]:
    priced = filter(_has_crash_cost, activities)
    if idle := [each.id for each in priced if not _is_crashable(each) and _is_unexplained(each)]:
        yield (
            f"A crash cost is given, but no shorter crash_duration, for {listed(idle)}. "
            "They keep their durations."
        )

    crashable = list(filter(_is_crashable, activities))
    if free := [each.id for each in crashable if not _has_crash_cost(each)]:
        yield (
            f"A crash_duration is given, but no crash_cost or cost_slope, for {listed(free)}. "
            "They are taken to be free to shorten."
        )
    if not crashable and not any(each.estimate.options for each in activities):
        yield "No activity has a crash_duration or options, so none can be shortened."


def _is_crashable(activity: Activity) -> bool:
    shortest = activity.estimate.crash_duration
    return shortest is not None and shortest < (activity.duration or 0)


def _has_crash_cost(activity: Activity) -> bool:
    estimate = activity.estimate
    return (estimate.crash_cost, estimate.cost_slope, estimate.cost_curvature) != (None,) * 3


def _is_unexplained(activity: Activity) -> bool:
    """Whether a crash cost says more than that the activity cannot be crashed."""
    estimate = activity.estimate
    dearer = (estimate.crash_cost or 0) > (estimate.normal_cost or 0)
    rated = bool(estimate.cost_slope or estimate.cost_curvature)
    return dearer or (rated and estimate.crash_duration is None)


def _contradictions(activity: Activity) -> Iterator[str]:
    normal = activity.duration
    if normal is None:
        yield "there is no duration. Give one, or a crew; or use `cpmopt crew` to choose both."
    elif activity.estimate.options:
        yield from _option_faults(activity, activity.estimate.options, normal)
    else:
        yield from _duration_faults(activity, normal)
        yield from _cost_faults(activity, normal)


def _option_faults(activity: Activity, options: Sequence[Option], normal: int) -> Iterator[str]:
    if _is_crashable(activity) or _has_crash_cost(activity):
        yield "there are options and also a crash duration or cost. Keep one of the two."
    if all(option.duration != normal for option in options):
        days = normal / activity.calendar.day_minutes
        yield f"the duration {days:g} is none of the options. Clear it, or add it as an option."


def _duration_faults(activity: Activity, normal: int) -> Iterator[str]:
    day = activity.calendar.day_minutes
    shortest, longest = activity.estimate.crash_duration, activity.estimate.max_duration
    advice = f"the duration {normal / day:g}. Correct one of them."
    if shortest is not None and shortest > normal:
        yield f"the crash_duration {shortest / day:g} is above {advice}"
    if longest is not None and longest < normal:
        yield f"the max_duration {longest / day:g} is below {advice}"


def _cost_faults(activity: Activity, normal: int) -> Iterator[str]:
    estimate = activity.estimate
    if (estimate.cost_curvature or 0) < 0:
        yield (
            f"the cost_curvature {estimate.cost_curvature:g} makes a concave curve. Give 0 or "
            "more, or state the costs as options: duration_1, cost_1 and so on."
        )
        return
    if not _is_crashable(activity):
        return

    shortest = estimate.crash_duration or 0
    cost = estimate.normal_cost or 0
    crashed = direct_cost(activity, shortest)
    rounding = SLOPE_ROUNDING * (normal - shortest) / activity.calendar.day_minutes
    allowed = max(rounding, ROUNDING * crashed)
    if crashed < cost - ROUNDING:
        yield (
            f"the cost when crashed, {crashed:,.10g}, is below the normal cost {cost:,.10g}. "
            "Give crash_cost as the whole cost, or cost_slope as the cost of a day saved."
        )
    elif estimate.crash_cost is not None and abs(crashed - estimate.crash_cost) > allowed:
        yield (
            f"the cost_slope gives {crashed:,.10g} when crashed, but the crash_cost is "
            f"{estimate.crash_cost:,.10g}. Correct or clear one of them."
        )
