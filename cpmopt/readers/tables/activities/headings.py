"""Summaries that no outline column shows: by indentation, by their ids, as bare headings, or by
dates that span the rows beneath. Taken for work, a summary would have its cost counted twice."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from math import isclose

from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.activities.notes import Rows
from cpmopt.readers.tables.activities.saved_dates import OFFICE_WEEK, read_saved_dates
from cpmopt.readers.tables.outlines import Parents, parents_by_code, parents_by_level
from cpmopt.readers.tables.profile import attempt, shape
from cpmopt.readers.tables.table import Column, Table, table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.links import Resolver

_OUTLINE_FIELDS = ("parent", "outline_level")


def with_implied_outline(table: Table, reading: Reading) -> Table:
    """The table with a `parent` column, if its rows show an outline that its values bear out."""
    is_stated = any(name in table or name in reading.hints.columns for name in _OUTLINE_FIELDS)
    if is_stated or len(table) < 2:
        return table
    outline = _Outline(table, reading)
    if "wbs" in table and any(each is not None for each in parents_by_code(table.cells("wbs"))):
        return table
    for sign, parents in outline.candidates():
        if any(parent is not None for parent in parents) and outline.bears_out(parents):
            reading.notice(
                f"The outline was taken from {sign}. Otherwise give --column outline_level=."
            )
            return _with_parents(table, parents)
    return table


def _with_parents(table: Table, parents: Parents) -> Table:
    """A heading may lack an id, or share it with another heading, and then gets one."""
    ids, names = list(table.cells("id")), table.cells("name")
    headings = {parent for parent in parents if parent is not None}
    taken = {own for row, own in enumerate(ids) if row not in headings}
    for row in sorted(headings):
        ids[row] = ids[row] or names[row]
        if ids[row] in taken or not ids[row]:
            ids[row] = f"{ids[row]} (row {table.lines[row]})".strip()
        taken.add(ids[row])
    cells = ["" if parent is None else ids[parent] for parent in parents]
    return table.with_columns(
        {"id": replace(table.columns["id"], cells=ids), "parent": table.made_up("parent", cells)}
    )


class _Outline:
    """The signs of an outline in a table, and the test of each."""

    def __init__(self, table: Table, reading: Reading) -> None:
        self.table, self.rows, self.reading = table, Rows(table), reading.trial()

    def candidates(self) -> Iterator[tuple[str, Parents]]:
        for name in ("name", "id"):
            if name in self.table and (depths := _indents(self.table.columns[name])):
                yield "the indentation", parents_by_level(depths)
        if "." in "".join(self.rows.ids):
            yield "the ids", self._by_ids()
        if "" in self.rows.durations:
            yield "the rows without a duration", self._by_headings()
        if "finish" in self.table:
            yield "the dates", self._by_dates()

    def bears_out(self, parents: Parents) -> bool:
        children = defaultdict(list)
        for row, parent in enumerate(parents):
            if parent is not None:
                children[parent].append(row)
        return not self._links_own_summary(parents) and all(
            self._could_sum_up(row, beneath, children) for row, beneath in children.items()
        )

    def _could_sum_up(self, row: int, beneath: list[int], children: dict[int, list[int]]) -> bool:
        """Whether a row's cost and duration are those of a summary of the rows beneath it."""
        if not self.rows.is_timed(row):
            return True
        cost = self._costs[row]
        if cost and (parts := self._cost_beneath(beneath, children)):
            return isclose(cost, parts, rel_tol=0.005)
        if cost or "duration" not in self.table:
            return not cost
        own, *lengths = (self._days[each] for each in (row, *beneath))
        if len(beneath) == 1:
            return own == lengths[0] or beneath[0] in children
        return own >= max(lengths)

    def _cost_beneath(self, rows: Sequence[int], children: dict[int, list[int]]) -> float:
        return sum(
            self._costs[row] or self._cost_beneath(children.get(row, ()), children) for row in rows
        )

    @cached_property
    def _costs(self) -> list[float | None]:
        return Values(self.table, self.reading).numbers("normal_cost")

    @cached_property
    def _days(self) -> list[float]:
        spans = Values(self.table, self.reading).spans("duration", table_unit(self.table))
        return [span.minutes(OFFICE_WEEK) if span else 0 for span in spans]

    def _links_own_summary(self, parents: Parents) -> bool:
        """No program allows that, so the rows would be work that follows other work."""
        for row, other in self._links:
            for below, above in ((row, other), (other, row)):
                parent = parents[below]
                while parent is not None and parent != above:
                    parent = parents[parent]
                if parent is not None:
                    return True
        return False

    @cached_property
    def _links(self) -> list[tuple[int, int]]:
        resolver = Resolver(self.rows.ids, self.rows.names, self.reading, suggests=False)
        return [
            (row, reference.row)
            for name in ("predecessors", "successors")
            for row, cell in enumerate(self.table.cells(name))
            if cell
            for reference in attempt(resolver.references, cell) or ()
        ]

    @cached_property
    def _linked(self) -> set[int]:
        return {row for pair in self._links for row in pair}

    def _by_ids(self) -> Parents:
        """Ids such as 1, 1.1 and 1.2. A lone 1.1 after 1 is rather a row that was put in later."""
        parents = parents_by_code(self.rows.ids)
        counts = Counter(parents)
        heads = [row for row in counts if row is not None]
        is_outline = any(counts[row] > 1 or not self.rows.is_timed(row) for row in heads)
        return parents if is_outline else []

    def _by_headings(self) -> Parents:
        """Each run of headings takes the place of as many of the headings that are open."""
        untimed = [row for row in range(len(self.table)) if not self.rows.is_timed(row)]
        headings = {row for row in untimed if row < self.rows.last_timed and self._is_heading(row)}
        parents: list[int | None] = []
        above: list[int] = []
        for row in range(len(self.table)):
            if row in headings and row - 1 not in headings:
                run = next(end for end in range(row, len(self.table)) if end not in headings) - row
                del above[max(0, len(above) - run) :]
            elif above and self._is_outside(row, above[-1]):
                above.pop()
            parents.append(above[-1] if above else None)
            if row in headings:
                above.append(row)
        return parents

    def _is_heading(self, row: int) -> bool:
        """Whether a row without a duration is a heading, and not work whose duration is missing."""
        ids, label = self.rows.ids, self.rows.label(row)
        if _extends(ids[row + 1], ids[row]):
            return True
        if row in self._linked:
            return False
        is_shouted = (
            label.isupper()
            and len(label) > 3
            and not self.rows.label(self.rows.last_timed).isupper()
        )
        table_begins_so = bool(self._links) and not self.rows.is_timed(0) and 0 not in self._linked
        return shape(ids[row]) not in self.rows.id_shapes or is_shouted or table_begins_so

    def _is_outside(self, row: int, heading: int) -> bool:
        """After D, D1 and D2, an activity E is not beneath D."""
        ids = self.rows.ids
        return _extends(ids[heading + 1], ids[heading]) and not _extends(ids[row], ids[heading])

    def _by_dates(self) -> Parents:
        """A row with no link to those beneath it, whose dates are just the span of theirs."""
        saved = read_saved_dates(self.table, self.reading)
        parents: list[int | None] = [None] * len(self.table)
        if saved is None:
            return parents
        spans = saved.day_spans()
        # From the foot upwards, so that a summary takes whole the summaries beneath it.
        ends = list(range(1, len(spans) + 1))  # of each row, the row after its last member
        for row in reversed(range(len(spans))):
            members = _spanned(spans, ends, row)
            if len(members) > 1 and not any((row, m) in self._pairs for m in members):
                ends[row] = ends[members[-1]]
                for member in members:
                    parents[member] = row
        return parents

    @cached_property
    def _pairs(self) -> set[tuple[int, int]]:
        return {*self._links, *((other, row) for row, other in self._links)}


def _spanned(spans: Sequence[tuple[int, int] | None], ends: Sequence[int], row: int) -> list[int]:
    """The outermost rows that follow a row and just fill its span of days, none of them alone."""
    own = spans[row]
    members: list[int] = []
    inner: list[tuple[int, int]] = []
    after = row + 1
    while own and after < len(spans) and (span := spans[after]):
        if span[0] < own[0] or span[1] > own[1] or (span == own and ends[after] == after + 1):
            break
        is_full = inner and (min(inner)[0], max(last for _, last in inner)) == own
        if is_full and ends[after] > after + 1 and ends[members[-1]] == members[-1] + 1:
            break  # the next summary, which happens to lie within this one's dates
        members.append(after)
        inner.append(span)
        after = ends[after]
    fills = inner and (min(inner)[0], max(last for _, last in inner)) == own
    return members if fills else []


def _extends(own: str, heading: str) -> bool:
    """Whether an id goes on from a heading's, as A1 does from A, but 10 does not from 1."""
    if not heading or own == heading or not own.startswith(heading):
        return False
    last, following = heading[-1], own[len(heading)]
    return not following.isalnum() or last.isdigit() != following.isdigit()


def _indents(column: Column) -> list[float]:
    """Each cell's leading spaces; or nothing, where all have the same."""
    grid, at = column.grid, column.position
    # An outline shows within the first rows, and a clean table is not searched further.
    first_cells = (row[at] for row in grid.rows[:200] if 0 <= at < len(row))
    if not any(cell[:1].isspace() for cell in first_cells):
        return []
    by_line = dict(zip(grid.lines, grid.rows, strict=True))
    cells = (row[at] if at < len(row) else "" for row in map(by_line.__getitem__, column.lines))
    depths: list[float] = [len(cell) - len(cell.lstrip()) if cell.strip() else 0 for cell in cells]
    # One space more on one row is a slip of the hand.
    deeper = [depth - min(depths) for depth in depths if depth > min(depths)]
    return depths if len(deeper) > 1 or sum(deeper) > 1 else []
