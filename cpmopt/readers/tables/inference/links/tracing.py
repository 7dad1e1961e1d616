"""How well one column's cells name the rows of another."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cpmopt.cpm.order import topological
from cpmopt.model.project import Link
from cpmopt.readers.tables.inference.candidates import Pairs
from cpmopt.readers.tables.profile import NEARLY_ALL, SAMPLE_ROWS
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import LISTS
from cpmopt.readers.values.links import Reference, Resolver
from cpmopt.readers.values.numbers import BadValueError

PATIENCE = 10  # a column is given up after so many cells that name nothing, if none names anything
LONGEST_LIST = 2000  # characters of a cell that are traced, which bounds the time on prose
FEW = 0.3  # a column of which less resolves does not name these ids at all
ONE_WAY = 0.75  # the share of links that must point one way to show their direction


@dataclass(frozen=True)
class Trace:
    """The links that a sample of a column gives, under one column of ids."""

    ids: Column
    pairs: Pairs  # a row, and a row that it names
    hits: int  # cells in which every part names a row
    misses: int
    has_lists: bool  # whether any cell has several links, a type or a lag

    @property
    def resolved(self) -> float:
        """The share of the cells with links that can be read; 1 where there are none."""
        return self.hits / (self.hits + self.misses) if self.misses else 1

    @property
    def fits(self) -> bool:
        """Whether the links name these ids, but for a slip or two."""
        return self.resolved >= NEARLY_ALL

    @property
    def backwards(self) -> float:
        """The share of the links that name an earlier row."""
        return sum(other < row for row, other in self.pairs) / max(1, len(self.pairs))

    @property
    def direction(self) -> str | None:
        """The list that the links are by the order of the rows, unless they point both ways."""
        if self.backwards >= ONE_WAY:
            return "predecessors"
        if self.backwards <= 1 - ONE_WAY:
            return "successors"
        return None

    @property
    def possible_lists(self) -> Sequence[str]:
        return [self.direction] if self.direction else LISTS

    @property
    def has_loop(self) -> bool:
        count = max(map(max, self.pairs), default=0) + 1
        return forms_loop(count, self.as_links("predecessors"))

    def as_links(self, field: str) -> Pairs:
        """Each predecessor with its successor."""
        if field == "successors":
            return self.pairs
        return frozenset((other, row) for row, other in self.pairs)


def forms_loop(count: int, pairs: Iterable[tuple[int, int]]) -> bool:
    """Whether links among so many nodes lead in a circle."""
    links = [Link(tail, head) for tail, head in pairs]
    return len(topological(count, links)) < count


def trace(links: Column, ids: Column, resolver: Resolver) -> Trace:
    """Follow the links of a column's first rows, with a resolver of these ids."""
    pairs: set[tuple[int, int]] = set()
    hits = misses = 0
    has_lists = False
    for row, cell in enumerate(links.cells[:SAMPLE_ROWS]):
        if not cell:
            continue
        try:
            references = resolver.references(_shortened(cell))
            hits += bool(references)
        except BadValueError:
            references = resolver.legible(cell)
            misses += 1
        if misses >= PATIENCE and not pairs:
            break

        # Where an id is repeated, its last row stands for all of them.
        own = resolver.rows.get(ids.cells[row], row)
        pairs.update((own, each.row) for each in references)
        has_lists |= _is_more_than_an_id(references)
    return Trace(ids, frozenset(pairs), hits, misses, has_lists)


def _shortened(cell: str) -> str:
    """The part of a cell that is traced. A short one is not sliced, which would lose its type."""
    return cell[:LONGEST_LIST] if len(cell) > LONGEST_LIST else cell


def _is_more_than_an_id(references: Sequence[Reference]) -> bool:
    return len(references) > 1 or any(each.type or each.lag for each in references)
