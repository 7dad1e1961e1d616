"""The two columns of events of an arrow diagram."""

from collections.abc import Sequence
from itertools import pairwise

from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.inference.links.tracing import forms_loop
from cpmopt.readers.tables.profile import length_of
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import DATES, EVENTS

FEWEST_ARROWS = 3  # fewer join up by chance
MOST_OTHER_ROWS = 2  # that are no arrows, such as a total and a note
ARROWS_PER_BACKWARD = 5  # events are numbered in order, so at most one in so many leads to a lower
ARROWS_PER_LOOSE_END = 8  # a network has one end, and one more is forgiven in so many arrows
MOST_DIGITS = 19  # of an arrow's two events together, beyond which they are codes and no numbers

Arrow = tuple[str, str]  # its tail and its head


def named_arrows(evidence: Evidence, *, has_lists: bool) -> dict[str, Column]:
    """The events that the headers name. Words of another language need the values' support."""
    events = evidence.named_among(*EVENTS)
    local = evidence.naming.local.intersection(events)
    if local and (has_lists or len(events) == 1 or not _is_network(events["from"], events["to"])):
        events = {name: column for name, column in events.items() if name not in local}
    if has_lists and len(events) == 1:  # a lone "to" may be the optimistic time
        return {}
    return events


def unnamed_arrows(evidence: Evidence) -> dict[str, Column]:
    """Two neighbouring columns whose rows join up into a network with one start and one end."""
    columns = evidence.open_to(*EVENTS, *DATES)
    if "start" in evidence.named and "start" not in evidence.chosen:
        columns.append(evidence.named["start"])
    columns.sort(key=lambda column: column.position)

    for tails, heads in pairwise(columns):
        are_neighbours = heads.position == tails.position + 1
        if are_neighbours and _is_network(tails, heads) and not _are_times(evidence, tails, heads):
            return {"from": tails, "to": heads}
    return {}


def _is_network(tails: Column, heads: Column) -> bool:
    """Whether the rows are arrows that lead from one start to about one end."""
    arrows = list(filter(all, zip(tails.cells, heads.cells, strict=True)))
    if len(arrows) < max(FEWEST_ARROWS, len(tails.cells) - MOST_OTHER_ROWS):
        return False
    if _count_backward(arrows) > len(arrows) // ARROWS_PER_BACKWARD:
        return False

    left = {tail for tail, _ in arrows}
    reached = {head for _, head in arrows}
    most_ends = 1 + len(arrows) // ARROWS_PER_LOOSE_END
    if len(left - reached) != 1 or len(reached - left) > most_ends:
        return False

    numbers = {event: number for number, event in enumerate(left | reached)}
    return not forms_loop(len(numbers), [(numbers[tail], numbers[head]) for tail, head in arrows])


def _count_backward(arrows: Sequence[Arrow]) -> int:
    """How many arrows lead to an event with a lower number."""
    return sum(
        int(tail) > int(head)
        for tail, head in arrows
        if tail.isdecimal() and head.isdecimal() and len(tail + head) <= MOST_DIGITS
    )


def _are_times(evidence: Evidence, tails: Column, heads: Column) -> bool:
    """Whether they are early starts and finishes, which join up too but differ by the duration."""
    starts = evidence.profile(tails).whole_numbers
    finishes = evidence.profile(heads).whole_numbers
    if starts is None or finishes is None or len(starts) != len(finishes):
        return False

    lengths = [finish - start for start, finish in zip(starts, finishes, strict=True)]
    profiles = map(evidence.profile, evidence.block.columns)
    return any(list(map(length_of, profile.filled)) == lengths for profile in profiles)
