"""An optimiser's answer as a plan: scheduled, rechecked, and compared with the file's own."""

from dataclasses import replace
from math import fsum, inf
from typing import Any

from cpmopt.analysis.peaks import peaks
from cpmopt.analysis.site import Site
from cpmopt.cpm.junctions import without_junctions
from cpmopt.cpm.schedule import build_schedule, misses_deadline
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.one_calendar.planner import Answer
from cpmopt.optimize.plans.recheck import SLACK, price, recheck
from cpmopt.optimize.plans.refusals import (
    instance_fields,
)
from cpmopt.results.plans import Change, Plan, relative_gap
from cpmopt.results.schedule import Schedule, Times
from cpmopt.support.errors import RecheckError
from cpmopt.support.numbers import tidy


def plan_fields(instance: Instance, schedule: Schedule) -> dict[str, Any]:
    notices = tuple(dict.fromkeys((*instance.notices, *schedule.notices)))
    return vars(schedule) | instance_fields(instance) | {"notices": notices}


def normal_costs(instance: Instance) -> tuple[list[float] | None, float | None]:
    """What the file's own plan costs, by activity and in all, where it has a plan."""
    activities = instance.project.activities
    if not instance.normal or not all(map(instance.objective.has_own_plan, activities)):
        return None, None
    durations = [activity.duration or 0 for activity in activities]
    crews = instance.own_crews()
    each, costs = price(instance.project, instance.objective, durations, crews, instance.normal)
    return each, fsum(costs.values())


def _own_times(instance: Instance) -> Times | None:
    timing = build_schedule(instance.given).timing if instance.normal else None
    return timing.planned if timing else None


def _differs(new: float | None, old: float | None, noise: float) -> bool:
    return new != old if new is None or old is None else abs(new - old) > noise


def as_plan(instance: Instance, answer: Answer) -> Plan:
    assert answer.plan
    project, durations, crews = (
        instance.project,
        instance.minutes(answer.plan),
        instance.crews(answer.plan),
    )
    schedule = build_schedule(
        instance.given, durations, holds=instance.holds(answer.plan), crews=crews
    )
    assert schedule.timing
    times = schedule.timing.planned
    if instance.project.links is not instance.given.links or schedule.timing.early is not times:
        times = instance.times(answer.plan)
    if misses_deadline(schedule.timing):
        raise RecheckError("the plan misses its deadline when it is scheduled again")
    each, costs = recheck(project, instance.objective, durations, crews, times, answer.value)
    objective = tidy(fsum(costs.values()))
    bound = (
        objective if answer.status == "optimal" else None if answer.bound == -inf else answer.bound
    )
    before, normal_objective = normal_costs(instance)
    columns = dict(schedule.columns)
    if instance.objective.command != "crew":
        columns["cost"] = list(map(tidy, each))
    own_crews = instance.own_crews()
    delays = [0.0] * len(durations)
    for index in answer.plan.holds:
        delays[index] = tidy(
            round(max(0, columns["start"][index] - columns["early_start"][index]), 4)
        )
    changes = [
        Change(
            activity.id,
            activity.name or None,
            activity.duration and tidy(activity.duration / activity.calendar.day_minutes),
            columns["remaining_duration"][index],
            own_crews[index],
            crews[index],
            None if before is None else tidy(round(each[index] - before[index], 8)),
            delays[index],
        )
        for index, activity in enumerate(project.activities)
        if delays[index]
        or _differs(durations[index], activity.duration, SLACK)
        or _differs(crews[index], own_crews[index], 1e-5)
    ]
    own_site = Site(project, [each.duration or 0 for each in project.activities], own_crews)
    plan = Plan(
        **plan_fields(instance, replace(schedule, columns=columns)),
        status=answer.status,
        objective=objective,
        bound=bound,
        gap=relative_gap(objective, bound),
        costs={kind: tidy(cost) for kind, cost in costs.items()},
        normal_objective=None if normal_objective is None else tidy(normal_objective),
        peak=peaks(Site(project, durations, crews), schedule.timing.to_come),
        normal_peak=peaks(own_site, instance.normal) if instance.normal and before else None,
        changes=tuple(changes),
        times_before=instance.normal
        if instance.project.links is instance.given.links
        else _own_times(instance),
        model=answer.model,
    )

    return shown(plan)


def shown(plan: Plan) -> Plan:
    """The plan as users see it, without the junctions of links between summaries."""
    if plan.timing is None or not plan.timing.project.junctions:
        return plan
    count, before = plan.timing.project.work_count, plan.times_before
    return replace(
        without_junctions(plan),
        times_before=before and Times(before.start[:count], before.finish[:count]),
        unlevelled=plan.unlevelled and without_junctions(plan.unlevelled),
    )
