"""The starts that a plan under limits on several calendars must try before it can prove anything.

Some best plan has no activity that could begin a minute sooner. In it, each starts when its links
allow or when a resource comes free: other work ends, another shift ends, or a limit changes.
"""

from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from cpmopt.cpm.clock import Clock
from cpmopt.cpm.network import Ends, Network
from cpmopt.cpm.passes import forward
from cpmopt.cpm.placement import Placement
from cpmopt.model.calendar import DAY
from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.lookup_model import PLACINGS_IN_AN_ENTRY, LookupModel, TooLargeError
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.resources.bounds import Bounds
from cpmopt.optimize.resources.modes import Modes
from cpmopt.optimize.resources.problem import ResourceProblem

MOST_STARTS = 30_000  # of all activities together


class _Wait(NamedTuple):
    """An instant that one end of an activity may have to wait for."""

    end: int
    instant: Instant


class LevellingLookups(LookupModel):
    """The lookup model of the modes' durations, with further starts beside each whole step."""

    def __init__(
        self,
        problem: MultiCalendarProblem,
        modes: Modes,
        horizon: Instant,
        starts: Mapping[int, set[Instant]],
    ) -> None:
        self._modes = modes
        self._further_starts = starts
        super().__init__(problem, horizon, movable=True)

    def _choices(self, index: int, starts: set[Instant], finishes: set[Instant]) -> list[int]:
        room = self._room(index, min(starts))
        choices = {mode.minutes for mode in self._modes.by_activity[index] if mode.duration <= room}
        self._spend((len(choices) - 1) * (len(starts) + len(finishes)) / PLACINGS_IN_AN_ENTRY)
        return sorted(choices)

    def _later_starts(self, index: int, first: Instant) -> set[Instant]:
        further = {start for start in self._further_starts.get(index, ()) if start > first}
        return super()._later_starts(index, first) | further


def starts_to_try(problem: ResourceProblem, horizon: Instant) -> dict[int, set[Instant]]:
    """For each activity that needs a resource, its starts. Raises TooLargeError for too many."""
    network = problem.network
    by_activity = problem.modes.by_activity
    placement = Placement(network, [modes[0].minutes for modes in by_activity])
    users = [
        index
        for index, modes in enumerate(by_activity)
        if any(mode.needs.get(name) for mode in modes for name in problem.names)
    ]
    least = _least_bounds(problem)

    placings: list[set[tuple[Instant, Instant]]] = [set() for _ in by_activity]
    releases: set[Instant] = set()
    seen: set[_Wait] = set()
    count = 0
    waits = list(_first_waits(problem, least, users, horizon))
    while waits:
        if (wait := waits.pop()) in seen:
            continue
        seen.add(wait)
        index = wait.end // 2
        own = network.clocks[index]
        bounds = least[2 * index : 2 * index + 2]
        bounds[wait.end % 2] = max(bounds[wait.end % 2], wait.instant)

        for minutes in {mode.minutes for mode in by_activity[index]}:
            dates = start, finish = placement.earliest(index, bounds[0], bounds[1], minutes)
            if dates in placings[index] or own.position(finish) > own.position(horizon):
                continue
            placings[index].add(dates)
            count += 1
            if count > MOST_STARTS:
                raise TooLargeError

            waits += _following(network, index, minutes, start, finish)
            release = own.as_finish(finish)
            if index in users and release not in releases:
                releases.add(release)
                waits += (_Wait(2 * user, release) for user in users)

    return {index: {start for start, _ in placings[index]} for index in users}


def _least_bounds(problem: ResourceProblem) -> Ends:
    """What each end must wait for in any plan."""
    placement = Placement(problem.network, [each[0].minutes for each in problem.modes.by_activity])
    if not problem.modes.has_choice:
        return forward(placement)
    ends = Bounds(problem).early
    ends[1::2] = [placement.floors.get(end, -inf) for end in range(1, len(ends), 2)]
    return ends


def _following(
    network: Network, index: int, minutes: int, start: Instant, finish: Instant
) -> Iterator[_Wait]:
    """What an activity at these dates makes its successors wait for."""
    for link in network.leaving[index]:
        instant = finish if network.tails[link] % 2 else start
        wait = network.wait(network.project.links[link], minutes)
        yield _Wait(network.heads[link], wait.earliest(instant) if wait else instant)


def _first_waits(
    problem: ResourceProblem, least: Ends, users: list[int], horizon: Instant
) -> Iterator[_Wait]:
    """The waits that follow from no other: the early starts, the limits' dates and the shifts."""
    yield from (_Wait(start, least[start]) for start in range(0, len(least), 2))

    days = range(int(min(least[::2]) // DAY), int(horizon // DAY) + 1)
    by_user = {index: problem.network.clocks[index] for index in users}
    clocks = set(by_user.values())
    chances = {
        own: problem.limit_dates.union(*(_alone(own, other, days) for other in clocks))
        for own in clocks
    }
    for index, own in by_user.items():
        yield from (_Wait(2 * index, instant) for instant in chances[own])


def _alone(own: Clock, other: Clock, days: range) -> set[Instant]:
    """The instants at which one calendar works on after another has stopped."""
    stops = (day * DAY + end for day in days for _, end in other.shifts(day))
    return {start for start in map(own.as_start, stops) if other.as_start(start) > start}
