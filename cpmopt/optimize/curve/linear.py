"""A piecewise linear curve, exactly: where its slope changes, and its value at any deadline."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from math import inf, lcm

import numpy as np

from cpmopt.model.project import Estimate
from cpmopt.optimize.curve.samples import Sample
from cpmopt.optimize.instance import Instance
from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, cheapest_durations
from cpmopt.optimize.problem.passes import direct_cost, earliest, fits
from cpmopt.optimize.problem.solution import Solution


def is_linear(instance: Instance) -> bool:
    """Whether the problem is an LP, whose curve is then convex and piecewise linear."""
    problem = instance.problem
    if (
        instance.is_limited
        or problem.with_percent_lag
        or problem.off_grid
        or instance.multi_calendar
    ):
        return False
    return all(isinstance(each, Crashing) and not each.curvature for each in problem.cost_curves)


def cheapest(instance: Instance) -> Solution:
    """Every activity at its own best duration."""
    return Solution(cheapest_durations(instance.problem.cost_curves))


def suits_flow(instance: Instance) -> bool:
    """Whether the flow applies. It starts from the cheapest durations, which must be valid."""
    problem = instance.problem
    if problem.events or not is_linear(instance):
        return False
    return fits(problem, earliest(problem, cheapest(instance)), inf)


def flow_samples(instance: Instance, stops: Sequence[float]) -> Iterator[Sample]:
    """A sample at each stop, longest first, and at least at each change of slope between them."""
    from cpmopt.optimize.curve.parametric import MOST_PRICE, walk

    problem = instance.problem
    start = cheapest(instance)
    ends = earliest(problem, start)
    own_finish = max(ends)
    base = Fraction(f"{direct_cost(problem, start.durations, ends):.15g}")

    changes = dict(enumerate(start.durations))
    for deadline in sorted({*stops, own_finish}, reverse=True):
        if own_finish <= deadline <= stops[0]:
            yield Sample(deadline, base, changes)
            changes = {}

    slopes, denominator = _exact_slopes(instance)
    prices = _prices(slopes, problem.cost_curves, MOST_PRICE)
    before = np.array(start.durations)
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


def _prices(slopes: list[int], cost_curves: Sequence[CostCurve], most: int) -> list[int]:
    """The slopes as the flow's prices, which add up to less than `most`.

    A free activity gets the smallest price, so that it is shortened first but only at need.
    """
    pairs = zip(slopes, cost_curves, strict=True)
    free = [not slope and cost_curve.low < cost_curve.high for slope, cost_curve in pairs]
    scale = min(Fraction(2 * sum(free) + 1), Fraction(most, 2 * sum(map(abs, slopes)) + 1))
    top, bottom = scale.as_integer_ratio()
    return [
        1 if is_free else slope * top // bottom for slope, is_free in zip(slopes, free, strict=True)
    ]


def _exact_slopes(instance: Instance) -> tuple[list[int], int]:
    """The cost of a unit saved in each activity, as whole numbers over one denominator."""
    unit = instance.problem.unit

    @cache
    def exact(number: float | None) -> Fraction:
        return Fraction(str(number or 0))

    @cache
    def slope(estimate: Estimate, room: int, day: int) -> Fraction:
        daily = exact(estimate.cost_slope)
        if estimate.cost_slope is None and estimate.crash_cost is not None:
            daily = (exact(estimate.crash_cost) - exact(estimate.normal_cost)) * day / room
        return (daily - exact(estimate.running_cost)) * unit / day

    slopes = []
    pairs = zip(instance.project.activities, instance.problem.cost_curves, strict=True)
    for activity, cost_curve in pairs:
        if room := round((cost_curve.high - cost_curve.low) * unit):
            slopes.append(slope(activity.estimate, room, activity.calendar.day_minutes))
        else:
            slopes.append(Fraction(0))

    denominator = lcm(*{each.denominator for each in slopes})
    return [each.numerator * (denominator // each.denominator) for each in slopes], denominator
