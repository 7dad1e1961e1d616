"""The forward and the backward pass. Each gives an instant for every end of the network."""

from collections.abc import Callable, Mapping, Sequence
from math import inf

from cpmopt.cpm.network import FAR, Network
from cpmopt.model.project import FINISH_MILESTONE, START_MILESTONE

Ends = list[float]
# Gives an activity's duration once the earliest instants for its start and finish are known.
Chooser = Callable[[int, float, float], float]


def forward(
    network: Network,
    predecessors: Ends | None = None,
    holds: Mapping[int, float] | None = None,
    choose: Chooser | None = None,
) -> Ends:
    """The earliest dates.

    With `predecessors`, each activity is placed alone, the others being at those dates.
    `holds` keeps some activities from starting before an instant.
    """
    clocks, durations, leaving = network.clocks, network.durations, network.leaving
    tails, heads, waits, forced = network.tails, network.heads, network.waits, network.forced
    ends: Ends = [network.origin, -inf] * len(durations)
    for end, instant in network.floors.items():
        ends[end] = instant
    for index, instant in (holds or {}).items():
        ends[2 * index] = max(ends[2 * index], instant)
    source = ends if predecessors is None else predecessors

    for index in network.order:
        end = 2 * index
        start, finish = ends[end], ends[end + 1]
        duration = choose(index, start, finish) if choose else durations[index]
        if forced and index in forced:
            start, finish = _capped(network, index, start, finish)
        if duration:
            own = clocks[index]
            position = own.position(start)
            if finish > start:
                position = max(position, own.position(finish) - duration)
            ends[end] = own.start_at(position)
            worked = own.finish_at(position + duration)
            ends[end + 1] = worked if finish <= worked else held(network, index, finish)
        else:
            ends[end] = ends[end + 1] = milestone(network, index, max(start, finish))
        for link in leaving[index]:
            instant, wait, head = source[tails[link]], waits[link], heads[link]
            if wait:
                instant = wait.earliest(instant)
            if instant > ends[head]:
                ends[head] = instant
    return ends


def held(network: Network, index: int, instant: float) -> float:
    """A finish that a link puts in time off. It waits there, or in P6 and Project for morning."""
    return instant if network.native else network.clocks[index].as_start(instant)


def milestone(network: Network, index: int, instant: float) -> float:
    """Where a milestone sits, given the instant at which its links allow it."""
    kind, own = network.project.activities[index].kind, network.clocks[index]
    at_work = own.as_finish(instant) == instant and instant > network.origin
    return own.as_start(instant) if kind == START_MILESTONE or (kind and not at_work) else instant


def _capped(network: Network, index: int, start: float, finish: float) -> tuple[float, float]:
    """A mandatory date overrides the links that would make the activity later."""
    own, duration = network.clocks[index], network.durations[index]
    end, cap = network.forced[index]
    if network.project.data_date is not None:  # but no work is done in the past
        first = own.finish_at(own.position(network.origin) + duration * (end % 2))
        cap = max(cap, first, network.origin)
    if not duration:
        return min(start, cap), min(finish, cap)
    if end % 2:
        return min(start, own.start_at(own.position(cap) - duration)), min(finish, cap)
    return min(start, cap), min(finish, own.finish_at(own.position(cap) + duration))


def backward(network: Network, early: Ends, finish: float, *, free: bool = False) -> Ends:
    """The latest dates that end the project by `finish`.

    With `free`, the latest dates that move no successor's early dates.
    """
    ends: Ends = [inf, finish] * len(network.durations)
    for end, instant in () if free else network.ceilings.items():
        ends[end] = min(ends[end], instant)
    for index in () if free else network.fixed:  # a mandatory date overrides the project's finish
        end, instant = network.forced[index]
        ends[2 * index : 2 * index + 2] = (inf, instant) if end % 2 else (instant, FAR)
    if network.project.rules.open_ends == "critical" and not free:
        for index in (index for index, links in enumerate(network.leaving) if not links):
            ends[2 * index + 1] = min(ends[2 * index + 1], early[2 * index + 1])
    _place_late(network, network.order, early, early if free else ends, ends)
    return ends


def _place_late(
    network: Network, order: Sequence[int], early: Ends, source: Ends, ends: Ends
) -> None:
    """Turn the limits in `ends` into dates, with the successors at their dates in `source`."""
    clocks, durations, leaving = network.clocks, network.durations, network.leaving
    tails, heads, waits = network.tails, network.heads, network.waits
    fixed = network.fixed if source is ends else ()
    for index in reversed(order):
        for link in () if fixed and index in fixed else leaving[index]:
            instant, tail = source[heads[link]], tails[link]
            if waits[link]:
                instant = network.latest(link, instant, early)
            if instant < ends[tail]:
                ends[tail] = instant
        end = 2 * index
        start, limit, duration = ends[end], ends[end + 1], durations[index]
        if duration:
            own = clocks[index]
            position = own.position(limit)
            if start < limit:
                begun = network.begun_by(own, start, own.position(early[end]))
                position = min(position, begun + duration)
            worked = own.finish_at(position)
            soonest = early[end + 1]
            if soonest > worked and own.position(soonest) == position:
                worked = min(soonest, limit)
            ends[end + 1] = worked
            ends[end] = own.start_at(position - duration)
        else:
            ends[end] = ends[end + 1] = _late_milestone(network, index, min(start, limit))


def _late_milestone(network: Network, index: int, instant: float) -> float:
    kind, own = network.project.activities[index].kind, network.clocks[index]
    if kind == FINISH_MILESTONE:
        return own.as_finish(instant)
    if kind == START_MILESTONE and own.as_start(instant) > instant:
        return own.as_finish(instant)
    return instant


def postponed(network: Network, early: Ends, late: Ends) -> Ends:
    """The early dates once the activities that go as late as possible have done so."""
    activities = network.project.activities
    lazy = [i for i in network.order if (dates := activities[i].constraints) and dates.late]
    if not lazy:
        return early
    if network.project.rules.as_late == "total":
        return forward(network, holds={index: late[2 * index] for index in lazy})
    moved, finish = early.copy(), max(early[1::2])
    for index in reversed(lazy):
        limits = dict(zip((2 * index, 2 * index + 1), (inf, finish), strict=True))
        _place_late(network, [index], early, moved, limits)  # type: ignore[arg-type]
        for end, instant in limits.items():
            moved[end] = max(moved[end], instant)
    return moved
