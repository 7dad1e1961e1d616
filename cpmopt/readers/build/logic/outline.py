"""Summary rows: which rows they are, and the work beneath each."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import TypeVar

from cpmopt.model.project import Constraints, Link, Summary
from cpmopt.readers.limits import check_counts
from cpmopt.readers.tables.outlines import (
    DEEPEST,
    Parents,
    ancestors,
    linked_with_members,
    parents_by_code,
    parents_by_level,
    without_summaries,
)
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import BadValueError, parse_flag
from cpmopt.support.errors import InputError
from cpmopt.support.wording import counted, listed

Item = TypeVar("Item")


@dataclass(frozen=True)
class Outline:
    """Rows divided into work and summaries."""

    parents: Parents
    work: list[int]  # rows
    members: dict[int, list[int]]  # of each summary row: the rows of work beneath it
    sealed: Set[int] = frozenset()  # manual summaries, through which no link or date passes

    def governors(self, row: int) -> list[int]:
        """The summaries above a row whose links and dates reach it."""
        return list(takewhile(lambda above: above not in self.sealed, self.ancestors(row)))

    def governed(self, row: int) -> list[int]:
        """The work beneath a summary that its links reach."""
        members = self.members.get(row, [])
        if not self.sealed or row in self.sealed:
            return members
        return [member for member in members if row in self.governors(member)]

    def ancestors(self, row: int) -> list[int]:
        return ancestors(self.parents, row)

    def are_nested(self, row: int, other: int) -> bool:
        """Whether either row lies beneath the other."""
        return row in self.ancestors(other) or other in self.ancestors(row)

    def of_work(self, column: Sequence[Item]) -> list[Item]:
        """A column's items in the rows of work."""
        return [column[row] for row in self.work]

    def indices(self) -> dict[int, int]:
        """The number of the activity in each row of work."""
        return {row: index for index, row in enumerate(self.work)}

    def summaries(self, ids: Sequence[str], names: Sequence[str]) -> list[Summary]:
        """The summaries that have any work beneath them."""
        indices = self.indices()
        summaries = []
        for row, rows in sorted(self.members.items()):
            if not rows:
                continue
            parent = self.parents[row]
            parent_id = None if parent is None else ids[parent]
            members = tuple(indices[member] for member in rows)
            summaries.append(Summary(ids[row], names[row], parent_id, members))
        return summaries


def find_outline(
    values: Values, ids: Sequence[str], links: Sequence[Link], manual: Set[int]
) -> Outline | None:
    """The table's outline, or None where every row is work."""
    check_counts(values.table.grid.label, len(ids), len(links))
    parents = _find_parents(values, ids, links)
    if parents is None and "active" not in values.table:
        return None

    active = [flag is not False for flag in values.parse("active", parse_flag)]
    outline = _make_outline(values, parents or [None] * len(ids), active)
    if len(outline.work) == len(ids):
        return None
    if not outline.work:
        raise InputError(f"{values.table.grid.label} has no active activity. Make one active.")
    _note_other_rows(outline, ids, values)
    # A table's manual summary has no row for its own dates, so its links must reach its work.
    sealed = outline.members.keys() & manual if values.table.imported else set()
    return replace(outline, sealed=sealed)


def _note_other_rows(outline: Outline, ids: Sequence[str], values: Values) -> None:
    """Name the rows that were taken as summaries, and those that were left out."""
    table, diagnostics = values.table, values.diagnostics
    # A parent that has no duration of its own is a summary beyond doubt, and loses nothing.
    durations = table.cells("duration")
    is_plain = "parent" in table and not any(durations[row] for row in outline.members)
    is_plain = is_plain and not table.columns["parent"].is_made_up
    if outline.members and not (table.saved or table.imported or is_plain):
        diagnostics.notice(
            f"{counted(len(outline.members), 'summary row')} rolled up from the work beneath: "
            f"{listed([ids[row] for row in sorted(outline.members)])}."
        )
    kept = {*outline.work, *outline.members}
    if idle := [name for row, name in enumerate(ids) if row not in kept]:
        diagnostics.caveat(f"Inactive, and left out: {listed(idle)}.")


def _find_parents(values: Values, ids: Sequence[str], links: Sequence[Link]) -> Parents | None:
    """Each row's summary, by a parent column, by outline level or by WBS code."""
    table = values.table
    if "parent" in table:
        return _by_name(values, ids)
    if "outline_level" in table:
        return _by_level(values)
    if "wbs" in table:
        return _without_work(parents_by_code(values.texts("wbs")), table.cells("duration"), links)
    return None


def _without_work(parents: Parents, durations: Sequence[str], links: Sequence[Link]) -> Parents:
    """The parents, less any that is work: 1.1 is, if it has a duration and 1.1.1 follows it."""
    linked = linked_with_members(parents, ((link.before, link.after) for link in links))
    return without_summaries(parents, {row for row in linked if durations[row]})


def _by_name(values: Values, ids: Sequence[str]) -> Parents:
    rows = {name: row for row, name in enumerate(ids)}

    def find(cell: str) -> int:
        if cell not in rows:
            raise BadValueError("is not the id of any row. Add the summary, or clear the cell.")
        return rows[cell]

    return values.parse("parent", find)


def _by_level(values: Values) -> Parents:
    column = values.table.columns["outline_level"]
    if any(column.cells):
        blanks = (row for row, cell in enumerate(column.cells) if not cell)
        values.diagnostics.problems += [
            column.complaint(row, "the level is blank. Give one.") for row in blanks
        ]
    return parents_by_level([level or 0 for level in values.numbers("outline_level")])


def _make_outline(values: Values, parents: Parents, active: Sequence[bool]) -> Outline:
    """Divide the rows. Those that are inactive, or beneath an inactive one, are left out."""
    members: dict[int, list[int]] = {row: [] for row in set(parents) if row is not None}
    work = []
    for row in range(len(parents)):
        above = ancestors(parents, row)
        if len(above) > DEEPEST:
            values.diagnostics.problems.append(
                f"{values.table.place(row)}: the row is its own parent, or lies beneath more than "
                f"{DEEPEST} summaries. Correct the outline."
            )
            values.diagnostics.stop_at_problems()
        if row not in members and active[row] and all(active[each] for each in above):
            work.append(row)
            for each in above:
                members[each].append(row)
    return Outline(parents, work, members)


def inherited(
    constraints: Sequence[Constraints | None], row: int, outline: Outline
) -> Constraints | None:
    """A row's constraints, with the earliest start and latest finish of each summary above it."""
    own = constraints[row]
    governing = [constraints[each] for each in outline.governors(row)]
    if sealed := [each for each in outline.ancestors(row) if each in outline.sealed]:
        governing.append(
            Constraints(start_after=(constraints[sealed[0]] or Constraints()).start_after)
        )
    if own and own.manual:  # it stays where it was put, and only its late dates can be held
        governing = [each and Constraints(finish_by=each.finish_by) for each in governing]

    for above in filter(None, governing):
        own = own or Constraints()
        starts = [each for each in (own.start_after, above.start_after) if each is not None]
        finishes = [each for each in (own.finish_by, above.finish_by) if each is not None]
        own = own._replace(
            start_after=max(starts, default=None), finish_by=min(finishes, default=None)
        )
    return own
