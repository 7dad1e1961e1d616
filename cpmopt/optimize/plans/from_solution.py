"""The one step from a solution to a Plan, whichever optimiser found it.

An optimiser schedules its solution here, rechecks that schedule, and then has it made a Plan.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from cpmopt.analysis.peaks import labour_peak, peaks
from cpmopt.analysis.side_effects import with_side_effects
from cpmopt.analysis.site import Site
from cpmopt.cpm.junctions import without_junctions
from cpmopt.cpm.schedule import build_schedule, misses_deadline
from cpmopt.model.time import Instant, Minutes
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.printed import recheck_printed
from cpmopt.optimize.plans.refusals import instance_fields
from cpmopt.results.plans import Plan, Status, relative_gap
from cpmopt.results.schedule import Schedule, Times
from cpmopt.support.errors import RecheckError


class Claim(NamedTuple):
    """How good a plan is, in the figures that users see."""

    status: Status
    objective: float
    bound: float  # -inf where none is known


class Normal(NamedTuple):
    """The file's own plan, with which the chosen one is compared."""

    objective: float
    site: Site
    times: Times


def schedule_solution(
    instance: Instance,
    holds: Mapping[int, Instant],
    durations: Sequence[Minutes] | None = None,
    crews: Sequence[float | None] | None = None,
) -> Schedule:
    """Schedule the given project, with its own durations and crews unless others are chosen.

    Raises RecheckError if that misses the deadline.
    """
    schedule = build_schedule(instance.given, durations, holds=holds, crews=crews)
    assert schedule.timing
    if misses_deadline(schedule.timing):
        raise RecheckError("the plan misses its deadline when it is scheduled again")
    return schedule


def as_plan(
    instance: Instance,
    schedule: Schedule,
    claim: Claim,
    site: Site,
    normal: Normal | None,
    **own_fields: Any,
) -> Plan:
    """A solution's schedule as a Plan, once what it prints has passed a last check.

    `own_fields` are those that only its optimiser knows.
    """
    assert schedule.timing
    recheck_printed(schedule)

    fields = vars(schedule) | instance_fields(instance)
    fields["notices"] = tuple(dict.fromkeys((*instance.notices, *schedule.notices)))
    if normal:
        fields["normal_objective"] = normal.objective
        fields["normal_peak"] = peaks(normal.site, normal.times)

    bound = _stated_bound(claim)
    plan = Plan(
        **fields,
        **own_fields,
        status=claim.status,
        objective=claim.objective,
        bound=bound,
        gap=relative_gap(claim.objective, bound),
        peak=peaks(site, schedule.timing.to_come),
        labour_peak=labour_peak(site, schedule.timing.to_come),
    )
    return _without_junctions(with_side_effects(plan, site))


def _stated_bound(claim: Claim) -> float | None:
    if claim.status == "optimal":
        return claim.objective
    return None if claim.bound == -inf else claim.bound


def _without_junctions(plan: Plan) -> Plan:
    """The plan as users see it, without the junctions of links between summaries."""
    if plan.timing is None or not plan.timing.project.junctions:
        return plan

    count = plan.timing.project.work_count
    before = plan.times_before
    return replace(
        without_junctions(plan),
        times_before=before and Times(before.start[:count], before.finish[:count]),
        unlevelled=plan.unlevelled and without_junctions(plan.unlevelled),
    )
