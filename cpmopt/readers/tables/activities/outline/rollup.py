"""The test of an outline: a summary has just the values that its members give it."""

from collections.abc import Sequence
from math import isclose

from cpmopt.model.time import Minutes
from cpmopt.readers.tables.activities.outline.facts import (
    Facts,
    Members,
    adds_up,
    has_summaries,
    members_of,
)
from cpmopt.readers.tables.activities.saved_dates import DaySpan
from cpmopt.readers.tables.outlines import Parents, linked_with_members, without_summaries
from cpmopt.readers.tables.profile import HALF

SUMMARIES_PER_MISTAKE = 3  # if more than one in so many is really work, the sign shows no outline

_OF_WORK = ("crew", "crash_duration", "crash_limit", "cost_slope", "duration_1")


def without_work(facts: Facts, parents: Parents) -> Parents:
    """The outline without the summaries that have values of work; nothing if many have."""
    if not has_summaries(parents):
        return []
    members = members_of(parents)

    # No program links a summary with its member, so such a row is work that other work follows.
    work = linked_with_members(parents, facts.links)
    work |= {row for row, beneath in members.items() if _is_work(facts, row, beneath)}
    are_many = SUMMARIES_PER_MISTAKE * len(work) > len(members)
    if are_many or not all(map(facts.rows.is_timed, work)):
        return []
    return without_summaries(parents, work)


def is_borne_out(facts: Facts, parents: Parents) -> bool:
    """Whether most of the summaries have just the values that their members give."""
    members = members_of(parents)
    return sum(_sums_up(facts, row, members) for row in members) >= HALF * len(members)


def _is_work(facts: Facts, row: int, beneath: Sequence[int]) -> bool:
    """Whether a supposed summary is shorter than a member, or has what only work has."""
    if not facts.rows.is_timed(row):
        return False
    if 0 < facts.durations[row] < max(facts.durations[each] for each in beneath):
        return True
    return any(facts.table.cells(name)[row] for name in _OF_WORK if name in facts.table)


def _sums_up(facts: Facts, row: int, members: Members) -> bool:
    """Whether a summary agrees with its members: in its amounts, or its dates, or its duration."""
    if not facts.rows.is_timed(row):
        return True

    beneath = members[row]
    if stated := [amounts for amounts in (facts.costs, facts.work) if amounts[row]]:
        if all(adds_up(amounts, row, members) for amounts in stated):
            return True
        # A summary's cost may carry a markup.
        return bool(facts.durations[row]) and _lasts_as_chain(facts, row, beneath)

    if facts.day_spans[row] and (spanned := _joint_span(facts, beneath)):
        return facts.day_spans[row] == spanned
    return _lasts_as_sum(facts, row, beneath) or _lasts_as_chain(facts, row, beneath)


def _joint_span(facts: Facts, rows: Sequence[int]) -> DaySpan | None:
    """The days from the first start of some rows to their last finish."""
    spans = list(filter(None, (facts.day_spans[row] for row in rows)))
    if not spans:
        return None
    return DaySpan(min(span.first for span in spans), max(span.last for span in spans))


def _lasts_as_sum(facts: Facts, row: int, beneath: Sequence[int]) -> bool:
    """Whether a spreadsheet has added up the members' durations. Nothing waits for such a sum."""
    own = facts.durations[row]
    is_sum = not own or isclose(own, sum(facts.durations[each] for each in beneath))
    return is_sum and row not in facts.linked


def _lasts_as_chain(facts: Facts, row: int, beneath: Sequence[int]) -> bool:
    """Whether a row lasts as long as its members, each after the earlier ones linked with it."""
    finishes: dict[int, Minutes] = {}
    for member in beneath:
        earlier = (finishes.get(other, 0) for other in facts.neighbours.get(member, ()))
        finishes[member] = max(earlier, default=0) + facts.durations[member]
    return isclose(facts.durations[row], max(finishes.values()))
