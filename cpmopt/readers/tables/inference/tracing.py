"""How well one column's cells name the rows of another."""

from dataclasses import dataclass

from cpmopt.cpm.order import topological
from cpmopt.model.project import Link
from cpmopt.readers.tables.profile import SAMPLE_ROWS
from cpmopt.readers.tables.table import Column
from cpmopt.readers.values.links import Resolver
from cpmopt.readers.values.numbers import BadValueError

# A column is given up after this many cells that name nothing, if none has named anything.
PATIENCE = 10

Pairs = frozenset[tuple[int, int]]


@dataclass(frozen=True)
class Trace:
    """The links that a sample of a column gives."""

    pairs: Pairs  # a row, and a row that it names
    hits: int  # cells in which every part names a row
    misses: int
    has_lists: bool  # whether any cell has several links, a type or a lag

    @property
    def resolved(self) -> float:
        """The share of the cells with links that can be read; 1 where there are none."""
        return self.hits / (self.hits + self.misses) if self.misses else 1

    @property
    def backwards(self) -> float:
        """The share of the links that name an earlier row."""
        return sum(other < row for row, other in self.pairs) / max(1, len(self.pairs))

    @property
    def has_loop(self) -> bool:
        count = max(map(max, self.pairs), default=0) + 1
        return len(topological(count, [Link(other, row) for row, other in self.pairs])) < count

    def as_links(self, field: str) -> Pairs:
        """Each predecessor with its successor."""
        if field == "successors":
            return self.pairs
        return frozenset((other, row) for row, other in self.pairs)


def trace(links: Column, ids: Column, resolver: Resolver) -> Trace:
    pairs: set[tuple[int, int]] = set()
    hits = misses = 0
    has_lists = False
    for row, cell in enumerate(links.cells[:SAMPLE_ROWS]):
        if not cell:
            continue
        try:
            references = resolver.references(cell[:2000] if len(cell) > 2000 else cell)
            hits += bool(references)
        except BadValueError:
            references = resolver.legible(cell)
            misses += 1
        if misses >= PATIENCE and not pairs:
            break
        # Where an id is repeated, its last row stands for all of them.
        own = resolver.rows[ids.cells[row]] if ids.cells[row] else row
        pairs.update((own, each.row) for each in references)
        has_lists |= len(references) > 1 or any(each.type or each.lag for each in references)
    return Trace(frozenset(pairs), hits, misses, has_lists)
