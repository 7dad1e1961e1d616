"""Each row's summary, from outline levels or from codes such as 1.2.3."""

from collections.abc import Collection, Iterable, Sequence

DEEPEST = 200  # summaries above one row
LONGEST_CODE = 1000  # characters. It bounds the search for a code's summary.

# For each row, the row of its summary.
Parents = Sequence[int | None]


def parents_by_level(levels: Sequence[float]) -> Parents:
    """A row's summary is the nearest row above it with a lower level."""
    parents: list[int | None] = []
    above: list[int] = []
    for row, level in enumerate(levels):
        while above and levels[above[-1]] >= level:
            above.pop()
        parents.append(above[-1] if above else None)
        above.append(row)
    return parents


def parents_by_code(codes: Sequence[str]) -> Parents:
    """A row's summary is the one whose code begins its own, as 1.2 does 1.2.3.

    Where rows share a code, as in P6, the code is a label and makes no row a summary.
    """
    codes = [code.rstrip(".").removesuffix(".0") for code in codes]
    rows = {code: row for row, code in enumerate(codes) if code}
    if len(rows) < sum(map(bool, codes)):
        return [None] * len(codes)

    def parent(code: str) -> int | None:
        while code := code[:LONGEST_CODE].rpartition(".")[0]:
            if code in rows:
                return rows[code]
        return None

    return list(map(parent, codes))


def ancestors(parents: Parents, row: int) -> list[int]:
    """A row's summaries, the nearest first. More than DEEPEST of them mean a fault."""
    found: list[int] = []
    while (parent := parents[row]) is not None and len(found) <= DEEPEST:
        found.append(parent)
        row = parent
    return found


def linked_with_members(parents: Parents, links: Iterable[tuple[int, int]]) -> set[int]:
    """The summaries that have a link, either way, with a row beneath them."""
    return {
        above
        for first, second in links
        for above, below in ((first, second), (second, first))
        if above in ancestors(parents, below)
    }


def without_summaries(parents: Parents, rows: Collection[int]) -> Parents:
    """The outline in which these rows are work, and their members go to the summary above."""
    if not rows:
        return parents
    return [
        next((each for each in ancestors(parents, row) if each not in rows), None)
        for row in range(len(parents))
    ]
