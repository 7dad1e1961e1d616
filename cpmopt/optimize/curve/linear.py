"""A piecewise linear curve, exactly: where its slope changes, and its value at any deadline."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import lcm
from typing import NamedTuple

import numpy as np

from cpmopt.model.project import Estimate
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.problem.cost_curves import Crashing
from cpmopt.optimize.problem.passes import Candidate, direct_cost, earliest, finish, fits
from cpmopt.results.plans import Status


class Sample(NamedTuple):
    """One deadline of a curve. `changes` has the durations that differ from the sample before."""

    deadline: float
    value: float | Fraction | None
    changes: dict[int, float]
    status: Status = "optimal"
    bound: float | None = None


def is_linear(instance: Instance) -> bool:
    problem = instance.problem
    return (
        not problem.with_percent_lag
        and not instance.multi_calendar
        and all(
            isinstance(cost_curve, Crashing) and not cost_curve.curvature
            for cost_curve in problem.cost_curves
        )
    )


def cheapest(instance: Instance) -> Candidate:
    return Candidate(
        [
            cost_curve.best(cost_curve.low, cost_curve.high)
            for cost_curve in instance.problem.cost_curves
        ]
    )


def suits_flow(instance: Instance) -> bool:
    """The flow method starts from the cheapest durations, which must be a valid plan."""
    problem = instance.problem
    normalised = is_linear(instance) and not problem.events
    return normalised and fits(problem, earliest(problem, cheapest(instance)), np.inf)


def flow_samples(instance: Instance, stops: Sequence[float]) -> Iterator[Sample]:
    """A sample at each stop, longest first, and at least at each change of slope between them."""
    from cpmopt.optimize.curve.parametric import MOST_PRICE, walk

    problem, plan = instance.problem, cheapest(instance)
    ends = earliest(problem, plan)
    slopes, denominator = _exact_slopes(instance)
    base = Fraction(f"{direct_cost(problem, plan.durations, ends):.15g}")
    changes = dict(enumerate(plan.durations))
    for deadline in sorted({*stops, finish(problem, ends)}, reverse=True):
        if finish(problem, ends) <= deadline <= stops[0]:
            yield Sample(deadline, base, changes)
            changes = {}

    # A free activity gets the smallest price, so that it is shortened first but only at need.
    free = [
        not slope and s.low < s.high for slope, s in zip(slopes, problem.cost_curves, strict=True)
    ]
    scale = min(Fraction(2 * sum(free) + 1), Fraction(MOST_PRICE, 2 * sum(map(abs, slopes)) + 1))
    top, bottom = scale.as_integer_ratio()
    prices = [
        1 if idle else slope * top // bottom for slope, idle in zip(slopes, free, strict=True)
    ]
    before = np.array(plan.durations)
    spent: int | Fraction = 0
    for deadline, durations in walk(problem, prices, ends, stops, stops[-1]):
        for index in np.flatnonzero(durations != before).tolist():
            changes[index] = float(durations[index])
            saved = before[index] - durations[index]
            spent += slopes[index] * (int(saved) if saved.is_integer() else Fraction(saved))
        before = durations
        if deadline <= stops[0]:
            yield Sample(deadline, base + Fraction(spent, denominator), changes)
            changes = {}


def _exact_slopes(instance: Instance) -> tuple[list[int], int]:
    """The cost of a unit saved in each activity, as whole numbers over one denominator."""

    @cache
    def exact(number: float | None) -> Fraction:
        return Fraction(str(number or 0))

    @cache
    def slope(estimate: Estimate, room: int, day: int) -> Fraction:
        daily = exact(estimate.cost_slope)
        if estimate.cost_slope is None and estimate.crash_cost is not None:
            daily = (exact(estimate.crash_cost) - exact(estimate.normal_cost)) * day / room
        return (daily - exact(estimate.running_cost)) * instance.problem.unit / day

    slopes = [
        slope(activity.estimate, room, activity.calendar.day_minutes) if room else Fraction(0)
        for activity, cost_curve in zip(
            instance.project.activities, instance.problem.cost_curves, strict=True
        )
        for room in [round((cost_curve.high - cost_curve.low) * instance.problem.unit)]
    ]
    denominator = lcm(*{each.denominator for each in slopes})
    return [each.numerator * (denominator // each.denominator) for each in slopes], denominator


def is_straight(first: Sample, middle: Sample, last: Sample) -> bool:
    """Whether three samples lie on one line: exactly, or for a solver's values very nearly."""
    if first.value is None or middle.value is None or last.value is None:
        return False
    begin, at, end = (Fraction(each.deadline) for each in (first, middle, last))
    off = middle.value - first.value - (last.value - first.value) * (at - begin) / (end - begin)
    return (
        off == 0 if isinstance(off, Fraction) else abs(off) <= 1e-7 + 1e-13 * abs(float(last.value))
    )
