"""Each row's summary, from outline levels or from codes such as 1.2.3."""

from collections.abc import Sequence

# For each row, the row of its summary.
Parents = Sequence[int | None]


def parents_by_level(levels: Sequence[float]) -> Parents:
    parents: list[int | None] = []
    above: list[int] = []
    for row, level in enumerate(levels):
        while above and levels[above[-1]] >= level:
            above.pop()
        parents.append(above[-1] if above else None)
        above.append(row)
    return parents


def parents_by_code(codes: Sequence[str]) -> Parents:
    """Where rows share a code, as in P6, the code is a label and makes no row a summary."""
    codes = [code.rstrip(".").removesuffix(".0") for code in codes]
    rows = {code: row for row, code in enumerate(codes) if code}
    if len(rows) < sum(map(bool, codes)):
        return [None] * len(codes)

    def parent(code: str) -> int | None:
        while code := code[:1000].rpartition(".")[0]:
            if code in rows:
                return rows[code]
        return None

    return list(map(parent, codes))
