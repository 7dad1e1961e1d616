"""The forward and the backward pass. Each gives an instant for every end of the network."""

from collections.abc import Mapping
from math import inf

from cpmopt.cpm.network import Network

Ends = list[float]


def forward(
    network: Network, predecessors: Ends | None = None, holds: Mapping[int, float] | None = None
) -> Ends:
    """The earliest dates.

    With `predecessors`, each activity is placed alone, the others being at those dates.
    `holds` keeps some activities from starting before an instant.
    """
    clocks, durations, leaving = network.clocks, network.durations, network.leaving
    tails, heads, waits = network.tails, network.heads, network.waits
    ends: Ends = [network.project.start, -inf] * len(durations)
    for index, constraints in network.constrained:
        if constraints.start_after is not None:
            ends[2 * index] = max(ends[2 * index], clocks[index].as_start(constraints.start_after))
        if constraints.finish_after is not None:
            ends[2 * index + 1] = constraints.finish_after
    for index, instant in (holds or {}).items():
        ends[2 * index] = max(ends[2 * index], instant)
    source = ends if predecessors is None else predecessors

    for index in network.order:
        end = 2 * index
        start, finish, duration = ends[end], ends[end + 1], durations[index]
        if duration:
            own = clocks[index]
            position = own.position(start)
            if finish > start:
                position = max(position, own.position(finish) - duration)
            ends[end] = own.start_at(position)
            # A finish link that falls in time off holds the finish there, at no cost in work.
            worked = own.finish_at(position + duration)
            if worked > finish:
                ends[end + 1] = worked
        else:
            ends[end] = ends[end + 1] = max(start, finish)
        for link in leaving[index]:
            instant, wait, head = source[tails[link]], waits[link], heads[link]
            if wait:
                instant = wait.earliest(instant)
            if instant > ends[head]:
                ends[head] = instant
    return ends


def backward(network: Network, early: Ends, finish: float, *, free: bool = False) -> Ends:
    """The latest dates that end the project by `finish`.

    With `free`, the latest dates that move no successor's early dates.
    """
    clocks, durations, leaving = network.clocks, network.durations, network.leaving
    tails, heads, waits = network.tails, network.heads, network.waits
    ends: Ends = [inf, finish] * len(durations)
    for index, constraints in () if free else network.constrained:
        if constraints.start_by is not None:
            ends[2 * index] = constraints.start_by
        if constraints.finish_by is not None:
            ends[2 * index + 1] = min(finish, constraints.finish_by)
    source = early if free else ends

    for index in reversed(network.order):
        for link in leaving[index]:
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
            held = early[end + 1]
            if held > worked and own.position(held) == position:
                worked = min(held, limit)
            ends[end + 1] = worked
            ends[end] = own.start_at(position - duration)
        else:
            ends[end] = ends[end + 1] = min(start, limit)
    return ends
