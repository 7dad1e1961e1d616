"""How the least value of an objective changes with the deadline."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil, inf

from cpmopt.cpm.schedule import Stamps
from cpmopt.optimize.curve.linear import (
    Sample,
    cheapest,
    is_linear,
    suits_flow,
)
from cpmopt.optimize.curve.sweep import at_stops, breakpoints, only, verify_flow
from cpmopt.optimize.instance import Study
from cpmopt.optimize.plans.refusals import why_impossible
from cpmopt.optimize.problem.passes import TOLERANCE
from cpmopt.results.plans import Choice, Curve, Point, Status, relative_gap
from cpmopt.support.errors import InputError
from cpmopt.support.numbers import tidy

MOST_POINTS = 100_000


def curve(study: Study, first: float | None, last: float | None, step: float | None) -> Curve:
    """`first` and `last` are instants, and `step` is in days."""
    shortest, axis = study.shortest, study.axis
    if shortest.plan is None:
        status: Status = "infeasible" if shortest.proven else "timeout"
        return _result(study, status, reason=why_impossible(study, inf))
    longest = _default_first(study) if first is None else axis.time(first)
    least = min(shortest.finish, longest) if last is None else axis.time(last)
    if first is None:
        longest = max(longest, least)
    longest, least = max(longest, least), min(longest, least)
    if longest < shortest.finish - TOLERANCE:
        return _result(study, "infeasible", reason=why_impossible(study, longest))
    if step is None and least < shortest.finish:
        study.notices.append(
            f"The curve ends at the shortest duration, {study.days(shortest.finish):g}."
        )
        least = shortest.finish
    if step is None and is_linear(study):
        samples, shown = breakpoints(study, longest, least)
    else:
        stops = _grid(longest, least, (step or _default_step(study, longest - least)) / axis.days)
        if step is None and not axis.indirect().free:
            stops = _with_best(study, stops, inf if first is None else longest)
        samples, shown = at_stops(study, stops), set(stops)
    if suits_flow(study):
        verify_flow(study, samples)
    points = _points(study, only(samples, shown))
    # The best total may lie at the contract's date, where the direct cost has no corner.
    indirect = axis.indirect()
    totals = {
        s.deadline: float(s.value) + indirect.cost(s.deadline)
        for s in samples
        if s.value is not None
    }
    least = min(totals, key=lambda deadline: round(totals[deadline], 6))
    among = points if least in shown else _points(study, only(samples, {least, *shown}))
    best = next(point for point in among if point.deadline == study.days(least))
    proven = all(point.status in ("optimal", "infeasible") for point in points)
    return replace(_result(study, "optimal" if proven else "feasible"), points=points, best=best)


def _result(study: Study, status: Status, reason: str | None = None) -> Curve:
    return Curve(
        command="curve",
        notices=tuple(study.notices),
        minimised=study.objective.name,
        status=status,
        reason=reason,
        shortest_duration=study.days(study.shortest.finish) if study.shortest.proven else None,
        normal_duration=study.days(study.normal_finish),
        _project=study.project,
    )


def _default_first(study: Study) -> float:
    if study.normal_finish is not None:
        return max(study.normal_finish, study.shortest.finish)
    plan = cheapest(study)
    if inf in plan.durations:
        raise InputError("The file has no duration of its own to start from. Give --from N.")
    longest = study.axis.time(max(study.times(plan).finish)) * study.axis.days
    return max(ceil(longest - TOLERANCE) / study.axis.days, study.shortest.finish)


def _default_step(study: Study, span: float) -> float:
    """A day, unless that would take many solves of a large project."""
    most, days = 100 if len(study.problem.shapes) <= 20 else 25, span * study.axis.days
    step: int = next(
        d * 10**power for power in range(9) for d in (1, 2, 5) if days <= most * d * 10**power
    )
    if step > 1:
        study.notices.append(f"The curve has a point every {step} days. Give --step for others.")
    return step


def _grid(longest: float, least: float, step: float) -> list[float]:
    count = ceil((longest - least) / step - TOLERANCE)
    if count > MOST_POINTS:
        raise InputError(f"--step gives more than {MOST_POINTS:,} points. Give a larger one.")
    return [*(round(longest - at * step, 9) for at in range(count)), least]


def _with_best(study: Study, stops: list[float], longest: float) -> list[float]:
    """Add the duration with the least total, which may lie between the stops or beyond them."""
    planner = study.planner(study.axis.indirect(), own_deadline=False)
    best = planner.solve(longest, study.effort.part(0.3), study.shortest.plan, polish=True).finish
    known = any(abs(best - stop) < 1e-4 for stop in stops)
    return stops if known or not stops[-1] < best < inf else sorted([best, *stops], reverse=True)


def _points(study: Study, samples: Sequence[Sample]) -> tuple[Point, ...]:
    activities = study.project.activities
    indirect, stamps = study.axis.indirect(), Stamps(study.project)
    now = [(activity.duration, activity.estimate.crew) for activity in activities]
    points: list[Point] = []
    for sample, before in zip(samples, [None, *samples], strict=False):
        changes = []
        for index, duration in sorted(sample.changes.items()):
            activity, crew, unit = (
                activities[index],
                study.crew(index, duration),
                study.units[index],
            )
            if now[index] != (round(duration * unit), crew):
                now[index] = round(duration * unit), crew
                days = tidy(duration * unit / activity.calendar.day_minutes)
                changes.append(Choice(activity.id, days, crew))
        value, extra, slope = sample.value, indirect.cost(sample.deadline), None
        if value is not None and before and before.value is not None:
            saved = Fraction(before.deadline - sample.deadline) * Fraction(study.axis.days)
            slope = tidy(float((value - before.value) / saved))
        gap: float | None = 0 if sample.status == "optimal" else None
        if value is not None and sample.status == "feasible":
            gap = relative_gap(float(value), sample.bound)
        points.append(
            Point(
                deadline=study.days(sample.deadline) or 0,
                date=stamps.date[study.axis.finish_at(sample.deadline)],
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
