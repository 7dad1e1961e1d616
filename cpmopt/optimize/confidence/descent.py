"""The best durations if any part of a rung could be bought: a proximal gradient method.

Each step takes the duration at the confidence as linear in the savings, and buys what meets the
deadline most cheaply, within a reach of the last step that shrinks as it goes.
"""

from collections.abc import Mapping

import numpy as np

from cpmopt.analysis.risk.clocks import Array
from cpmopt.model.time import Days
from cpmopt.optimize.confidence.ladders import Ladder
from cpmopt.optimize.confidence.sample import Sample
from cpmopt.support.time_budget import TimeBudget

STEPS = 60
FIRST_REACH, LAST_REACH = 0.4, 0.03  # the share of an activity's range that one step may cover
MEMORY = 0.4  # the weight of the earlier gains, which damps the swing between parallel paths
PRICE_SPAN = 1e6  # a day is worth between the usual price of one over this, and times this
BISECTIONS = 40


class _Segments:
    """The convex hulls of all the ladders, as flat arrays."""

    def __init__(self, ladders: Mapping[int, Ladder], count: int) -> None:
        rows = [
            (index, ladder.saved[upper], ladder.saved[lower], *ladder.costs[[upper, lower]])
            for index, ladder in ladders.items()
            for upper, lower in ladder.hull()
        ]
        owners, self.begins, ends, cheaper, dearer = np.array(rows).T
        self.count = count
        self.owners = owners.astype(int)
        self.widths = ends - self.begins
        self.slopes = (dearer - cheaper) / self.widths
        self.ranges = self._sums(self.widths)[self.owners]

    def _sums(self, values: Array) -> Array:
        return np.bincount(self.owners, values, self.count)

    def step(self, saved: Array, worth: Array, reach: float) -> Array:
        """The new savings, where each minute is worth so much and a move is held back."""
        worth = worth[self.owners]
        scale = np.maximum(np.abs(worth) + self.slopes, np.finfo(float).tiny)
        pull = (worth - self.slopes) / scale  # from -1 to 1, whatever the currency
        wanted = saved[self.owners] + reach * self.ranges * pull
        return self._sums((wanted - self.begins).clip(0, self.widths))


class Descent:
    def __init__(
        self, sample: Sample, ladders: Mapping[int, Ladder], longest: Array, day_rate: float
    ) -> None:
        """`longest` has the minutes on the first rungs, and `day_rate` prices a planned day."""
        self._sample = sample
        self._longest = longest
        self._day_rate = day_rate
        self._segments = _Segments(ladders, len(longest))

    def run(self, saved: Array, deadline: Days, time_budget: TimeBudget) -> Array:
        """The minutes to save on each activity, from a start."""
        gains = overhead = None
        for turn, reach in enumerate(np.geomspace(FIRST_REACH, LAST_REACH, STEPS)):
            if not time_budget.left:
                break
            minutes = self._longest - saved
            days, latest = self._sample.gains(minutes, turn)
            gains = _damped(gains, latest)
            if self._day_rate:
                overhead = _damped(overhead, self._day_rate * self._sample.planned_gains(minutes))
            worth = 0 * gains if overhead is None else overhead
            saved = self._step(saved, gains, worth, days - deadline, reach)
        return saved

    def _step(self, saved: Array, gains: Array, worth: Array, excess: Days, reach: float) -> Array:
        """Bisect for the least price of a day at which the step makes up the excess."""
        segments = self._segments
        day_minutes = self._sample.project.calendar.day_minutes
        usual = segments.slopes.mean() * day_minutes or 1
        low, high = usual / PRICE_SPAN, usual * PRICE_SPAN
        for _ in range(BISECTIONS):
            price = (low * high) ** 0.5
            moved = segments.step(saved, worth + price * gains, reach)
            if (gains * (moved - saved)).sum() >= excess:
                high = price
            else:
                low = price
        return segments.step(saved, worth + high * gains, reach)


def _damped(earlier: Array | None, latest: Array) -> Array:
    return latest if earlier is None else MEMORY * earlier + (1 - MEMORY) * latest
