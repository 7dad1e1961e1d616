"""Placing activities one at a time, on their real calendars and within the resources."""

from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from math import inf

from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import Ends, backward, forward, held, milestone
from cpmopt.optimize.resources.skyline import Skyline


class SerialScheme:
    """An activity's place is the position of its start on its own calendar.

    On several calendars an activity is taken to hold its resources through its days off. That is
    safe, and the exact model does better where the project is small.
    """

    def __init__(
        self, network: Network, units: Sequence[Sequence[float]], deadline: float, *, mixed: bool
    ) -> None:
        self.network, self.deadline, self.mixed = network, deadline, mixed
        self.count = len(network.durations)
        self.needs = [
            [(r, each[i]) for r, each in enumerate(units) if each[i]] for i in range(self.count)
        ]
        self.arriving: list[list[int]] = [[] for _ in range(self.count)]
        for link, head in enumerate(network.heads):
            self.arriving[head // 2].append(link)
        self._after = [[network.heads[k] // 2 for k in links] for links in network.leaving]
        self._before = [[network.tails[k] // 2 for k in links] for links in self.arriving]
        self.early = forward(network)
        self.late = backward(network, self.early, max(self.early) if deadline == inf else deadline)

    def span(self, index: int, place: float) -> tuple[float, float]:
        """When an activity holds its resources, on the skylines' axis."""
        end, own = place + self.network.durations[index], self.network.clocks[index]
        return (own.start_at(place), own.finish_at(end)) if self.mixed else (place, end)

    def place_of(self, index: int, ends: Ends) -> float:
        return self.network.clocks[index].position(ends[2 * index])

    def allowed(self, index: int, ends: Ends) -> tuple[float, float, float]:
        """The first place, and the instants that the links allow the start and the finish."""
        network = self.network
        bounds = [
            network.floors.get(2 * index, network.origin),
            network.floors.get(2 * index + 1, -inf),
        ]
        for link in self.arriving[index]:
            instant, wait, side = (
                ends[network.tails[link]],
                network.waits[link],
                network.heads[link] & 1,
            )
            instant = wait.earliest(instant) if wait else instant
            if instant > bounds[side]:
                bounds[side] = instant
        start, finish = bounds
        position = network.clocks[index].position
        first = position(start)
        return (
            max(first, position(finish) - network.durations[index]) if finish > start else first,
            start,
            finish,
        )

    def last(self, index: int, ends: Ends, finish: float) -> float:
        """The last place that moves no successor, and ends by `finish`."""
        network, own = self.network, self.network.clocks[index]
        limits = [
            network.ceilings.get(2 * index, inf),
            min(finish, network.ceilings.get(2 * index + 1, inf)),
        ]
        for link in network.leaving[index]:
            instant, side = ends[network.heads[link]], network.tails[link] & 1
            instant = network.latest(link, instant, self.early) if network.waits[link] else instant
            if instant < limits[side]:
                limits[side] = instant
        place = own.position(limits[1]) - network.durations[index]
        if limits[0] < limits[1]:
            place = min(place, network.begun_by(own, limits[0], self.place_of(index, self.early)))
        return place

    def put(
        self, index: int, place: float, ends: Ends, start: float = -inf, finish: float = -inf
    ) -> None:
        own, duration = self.network.clocks[index], self.network.durations[index]
        if duration:
            worked = own.finish_at(place + duration)
            ends[2 * index] = own.start_at(place)
            ends[2 * index + 1] = worked if finish <= worked else held(self.network, index, finish)
        else:
            instant = max(start, finish, own.finish_at(place))
            ends[2 * index] = ends[2 * index + 1] = milestone(self.network, index, instant)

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
        needs, duration, clear, at = self.needs[index], self.network.durations[index], 0, 0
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
                    self.network.clocks[index].position(chance) if self.mixed else chance,
                    0,
                )
        return place

    def _last_fit(self, index: int, place: float, skylines: Sequence[Skyline]) -> float:
        needs, duration, clear, at = self.needs[index], self.network.durations[index], 0, 0
        while clear < len(needs):
            resource, units = needs[at % len(needs)]
            chance = skylines[resource].last_chance(*self.span(index, place), units)
            if chance is None or chance == -inf:
                clear, at = clear + 1, at + 1
            else:
                end = self.network.clocks[index].position(chance) if self.mixed else chance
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
        clocks, limits = self.network.clocks, list(self.network.ceilings.items())
        if max(ends) > self.deadline:
            limits += [
                (end, self.deadline) for end in range(1, len(ends), 2) if ends[end] > self.deadline
            ]
        missed = (
            clocks[end // 2].position(ends[end]) - clocks[end // 2].position(at)
            for end, at in limits
        )
        return max(0, max(missed, default=0))
