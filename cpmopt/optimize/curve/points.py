"""How the least value of an objective changes with the deadline."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf

from cpmopt.cpm.stamps import Stamps
from cpmopt.optimize.curve.linear import (
    Sample,
    cheapest,
    is_linear,
    suits_flow,
)
from cpmopt.optimize.curve.sweep import at_stops, breakpoints, only, verify_flow
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.plans.refusals import why_impossible
from cpmopt.optimize.problem.passes import TOLERANCE
from cpmopt.results.plans import Choice, Curve, Point, Status, relative_gap
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy

MOST_POINTS = 100_000


def curve(instance: Instance, first: float | None, last: float | None, step: float | None) -> Curve:
    """`first` and `last` are instants, and `step` is in days."""
    shortest, axis = instance.shortest, instance.axis
    if shortest.plan is None:
        status: Status = "infeasible" if shortest.proven else "timeout"
        return _result(instance, status, reason=why_impossible(instance, inf))
    longest = _default_first(instance) if first is None else axis.time(first)
    least = min(shortest.finish, longest) if last is None else axis.time(last)
    if first is None:
        longest = max(longest, least)
    longest, least = max(longest, least), min(longest, least)
    if longest < shortest.finish - TOLERANCE:
        return _result(instance, "infeasible", reason=why_impossible(instance, longest))
    if step is None and least < shortest.finish:
        instance.notices.append(
            f"The curve ends at the shortest duration, {instance.days(shortest.finish):g}."
        )
        least = shortest.finish
    if step is None and is_linear(instance):
        samples, shown = breakpoints(instance, longest, least)
    else:
        stops = _grid(
            longest, least, (step or _default_step(instance, longest - least)) / axis.days
        )
        if step is None and not axis.indirect().free:
            stops = _with_best(instance, stops, inf if first is None else longest)
        samples, shown = at_stops(instance, stops), set(stops)
    if suits_flow(instance):
        verify_flow(instance, samples)
    points = _points(instance, only(samples, shown))
    # The best total may lie at the contract's date, where the direct cost has no corner.
    indirect = axis.indirect()
    totals = {
        s.deadline: float(s.value) + indirect.cost(s.deadline)
        for s in samples
        if s.value is not None
    }
    least = min(totals, key=lambda deadline: round(totals[deadline], 6))
    among = points if least in shown else _points(instance, only(samples, {least, *shown}))
    best = next(point for point in among if point.deadline == instance.days(least))
    proven = all(point.status in ("optimal", "infeasible") for point in points)
    return replace(_result(instance, "optimal" if proven else "feasible"), points=points, best=best)


def _result(instance: Instance, status: Status, reason: str | None = None) -> Curve:
    return Curve(
        command="curve",
        notices=tuple(instance.notices),
        minimised=instance.objective.name,
        status=status,
        reason=reason,
        shortest_duration=instance.days(instance.shortest.finish)
        if instance.shortest.proven
        else None,
        normal_duration=instance.days(instance.normal_finish),
        project=instance.project,
    )


def _default_first(instance: Instance) -> float:
    if instance.normal_finish is not None:
        return max(instance.normal_finish, instance.shortest.finish)
    plan = cheapest(instance)
    if inf in plan.durations:
        raise InputError("The file has no duration of its own to start from. Give --from N.")
    longest = instance.axis.time(max(instance.times(plan).finish)) * instance.axis.days
    return max(ceil(longest - TOLERANCE) / instance.axis.days, instance.shortest.finish)


def _default_step(instance: Instance, span: float) -> float:
    """A day, unless that would take many solves of a large project."""
    most, days = 100 if len(instance.problem.cost_curves) <= 20 else 25, span * instance.axis.days
    step: int = next(
        d * 10**power for power in range(9) for d in (1, 2, 5) if days <= most * d * 10**power
    )
    if step > 1:
        instance.notices.append(f"The curve has a point every {step} days. Give --step for others.")
    return step


def _grid(longest: float, least: float, step: float) -> list[float]:
    count = ceil((longest - least) / step - TOLERANCE)
    if count > MOST_POINTS:
        raise InputError(f"--step gives more than {MOST_POINTS:,} points. Give a larger one.")
    return [*(round(longest - at * step, 9) for at in range(count)), least]


def _with_best(instance: Instance, stops: list[float], longest: float) -> list[float]:
    """Add the duration with the least total, which may lie between the stops or beyond them."""
    planner = instance.planner(instance.axis.indirect(), own_deadline=False)
    best = planner.solve(
        longest, instance.time_budget.part(0.3), instance.shortest.plan, polish=True
    ).finish
    known = any(abs(best - stop) < 1e-4 for stop in stops)
    return stops if known or not stops[-1] < best < inf else sorted([best, *stops], reverse=True)


def _points(instance: Instance, samples: Sequence[Sample]) -> tuple[Point, ...]:
    activities = instance.project.activities
    indirect, stamps = instance.axis.indirect(), Stamps(instance.project)
    now = [(activity.duration, activity.estimate.crew) for activity in activities]
    points: list[Point] = []
    for sample, before in zip(samples, [None, *samples], strict=False):
        changes = []
        for index, duration in sorted(sample.changes.items()):
            activity, crew, unit = (
                activities[index],
                instance.crew(index, duration),
                instance.units[index],
            )
            if now[index] != (round(duration * unit), crew):
                now[index] = round(duration * unit), crew
                days = tidy(duration * unit / activity.calendar.day_minutes)
                changes.append(Choice(activity.id, days, crew))
        value, extra, slope = sample.value, indirect.cost(sample.deadline), None
        if value is not None and before and before.value is not None:
            saved = Fraction(before.deadline - sample.deadline) * Fraction(instance.axis.days)
            slope = tidy(float((value - before.value) / saved))
        gap: float | None = 0 if sample.status == "optimal" else None
        if value is not None and sample.status == "feasible":
            gap = relative_gap(float(value), sample.bound)
        points.append(
            Point(
                deadline=instance.days(sample.deadline) or 0,
                date=stamps.date[instance.axis.finish_at(sample.deadline)],
                value=None if value is None else tidy(float(value)),
                indirect=tidy(float(extra)),
                total=None if value is None else tidy(float(value) + extra),
                status=sample.status,
                gap=gap,
                slope=slope,
                changes=tuple(changes),
            )
        )
    return tuple(points)
