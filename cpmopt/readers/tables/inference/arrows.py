"""The two events of an arrow diagram, under headers that do not say so."""

from itertools import pairwise

from cpmopt.cpm.order import topological
from cpmopt.model.project import Link
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.profile import length_of
from cpmopt.readers.tables.table import Column


def arrow_columns(evidence: Evidence) -> dict[str, Column]:
    """Two neighbouring columns whose rows join up into a network with one start and one end."""
    columns = evidence.open_to("from", "to", "start", "finish")
    if "start" in evidence.named and "start" not in evidence.chosen:
        columns.append(evidence.named["start"])
    columns.sort(key=lambda column: column.position)
    for tails, heads in pairwise(columns):
        are_neighbours = heads.position == tails.position + 1
        if are_neighbours and is_network(tails, heads) and not _are_times(evidence, tails, heads):
            return {"from": tails, "to": heads}
    return {}


def is_network(tails: Column, heads: Column | None = None) -> bool:
    """Whether the rows are arrows that lead from one start to about one end."""
    if heads is None:
        return False
    arrows = [(a, b) for a, b in zip(tails.cells, heads.cells, strict=True) if a and b]
    if len(arrows) < max(3, len(tails.cells) - 2):
        return False
    numbered = [
        (int(a), int(b)) for a, b in arrows if a.isdecimal() and b.isdecimal() and len(a + b) < 20
    ]
    if sum(tail > head for tail, head in numbered) > len(arrows) // 5:
        return False
    left = {tail for tail, _ in arrows}
    reached = {head for _, head in arrows}
    if len(left - reached) != 1 or len(reached - left) > 1 + len(arrows) // 8:
        return False
    events = {event: number for number, event in enumerate(left | reached)}
    links = [Link(events[tail], events[head]) for tail, head in arrows]
    return len(topological(len(events), links)) == len(events)


def _are_times(evidence: Evidence, tails: Column, heads: Column) -> bool:
    """Early starts and finishes join up too, but their difference is the duration."""
    first = evidence.profile(tails).whole_numbers
    last = evidence.profile(heads).whole_numbers
    if first is None or last is None or len(first) != len(last):
        return False
    spans = [end - begin for begin, end in zip(first, last, strict=True)]
    profiles = map(evidence.profile, evidence.block.columns)
    return any(list(map(length_of, profile.filled)) == spans for profile in profiles)
