"""Why there is no plan: an impossible date, a problem without end, or no time."""

from dataclasses import replace
from math import ceil, inf
from typing import Any

from cpmopt.model.calendar import to_datetime
from cpmopt.model.project import Constraints
from cpmopt.model.time import Instant
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.problem.cost_curves import Crashing
from cpmopt.optimize.problem.network import Problem
from cpmopt.optimize.problem.passes import TIME_TOLERANCE, limits
from cpmopt.results.plans import Obstacle, Plan, Status
from cpmopt.support.numbers import tidy
from cpmopt.support.tolerances import ROUNDING
from cpmopt.support.wording import counted


def endless_activities(instance: Instance) -> list[str]:
    """The activities that would go on for ever. Whole crews stop at one, so all must."""
    problem = instance.problem
    indirect = instance.axis.indirect()
    if instance.deadline < inf or indirect.overhead or indirect.penalty:
        return []

    latest = limits(problem, [cost_curve.low for cost_curve in problem.cost_curves], inf)
    in_windows = _within_windows(problem)
    sized = 0
    endless = []
    for index, cost_curve in enumerate(problem.cost_curves):
        if isinstance(cost_curve, Crashing):
            continue
        sized += 1
        activity = instance.project.activities[index]
        is_limited = min(cost_curve.high, latest[2 * index + 1]) < inf
        costs_by_time = cost_curve.running or index in in_windows
        if not (is_limited or costs_by_time or activity.estimate.min_crew):
            endless.append(activity.id)

    return [] if problem.whole and len(endless) < sized else endless


def _within_windows(problem: Problem) -> set[int]:
    """The activities that lie on a path from an event that gains by time to one that pays."""
    after: set[int] = set()
    before: set[int] = set()
    for event in problem.events:
        if event.rate < 0:
            after.update(event.leaving)
        else:
            before.update(event.arriving)
    if not after:
        return set()

    for index in problem.order:
        if index in after:
            after.update(arc.head // 2 for arc in problem.leaving[index])
    for index in reversed(problem.order):
        if any(arc.head // 2 in before for arc in problem.leaving[index]):
            before.add(index)
    return after & before


def instance_fields(instance: Instance) -> dict[str, Any]:
    """The fields of a Plan that need no solution."""
    return {
        "command": instance.objective.command,
        "deadline": instance.days(instance.deadline),
        "shortest_duration": instance.shortest_days,
        "normal_duration": instance.days(instance.normal_finish),
        "title": instance.project.name,
    }


def no_plan(instance: Instance, status: Status, reason: str = "") -> Plan:
    """A result without a schedule. Unless a reason is given, time ran out."""
    reason = reason or "No plan was found, and none was ruled out. Give a longer --time-limit."
    return Plan(
        status=status, reason=reason, notices=tuple(instance.notices), **instance_fields(instance)
    )


def undecided(instance: Instance) -> Plan:
    """The result of a search that ended in time, with neither a plan nor a proof."""
    if instance.problem.whole or instance.multi_calendar is None:
        return no_plan(instance, "timeout")

    reason = "No plan was found, and none was ruled out."
    if instance.shortest.solution:
        least = counted(instance.days(instance.shortest.finish) or 0, "working day")
        reason += f" The shortest plan found takes {least}."
    reason += " On several calendars only whole days are searched exactly: leave out --fractional."
    return no_plan(instance, "timeout", reason)


def impossible(instance: Instance) -> Plan:
    """The result for a date that cannot be met, with the chain that prevents it."""
    work = (index for index in instance.shortest.chain if index < instance.project.work_count)
    obstacles = tuple(_obstacle(instance, index) for index in work)
    plan = no_plan(instance, "infeasible", why_impossible(instance, instance.deadline))
    return replace(plan, obstacles=obstacles)


def _obstacle(instance: Instance, index: int) -> Obstacle:
    shortest = instance.shortest
    activity = instance.project.activities[index]
    length = shortest.durations[index]

    if length > instance.problem.cost_curves[index].low + TIME_TOLERANCE:
        limit = "its links: shorter is no sooner"
    else:
        limit = instance.objective.limit(activity)
    if index == shortest.chain[0] and _has_start_after(instance, index):
        limit += ", start_after"

    duration = tidy(length * instance.units[index] / activity.calendar.day_minutes)
    finish = instance.days(shortest.ends[2 * index + 1]) or 0
    return Obstacle(activity.id, activity.name or None, duration, finish, limit)


def _has_start_after(instance: Instance, index: int) -> bool:
    """Whether the file holds a start back. A hold at the project's own start is no obstacle."""
    project = instance.given
    dates = project.activities[index].constraints or Constraints()
    origin = max(project.start, project.data_date or project.start)
    return dates.start_after is not None and dates.start_after > origin


def why_impossible(instance: Instance, deadline: float) -> str:
    """Say which date constraint no plan meets, or else how far off the deadline is."""
    shortest = instance.shortest
    if shortest.missed is not None:
        return _why_missed(instance, shortest.missed)

    if deadline == inf:
        return "No plan keeps all the date constraints. Ease a start_by or a finish_by."

    # It is rounded up, so that it can be given as a deadline.
    hundredths = ceil(100 * (instance.days(shortest.finish) or 0) - ROUNDING)
    least = counted(hundredths / 100, "working day")
    if instance.project.dated and shortest.solution:
        least += f", to {_last_day(max(instance.times(shortest.solution).finish))}"
    proof = "possible" if shortest.proven else "found"
    if deadline < 0:
        return f"The deadline is before the start. The shortest plan {proof} takes {least}."
    day = instance.days(deadline)
    return f"No plan finishes by day {day:g}: the shortest {proof} takes {least}."


def _why_missed(instance: Instance, end: int) -> str:
    activity = instance.project.activities[end // 2]
    dates = activity.constraints or Constraints()
    verb, instant = ("finish", dates.finish_by) if end % 2 else ("start", dates.start_by)

    limit = instance.days(instance.axis.time(instant or instance.project.start))
    soonest = instance.days(instance.shortest.ends[end])
    return (
        f"No plan lets {activity.label} {verb} by day {limit:g}, as its {verb}_by asks: "
        f"the quickest plan has it on day {soonest:g}."
    )


def _last_day(finish: Instant) -> str:
    return f"{to_datetime(finish - 1):%Y-%m-%d}"
