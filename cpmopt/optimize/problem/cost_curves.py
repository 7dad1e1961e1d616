"""The cost of an activity's duration. This is all that differs between the optimisers.

Durations are in the problem's unit of time. Every cost curve has bounds `low` and `high`, a
`cost`, and a `best` duration within tighter bounds, which of equal costs is the least changed.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from math import ceil, floor, fsum, inf
from typing import NamedTuple

from cpmopt.support.tolerances import ROUNDING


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
        if self.whole:
            bottom = floor(bottom + 0.5)
        return min(high, max(low, bottom))


class ModeList(NamedTuple):
    """One of several modes, quickest first, plus a cost for each unit of duration.

    A mode with a crew may take longer than it needs, up to `high`. Other modes are exact.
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
        """The slowest mode that fits into a duration."""
        return bisect_right(self.durations, duration + ROUNDING) - 1

    def cost(self, duration: float) -> float:
        return self.costs[self.mode(duration)] + self.running * duration

    def change(self, mode: int) -> float:
        """How far a mode is from the file's own plan."""
        if self.crews:
            return abs(self.crews[mode] - self.own_crew) if self.own_crew else 0
        return abs(self.durations[mode] - (self.own_duration or 0))

    def best(self, low: float, high: float) -> float:
        low = ceil(low - ROUNDING)
        high += ROUNDING
        first = self.mode(low) if self.crews else self.mode(low - 1) + 1
        last = self.mode(high)
        if first > last:  # no mode fits, which happens while a relaxation is rounded
            return low

        def rank(mode: int) -> tuple[float, float]:
            cost = self.costs[mode] + self.running * max(low, self.durations[mode])
            return cost, self.change(mode)

        mode = min(range(first, last + 1), key=rank)
        duration = max(low, self.durations[mode])
        own = self.own_duration
        if own and duration < own <= high and self._may_idle(mode, own):
            return own
        return duration

    def _may_idle(self, mode: int, duration: float) -> bool:
        """Whether a mode has the file's own crew, and can take this long at no extra cost."""
        if not self.crews or self.running:
            return False
        return self.mode(duration) == mode and not self.change(mode)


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
        if self.least:  # beyond this the crew gets no smaller
            bottom = min(bottom, self.work / self.least)
        return min(high, max(low, bottom))


CostCurve = Crashing | ModeList | Manning


def cheapest_durations(cost_curves: Iterable[CostCurve]) -> list[float]:
    """Each activity's own best duration, which is infinite where longer is always cheaper."""
    return [cost_curve.best(cost_curve.low, cost_curve.high) for cost_curve in cost_curves]


def total_cost(cost_curves: Sequence[CostCurve], durations: Sequence[float]) -> float:
    pairs = zip(cost_curves, durations, strict=True)
    return fsum(cost_curve.cost(duration) for cost_curve, duration in pairs)


def least_cost(cost_curves: Sequence[CostCurve]) -> float:
    """A bound that needs no solver: every activity at its own best."""
    pairs = zip(cost_curves, cheapest_durations(cost_curves), strict=True)
    return fsum(cost_curve.cost(duration) for cost_curve, duration in pairs if duration < inf)


def has_gaps(cost_curve: CostCurve) -> bool:
    """Whether some durations between the bounds are not on offer."""
    return isinstance(cost_curve, ModeList) and not cost_curve.crews


def on_offer(cost_curve: CostCurve, duration: float) -> float:
    """A duration brought within the bounds, or down to the nearest mode where there are gaps."""
    if isinstance(cost_curve, ModeList) and has_gaps(cost_curve):
        return cost_curve.durations[cost_curve.mode(duration)]
    return min(cost_curve.high, max(cost_curve.low, duration))


def fixed_at(duration: float) -> Crashing:
    """The cost curve of an activity that has no choice and no cost."""
    return Crashing(duration, duration, 0)


def best_at_price(cost_curve: CostCurve, price: float) -> float:
    """The best duration if each unit of it costs a further price."""
    if isinstance(cost_curve, Crashing):
        priced: CostCurve = cost_curve._replace(slope=cost_curve.slope - price)
    else:
        priced = cost_curve._replace(running=cost_curve.running + price)
    return priced.best(priced.low, priced.high)


def narrowed(cost_curve: CostCurve, least: float, most: float) -> CostCurve:
    """The same costs, for the durations between two that are on offer."""
    if isinstance(cost_curve, Crashing):
        slope = cost_curve.slope + 2 * cost_curve.curvature * (cost_curve.high - most)
        return cost_curve._replace(low=least, high=most, base=cost_curve.cost(most), slope=slope)
    if isinstance(cost_curve, Manning):
        return cost_curve._replace(low=least, high=most)

    kept = slice(cost_curve.mode(least), cost_curve.mode(most) + 1)
    return cost_curve._replace(
        durations=cost_curve.durations[kept],
        costs=cost_curve.costs[kept],
        crews=cost_curve.crews[kept],
        high=most,
    )
