"""Summaries that no outline column shows: by indentation, by their ids, as bare headings, or by
dates that span the rows beneath. Taken for work, a summary would have its cost counted twice."""

from collections import Counter, defaultdict
from collections.abc import Iterator, KeysView, Sequence
from dataclasses import replace
from functools import cached_property
from math import isclose

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.rows import Rows
from cpmopt.readers.tables.activities.saved_dates import OFFICE_WEEK, read_saved_dates
from cpmopt.readers.tables.outlines import (
    Parents,
    linked_with_members,
    parents_by_code,
    parents_by_level,
    without_summaries,
)
from cpmopt.readers.tables.profile import attempt, length_of, shape
from cpmopt.readers.tables.table import Column, Table, table_unit
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.links import Resolver
from cpmopt.support.wording import listed

_OUTLINE_FIELDS = ("parent", "outline_level")
_OF_HEADINGS = ("id", "name", "wbs", "normal_cost")
_OF_WORK = ("crew", "crash_duration", "crash_limit", "cost_slope", "duration_1")
MOST_MEMBERS = 500  # directly beneath a summary that only its dates show


def with_implied_outline(table: Table, diagnostics: Diagnostics) -> Table:
    """The table with a `parent` column, if its rows show an outline that its values bear out."""
    is_stated = any(name in table or name in diagnostics.hints.columns for name in _OUTLINE_FIELDS)
    if is_stated or len(table) < 2:
        return table
    outline = _Outline(table, diagnostics)
    if "wbs" in table and any(each is not None for each in parents_by_code(table.cells("wbs"))):
        return table
    doubted = None
    for sign, shown in outline.candidates():
        parents = outline.without_work(shown)
        if all(parent is None for parent in parents):
            continue
        if outline.bears_out(parents):
            diagnostics.notice(
                f"The outline was taken from {sign}. Otherwise give --column outline_level=."
            )
            return _with_parents(table, parents)
        doubted = doubted or (sign, parents)

    if doubted:
        sign, parents = doubted
        labels = listed([outline.rows.label(row) for row in _children(parents)], 4)
        diagnostics.notice(
            f"These rows were read as work, although by {sign} they may be summaries: {labels}. "
            "If they are, add a column outline_level."
        )
    return table


def _children(parents: Parents) -> dict[int, list[int]]:
    children = defaultdict(list)
    for row, parent in enumerate(parents):
        if parent is not None:
            children[parent].append(row)
    return dict(children)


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

    def __init__(self, table: Table, diagnostics: Diagnostics) -> None:
        self.table, self.rows, self.diagnostics = table, Rows(table), diagnostics.trial()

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
        if "normal_cost" in self.table:
            yield "the capital letters", self._by_capitals()

    def without_work(self, parents: Parents) -> Parents:
        """The outline without the summaries that have values of work; nothing if many have."""
        children = _children(parents)
        work = self._linked_with_members(parents)
        work |= {
            row for row in children if self.rows.is_timed(row) and self._is_work(row, children)
        }
        if 3 * len(work) > len(children) or not all(map(self.rows.is_timed, work)):
            return []
        return without_summaries(parents, work)

    def bears_out(self, parents: Parents) -> bool:
        """Whether most of the summaries have just the values that their members give."""
        children = _children(parents)
        return 2 * sum(self._sums_up(row, children) for row in children) >= len(children)

    def _is_work(self, row: int, children: dict[int, list[int]]) -> bool:
        is_shorter = self._days[row] < max(self._days[each] for each in children[row])
        has_own_resources = any(
            self.table.cells(name)[row] for name in _OF_WORK if name in self.table
        )
        return (is_shorter and self._days[row] > 0) or has_own_resources

    def _sums_up(self, row: int, children: dict[int, list[int]]) -> bool:
        beneath = children[row]
        stated = [amounts for amounts in self._amounts if amounts[row]]
        if not self.rows.is_timed(row):
            return True
        if stated and all(_adds_up(amounts, row, children) for amounts in stated):
            return True
        if stated:  # a summary's cost may carry a markup
            return bool(self._days[row]) and isclose(self._days[row], self._longest_chain(beneath))
        own, spans = self._spans[row], list(filter(None, (self._spans[each] for each in beneath)))
        if own and spans:
            return own == (min(first for first, _ in spans), max(last for _, last in spans))
        days = self._days[row]
        # A spreadsheet may add up its members' durations, but then nothing waits for that sum.
        is_sum = isclose(days, sum(self._days[each] for each in beneath)) or not days
        return (is_sum and row not in self._linked) or isclose(days, self._longest_chain(beneath))

    def _longest_chain(self, rows: Sequence[int]) -> float:
        """The time that some rows take, each after the earlier ones that it is linked with."""
        finishes: dict[int, float] = {}
        for row in rows:
            earlier = (finishes.get(other, 0) for other in self._neighbours.get(row, ()))
            finishes[row] = max(earlier, default=0) + self._days[row]
        return max(finishes.values())

    @cached_property
    def _amounts(self) -> list[Sequence[float | None]]:
        """The costs and the work, which a summary has only as the sum of its members'."""
        costs = Values(self.table, self.diagnostics).numbers("normal_cost")
        return [costs, list(map(length_of, self.table.cells("work")))]

    @cached_property
    def _spans(self) -> Sequence[tuple[int, int] | None]:
        saved = read_saved_dates(self.table, self.diagnostics)
        return saved.day_spans() if saved else [None] * len(self.table)

    @cached_property
    def _days(self) -> list[float]:
        spans = Values(self.table, self.diagnostics).spans("duration", table_unit(self.table))
        return [span.minutes(OFFICE_WEEK) if span else 0 for span in spans]

    def _linked_with_members(self, parents: Parents) -> set[int]:
        """No program allows that, so those rows are work that other work follows."""
        return (
            linked_with_members(parents, self._links)
            if any(p is not None for p in parents)
            else set()
        )

    @cached_property
    def _links(self) -> list[tuple[int, int]]:
        resolver = Resolver(self.rows.ids, self.rows.names, self.diagnostics, suggests=False)
        return [
            (row, reference.row)
            for name in ("predecessors", "successors")
            for row, cell in enumerate(self.table.cells(name))
            if cell
            for reference in attempt(resolver.references, cell) or ()
        ]

    @cached_property
    def _neighbours(self) -> dict[int, set[int]]:
        """The rows that each row is linked with, either way."""
        neighbours = defaultdict(set)
        for row, other in self._links:
            neighbours[row].add(other)
            neighbours[other].add(row)
        return dict(neighbours)

    @property
    def _linked(self) -> KeysView[int]:
        return self._neighbours.keys()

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
        rows = self.rows
        if _extends(rows.ids[row + 1], rows.ids[row]):
            return True
        if row in self._linked:
            return False
        if shape(rows.ids[row]) not in rows.id_shapes:
            return True
        # With an id like the others, it takes a table that begins with a heading and goes on so.
        is_bare = not any(
            c.cells[row] for n, c in self.table.columns.items() if n not in _OF_HEADINGS
        )
        heads_several = row + 2 <= rows.last_timed
        return is_bare and heads_several and self._begins_with_heading

    @cached_property
    def _begins_with_heading(self) -> bool:
        is_marked = bool(self._links) or self.rows.label(0).isupper()
        return is_marked and not self.rows.is_timed(0) and 0 not in self._linked

    def _is_outside(self, row: int, heading: int) -> bool:
        """After D, D1 and D2, an activity E is not beneath D."""
        ids = self.rows.ids
        return _extends(ids[heading + 1], ids[heading]) and not _extends(ids[row], ids[heading])

    def _by_capitals(self) -> Parents:
        """Names in capitals are also just abbreviations, so their costs must all add up."""
        labels = self.rows.names if "name" in self.table else self.rows.ids
        if not labels[0].isupper() or len(labels[0]) < 4 or labels[-1].isupper():
            return []
        parents = parents_by_level([not label.isupper() for label in labels])
        children, costs = _children(parents), self._amounts[0]
        adds_up = all(costs[row] and _adds_up(costs, row, children) for row in children)
        return parents if adds_up else []

    def _by_dates(self) -> Parents:
        """Rows with no link to those beneath them, whose dates are just the span of theirs."""
        spans = self._spans
        parents: list[int | None] = [None] * len(spans)
        # From the foot upwards, so that a summary takes whole the summaries beneath it.
        ends = list(range(1, len(spans) + 1))  # of each row, the row after its last member
        for row in reversed(range(len(spans))):
            members = _spanned(spans, ends, row)
            if len(members) > 1 and self._neighbours.get(row, set()).isdisjoint(members):
                ends[row] = ends[members[-1]]
                for member in members:
                    parents[member] = row

        # Work that runs beside other work fits by chance, so more must speak for an outline.
        children = _children(parents)
        costs = self._amounts[0]
        is_priced = all(costs[row] and _adds_up(costs, row, children) for row in children)
        loose = sum(parent is None and row not in children for row, parent in enumerate(parents))
        is_whole = not loose and (len(children) > 1 or self._linked.isdisjoint(children))
        are_many = len(children) > 2 and self._linked.isdisjoint(children) and bool(self._links)
        return parents if is_priced or is_whole or are_many else []


def _adds_up(amounts: Sequence[float | None], row: int, children: dict[int, list[int]]) -> bool:
    def beneath(summary: int) -> float:
        return sum(amounts[each] or beneath(each) for each in children.get(summary, ()))

    return isclose(amounts[row] or 0, beneath(row), rel_tol=0.005)


def _spanned(spans: Sequence[tuple[int, int] | None], ends: Sequence[int], row: int) -> list[int]:
    """The outermost rows that follow a row and just fill its span of days, none of them alone."""
    own = spans[row]
    members: list[int] = []
    has_first = has_last = False
    after = row + 1
    while own and after < len(spans) and len(members) < MOST_MEMBERS and (span := spans[after]):
        is_summary = ends[after] > after + 1
        if span[0] < own[0] or span[1] > own[1] or (span == own and not is_summary):
            break
        if has_first and has_last and is_summary and ends[members[-1]] == members[-1] + 1:
            break  # the next summary, which happens to lie within this one's dates
        members.append(after)
        has_first |= span[0] == own[0]
        has_last |= span[1] == own[1]
        after = ends[after]
    return members if has_first and has_last else []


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
    least = min(depths)
    deeper = [depth - least for depth in depths if depth > least]
    return depths if len(deeper) > 1 or sum(deeper) > 1 else []
