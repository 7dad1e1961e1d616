"""Checks a plan against the project itself. Nothing here knows of shapes, arcs or solvers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import fsum

from cpmopt.cpm.clock import clock, offset
from cpmopt.model.costs import slope
from cpmopt.model.project import Project
from cpmopt.optimize.problem.objectives import Objective
from cpmopt.results.schedule import Times
from cpmopt.support.errors import RecheckError

# Minutes by which a fractional plan may miss a rule. A whole plan can only miss by one or more.
SLACK = 0.01


def broken_rules(project: Project, durations: Sequence[float], times: Times) -> Iterator[str]:
    """The links, calendars, date constraints and deadline that some times do not keep."""
    activities, ends = project.activities, {"S": times.start, "F": times.finish}
    deadline = project.contract.deadline

    def after(index: int, first: float | None, second: float | None) -> bool:
        """Whether `first` is later than `second` by some work of the activity."""
        position = clock(activities[index].calendar).position
        return (
            first is not None and second is not None and position(first) > position(second) + SLACK
        )

    for index, activity in enumerate(activities):
        start, finish, position = (
            times.start[index],
            times.finish[index],
            clock(activity.calendar).position,
        )
        if abs(position(finish) - position(start) - durations[index]) > SLACK:
            yield f"{activity.id} does not take its duration"
        if after(index, max(project.start, project.data_date or project.start), start) or after(
            index, finish, deadline
        ):
            yield f"{activity.id} lies outside the project"
        if dates := activity.constraints:
            early = after(index, dates.start_after, start) or after(
                index, dates.finish_after, finish
            )
            if (
                early
                or after(index, start, dates.start_by)
                or after(index, finish, dates.finish_by)
            ):
                yield f"{activity.id} misses a date constraint"
    for before, successor, kind, lag in project.links:
        due = ends[kind[0]][before]
        if lag and (minutes := lag.after(durations[before])):
            own = clock(lag.calendar)
            due = own.finish_at(own.position(due) + minutes)
        elif kind == "SF":
            due = clock(activities[before].calendar).as_finish(due)
        if due > ends[kind[1]][successor] and after(successor, due, ends[kind[1]][successor]):
            yield f"the link from {activities[before].id} to {activities[successor].id} is broken"


def price(
    project: Project,
    objective: Objective,
    durations: Sequence[float],
    crews: Sequence[float | None],
    times: Times,
) -> tuple[list[float], dict[str, float]]:
    """Each activity's cost, and the whole objective by kind of cost."""
    parts = list(map(objective.costs, project.activities, durations, crews))
    costs = {kind: fsum(each[kind] for each in parts) for kind in parts[0]}
    terms, finish = project.contract, offset(project.calendar, project.start, max(times.finish))
    if objective.windows:
        costs["window"] = _window_cost(project, times)
    due = terms.contract_finish
    late = 0 if due is None else finish - offset(project.calendar, project.start, due)
    costs["overhead"] = terms.overhead * finish
    costs["penalty"] = terms.late_penalty * max(0, late)
    costs["bonus"] = terms.early_bonus * min(0, late)
    return [sum(each.values()) for each in parts], costs


def _window_cost(project: Project, times: Times) -> float:
    """An event may lie anywhere between its arrivals and its departures, and takes the cheaper."""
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
    return fsum(
        weight * offset(project.calendar, project.start, instant)
        for event, weight in weights.items()
        if weight
        for instant in [max(arrivals[event]) if weight > 0 else min(departures[event])]
    )


def recheck(
    project: Project,
    objective: Objective,
    durations: Sequence[float],
    crews: Sequence[float | None],
    times: Times,
    claimed: float,
) -> tuple[list[float], dict[str, float]]:
    """The plan's costs as `price` gives them, if it keeps every rule and costs what was claimed."""
    faults = list(broken_rules(project, durations, times))
    faults += [
        f"{activity.id} has a duration or crew that the file does not allow"
        for activity, duration, crew in zip(project.activities, durations, crews, strict=True)
        if not objective.allows(activity, duration, crew, SLACK)
    ]
    each, costs = price(project, objective, durations, crews, times)
    total, size = fsum(costs.values()), fsum(map(abs, costs.values()))
    # A fractional duration is rounded to a millionth of a minute, which a steep slope can feel.
    steepest = max(abs(slope(activity)) for activity in project.activities) if size < 1e4 else 0
    if abs(total - claimed) > 1e-6 * max(1, size) + 1e-8 * steepest:
        faults.append(f"it costs {total}, not {claimed}")
    if faults:
        raise RecheckError(f"the optimiser's plan failed its recheck: {'; '.join(faults[:3])}")
    return each, costs
