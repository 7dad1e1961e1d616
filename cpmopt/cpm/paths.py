"""Driving links and the longest path. Neither depends on float."""

from typing import NamedTuple

from cpmopt.cpm.network import Ends
from cpmopt.cpm.placement import Placement
from cpmopt.model.time import Instant
from cpmopt.support.tolerances import HALF_MINUTE


class LongestPath(NamedTuple):
    on_path: list[bool]  # by activity
    links: list[int]


def touches(placement: Placement, ends: Ends, end: int, instant: Instant) -> bool:
    """Whether no working minute of the activity lies between one of its ends and an instant."""
    position = placement.network.clocks[end // 2].position
    return abs(position(ends[end]) - position(instant)) < HALF_MINUTE


def drives(placement: Placement, early: Ends, link: int) -> bool:
    """Whether a link is what holds its successor."""
    return touches(placement, early, placement.network.heads[link], placement.required(link, early))


def longest_path(placement: Placement, early: Ends) -> LongestPath:
    """Walk back through driving links from the activities that finish last."""
    network, finishes = placement.network, early[1::2]
    heads, last = network.heads, max(finishes) - HALF_MINUTE
    on_path = [finish > last for finish in finishes]

    links = []
    for index in reversed(network.order):
        for link in network.leaving[index]:
            if on_path[heads[link] // 2] and drives(placement, early, link):
                on_path[index] = True
                links.append(link)
    return LongestPath(on_path, links)


def one_chain(placement: Placement, early: Ends, links: list[int]) -> list[int]:
    """One run of activities along the longest path's links, first to last."""
    network = placement.network
    driver: dict[int, int] = {}
    for link in sorted(links, key=lambda link: (placement.required(link, early), -link)):
        driver[network.heads[link] // 2] = network.tails[link] // 2

    finishes = early[1::2]
    chain = [max(reversed(network.order), key=finishes.__getitem__)]
    while chain[-1] in driver:
        chain.append(driver[chain[-1]])
    return chain[::-1]
