"""The outline that bare headings show: rows without a duration, above the work that they name."""

from collections.abc import Sequence
from itertools import count

from cpmopt.readers.tables.activities.outline.facts import Facts
from cpmopt.readers.tables.outlines import Parents
from cpmopt.readers.tables.profile import shape

FEWEST_MEMBERS = 2  # beneath a heading that nothing but its blanks tells from work

_OF_HEADINGS = ("id", "name", "wbs", "normal_cost")


def by_headings(facts: Facts) -> Parents:
    """Each row's heading. A run of headings takes the place of as many of those that are open."""
    headings = {row for row in range(facts.rows.last_timed) if _is_heading(facts, row)}
    parents: list[int | None] = []
    above: list[int] = []
    for row in range(len(facts.table)):
        if row in headings and row - 1 not in headings:
            del above[-_run_length(headings, row) :]
        elif above and _is_outside(facts.rows.ids, row, above[-1]):
            above.pop()
        parents.append(above[-1] if above else None)
        if row in headings:
            above.append(row)
    return parents


def _run_length(headings: set[int], first: int) -> int:
    """How many headings follow each other from this one on."""
    return next(row for row in count(first) if row not in headings) - first


def _is_heading(facts: Facts, row: int) -> bool:
    """Whether a row lacks a duration because it is a heading, and not by a slip."""
    rows = facts.rows
    if rows.is_timed(row):
        return False
    if _extends(rows.ids[row + 1], rows.ids[row]):
        return True
    if row in facts.linked:
        return False
    if shape(rows.ids[row]) not in rows.id_shapes:
        return True

    # With an id like the others, it takes a table that begins with a heading and goes on so.
    columns = facts.table.columns
    is_bare = not any(columns[name].cells[row] for name in columns if name not in _OF_HEADINGS)
    heads_several = row + FEWEST_MEMBERS <= rows.last_timed
    return is_bare and heads_several and _begins_with_heading(facts)


def _begins_with_heading(facts: Facts) -> bool:
    is_marked = bool(facts.links) or facts.rows.label(0).isupper()
    return is_marked and not facts.rows.is_timed(0) and 0 not in facts.linked


def _is_outside(ids: Sequence[str], row: int, heading: int) -> bool:
    """Whether a row's id leaves a heading: after D, D1 and D2, an activity E is not beneath D."""
    return _extends(ids[heading + 1], ids[heading]) and not _extends(ids[row], ids[heading])


def _extends(own: str, heading: str) -> bool:
    """Whether an id goes on from a heading's, as A1 does from A, but 10 does not from 1."""
    if not heading or own == heading or not own.startswith(heading):
        return False
    following = own[len(heading)]
    return not following.isalnum() or heading[-1].isdigit() != following.isdigit()
