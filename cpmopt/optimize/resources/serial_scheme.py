"""Placing activities one at a time, on their real calendars and within the resources."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from math import inf

from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward, forward
from cpmopt.cpm.placement import Placement
from cpmopt.optimize.resources.skyline import Skyline


class SerialScheme:
    """An activity's place is the position of its start on its own calendar.

    On several calendars an activity is taken to hold its resources through its days off. That is
    safe, and the exact model does better where the project is small.
    """

    def __init__(
        self,
        placement: Placement,
        units: Sequence[Sequence[float]],
        deadline: float,
        *,
        mixed: bool,
    ) -> None:
        self.placement, self.deadline, self.mixed = placement, deadline, mixed
        self.count = len(placement.durations)
        self.needs = [
            [(r, each[i]) for r, each in enumerate(units) if each[i]] for i in range(self.count)
        ]
        self._after = [
            [placement.network.heads[k] // 2 for k in links] for links in placement.network.leaving
        ]
        self._before = [
            [placement.network.tails[k] // 2 for k in links] for links in placement.network.arriving
        ]
        self.early = forward(placement)
        self.late = backward(
            placement, self.early, max(self.early) if deadline == inf else deadline
        )

    def span(self, index: int, place: float) -> tuple[float, float]:
        """When an activity holds its resources, on the skylines' axis."""
        end, own = place + self.placement.durations[index], self.placement.network.clocks[index]
        return (own.start_at(place), own.finish_at(end)) if self.mixed else (place, end)

    def place_of(self, index: int, ends: Ends) -> float:
        return self.placement.network.clocks[index].position(ends[2 * index])

    def allowed(self, index: int, ends: Ends) -> tuple[float, float, float]:
        """The first place, and the instants that the links allow the start and the finish."""
        placement = self.placement
        start, finish = placement.bounds(index, ends)
        first, _ = placement.earliest(index, start, finish, placement.durations[index])
        return placement.network.clocks[index].position(first), start, finish

    def last(self, index: int, ends: Ends, finish: float) -> float:
        """The last place that moves no successor, and ends by `finish`."""
        placement = self.placement
        start, finish = placement.limits(index, ends, finish, self.early)
        return placement.last_finish(index, start, finish, self.early) - placement.durations[index]

    def put(
        self, index: int, place: float, ends: Ends, start: float = -inf, finish: float = -inf
    ) -> None:
        """Write an activity's dates at a place into `ends`, given what its links allow."""
        own, duration = self.placement.network.clocks[index], self.placement.durations[index]
        start = own.start_at(place) if duration else max(start, own.finish_at(place))
        ends[2 * index], ends[2 * index + 1] = self.placement.earliest(
            index, start, finish, duration
        )

    def take(self, index: int, place: float, skylines: Sequence[Skyline], sign: int = 1) -> None:
        for resource, units in self.needs[index]:
            skylines[resource].take(*self.span(index, place), sign * units)

    def short_of(self, index: int, place: float, skylines: Sequence[Skyline]) -> int | None:
        """A resource that keeps an activity from a place."""
        span = self.span(index, place)
        return next(
            (
                r
                for r, units in self.needs[index]
                if skylines[r].next_chance(*span, units) is not None
            ),
            None,
        )

    def first_fit(self, index: int, place: float, skylines: Sequence[Skyline]) -> float:
        """The first place from this one with resources to spare; infinite if there is none."""
        needs, duration, clear, at = self.needs[index], self.placement.durations[index], 0, 0
        while clear < len(needs):
            resource, units = needs[at % len(needs)]
            begin, end = self.span(index, place) if self.mixed else (place, place + duration)
            chance = skylines[resource].next_chance(begin, end, units)
            if chance is None:
                clear, at = clear + 1, at + 1
            elif chance == inf:
                return inf
            else:
                place, clear = (
                    self.placement.network.clocks[index].position(chance) if self.mixed else chance,
                    0,
                )
        return place

    def _last_fit(self, index: int, place: float, skylines: Sequence[Skyline]) -> float:
        needs, duration, clear, at = self.needs[index], self.placement.durations[index], 0, 0
        while clear < len(needs):
            resource, units = needs[at % len(needs)]
            chance = skylines[resource].last_chance(*self.span(index, place), units)
            if chance is None or chance == -inf:
                clear, at = clear + 1, at + 1
            else:
                end = (
                    self.placement.network.clocks[index].position(chance) if self.mixed else chance
                )
                place, clear = end - duration, 0
        return place

    def _in_order(self, keys: Sequence[float], *, forwards: bool) -> list[int]:
        """Lowest key first, so far as the links allow."""
        waits_for, frees = (self._before, self._after) if forwards else (self._after, self._before)
        waiting = list(map(len, waits_for))
        ready = [(keys[index], index) for index in range(self.count) if not waiting[index]]
        heapify(ready)
        order = []
        while ready:
            order.append(heappop(ready)[1])
            for other in frees[order[-1]]:
                waiting[other] -= 1
                if not waiting[other]:
                    heappush(ready, (keys[other], other))
        return order

    def forwards(self, keys: Sequence[float], capacity: Sequence[Skyline]) -> Ends | None:
        """The serial scheme: each activity in turn goes to its first place that fits."""
        ends, skylines = [0.0] * (2 * self.count), [each.copy() for each in capacity]
        for index in self._in_order(keys, forwards=True):
            place, start, finish = self.allowed(index, ends)
            if self.needs[index]:
                if (place := self.first_fit(index, place, skylines)) == inf:
                    return None
                self.take(index, place, skylines)
            self.put(index, place, ends, start, finish)
        return ends

    def justified(self, ends: Ends, capacity: Sequence[Skyline]) -> Ends | None:
        """Pack everything to the right and then to the left again, which closes gaps.

        V. Valls, F. Ballestín and S. Quintanilla, "Justification and RCPSP", EJOR 165, 2005.
        """
        right, skylines, finish = ends.copy(), [each.copy() for each in capacity], max(ends)
        for index in self._in_order([-instant for instant in ends[1::2]], forwards=False):
            place = self._last_fit(index, self.last(index, right, finish), skylines)
            self.take(index, place, skylines)
            self.put(index, place, right)
        return self.forwards(right[::2], capacity)

    def lateness(self, ends: Ends) -> float:
        """The most working minutes by which a plan misses its deadline or a date constraint."""
        clocks, limits = self.placement.network.clocks, list(self.placement.ceilings.items())
        if max(ends) > self.deadline:
            limits += [
                (end, self.deadline) for end in range(1, len(ends), 2) if ends[end] > self.deadline
            ]
        missed = (
            clocks[end // 2].position(ends[end]) - clocks[end // 2].position(at)
            for end, at in limits
        )
        return max(0, max(missed, default=0))
