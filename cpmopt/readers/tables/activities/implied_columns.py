"""Facts that a spreadsheet states outside their own column, moved to where they are read."""

from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.expected_durations import (
    with_estimates_split,
    with_expected_durations,
)
from cpmopt.readers.tables.activities.units import (
    unknown_units,
    with_unit_from_dates,
    with_unit_from_title,
)
from cpmopt.readers.tables.profile import shape
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import DATES
from cpmopt.readers.values.cells import Broken, to_cell
from cpmopt.readers.values.links import Resolver, is_no_link
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.readers.values.words import fold, words
from cpmopt.support.wording import listed, quoted

FIRST_WORD = 20  # characters of a cell, which hold the word for a milestone in any language
FEWEST_LINKED_ROWS = 3  # with fewer, an unknown word is as likely a slip as a word for "none"

_ACTUAL = " A"


def with_implied_columns(table: Table, diagnostics: Diagnostics) -> Table:
    diagnostics.problems += unknown_units(table)
    steps = (
        _with_marked_actuals,
        with_estimates_split,
        with_expected_durations,
        with_unit_from_title,
        with_unit_from_dates,
        _with_named_milestones,
        _without_word_for_no_link,
    )
    for step in steps:
        table = step(table, diagnostics)
    return table


def _with_marked_actuals(table: Table, diagnostics: Diagnostics) -> Table:
    """Take as actual the starts and finishes after which P6 has printed an A."""
    found = {}
    for end in DATES:
        column = table.columns.get(end)
        name = f"actual_{end}"
        if column and name not in table and any(cell.endswith(_ACTUAL) for cell in column.cells):
            cells = [cell if cell.endswith(_ACTUAL) else "" for cell in column.cells]
            found[name] = replace(column, cells=cells)
            diagnostics.notice(f"The dates marked A in {column.title} were read as {name}.")
    return table.with_columns(found)


def _with_named_milestones(table: Table, diagnostics: Diagnostics) -> Table:
    """Give no time to rows without a duration that are called Start, End, Dummy or Milestone."""
    column = table.columns.get("duration")
    if column is None or "work" in table or not any(map(is_nothing, set(column.cells))):
        return table
    blank = (row for row, cell in enumerate(column.cells) if is_nothing(cell))
    rows = [row for row in blank if _is_called_milestone(table, row)]
    if not rows:
        return table

    ids = table.cells("id")
    shown = listed([ids[row] for row in rows])
    diagnostics.caveat(f"Without a duration, and read as milestones: {shown}.")
    cells = list(column.cells)
    for row in rows:
        cells[row] = to_cell(0)
    return table.with_columns({"duration": replace(column, cells=cells)})


def _is_called_milestone(table: Table, row: int) -> bool:
    if not table.columns["id"].cells[row]:
        return False
    labels = {fold(table.columns[name].cells[row]) for name in ("id", "name") if name in table}
    if "dummy" in labels or labels & words("ends"):
        return True
    first_words = {_first_word(column.cells[row]) for column in table.all_columns}
    return bool(first_words & words("milestone"))


def _first_word(cell: str) -> str:
    return fold(cell[:FIRST_WORD]).partition(" ")[0].rstrip(":")


def _without_word_for_no_link(table: Table, diagnostics: Diagnostics) -> Table:
    """Take the first row's word for "none" if every row has a link: some work must come first."""
    column = table.columns.get("predecessors")
    if column is None or len(table) < FEWEST_LINKED_ROWS or not all(column.cells):
        return table
    word = column.cells[0]
    if any(map(is_no_link, set(column.cells))) or _may_be_link(word, table, diagnostics):
        return table

    diagnostics.notice(f"{quoted(word)} is no id, and was read as no link.")
    cells = ["" if cell == word else cell for cell in column.cells]
    return table.with_columns({"predecessors": replace(column, cells=cells)})


def _may_be_link(cell: str, table: Table, diagnostics: Diagnostics) -> bool:
    """Whether a cell names a row, or is a faulty link that must be reported."""
    if isinstance(cell, Broken) or any(map(str.isdigit, cell)):
        return True
    ids = table.cells("id")
    if shape(cell.strip(",; ")) in map(shape, ids):
        return True
    resolver = Resolver(ids, table.cells("name"), diagnostics.trial(), suggests=False)
    return bool(resolver.legible(cell))
