"""The cost of an activity's duration. This is all that differs between the optimisers.

Durations are in the problem's unit of time. Every shape has bounds `low` and `high`, a `cost`,
and a `best` duration within tighter bounds, which of equal costs is the least changed.
"""

from bisect import bisect_right
from collections.abc import Iterable
from math import ceil, floor, fsum, inf
from typing import NamedTuple

EPSILON = 1e-9


class Crashing(NamedTuple):
    """base + slope·R + curvature·R², with R saved from `high`. A fixed activity has no room."""

    low: float
    high: float
    base: float
    slope: float = 0
    curvature: float = 0
    whole: bool = True

    def cost(self, duration: float) -> float:
        saved = self.high - duration
        return self.base + saved * (self.slope + self.curvature * saved)

    def best(self, low: float, high: float) -> float:
        if not self.curvature:
            return high if self.slope >= 0 else low
        bottom = self.high + self.slope / (2 * self.curvature)
        return min(high, max(low, floor(bottom + 0.5) if self.whole else bottom))


class ModeList(NamedTuple):
    """One of several ways of working, quickest first, plus a cost for each unit of duration.

    A way with a crew may take longer than it needs, up to `high`. Other ways are exact.
    """

    durations: tuple[int, ...]
    costs: tuple[float, ...]
    running: float
    high: float
    crews: tuple[int, ...] = ()
    own_duration: float | None = None
    own_crew: float | None = None

    @property
    def low(self) -> float:
        return self.durations[0]

    def mode(self, duration: float) -> int:
        """The slowest way that fits into a duration."""
        return bisect_right(self.durations, duration + EPSILON) - 1

    def cost(self, duration: float) -> float:
        return self.costs[self.mode(duration)] + self.running * duration

    def change(self, mode: int) -> float:
        """How far a way is from the file's own plan."""
        if self.crews:
            return abs(self.crews[mode] - self.own_crew) if self.own_crew else 0
        return abs(self.durations[mode] - (self.own_duration or 0))

    def best(self, low: float, high: float) -> float:
        low, high = ceil(low - EPSILON), high + EPSILON
        first = self.mode(low) if self.crews else self.mode(low - 1) + 1
        if first > self.mode(high):  # no way fits, which happens while a relaxation is rounded
            return low
        mode = min(
            range(first, self.mode(high) + 1),
            key=lambda k: (
                self.costs[k] + self.running * max(low, self.durations[k]),
                self.change(k),
            ),
        )
        duration, own = max(low, self.durations[mode]), self.own_duration
        keeps = self.crews and not self.running and own and duration < own <= high
        return (
            own if keeps and own and self.mode(own) == mode and not self.change(mode) else duration
        )


class Manning(NamedTuple):
    """A crew of work / duration, at least `least`, that costs linear·crew + square·crew²."""

    low: float
    high: float
    work: float
    least: float
    linear: float
    square: float
    running: float

    def crew(self, duration: float) -> float:
        return max(self.least, self.work / max(duration, self.low))

    def cost(self, duration: float) -> float:
        crew = self.crew(duration)
        return crew * (self.linear + self.square * crew) + self.running * duration

    def best(self, low: float, high: float) -> float:
        bottom = inf if self.linear or self.square else low
        if self.running and self.square:
            bottom = (2 * self.square * self.work**2 / self.running) ** (1 / 3)
        elif self.running:
            bottom = (self.linear * self.work / self.running) ** (1 / 2)
        return min(high, max(low, min(bottom, self.work / self.least if self.least else inf)))


CostCurve = Crashing | ModeList | Manning


def least_cost(cost_curves: Iterable[CostCurve]) -> float:
    """A bound that needs no solver: every activity at its own best."""
    return fsum(s.cost(best) for s in cost_curves if (best := s.best(s.low, s.high)) < inf)


def has_gaps(cost_curve: CostCurve) -> bool:
    """Whether some durations between the bounds are not on offer."""
    return isinstance(cost_curve, ModeList) and not cost_curve.crews


def capped(cost_curve: CostCurve, most: float) -> CostCurve:
    """The same costs, for durations up to `most` only."""
    if isinstance(cost_curve, Crashing):
        slope = cost_curve.slope + 2 * cost_curve.curvature * (cost_curve.high - most)
        return cost_curve._replace(high=most, base=cost_curve.cost(most), slope=slope)
    if isinstance(cost_curve, Manning):
        return cost_curve._replace(high=max(most, cost_curve.low))
    kept = slice(cost_curve.mode(most) + 1)
    modes = cost_curve.durations[kept], cost_curve.costs[kept], cost_curve.crews[kept]
    return cost_curve._replace(durations=modes[0], costs=modes[1], crews=modes[2], high=most)
