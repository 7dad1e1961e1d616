"""Placing work whose duration is still to be chosen, and may be none.

Work that is shortened to nothing is placed as a milestone. That may be sooner or later than work
would be, since only work keeps its ends and its imposed dates out of time off.
"""

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

from cpmopt.cpm.network import Network
from cpmopt.cpm.placement import Placement
from cpmopt.model.time import Instant, Minutes


class Floors(NamedTuple):
    """The earliest instants, by end, that the imposed dates allow."""

    shortest: Mapping[int, Instant]  # with the shortest durations
    working: Mapping[int, Instant]  # where all that can take time does

    def weakest(self) -> dict[int, Instant]:
        """Those that hold whatever the durations are."""
        return {end: min(instant, self.working[end]) for end, instant in self.shortest.items()}


class OpenPlacement(Placement):
    """Gives each activity the floors that fit the duration with which it is placed."""

    def __init__(self, network: Network, durations: Sequence[Minutes], floors: Floors) -> None:
        super().__init__(network, durations)
        self.floors = floors.weakest()
        self._by_duration = floors

    def earliest(
        self, index: int, start: Instant, finish: Instant, duration: Minutes
    ) -> tuple[Instant, Instant]:
        floors = self._by_duration.working if duration else self._by_duration.shortest
        start = max(start, floors.get(2 * index, -inf))
        finish = max(finish, floors.get(2 * index + 1, -inf))
        return super().earliest(index, start, finish, duration)


class SoonestPlacement(OpenPlacement):
    """Gives each end the sooner of its two instants, as work and as a milestone.

    Its own durations are the shortest, and so say which activities may take no time.
    """

    def earliest(
        self, index: int, start: Instant, finish: Instant, duration: Minutes
    ) -> tuple[Instant, Instant]:
        begun, done = super().earliest(index, start, finish, duration)
        if self.durations[index]:
            return begun, done
        instant, _ = super().earliest(index, start, finish, 0)
        return min(begun, instant), min(done, instant)
