"""Placing activities one at a time, on their own calendars and within the resources.

This is exact to the minute. It gives the first plan, and mends what the kernel has rounded.
"""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from math import inf

from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import backward, forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.time import Instant, Minutes, Position
from cpmopt.optimize.resources.skyline import Skyline


class SerialScheme:
    """An activity's place is the position of its start on its own calendar.

    `units` is by resource and then by activity. Skylines count positions, or on several calendars
    instants. There an activity is taken to hold its resources through its days off. That is safe,
    and the exact model does better where the project is small.
    """

    def __init__(
        self,
        placement: Placement,
        units: Sequence[Sequence[float]],
        deadline: Instant,
        *,
        multi_calendar: bool,
    ) -> None:
        network = placement.network
        self.placement = placement
        self.clocks = network.clocks
        self.durations = placement.durations
        self.count = len(network)
        self.deadline = deadline
        self.multi_calendar = multi_calendar

        self.needs = [_needs(index, units) for index in range(self.count)]
        self._after = [[network.heads[link] // 2 for link in links] for links in network.leaving]

        self.early = forward(placement)
        self.finish = max(self.early) if deadline == inf else deadline  # of the late dates
        self.late = backward(placement, self.early, self.finish)

    # One activity and its links

    def place_of(self, index: int, ends: Ends) -> Position:
        return self.clocks[index].position(ends[2 * index])

    def instant_at(self, index: int, place: Position) -> Instant:
        """The first instant at which an activity has a place. A milestone needs no working time."""
        own = self.clocks[index]
        return own.start_at(place) if self.durations[index] else own.finish_at(place)

    def allowed(self, index: int, ends: Ends) -> tuple[Position, Instant, Instant]:
        """The first place, and the instants that the links allow the start and the finish."""
        placement = self.placement
        start, finish = placement.bounds(index, ends)
        first, _ = placement.earliest(index, start, finish, self.durations[index])
        return self.clocks[index].position(first), start, finish

    def first(self, index: int, ends: Ends) -> Position:
        """The first place that an activity's predecessors allow."""
        place, _, _ = self.allowed(index, ends)
        return place

    def last(self, index: int, ends: Ends, finish: Instant) -> Position:
        """The last place that moves no successor, and ends by `finish`."""
        placement = self.placement
        start, finish = placement.limits(index, ends, finish, self.early)
        return placement.last_finish(index, start, finish, self.early) - self.durations[index]

    def put(
        self, index: int, place: Position, ends: Ends, start: Instant = -inf, finish: Instant = -inf
    ) -> None:
        """Write an activity's dates at a place into `ends`, given what its links allow."""
        duration = self.durations[index]
        instant = self.instant_at(index, place)
        if not duration and start >= instant:  # a link may hold a milestone in time off
            instant = start
        dates = self.placement.earliest(index, instant, finish, duration)
        ends[2 * index], ends[2 * index + 1] = dates

    # One activity and its resources

    def span(self, index: int, place: Position) -> tuple[float, float]:
        """When an activity holds its resources, on the skylines' axis."""
        end = place + self.durations[index]
        if self.multi_calendar:
            own = self.clocks[index]
            return own.start_at(place), own.finish_at(end)
        return place, end

    def take(self, index: int, place: Position, skylines: Sequence[Skyline]) -> None:
        for resource, units in self.needs[index]:
            skylines[resource].take(*self.span(index, place), units)

    def release(self, index: int, place: Position, skylines: Sequence[Skyline]) -> None:
        for resource, units in self.needs[index]:
            skylines[resource].take(*self.span(index, place), -units)

    def left_free(self, ends: Ends, capacity: Sequence[Skyline]) -> list[Skyline]:
        """What a solution leaves of the capacity."""
        skylines = [each.copy() for each in capacity]
        for index in range(self.count):
            self.take(index, self.place_of(index, ends), skylines)
        return skylines

    def short_of(self, index: int, place: Position, skylines: Sequence[Skyline]) -> int | None:
        """A resource that keeps an activity from a place."""
        begin, end = self.span(index, place)
        for resource, units in self.needs[index]:
            if skylines[resource].next_chance(begin, end, units) is not None:
                return resource
        return None

    def first_fit(self, index: int, place: Position, skylines: Sequence[Skyline]) -> Position:
        """The first place from this one with resources to spare; infinite if there is none."""
        needs = self.needs[index]
        duration = self.durations[index]
        mixed = self.multi_calendar

        # Go round the resources until all of them in a row are clear at one place.
        at = clear = 0
        while clear < len(needs):
            resource, units = needs[at % len(needs)]
            begin, end = self.span(index, place) if mixed else (place, place + duration)
            chance = skylines[resource].next_chance(begin, end, units)
            if chance is None:
                clear += 1
                at += 1
            elif chance == inf:
                return inf
            else:
                place = self.clocks[index].position(chance) if mixed else chance
                clear = 0
        return place

    # Whole solutions

    def in_order(self, keys: Sequence[float]) -> list[int]:
        """The activities by lowest key first, so far as the links allow."""
        waiting = list(map(len, self.placement.network.arriving))
        ready = [(keys[index], index) for index in range(self.count) if not waiting[index]]
        heapify(ready)

        order = []
        while ready:
            _, index = heappop(ready)
            order.append(index)
            for other in self._after[index]:
                waiting[other] -= 1
                if not waiting[other]:
                    heappush(ready, (keys[other], other))
        return order

    def forwards(self, keys: Sequence[float], capacity: Sequence[Skyline]) -> Ends | None:
        """Put each activity in turn at its first place that fits. None if one fits nowhere."""
        ends = [0.0] * (2 * self.count)
        skylines = [each.copy() for each in capacity]
        for index in self.in_order(keys):
            place, start, finish = self.allowed(index, ends)
            if self.needs[index]:
                place = self.first_fit(index, place, skylines)
                if place == inf:
                    return None
                self.take(index, place, skylines)
            self.put(index, place, ends, start, finish)
        return ends

    def lateness(self, ends: Ends) -> Minutes:
        """The most working minutes by which a solution misses the deadline or a date constraint."""
        deadline = self.deadline
        limits = list(self.placement.ceilings.items())
        if max(ends) > deadline:
            limits += [(end, deadline) for end in range(1, len(ends), 2) if ends[end] > deadline]

        most: Minutes = 0
        for end, limit in limits:
            position = self.clocks[end // 2].position
            most = max(most, position(ends[end]) - position(limit))
        return most


def _needs(index: int, units: Sequence[Sequence[float]]) -> list[tuple[int, float]]:
    """The resources that an activity uses, each with its units."""
    return [(resource, each[index]) for resource, each in enumerate(units) if each[index]]
