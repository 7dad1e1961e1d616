"""The longest path of each draw, and how far each duration on it moves the finish."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpmopt.analysis.risk.clocks import Array
from cpmopt.analysis.risk.passes import Dates, ForwardPass
from cpmopt.cpm.array_clock import ArrayClock

_NOWHERE = -1  # is no position


class Trace(NamedTuple):
    """One activity's part in the longest paths, by draw."""

    activity: int
    is_on_path: Array
    # The working time by which the finish moves for each minute of its duration. It is 0 where the
    # path only passes its start, and -1 where a longer duration makes it start sooner.
    leverage: Array


class _Tracer:
    """Walks back through driving links from the activities that finish last, as cpm/paths.py."""

    def __init__(self, forward: ForwardPass, dates: Dates) -> None:
        self.forward = forward
        self.network = forward.network
        self.dates = dates
        self.on_path: dict[int, Array] = {}  # of the activities that are on it in any draw
        # A junction has no calendar, so it keeps the positions of the ends that it drives.
        self.behind: dict[int, dict[ArrayClock, Array]] = {}

    def traces(self) -> Iterator[Trace]:
        finishes = self.dates.ends[1::2]
        last = finishes.max(axis=0)
        for index in reversed(self.network.order):
            is_last = finishes[index] == last
            driving = dict(self._driving_links(index))
            if not driving and not is_last.any():
                continue

            self.on_path[index] = np.logical_or.reduce([is_last, *driving.values()])
            if index < self.network.project.work_count:
                yield Trace(index, self.on_path[index], self._leverage(index, is_last, driving))
            else:
                self.behind[index] = self._driven_positions(driving)

    def _driving_links(self, index: int) -> Iterator[tuple[int, Array]]:
        """Each link that holds a successor on the path, with the draws in which it does."""
        for link in self.network.leaving[index]:
            head = self.network.heads[link]
            successor = head // 2
            if successor not in self.on_path:
                continue

            required = self.forward.required(link, self.dates)
            if successor in self.behind:
                is_driving = np.zeros(len(required), bool)
                for own, positions in self.behind[successor].items():
                    is_driving |= own.position(required) == positions
            else:
                position = self.forward.clocks[successor].position
                is_driving = position(required) == position(self.dates.ends[head])
                is_driving &= self.on_path[successor]
            if is_driving.any():
                yield link, is_driving

    def _driven_positions(self, driving: dict[int, Array]) -> dict[ArrayClock, Array]:
        by_clock: dict[ArrayClock, Array] = {}
        for link, is_driving in driving.items():
            head = self.network.heads[link]
            own = self.forward.clocks[head // 2]
            positions = own.position(self.dates.ends[head])
            by_clock[own] = np.where(is_driving, positions, by_clock.get(own, _NOWHERE))
        return by_clock

    def _leverage(self, index: int, is_last: Array, driving: dict[int, Array]) -> Array:
        leverage = np.where(is_last, 1.0, -np.inf)
        for number, is_driving in driving.items():
            link = self.network.project.links[number]
            share = link.lag.percent / 100 if link.lag else 0
            if link.from_end == "F":
                share += 1
            np.maximum(leverage, share, out=leverage, where=is_driving)

        if index in self.dates.held:
            leverage -= self.dates.held[index]
        return np.where(self.on_path[index], leverage, 0)


def traces(forward: ForwardPass, dates: Dates) -> Iterator[Trace]:
    """A trace for each activity that is on the longest path of some draw, last to first."""
    return _Tracer(forward, dates).traces()
