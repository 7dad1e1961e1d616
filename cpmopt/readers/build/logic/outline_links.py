"""How the links of summaries pass to the work beneath them."""

from collections import defaultdict
from collections.abc import Sequence, Set
from typing import NamedTuple

from cpmopt.cpm.junctions import is_worth_a_junction
from cpmopt.model.project import Link, SummaryLink
from cpmopt.readers.build.logic.links import too_many_links
from cpmopt.readers.build.logic.outline import Outline
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.limits import MOST_LINKS
from cpmopt.support.wording import listed


class PassedLinks(NamedTuple):
    links: list[Link]
    summary_links: list[SummaryLink]  # which stay with large summaries
    inherited: frozenset[Link] = frozenset()  # the links that only a predecessor's summary states


def links_between_work(
    outline: Outline,
    links: Sequence[Link],
    ids: Sequence[str],
    loose: Set[int],
    label: str,
    diagnostics: Diagnostics,
) -> PassedLinks:
    """Links between rows as links between activities.

    The `loose` rows may not wait for their links.
    """
    index = outline.indices()
    if all(link.before in index and link.after in index for link in links):
        return PassedLinks(_renumbered(links, index), [])

    ends = _SummaryEnds(outline, links, index)
    # All of a summary waits for a link to its start, and a link from its finish waits for all.
    whole = _SummaryEnds(outline, links, index, loose) if loose else ends

    passed: list[Link] = []
    direct: set[Link] = set()  # stated on their predecessors themselves
    kept: list[SummaryLink] = []
    dropped = []
    for link in links:
        before, after = ids[link.before], ids[link.after]
        if outline.are_nested(link.before, link.after):
            diagnostics.problems.append(
                f"{label}: {before} is linked to {after}, but one is the other's summary. "
                "Remove the link."
            )
            continue

        befores = (whole if link.from_end == "F" else ends).at(link.before, link.from_end)
        afters = (whole if link.to_end == "S" else ends).at(link.after, link.to_end)
        if not befores or not afters:
            dropped.append(f"{before} to {after}")
            continue

        stated = SummaryLink(before, after, befores, afters, link.type, link.lag)
        _note_parallel_members(stated, diagnostics)
        may_stay = link.before != link.after and not outline.sealed
        if may_stay and is_worth_a_junction(len(befores), len(afters), link.type):
            kept.append(stated)
        elif len(passed) + len(befores) * len(afters) > MOST_LINKS:
            raise too_many_links(label)
        else:
            passed += stated.between(befores, afters)
            if link.before in index:
                direct.update(stated.between(befores, afters))

    if dropped:
        diagnostics.caveat(f"Links left out with their inactive rows: {listed(dropped)}.")
    inherited = frozenset(passed) - direct
    return PassedLinks(list(dict.fromkeys(passed)), list(dict.fromkeys(kept)), inherited)


def _renumbered(links: Sequence[Link], index: dict[int, int]) -> list[Link]:
    return [Link(index[before], index[after], kind, lag) for before, after, kind, lag in links]


def _note_parallel_members(link: SummaryLink, diagnostics: Diagnostics) -> None:
    from_end, to_end = link.type[0], link.type[1]
    from_several_starts = from_end == "S" and len(link.befores) > 1
    to_several_finishes = to_end == "F" and len(link.afters) > 1
    if from_several_starts or to_several_finishes:
        diagnostics.caveat(
            f"The {link.type} link from {link.before} to {link.after} applies to each of the "
            "summary's parallel activities, which can be later than the summary's own date."
        )


class _SummaryEnds:
    """A summary starts with its first members and finishes with its last."""

    def __init__(
        self,
        outline: Outline,
        links: Sequence[Link],
        index: dict[int, int],
        loose: Set[int] = frozenset(),
    ) -> None:
        self._outline, self._index = outline, index
        # By summary: the rows within it that wait for another, and that another waits for.
        self._inner: dict[str, dict[int, set[int]]] = {"S": defaultdict(set), "F": defaultdict(set)}
        for link in filter(_puts_in_sequence, links):
            befores, afters = self._work_of(link.before), self._work_of(link.after)
            if not befores or not afters or not loose.isdisjoint((*befores, *afters)):
                continue
            shared = set(outline.governors(link.before)) & set(outline.governors(link.after))
            for summary in shared:
                self._inner["F"][summary].update(befores)
                self._inner["S"][summary].update(afters)

    def at(self, row: int, end: str) -> tuple[int, ...]:
        """The activities that stand for a row's start ("S") or finish ("F")."""
        work = self._work_of(row)
        if end == "F" and row in self._outline.members:  # a manual summary hides no finish
            work = self._outline.members[row]
        inner = self._inner[end].get(row, ())
        outer = [member for member in work if member not in inner] or work
        return tuple(self._index[member] for member in outer)

    def _work_of(self, row: int) -> list[int]:
        """The row itself, the work beneath a summary, or nothing if it is inactive."""
        return [row] if row in self._index else self._outline.governed(row)


def _puts_in_sequence(link: Link) -> bool:
    is_lead = link.lag is not None and (link.lag.minutes < 0 or link.lag.percent < 0)
    return link.type == "FS" and not is_lead
