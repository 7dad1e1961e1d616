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
    network = placement.network
    heads = network.heads
    first_junction = network.project.work_count
    finishes = early[1::2]
    last = max(finishes) - HALF_MINUTE
    on_path = [finish > last for finish in finishes]

    links = []
    held: dict[int, list[int]] = {}  # the ends on the path that each junction drives
    for index in reversed(network.order):
        driving = []
        for link in network.leaving[index]:
            successor = heads[link] // 2
            if not on_path[successor]:
                continue
            if successor < first_junction:
                is_driving = drives(placement, early, link)
            else:  # a junction has no calendar, so the work behind it decides
                instant = placement.required(link, early)
                is_driving = any(touches(placement, early, end, instant) for end in held[successor])
            if is_driving:
                driving.append(link)

        if index >= first_junction:
            # The ends that one instant drives are alike if they share a calendar.
            by_clock = {network.clocks[heads[link] // 2]: heads[link] for link in driving}
            held[index] = list(by_clock.values())
        if driving:
            on_path[index] = True
            links += driving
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
