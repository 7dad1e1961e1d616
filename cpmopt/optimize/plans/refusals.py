"""Why there is no plan: an impossible date, a problem without end, or no time."""

from dataclasses import replace
from math import inf
from typing import Any

from cpmopt.model.calendar import to_datetime
from cpmopt.optimize.instance import Study
from cpmopt.optimize.problem.cost_curves import Crashing
from cpmopt.optimize.problem.network import Problem
from cpmopt.optimize.problem.passes import TOLERANCE, limits
from cpmopt.results.plans import Obstacle, Plan, Status
from cpmopt.support.numbers import tidy
from cpmopt.support.wording import counted


def endless_activities(study: Study) -> list[str]:
    """The activities that would go on for ever. Whole crews stop at one, so all must."""
    problem, indirect = study.problem, study.axis.indirect()
    if study.deadline < inf or indirect.overhead or indirect.penalty:
        return []
    latest = limits(problem, [shape.low for shape in problem.shapes], inf)
    sized = {i: shape for i, shape in enumerate(problem.shapes) if not isinstance(shape, Crashing)}
    activities, priced = study.project.activities, _within_windows(problem)
    endless = [
        activities[index].id
        for index, shape in sized.items()
        if shape.high == latest[2 * index + 1] == inf
        and not (activities[index].estimate.min_crew or shape.running or index in priced)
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


def study_fields(study: Study) -> dict[str, Any]:
    shortest = study.shortest
    return {
        "command": study.objective.command,
        "deadline": study.days(study.deadline),
        "shortest_duration": study.days(shortest.finish) if shortest.proven else None,
        "normal_duration": study.days(study.normal_finish),
        "_title": study.project.name,
    }


def no_plan(study: Study, status: Status, reason: str = "") -> Plan:
    reason = reason or "No plan was found, and none was ruled out. Give a longer --time-limit."
    return Plan(status=status, reason=reason, notices=tuple(study.notices), **study_fields(study))


def _last_day(finish: float) -> str:
    return f"{to_datetime(finish - 1):%Y-%m-%d}"


def why_impossible(study: Study, deadline: float) -> str:
    shortest, days = study.shortest, study.days
    if shortest.missed is None:
        least = counted(days(shortest.finish) or 0, "working day")
        proof = "possible" if shortest.proven else "found"
        if study.project.dated and shortest.plan:
            least += f", to {_last_day(max(study.times(shortest.plan).finish))}"
        if deadline < 0:
            return f"The deadline is before the start. The shortest plan {proof} takes {least}."
        return f"No plan finishes by day {days(deadline):g}: the shortest {proof} takes {least}."
    index, finishes = divmod(shortest.missed, 2)
    verb, dates = "finish" if finishes else "start", study.project.activities[index].constraints
    limit = study.axis.time((dates.dates[2 + finishes] if dates else None) or study.project.start)
    return (
        f"No plan lets {study.project.activities[index].label} {verb} by day "
        f"{days(limit):g}, as its {verb}_by asks: the quickest "
        f"plan has it on day {days(shortest.ends[shortest.missed]):g}."
    )


def impossible(study: Study) -> Plan:
    shortest, obstacles = study.shortest, []
    for index in shortest.chain:
        activity, shape = study.project.activities[index], study.problem.shapes[index]
        finish, length = shortest.ends[2 * index + 1], shortest.durations[index]
        shorter = length > shape.low + TOLERANCE
        limit = "its links: shorter is no sooner" if shorter else study.objective.limit(activity)
        if index == shortest.chain[0] and activity.constraints and activity.constraints.start_after:
            limit += ", start_after"
        duration = tidy(length * study.units[index] / activity.calendar.day_minutes)
        days = study.days(finish) or 0
        obstacles.append(Obstacle(activity.id, activity.name or None, duration, days, limit))
    plan = no_plan(study, "infeasible", why_impossible(study, study.deadline))
    return replace(plan, obstacles=tuple(obstacles))
