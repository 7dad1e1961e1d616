"""The durations among which a search chooses for each activity, and what each one costs."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.risk.clocks import Array
from cpmopt.optimize.problem.cost_curves import CostCurve, ModeList
from cpmopt.support.tolerances import ROUNDING

MOST_RUNGS = 100  # of one activity; finer steps gain less than the sampling error


class Ladder(NamedTuple):
    """One activity's durations, from the longest down. Each costs no less than the one before."""

    durations: Array  # in the problem's unit
    saved: Array  # minutes, against the first
    costs: Array

    @classmethod
    def of(
        cls, curve: CostCurve, unit: int, longest: float, known: Sequence[float], *, whole: bool
    ) -> "Ladder":
        """The rungs up to the `longest`, with the `known` durations of other plans among them."""
        offered = {*_offered(curve, longest, whole), longest, *known}
        durations: list[float] = []
        for duration in sorted(each for each in offered if each <= longest):
            if not durations or curve.cost(duration) <= curve.cost(durations[-1]):
                durations.append(duration)

        rungs = np.array(durations[::-1], float)
        return cls(rungs, (rungs[0] - rungs) * unit, np.array(list(map(curve.cost, rungs))))

    def rung(self, duration: float) -> int:
        """The first rung that is no longer than a duration."""
        longer = np.count_nonzero(self.durations > duration + ROUNDING)
        return min(int(longer), len(self.durations) - 1)

    def hull(self) -> Iterator[tuple[int, int]]:
        """The pairs of rungs between which the lower convex hull of the costs runs."""
        rung = 0
        while rung < len(self.saved) - 1:
            following = self.next_on_hull(rung)
            yield rung, following
            rung = following

    def next_on_hull(self, rung: int) -> int:
        """The nearest of the lower rungs to which each minute saved costs least."""
        lower = slice(rung + 1, None)
        slopes = (self.costs[lower] - self.costs[rung]) / (self.saved[lower] - self.saved[rung])
        return rung + 1 + int(np.argmax(slopes <= slopes.min() * (1 + ROUNDING)))


def _offered(curve: CostCurve, longest: float, whole: bool) -> Sequence[float]:
    if isinstance(curve, ModeList):
        return curve.durations
    even = np.linspace(curve.low, longest, MOST_RUNGS)
    return list(np.rint(even) if whole else even)
