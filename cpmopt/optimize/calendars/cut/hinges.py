"""A cost curve as the cut takes it: convex, and as a sum of hinges.

A curve that is not convex, or that is sampled, gives hinges that lie below it everywhere.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from cpmopt.optimize.problem.cost_curves import CostCurve, Crashing, ModeList

TANGENT_RUN = 1e-5  # units; the run over which the slope of a smooth curve is taken

Point = tuple[float, float]  # a duration and its cost


class Hinge(NamedTuple):
    """It costs `rate` for each unit by which a duration is on the dear side of `at`."""

    at: float
    rate: float


class Envelope(NamedTuple):
    """Durations are in the activity's own unit."""

    low: float
    high: float
    least: float  # the cost where no hinge bends
    shorter: Sequence[Hinge] = ()
    longer: Sequence[Hinge] = ()

    @property
    def cheapest(self) -> float:
        """The shortest duration that has the least cost."""
        return max((hinge.at for hinge in self.shorter), default=self.low)

    def cost(self, duration: float) -> float:
        short = sum(rate * (at - duration) for at, rate in self.shorter if at > duration)
        long = sum(rate * (duration - at) for at, rate in self.longer if at < duration)
        return self.least + short + long


def envelope(cost_curve: CostCurve, *, whole: bool, most_pieces: int, longest: float) -> Envelope:
    """The hinges under a curve. One without an end is cut off at `longest`."""
    low, high = cost_curve.low, cost_curve.high
    if isinstance(cost_curve, ModeList):
        points = [(float(each), cost_curve.cost(each)) for each in cost_curve.durations]
        return through(points, high, cost_curve.running)

    high = max(low, min(high, longest))
    is_straight = isinstance(cost_curve, Crashing) and not cost_curve.curvature
    if is_straight or low == high:
        durations = sorted({low, high})
    elif whole and high - low <= most_pieces:
        durations = [low + saved for saved in range(round(high - low) + 1)]
    else:
        return through(_under_tangents(cost_curve, high, whole, most_pieces), high)
    return through([(each, cost_curve.cost(each)) for each in durations], high)


def through(points: Sequence[Point], high: float, last_slope: float = 0) -> Envelope:
    """The greatest convex function under some points, which goes on to `high` at a slope."""
    corners = _lower_hull(points)
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(corners)]
    if high > corners[-1][0]:
        # No mode's cost rises faster than by its running cost, so this keeps it convex.
        slopes.append(max([last_slope, *slopes]))

    shorter, longer = [], []
    for (at, _), before, after in zip(corners, [-inf, *slopes], [*slopes, inf], strict=False):
        if before > -inf and (rate := min(0, after) - min(0, before)) > 0:
            shorter.append(Hinge(at, rate))
        if after < inf and (rate := max(0, after) - max(0, before)) > 0:
            longer.append(Hinge(at, rate))
    return Envelope(corners[0][0], high, min(cost for _, cost in corners), shorter, longer)


def _lower_hull(points: Sequence[Point]) -> list[Point]:
    corners: list[Point] = []
    for x, y in points:
        while len(corners) > 1:
            (x0, y0), (x1, y1) = corners[-2:]
            if (y1 - y0) * (x - x1) < (y - y1) * (x1 - x0):
                break
            corners.pop()
        corners.append((x, y))
    return corners


def _under_tangents(cost_curve: CostCurve, high: float, whole: bool, count: int) -> list[Point]:
    """The corners of some lines that touch a convex curve, one of them at its least cost."""
    low = cost_curve.low
    cheapest = cost_curve.best(low, high)
    if isinstance(cost_curve, Crashing):
        places = {low + (high - low) * number / count for number in range(count)}
    else:  # a crew's cost bends most where it is short
        places = {low * (high / low) ** (number / count) for number in range(count)}

    run = 1 if whole else TANGENT_RUN
    lines = {0.0: cost_curve.cost(cheapest)}  # the cost at no duration, by slope
    for place in (*places, high - run):
        at = min(round(place), high - run) if whole else place
        slope = (cost_curve.cost(at + run) - cost_curve.cost(at)) / run
        lines.setdefault(slope, cost_curve.cost(at) - slope * at)

    crossings = ((c1 - c0) / (s0 - s1) for (s0, c0), (s1, c1) in pairwise(sorted(lines.items())))
    durations = sorted({low, high, *(at for at in crossings if low < at < high)})
    return [(at, max(base + slope * at for slope, base in lines.items())) for at in durations]
