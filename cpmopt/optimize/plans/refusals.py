"""Why there is no plan: an impossible date, a problem without end, or no time."""

from dataclasses import replace
from math import inf
from typing import Any

from cpmopt.model.calendar import to_datetime
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.problem.cost_curves import Crashing
from cpmopt.optimize.problem.network import Problem
from cpmopt.optimize.problem.passes import TOLERANCE, limits
from cpmopt.results.plans import Obstacle, Plan, Status
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import counted


def endless_activities(instance: Instance) -> list[str]:
    """The activities that would go on for ever. Whole crews stop at one, so all must."""
    problem, indirect = instance.problem, instance.axis.indirect()
    if instance.deadline < inf or indirect.overhead or indirect.penalty:
        return []
    latest = limits(problem, [cost_curve.low for cost_curve in problem.cost_curves], inf)
    sized = {
        i: cost_curve
        for i, cost_curve in enumerate(problem.cost_curves)
        if not isinstance(cost_curve, Crashing)
    }
    activities, priced = instance.project.activities, _within_windows(problem)
    endless = [
        activities[index].id
        for index, cost_curve in sized.items()
        if cost_curve.high == latest[2 * index + 1] == inf
        and not (activities[index].estimate.min_crew or cost_curve.running or index in priced)
    ]
    return [] if problem.whole and len(endless) < len(sized) else endless


def _within_windows(problem: Problem) -> set[int]:
    """The activities that lie on a path from an event that gains by time to one that pays."""
    after = {index for event in problem.events if event.rate < 0 for index in event.leaving}
    before = {index for event in problem.events if event.rate > 0 for index in event.arriving}
    for index in problem.order if after else ():
        after.update(arc.head // 2 for arc in problem.leaving[index] if index in after)
    for index in reversed(problem.order) if before else ():
        if any(arc.head // 2 in before for arc in problem.leaving[index]):
            before.add(index)
    return after & before


def instance_fields(instance: Instance) -> dict[str, Any]:
    shortest = instance.shortest
    return {
        "command": instance.objective.command,
        "deadline": instance.days(instance.deadline),
        "shortest_duration": instance.days(shortest.finish) if shortest.proven else None,
        "normal_duration": instance.days(instance.normal_finish),
        "title": instance.project.name,
    }


def no_plan(instance: Instance, status: Status, reason: str = "") -> Plan:
    reason = reason or "No plan was found, and none was ruled out. Give a longer --time-limit."
    return Plan(
        status=status, reason=reason, notices=tuple(instance.notices), **instance_fields(instance)
    )


def _last_day(finish: float) -> str:
    return f"{to_datetime(finish - 1):%Y-%m-%d}"


def why_impossible(instance: Instance, deadline: float) -> str:
    shortest, days = instance.shortest, instance.days
    if shortest.missed is None:
        least = counted(days(shortest.finish) or 0, "working day")
        proof = "possible" if shortest.proven else "found"
        if instance.project.dated and shortest.plan:
            least += f", to {_last_day(max(instance.times(shortest.plan).finish))}"
        if deadline < 0:
            return f"The deadline is before the start. The shortest plan {proof} takes {least}."
        return f"No plan finishes by day {days(deadline):g}: the shortest {proof} takes {least}."
    index, finishes = divmod(shortest.missed, 2)
    verb, dates = "finish" if finishes else "start", instance.project.activities[index].constraints
    limit = instance.axis.time(
        (dates.dates[2 + finishes] if dates else None) or instance.project.start
    )
    return (
        f"No plan lets {instance.project.activities[index].label} {verb} by day "
        f"{days(limit):g}, as its {verb}_by asks: the quickest "
        f"plan has it on day {days(shortest.ends[shortest.missed]):g}."
    )


def impossible(instance: Instance) -> Plan:
    shortest, obstacles = instance.shortest, []
    for index in shortest.chain:
        activity, cost_curve = (
            instance.project.activities[index],
            instance.problem.cost_curves[index],
        )
        finish, length = shortest.ends[2 * index + 1], shortest.durations[index]
        shorter = length > cost_curve.low + TOLERANCE
        limit = "its links: shorter is no sooner" if shorter else instance.objective.limit(activity)
        if index == shortest.chain[0] and activity.constraints and activity.constraints.start_after:
            limit += ", start_after"
        duration = tidy(length * instance.units[index] / activity.calendar.day_minutes)
        days = instance.days(finish) or 0
        obstacles.append(Obstacle(activity.id, activity.name or None, duration, days, limit))
    plan = no_plan(instance, "infeasible", why_impossible(instance, instance.deadline))
    return replace(plan, obstacles=tuple(obstacles))
