"""The four floats, in working minutes of each activity's own calendar."""

from operator import call, sub
from typing import NamedTuple

from cpmopt.cpm.network import Ends
from cpmopt.cpm.passes import forward, harmless
from cpmopt.cpm.placement import Placement
from cpmopt.model.time import Instant, Minutes, Position
from cpmopt.support.tolerances import HALF_MINUTE


class Floats(NamedTuple):
    """By activity. The names are those of a schedule's columns."""

    total_float: list[Minutes]
    free_float: list[Minutes]
    safety_float: list[Minutes]
    independent_float: list[Minutes]


def floats(placement: Placement, early: Ends, late: Ends, finish: Instant) -> Floats:
    """Each float is the time between two starts: with the neighbours early, or with them late."""
    network = placement.network
    positions = [own.position for own in network.clocks]

    def starts(ends: Ends) -> list[Position]:
        return list(map(call, positions, ends[::2]))

    earliest, latest = starts(early), starts(late)
    after_late_predecessors = starts(forward(placement, predecessors=late))
    before_early_successors = starts(harmless(placement, early, finish))

    total = _between(earliest, latest)
    free = _between(earliest, before_early_successors)
    if network.rules.frees_open_ends:
        for index in (index for index, links in enumerate(network.leaving) if not links):
            free[index] = max(0, total[index])
    if placement.forced:
        free = [max(0, each) for each in free]

    # Under negative float the predecessors' late dates come first, which gains nothing.
    spare = map(min, map(sub, before_early_successors, after_late_predecessors), free)
    independent = [gap if gap > HALF_MINUTE else 0 for gap in spare]
    return Floats(total, free, _between(after_late_predecessors, latest), independent)


def _between(first: list[Position], last: list[Position]) -> list[Minutes]:
    # abs() would be a call for each of a million activities.
    return [gap if gap > HALF_MINUTE or gap < -HALF_MINUTE else 0 for gap in map(sub, last, first)]
