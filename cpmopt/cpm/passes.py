"""The forward and the backward pass. Each gives an instant for every end of the network.

These loops run once for each activity and link, so they keep their arrays in local names.
"""

from collections.abc import Callable, Iterable, Mapping
from math import inf

from cpmopt.cpm.network import Ends
from cpmopt.cpm.placement import FAR, Placement
from cpmopt.model.time import Instant, Minutes

# Gives an activity's duration once the bounds on its start and finish are known.
Chooser = Callable[[int, Instant, Instant], Minutes]


def forward(
    placement: Placement,
    predecessors: Ends | None = None,
    holds: Mapping[int, Instant] | None = None,
    choose: Chooser | None = None,
) -> Ends:
    """The earliest dates.

    With `predecessors`, each activity is placed alone, the others being at those dates.
    `holds` keeps some activities from starting before an instant.
    """
    network, earliest = placement.network, placement.earliest
    durations, waits, forced = placement.durations, placement.waits, placement.forced
    leaving, tails, heads = network.leaving, network.tails, network.heads
    first_junction = network.project.work_count

    ends: Ends = [network.origin, -inf] * len(network)
    for end, instant in placement.floors.items():
        ends[end] = instant
    for index, instant in (holds or {}).items():
        ends[2 * index] = max(ends[2 * index], instant)
    others = ends if predecessors is None else predecessors

    for index in network.order:
        end = 2 * index
        start, finish = ends[end], ends[end + 1]
        duration = choose(index, start, finish) if choose else durations[index]
        if forced and index in forced:
            start, finish = placement.capped(index, start, finish)
        ends[end], ends[end + 1] = earliest(index, start, finish, duration)

        source = others if index < first_junction else ends  # a junction has no dates of its own
        for link in leaving[index]:
            instant, wait, head = source[tails[link]], waits[link], heads[link]
            if wait:
                instant = wait.earliest(instant)
            if instant > ends[head]:
                ends[head] = instant
    return ends


def backward(
    placement: Placement, early: Ends, finish: Instant, limits: Mapping[int, Instant] | None = None
) -> Ends:
    """The latest dates that end the project by `finish`, and keep any further `limits` on ends."""
    network = placement.network
    ends = _limits(placement, finish)
    for end, instant in (limits or {}).items():
        ends[end] = min(ends[end], instant)
    for index in placement.fixed:  # a mandatory date overrides the project's finish
        end, instant = placement.forced[index]
        ends[2 * index], ends[2 * index + 1] = (inf, instant) if end % 2 else (instant, FAR)
    if network.project.rules.open_ends == "critical":
        for index in _open_ends(placement):
            ends[2 * index + 1] = min(ends[2 * index + 1], early[2 * index + 1])

    _place_late(placement, reversed(network.order), early, ends, ends)
    return ends


def _open_ends(placement: Placement) -> set[int]:
    """Those without successors that stay at their early dates, and do not go on to the finish."""
    network = placement.network
    found = {index for index, links in enumerate(network.leaving) if not links}
    return found - lazy_activities(placement) if network.rules.as_late == "free" else found


def _limits(placement: Placement, finish: Instant) -> Ends:
    """The last instant for each end, by its own constraints and the project's finish."""
    ends: Ends = [inf, finish] * len(placement.network)
    for end, instant in placement.ceilings.items():
        ends[end] = min(ends[end], instant)
    return ends


def harmless(placement: Placement, early: Ends, finish: Instant) -> Ends:
    """The latest dates that move neither a successor's early dates nor the `finish`."""
    network = placement.network
    ends: Ends = [inf, finish] * len(network)
    successors = early
    # A junction has no dates of its own, so it gives way as far as the work behind it allows.
    if junctions := range(network.project.work_count, len(network)):
        _place_late(placement, junctions, early, early, ends)
        successors = [*early[: 2 * junctions.start], *ends[2 * junctions.start :]]
    _place_late(placement, reversed(network.order), early, successors, ends)
    return ends


def _place_late(
    placement: Placement, indices: Iterable[int], early: Ends, successors: Ends, ends: Ends
) -> None:
    """Turn the limits in `ends` into dates, with the successors at their dates in `successors`."""
    network, latest, waits = placement.network, placement.latest, placement.waits
    leaving, tails, heads = network.leaving, network.tails, network.heads
    fixed = placement.fixed if successors is ends else ()

    for index in indices:
        for link in () if fixed and index in fixed else leaving[index]:
            instant, tail = successors[heads[link]], tails[link]
            if waits[link]:
                instant = placement.allowed(link, instant, early)
            if instant < ends[tail]:
                ends[tail] = instant
        end = 2 * index
        ends[end], ends[end + 1] = latest(index, ends[end], ends[end + 1], early)


def lazy_activities(placement: Placement) -> set[int]:
    """Those that go as late as possible."""
    network = placement.network
    activities = network.project.activities
    lazy = {i for i in network.constrained if (dates := activities[i].constraints) and dates.late}
    return lazy - placement.forced.keys()


def postponed(placement: Placement, early: Ends, late: Ends) -> Ends:
    """The early dates once the activities that go as late as possible have done so."""
    network = placement.network
    lazy = lazy_activities(placement)
    if not lazy:
        return early
    if network.project.rules.as_late == "total":
        holds = {index: placement.last_hold(index, late[2 * index], early) for index in lazy}
        return forward(placement, holds=holds)

    moved = early.copy()
    last = max(early[1::2])
    latest = _limits(placement, last)
    for index in filter(lazy.__contains__, reversed(network.order)):
        _place_late(placement, [index], early, moved, latest)
        start, finish = placement.as_late(index, latest[2 * index], latest[2 * index + 1])
        if finish > last:  # a milestone's next shift would be after the project's finish
            start, finish = latest[2 * index], latest[2 * index + 1]
        moved[2 * index] = max(moved[2 * index], start)
        moved[2 * index + 1] = max(moved[2 * index + 1], finish)
    return moved


def unpostponed(placement: Placement, moved: Ends) -> Ends:
    """The dates with what goes as late as possible back at its soonest, and the rest as it is."""
    lazy = lazy_activities(placement)
    if not lazy:
        return moved

    ends = moved.copy()
    for index in filter(lazy.__contains__, placement.network.order):
        bounds = placement.bounds(index, ends)
        dates = placement.earliest(index, *bounds, placement.durations[index])
        ends[2 * index], ends[2 * index + 1] = dates
    return ends
