"""The order in which activities can be scheduled, and the loops that prevent one."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter, lt

from cpmopt.model.project import Link

# Link.before and Link.after. By position is the quickest way to read a million of them.
_BEFORE = itemgetter(0)
_AFTER = itemgetter(1)


def outgoing(count: int, links: Sequence[Link]) -> list[list[int]]:
    """For each activity, the numbers of the links that leave it."""
    leaving: list[list[int]] = [[] for _ in range(count)]
    for number, before in enumerate(map(_BEFORE, links)):
        leaving[before].append(number)
    return leaving


def topological(count: int, links: Sequence[Link]) -> Sequence[int]:
    """The activities with predecessors first. Those on or behind a loop are left out."""
    is_in_order = all(map(lt, map(_BEFORE, links), map(_AFTER, links)))
    if is_in_order:
        return range(count)

    waiting = [0] * count
    for link in links:
        waiting[link.after] += 1
    leaving = outgoing(count, links)

    order = [index for index in range(count) if not waiting[index]]
    for index in order:  # which grows as activities come free
        for number in leaving[index]:
            after = links[number].after
            waiting[after] -= 1
            if not waiting[after]:
                order.append(after)
    return order


def loops(count: int, links: Sequence[Link], most: int = 20) -> Iterator[list[int]]:
    """Yield loops that share no link, each as its activities in order."""
    for _ in range(most):
        order = topological(count, links)
        if len(order) == count:
            return

        stuck = set(range(count)).difference(order)
        links = [link for link in links if link.before in stuck and link.after in stuck]
        predecessor = {link.after: link.before for link in links}
        loop = _loop_behind(min(stuck), predecessor)
        yield loop

        on_loop = {(predecessor[index], index) for index in loop}
        links = [link for link in links if (link.before, link.after) not in on_loop]


def _loop_behind(index: int, predecessor: Mapping[int, int]) -> list[int]:
    """The loop that is met by walking back from an activity, beginning at its lowest number.

    Every stuck activity has a stuck predecessor, so the walk must come round.
    """
    seen = set()
    while index not in seen:
        seen.add(index)
        index = predecessor[index]

    loop = deque([index])
    while predecessor[loop[0]] != index:
        loop.appendleft(predecessor[loop[0]])
    loop.rotate(-loop.index(min(loop)))
    return list(loop)
