"""What is free of one resource, as a step function of time."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from math import inf

SLACK = 1e-7  # units; a sum of part crews may be this much over


class Skyline:
    """`free[k]` units are free from `times[k]` until the next. At first there is no limit."""

    def __init__(self, times: list[float] | None = None, free: list[float] | None = None) -> None:
        self.times = times or [-inf, inf]
        self.free = free or [inf, inf]

    @property
    def most(self) -> float:
        """The most units that are ever free."""
        return max(self.free[:-1])

    def steps(self) -> Iterator[tuple[float, float, float]]:
        """When each step begins and ends, and its units."""
        return zip(self.times, self.times[1:], self.free, strict=False)

    def copy(self) -> "Skyline":
        return Skyline(self.times.copy(), self.free.copy())

    def _cut(self, time: float) -> int:
        """Make a step begin at a time, and give its number."""
        at = bisect_left(self.times, time)
        if self.times[at] != time:
            self.times.insert(at, time)
            self.free.insert(at, self.free[at - 1])
        return at

    def set(self, begin: float, end: float, units: float) -> None:
        first, last = self._cut(begin), self._cut(end)
        self.free[first:last] = [units] * (last - first)

    def take(self, begin: float, end: float, units: float) -> None:
        first, last = self._cut(begin), self._cut(end)
        self.free[first:last] = [free - units for free in self.free[first:last]]

    def next_chance(self, begin: float, end: float, units: float) -> float | None:
        """None if the units are free throughout; else the first time at which to try again."""
        times, free = self.times, self.free
        units -= SLACK
        first = bisect_right(times, begin) - 1
        at = bisect_left(times, end) - 1
        while at >= first and free[at] >= units:
            at -= 1
        if at < first:
            return None

        while at < len(times) - 1 and free[at] < units:
            at += 1
        return times[at]
