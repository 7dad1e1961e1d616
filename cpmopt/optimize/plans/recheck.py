"""Checks a plan against the project itself. Nothing here knows of cost curves, arcs or solvers.

It restates the rules on purpose, so that a fault in the placement or in a model cannot pass.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import fsum
from typing import NamedTuple

from cpmopt.analysis.site import Site
from cpmopt.cpm.clock import clock, offset
from cpmopt.model.costs import slope
from cpmopt.model.project import Activity, Link, Project
from cpmopt.model.time import Instant, Minutes
from cpmopt.optimize.plans.limits import broken_limits, peak_cost
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.results.schedule import Times
from cpmopt.support.errors import RecheckError

# Minutes by which a fractional plan may miss a rule. A whole plan can only miss by one or more.
SLACK = 0.01
# The share of its size by which a plan's cost may differ from what was claimed.
COST_TOLERANCE = 1e-6
# Days. A fractional duration is rounded to a tick, which a steep slope can feel in a small total.
DURATION_ROUNDING = 1e-8
SMALL_TOTAL = 1e4
MOST_FAULTS = 3  # that are named


class Prices(NamedTuple):
    """What a plan costs."""

    by_activity: list[float]
    by_kind: dict[str, float]  # with the costs that no activity has

    @property
    def total(self) -> float:
        return fsum(self.by_kind.values())


def recheck(
    project: Project,
    objective: Objective,
    durations: Sequence[Minutes],
    crews: Sequence[float | None],
    times: Times,
    claimed: float,
) -> Prices:
    """A plan's prices. Raises RecheckError unless it keeps every rule and costs what is claimed."""
    faults = list(broken_rules(project, durations, times))
    faults += [
        f"{activity.id} has a duration or crew that the file does not allow"
        for activity, duration, crew in zip(project.activities, durations, crews, strict=True)
        if not objective.allows(activity, duration, crew, SLACK)
    ]

    if project.limits:
        faults += broken_limits(Site(project, durations, crews), times, project.limits)

    prices = price(project, objective, durations, crews, times)
    if abs(prices.total - claimed) > _allowed_error(project, prices):
        faults.append(f"it costs {prices.total}, not {claimed}")

    reject("the optimiser's plan", faults)
    return prices


def reject(plan: str, faults: Sequence[str]) -> None:
    """Raise RecheckError if there are faults. `plan` is what the message calls the plan."""
    if faults:
        raise RecheckError(f"{plan} failed its recheck: {'; '.join(faults[:MOST_FAULTS])}")


def _allowed_error(project: Project, prices: Prices) -> float:
    size = fsum(map(abs, prices.by_kind.values()))
    error = COST_TOLERANCE * max(1, size)
    if size < SMALL_TOTAL:
        error += DURATION_ROUNDING * max(abs(slope(each)) for each in project.activities)
    return error


def broken_rules(project: Project, durations: Sequence[Minutes], times: Times) -> Iterator[str]:
    """The links, calendars, date constraints and deadline that some times do not keep."""
    activities = project.activities
    origin = project.origin_of_work
    deadline = project.contract.deadline

    for index, activity in enumerate(activities):
        start, finish = times.start[index], times.finish[index]
        position = clock(activity.calendar).position
        if abs(position(finish) - position(start) - durations[index]) > SLACK:
            yield f"{activity.id} does not take its duration"
        if is_later(activity, origin, start) or is_later(activity, finish, deadline):
            yield f"{activity.id} lies outside the project"
        if _misses_constraint(activity, start, finish):
            yield f"{activity.id} misses a date constraint"

    for link in project.links:
        if _is_broken(link, activities, durations, times):
            before, after = activities[link.before], activities[link.after]
            yield f"the link from {before.id} to {after.id} is broken"


def is_later(activity: Activity, first: Instant | None, second: Instant | None) -> bool:
    """Whether `first` is later than `second` by some work of the activity."""
    if first is None or second is None:
        return False
    position = clock(activity.calendar).position
    return position(first) > position(second) + SLACK


def _misses_constraint(activity: Activity, start: Instant, finish: Instant) -> bool:
    if not (dates := activity.constraints):
        return False
    return (
        is_later(activity, dates.start_after, start)
        or is_later(activity, dates.finish_after, finish)
        or is_later(activity, start, dates.start_by)
        or is_later(activity, finish, dates.finish_by)
    )


def _is_broken(
    link: Link, activities: Sequence[Activity], durations: Sequence[Minutes], times: Times
) -> bool:
    since = times.at(link.before, link.from_end)
    due = due_after(link, activities[link.before], since, durations[link.before])
    planned = times.at(link.after, link.to_end)
    return due > planned and is_later(activities[link.after], due, planned)


def due_after(link: Link, before: Activity, since: Instant, duration: Minutes) -> Instant:
    """The first instant that a link allows, from the end and the duration of its predecessor."""
    if link.lag and (minutes := link.lag.after(duration)):
        own = clock(link.lag.calendar)
        return own.finish_at(own.position(since) + minutes)
    if link.type == "SF":
        return clock(before.calendar).as_finish(since)
    return since


def price(
    project: Project,
    objective: Objective,
    durations: Sequence[Minutes],
    crews: Sequence[float | None],
    times: Times,
) -> Prices:
    """Price a plan from the file's own figures."""
    parts = list(map(objective.costs, project.activities, durations, crews))
    costs = {kind: fsum(each[kind] for each in parts) for kind in parts[0]}
    if objective.windows:
        costs["window"] = _window_cost(project, times)

    terms = project.contract
    finish = offset(project.calendar, project.start, max(times.finish))
    due = terms.contract_finish
    late = 0 if due is None else finish - offset(project.calendar, project.start, due)
    costs["overhead"] = terms.overhead * finish
    costs["penalty"] = terms.late_penalty * max(0, late)
    costs["bonus"] = terms.early_bonus * min(0, late)
    if terms.peak_costs:
        costs["peak"] = peak_cost(Site(project, durations, crews), times, terms.peak_costs)

    return Prices([sum(each.values()) for each in parts], costs)


def _window_cost(project: Project, times: Times) -> float:
    """The cost of all windows, with each event at its last arrival or its first departure."""
    if not any(activity.estimate.window_cost for activity in project.activities):
        return 0

    weights: dict[str, float] = defaultdict(float)
    arrivals, departures = defaultdict(list), defaultdict(list)
    for activity, start, finish in zip(project.activities, times.start, times.finish, strict=True):
        tail, head = activity.events or ("", "")
        departures[tail].append(start)
        arrivals[head].append(finish)
        weights[tail] -= activity.estimate.window_cost or 0
        weights[head] += activity.estimate.window_cost or 0

    costs = []
    for event, weight in weights.items():
        if weight:
            instant = max(arrivals[event]) if weight > 0 else min(departures[event])
            costs.append(weight * offset(project.calendar, project.start, instant))
    return fsum(costs)
