"""The outlines that a table's rows may show. A sign that shows none gives an empty list."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cpmopt.readers.tables.activities.outline.facts import Facts, Members, adds_up, members_of
from cpmopt.readers.tables.activities.outline.headings import by_headings
from cpmopt.readers.tables.activities.saved_dates import DaySpan
from cpmopt.readers.tables.outlines import Parents, parents_by_code, parents_by_level
from cpmopt.readers.tables.table import Column

INDENT_ROWS = 200  # an outline shows within these, and a clean table is not searched further
LONGEST_ABBREVIATION = 3  # letters: a first row such as MEP is in capitals anyway
MOST_MEMBERS = 500  # directly beneath a summary that only its dates show; this bounds the search
FEWEST_DATED_SUMMARIES = 3  # that are no chance, where some rows lie outside all of them


def shown_outlines(facts: Facts) -> Iterator[tuple[str, Parents]]:
    """Each sign, as a notice names it, with its outline. The surest comes first."""
    table = facts.table
    for name in ("name", "id"):
        if name in table and (depths := _indents(table.columns[name])):
            yield "the indentation", parents_by_level(depths)
    if "." in "".join(facts.rows.ids):
        yield "the ids", _by_ids(facts)
    if not all(facts.rows.durations):
        yield "the rows without a duration", by_headings(facts)
    if "finish" in table:
        yield "the dates", _by_dates(facts)
    if "normal_cost" in table:
        yield "the capital letters", _by_capitals(facts)


def _indents(column: Column) -> list[int]:
    """Each cell's leading spaces; or nothing, where all have the same."""
    grid = column.grid
    first_cells = (_raw_cell(row, column) for row in grid.rows[:INDENT_ROWS])
    if not any(cell[:1].isspace() for cell in first_cells):
        return []

    by_line = dict(zip(grid.lines, grid.rows, strict=True))
    depths = [_indent(_raw_cell(by_line[line], column)) for line in column.lines]
    # One space more on one row is a slip of the hand.
    least = min(depths)
    return depths if sum(depth - least for depth in depths) > 1 else []


def _raw_cell(row: Sequence[str], column: Column) -> str:
    """A column's cell in a row of the grid, which still has its spaces."""
    return row[column.position] if 0 <= column.position < len(row) else ""


def _indent(cell: str) -> int:
    text = cell.lstrip()
    return len(cell) - len(text) if text else 0


def _by_ids(facts: Facts) -> Parents:
    """Ids such as 1, 1.1 and 1.2. A lone 1.1 after 1 is rather a row that was put in later."""
    parents = parents_by_code(facts.rows.ids)
    counts = Counter(parent for parent in parents if parent is not None)
    is_outline = any(count > 1 or not facts.rows.is_timed(row) for row, count in counts.items())
    return parents if is_outline else []


def _by_capitals(facts: Facts) -> Parents:
    """Names in capitals. They are also just abbreviations, so their costs must all add up."""
    labels = facts.rows.labels
    begins_with_heading = labels[0].isupper() and len(labels[0]) > LONGEST_ABBREVIATION
    if not begins_with_heading or labels[-1].isupper():
        return []
    parents = parents_by_level([not label.isupper() for label in labels])
    return parents if _costs_add_up(facts, members_of(parents)) else []


def _costs_add_up(facts: Facts, members: Members) -> bool:
    return all(facts.costs[row] and adds_up(facts.costs, row, members) for row in members)


def _by_dates(facts: Facts) -> Parents:
    """Rows with no link to those beneath them, whose dates are just the span of theirs."""
    spans = facts.day_spans
    parents: list[int | None] = [None] * len(spans)
    ends = list(range(1, len(spans) + 1))  # of each row, the row after its last member

    # From the foot upwards, so that a summary takes whole the summaries beneath it.
    for row in reversed(range(len(spans))):
        members = _spanned(spans, ends, row)
        if len(members) > 1 and facts.neighbours.get(row, set()).isdisjoint(members):
            ends[row] = ends[members[-1]]
            for member in members:
                parents[member] = row
    return parents if _is_beyond_chance(facts, parents) else []


def _is_beyond_chance(facts: Facts, parents: Parents) -> bool:
    """Whether more than dates speaks for an outline: work beside other work fits by chance."""
    members = members_of(parents)
    if _costs_add_up(facts, members):
        return True

    are_unlinked = facts.linked.isdisjoint(members)
    is_whole = all(parent is not None or row in members for row, parent in enumerate(parents))
    if is_whole and (len(members) > 1 or are_unlinked):
        return True
    return len(members) >= FEWEST_DATED_SUMMARIES and are_unlinked and bool(facts.links)


def _spanned(spans: Sequence[DaySpan | None], ends: Sequence[int], row: int) -> list[int]:
    """The outermost rows that follow a row and just fill its span of days, none of them alone."""
    own = spans[row]
    if own is None:
        return []

    members: list[int] = []
    has_first = has_last = False
    after_work = False  # whether the member before is no summary
    for member, span in _within(own, spans, ends, row + 1):
        is_summary = ends[member] > member + 1
        if has_first and has_last and is_summary and after_work:
            break  # the next summary, which happens to lie within this one's dates
        members.append(member)
        has_first |= span.first == own.first
        has_last |= span.last == own.last
        after_work = not is_summary
    return members if has_first and has_last else []


def _within(
    own: DaySpan, spans: Sequence[DaySpan | None], ends: Sequence[int], row: int
) -> Iterator[tuple[int, DaySpan]]:
    """The outermost rows from one on, for as long as they lie within a span of days."""
    for _ in range(MOST_MEMBERS):
        span = spans[row] if row < len(spans) else None
        if span is None or span.first < own.first or span.last > own.last:
            return
        if span == own and ends[row] == row + 1:  # work that merely runs alongside
            return
        yield row, span
        row = ends[row]
