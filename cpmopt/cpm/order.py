"""The order in which activities can be scheduled, and the loops that prevent one."""

from collections import deque
from collections.abc import Iterator, Sequence
from operator import itemgetter, lt

from cpmopt.model.project import Link


def outgoing(count: int, links: Sequence[Link]) -> list[list[int]]:
    """For each activity, the numbers of the links that leave it."""
    leaving: list[list[int]] = [[] for _ in range(count)]
    for number, before in enumerate(map(itemgetter(0), links)):
        leaving[before].append(number)
    return leaving


def topological(count: int, links: Sequence[Link]) -> Sequence[int]:
    """Predecessors first. Activities on or behind a loop are left out."""
    if all(map(lt, map(itemgetter(0), links), map(itemgetter(1), links))):
        return range(count)
    waiting = [0] * count
    for link in links:
        waiting[link.after] += 1
    leaving = outgoing(count, links)
    order = [index for index in range(count) if not waiting[index]]
    for index in order:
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
        # Every stuck activity has a stuck predecessor, so walking back must come round.
        predecessor = {link.after: link.before for link in links}
        index, seen = min(stuck), set()
        while index not in seen:
            seen.add(index)
            index = predecessor[index]
        loop = deque([index])
        while predecessor[loop[0]] != index:
            loop.appendleft(predecessor[loop[0]])
        loop.rotate(-loop.index(min(loop)))
        yield list(loop)
        members = set(loop)
        links = [k for k in links if k.after not in members or k.before != predecessor[k.after]]
