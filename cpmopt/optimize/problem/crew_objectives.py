"""The objectives that choose a crew and a duration together."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, floor, inf
from typing import NamedTuple

from cpmopt.model.costs import running_cost
from cpmopt.model.crews import is_part_time
from cpmopt.model.project import Activity, Contract, Estimate, Project
from cpmopt.model.time import Minutes
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, Manning, ModeList
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.results.plans import MAN_COUNT, SUPERVISION_COST
from cpmopt.support.errors import InputError, refuse
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import ROUNDING
from cpmopt.support.wording import counted, listed

MOST_WORK = 1e7  # man-days in one activity; its crews are listed one by one
MOST_STRETCH = 2  # the factor by which a duration from P6 or MS Project may change, either way


class Rates(NamedTuple):
    """An activity costs linear·crew + square·crew² + daily·days."""

    linear: float = 0
    square: float = 0
    daily: float = 0


class Crews(Objective):
    """An activity with work gets a crew and a duration such that crew x duration ≥ work."""

    chooses_durations = True

    @abstractmethod
    def rates(self, activity: Activity) -> Rates: ...

    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        notices = []
        if not any(activity.estimate.work for activity in project.activities):
            project = replace(project, activities=list(map(_with_implied_work, project.activities)))
            notices.append("The file gives no work, so work was taken as duration x crew.")

        if project.origin:
            project = replace(project, activities=list(map(_kept_near, project.activities)))
            notices += _nearness_notices(project.activities)

        activities = project.activities
        if not any(activity.estimate.work for activity in activities):
            raise InputError(
                f"{project.name} gives no work to size a crew for. Add a column 'work' in "
                "man-days, or a column 'crew' beside the durations."
            )
        refuse(
            f"{project.place(index)}: {fault}"
            for index, activity in enumerate(activities)
            if _is_sized(activity)
            for fault in _contradictions(activity)
        )

        if short := [activity.id for activity in activities if _understaffed(activity)]:
            notices.append(f"The file's own crew x duration is below the work for {listed(short)}.")
        return project, notices

    def cost_curve(self, activity: Activity, unit: int, whole: bool) -> CostCurve:
        estimate = activity.estimate
        own = None if activity.duration is None else activity.duration / unit
        if not _is_sized(activity):
            cost = sum(self.costs(activity, activity.duration or 0, estimate.crew).values())
            return Crashing(own or 0, own or 0, cost)

        days = unit / activity.calendar.day_minutes
        rates = self.rates(activity)
        running = rates.daily * days
        work = (estimate.work or 0) / days
        low, high = (minutes / unit for minutes in _duration_range(activity))
        least, most = _crew_range(estimate)
        if not whole:
            low = min(high, max(low, work / most, 1 / unit))
            return Manning(low, high, work, least, rates.linear, rates.square, running)

        modes = dict(sorted(_whole_modes(work, max(1, ceil(low - ROUNDING)), high, least, most)))
        if not modes:
            raise InputError(
                f"{activity.label}: no whole crew within min_crew and max_crew does the work "
                "within max_duration. Widen one of them, or give --fractional."
            )
        crews = tuple(modes.values())
        costs = tuple(crew * (rates.linear + rates.square * crew) for crew in crews)
        return ModeList(tuple(modes), costs, running, high, crews, own, estimate.crew)

    def allows(self, activity: Activity, duration: float, crew: float | None, slack: float) -> bool:
        estimate = activity.estimate
        if not _is_sized(activity):
            return abs(duration - (activity.duration or 0)) <= slack and crew == estimate.crew

        workers = crew or 0
        least, most = _crew_range(estimate)
        shortest, longest = _duration_range(activity)
        done = workers * (duration + slack) / activity.calendar.day_minutes
        return (
            shortest - slack <= duration <= longest + slack
            and least - ROUNDING <= workers <= most * (1 + ROUNDING)
            and done >= (estimate.work or 0)
        )

    def has_own_plan(self, activity: Activity) -> bool:
        return not _is_sized(activity) or _own_crew(activity) is not None

    def own_crew(self, activity: Activity) -> float | None:
        return _own_crew(activity) if _is_sized(activity) else activity.estimate.crew

    def limit(self, activity: Activity) -> str:
        estimate = activity.estimate
        if not estimate.work:
            return "fixed duration"
        if not _is_sized(activity):
            return "a part-time crew"
        if _duration_range(activity)[0] > (estimate.crash_duration or 0):
            return "half its duration"
        by_crew = estimate.work / (estimate.max_crew or inf) * activity.calendar.day_minutes
        if (estimate.crash_duration or 0) > by_crew:
            return "crash_duration"
        return f"max_crew {estimate.max_crew:g}" if estimate.max_crew else "the least duration"


class ManCount(Crews):
    """The sum of the crews' sizes."""

    command = "crew"
    name = "crew"
    quantity = MAN_COUNT
    windows = False

    def own_terms(self, project: Project) -> Project:
        terms = project.contract
        notices = project.notices
        if terms.overhead or terms.late_penalty or terms.early_bonus:
            notices += (
                "The file's overhead, penalty and bonus are money, and no part of a man count.",
            )
        if terms.peak_costs:
            notices += ("The file's peak costs are money, and no part of a man count.",)
        return replace(project, contract=Contract(deadline=terms.deadline), notices=notices)

    def rates(self, activity: Activity) -> Rates:
        return Rates(linear=1)

    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        return {"crew": crew or 0}


class Supervision(Crews):
    """Money, where supervision grows with the square of the crew."""

    command = "supervise"
    name = "supervision"
    quantity = SUPERVISION_COST

    def prepare(self, project: Project) -> tuple[Project, list[str]]:
        project, notices = super().prepare(project)
        rate = project.contract.supervision_rate
        activities = list(project.activities)
        unrated = [
            index
            for index, activity in enumerate(activities)
            if activity.estimate.work and activity.estimate.supervision_rate is None
        ]
        if unrated and rate is None:
            raise InputError(
                f"{project.where} {listed([activities[i].line for i in unrated])}: there is work "
                f"but no supervision_rate for {listed([activities[i].id for i in unrated])}. "
                "Fill in the column, or give a default with --supervision-rate X."
            )

        for index in unrated:
            estimate = activities[index].estimate._replace(supervision_rate=rate)
            activities[index] = activities[index]._replace(estimate=estimate)
        return replace(project, activities=activities), notices

    def rates(self, activity: Activity) -> Rates:
        estimate = activity.estimate
        square = (estimate.work or 0) * (estimate.supervision_rate or 0)
        return Rates(square=square, daily=estimate.running_cost or 0)

    def costs(self, activity: Activity, duration: float, crew: float | None) -> dict[str, float]:
        work = activity.estimate.work or 0
        rate = activity.estimate.supervision_rate or 0
        supervision = work * rate * (crew or 0) ** 2
        return {"supervision": supervision, "running": running_cost(activity, duration)}


def _whole_modes(
    work: float, low: int, high: float, least: float, most: float
) -> Iterator[tuple[int, int]]:
    """Each whole duration that some crew needs, with the smallest such crew."""
    crew = max(1, ceil(least - ROUNDING), ceil(work / high - ROUNDING))
    while crew <= most + ROUNDING:
        duration = max(low, ceil(work / crew - ROUNDING))
        yield duration, crew
        if duration == low:
            return
        crew = max(crew + 1, ceil(work / (duration - 1) - ROUNDING))


def _kept_near(activity: Activity) -> Activity:
    """A program's work is duration x units, and so says little of what another crew would do."""
    if not activity.estimate.work or not activity.duration:
        return activity
    return activity._replace(estimate=activity.estimate._replace(stays_near=True))


def _is_sized(activity: Activity) -> bool:
    """Whether its crew is chosen. More people do not speed what one only attends, like curing."""
    estimate = activity.estimate
    return bool(estimate.work) and not (estimate.stays_near and is_part_time(activity))


def _duration_range(activity: Activity) -> tuple[Minutes, Minutes]:
    """The shortest and the longest duration. Those by default yield to any bound that is given."""
    estimate = activity.estimate
    shortest: Minutes = estimate.crash_duration or 0
    longest = _longest(estimate)
    if not estimate.stays_near or not activity.duration:
        return shortest, longest

    is_open_below = estimate.crash_duration is None and estimate.max_crew is None
    if is_open_below and longest >= activity.duration:
        shortest = activity.duration / MOST_STRETCH

    stretched = activity.duration * MOST_STRETCH
    most_crew = floor(estimate.max_crew) if estimate.max_crew else inf
    is_enough = most_crew * stretched >= (estimate.work or 0) * activity.calendar.day_minutes
    is_open_above = estimate.max_duration is None and estimate.min_crew is None
    if is_open_above and is_enough and stretched >= shortest:
        longest = stretched
    return shortest, longest


def _nearness_notices(activities: Sequence[Activity]) -> Iterator[str]:
    near = [activity for activity in activities if activity.estimate.stays_near]
    if alone := [activity.id for activity in near if not _is_sized(activity)]:
        count = counted(len(alone), "activity has", "activities have")
        yield f"{count} a part-time crew, and such work is left alone: {listed(alone, 4)}."
    if len(near) > len(alone):
        yield (
            "Work stays between half and twice its duration in the file, unless bounds are given. "
            "Give crash_duration or max_crew, and max_duration or min_crew, in a table for --with."
        )


def _crew_range(estimate: Estimate) -> tuple[float, float]:
    return estimate.min_crew or 0, estimate.max_crew or inf


def _longest(estimate: Estimate) -> Minutes:
    return inf if estimate.max_duration is None else estimate.max_duration


def _with_implied_work(activity: Activity) -> Activity:
    crew = activity.estimate.crew
    if not crew or not activity.duration:
        return activity
    work = crew * activity.duration / activity.calendar.day_minutes
    return activity._replace(estimate=activity.estimate._replace(work=work))


def _own_crew(activity: Activity) -> float | None:
    """The file's crew, or the one that its work and duration imply."""
    estimate = activity.estimate
    if estimate.crew or not activity.duration:
        return estimate.crew or None
    return tidy((estimate.work or 0) * activity.calendar.day_minutes / activity.duration)


def _understaffed(activity: Activity) -> bool:
    work, crew = activity.estimate.work, activity.estimate.crew
    if not work or not crew or activity.duration is None:
        return False
    return crew * (activity.duration + 1) < work * activity.calendar.day_minutes


def _contradictions(activity: Activity) -> Iterator[str]:
    estimate = activity.estimate
    day = activity.calendar.day_minutes
    work = estimate.work or 0
    least, most = _crew_range(estimate)
    longest = _longest(estimate) / day

    if work > MOST_WORK:
        yield f"the work {work:g} is beyond the limit of {MOST_WORK:,.0f} man-days. Split it."
    if estimate.max_crew == 0 or longest == 0:
        yield "there is work, but max_crew or max_duration is 0. Raise it, or clear it."
    elif least > most:
        yield f"the min_crew {least:g} is above the max_crew {most:g}. Correct one of them."
    elif most * longest < work - ROUNDING:
        yield (
            f"the max_crew {most:g} cannot do the work {work:g} in the max_duration {longest:g}. "
            "Raise one of them."
        )
    if (estimate.crash_duration or 0) / day > longest:
        yield "the crash_duration is above the max_duration. Correct one of them."
