"""Driving links and the longest path. Neither depends on float."""

from cpmopt.cpm.network import Network
from cpmopt.cpm.passes import Ends


def required(network: Network, early: Ends, link: int) -> float:
    """The earliest instant that a link allows its successor's end."""
    wait, instant = network.waits[link], early[network.tails[link]]
    return wait.earliest(instant) if wait else instant


def touches(network: Network, ends: Ends, end: int, instant: float) -> bool:
    """Whether no working minute of the activity lies between one of its ends and an instant."""
    position = network.clocks[end // 2].position
    return abs(position(ends[end]) - position(instant)) < 0.5


def drives(network: Network, early: Ends, link: int) -> bool:
    return touches(network, early, network.heads[link], required(network, early, link))


def longest_path(network: Network, early: Ends) -> tuple[list[bool], list[int]]:
    """Walk back through driving links from the activities that finish last.

    Returns whether each activity is on the path, and the path's links.
    """
    finishes, heads = early[1::2], network.heads
    last = max(finishes) - 0.5
    on_path = [finish > last for finish in finishes]
    links = []
    for index in reversed(network.order):
        for link in network.leaving[index]:
            if on_path[heads[link] >> 1] and drives(network, early, link):
                on_path[index] = True
                links.append(link)
    return on_path, links


def one_chain(network: Network, early: Ends, links: list[int]) -> list[int]:
    """One run of activities along the longest path's links, first to last."""
    driver: dict[int, int] = {}
    for link in sorted(links, key=lambda link: (required(network, early, link), -link)):
        driver[network.heads[link] // 2] = network.tails[link] // 2
    finishes = early[1::2]
    chain = [max(reversed(network.order), key=finishes.__getitem__)]
    while chain[-1] in driver:
        chain.append(driver[chain[-1]])
    return chain[::-1]
