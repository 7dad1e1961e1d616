"""The starts that levelling on several calendars must try before it can prove anything.

Some best plan has no activity that could begin a minute sooner. In it, each starts when its links
allow or when a resource comes free: other work ends, another shift ends, or a limit changes.
"""

from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from cpmopt.cpm.clock import Clock
from cpmopt.model.calendar import DAY
from cpmopt.model.time import Instant
from cpmopt.optimize.calendars.lookup_model import LookupModel, TooLargeError
from cpmopt.optimize.calendars.problem import MultiCalendarProblem
from cpmopt.optimize.resources.problem import LevellingProblem

MOST_STARTS = 30_000  # of all activities together


class _Wait(NamedTuple):
    """An instant that one end of an activity may have to wait for."""

    end: int
    instant: Instant


class LevellingLookups(LookupModel):
    """The lookup model in which activities have further starts, beside each whole step."""

    def __init__(
        self, problem: MultiCalendarProblem, horizon: Instant, starts: Mapping[int, set[Instant]]
    ) -> None:
        self._further_starts = starts
        super().__init__(problem, horizon, movable=True)

    def _later_starts(self, index: int, first: Instant) -> set[Instant]:
        further = {start for start in self._further_starts.get(index, ()) if start > first}
        return super()._later_starts(index, first) | further


def starts_to_try(problem: LevellingProblem, horizon: Instant) -> dict[int, set[Instant]]:
    """For each activity that needs a resource, its starts. Raises TooLargeError for too many."""
    scheme = problem.scheme
    placement = scheme.placement
    network = placement.network
    users = [index for index in range(scheme.count) if scheme.needs[index]]

    placings: list[set[tuple[Instant, Instant]]] = [set() for _ in range(scheme.count)]
    releases: set[Instant] = set()
    ends = scheme.early.copy()
    count = 0
    waits = list(_first_waits(problem, users, horizon))
    while waits:
        end, instant = waits.pop()
        index = end // 2
        own = scheme.clocks[index]
        start, finish = _placed(problem, end, instant)
        if (start, finish) in placings[index] or own.position(finish) > own.position(horizon):
            continue

        placings[index].add((start, finish))
        count += 1
        if count > MOST_STARTS:
            raise TooLargeError

        ends[2 * index], ends[2 * index + 1] = start, finish
        for link in network.leaving[index]:
            waits.append(_Wait(network.heads[link], placement.required(link, ends)))

        release = own.as_finish(finish)
        if scheme.needs[index] and release not in releases:
            releases.add(release)
            waits += (_Wait(2 * user, release) for user in users)

    return {index: {start for start, _ in placings[index]} for index in users}


def _placed(problem: LevellingProblem, end: int, instant: Instant) -> tuple[Instant, Instant]:
    """An activity's start and finish, when one of its ends waits for an instant."""
    scheme = problem.scheme
    index = end // 2
    bounds = scheme.early[2 * index : 2 * index + 2]
    bounds[end % 2] = max(bounds[end % 2], instant)
    return scheme.placement.earliest(index, bounds[0], bounds[1], scheme.durations[index])


def _first_waits(problem: LevellingProblem, users: list[int], horizon: Instant) -> Iterator[_Wait]:
    """The waits that follow from no other: the early starts, the limits' dates and the shifts."""
    scheme = problem.scheme
    for index in range(scheme.count):
        yield _Wait(2 * index, scheme.early[2 * index])

    dates = {at for limit in problem.limits for at in (limit.first, limit.last) if abs(at) < inf}
    days = range(int(min(scheme.early) // DAY), int(horizon // DAY) + 1)
    clocks = {scheme.clocks[index] for index in users}
    chances = {own: dates.union(*(_alone(own, other, days) for other in clocks)) for own in clocks}
    for index in users:
        yield from (_Wait(2 * index, instant) for instant in chances[scheme.clocks[index]])


def _alone(own: Clock, other: Clock, days: range) -> set[Instant]:
    """The instants at which one calendar works on after another has stopped."""
    stops = (day * DAY + end for day in days for _, end in other.shifts(day))
    return {start for start in map(own.as_start, stops) if other.as_start(start) > start}
