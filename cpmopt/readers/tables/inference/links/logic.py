"""Every plausible way to read the ids and the links: by the headers, or else by the values."""

from collections.abc import Sequence

from cpmopt.readers.tables.inference import points
from cpmopt.readers.tables.inference.candidates import Logic, Pairs
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.inference.links.arrows import named_arrows, unnamed_arrows
from cpmopt.readers.tables.inference.links.ids import id_columns, id_points
from cpmopt.readers.tables.inference.links.named import named_lists, with_named_lists
from cpmopt.readers.tables.inference.links.unnamed import Found, unnamed_lists
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import LINKING

_ARROWS: Pairs = frozenset({(-1, -1)})  # stands for the links of an arrow diagram


def logics(evidence: Evidence) -> Sequence[Logic]:
    """Every plausible way. Where the headers are borne out by the values, there is one."""
    lists = named_lists(evidence)
    if events := named_arrows(evidence, has_lists=bool(lists)):
        return [Logic({**evidence.named_among("id"), **events, **lists}, points.NAMED)]
    if named := with_named_lists(evidence, lists):
        return named

    is_open = evidence.chosen.keys().isdisjoint(LINKING)
    found = unnamed_lists(evidence) if is_open else Found()
    if found.is_beyond_chance:
        return found.logics
    if lists:
        # They name nothing, and are kept so that this is reported.
        return [Logic({"id": ids, **lists}, 0) for ids in id_columns(evidence)[:1]]
    if found.logics:
        return [*found.logics, *_without_links(evidence, points.UNLINKED_BESIDE_WEAK_LINKS)]

    if is_open and (events := unnamed_arrows(evidence)):
        return _with_and_without_arrows(evidence, events)
    return _without_links(evidence, 0)


def _with_and_without_arrows(evidence: Evidence, events: dict[str, Column]) -> list[Logic]:
    is_chain = evidence.profile(events["from"]).distinctness == 1
    score = points.UNLINKED_BESIDE_CHAIN if is_chain else points.UNLINKED_BESIDE_ARROWS
    return [Logic(events, points.FOUND, _ARROWS), *_without_links(evidence, score)]


def _without_links(evidence: Evidence, score: float) -> list[Logic]:
    """The ways in which the table has ids and no links."""
    own = evidence.own_ids
    columns = [own, *evidence.rivals("id")] if own else id_columns(evidence)
    return [Logic({"id": ids}, score + id_points(evidence, ids)) for ids in columns]
