"""Which columns may hold the ids, and the rows' own numbers where none does."""

from collections.abc import Sequence
from itertools import groupby

from cpmopt.readers.tables.inference import points
from cpmopt.readers.tables.inference.evidence import LABELS, Evidence
from cpmopt.readers.tables.inference.links.tracing import Trace, trace
from cpmopt.readers.tables.naming import row_numbers
from cpmopt.readers.tables.profile import MOSTLY, NEARLY_ALL
from cpmopt.readers.tables.table import Column

FEWEST_RUNS = 0.2  # ids to a row: beyond five rows to each, a value is a phase and no activity
FEWEST_RISING = 3  # numbers, since any two that differ rise half of the time


def id_columns(evidence: Evidence) -> list[Column]:
    """The columns that could be ids, those that the headers name first."""
    if evidence.chosen.get("id"):
        return [evidence.named["id"]]
    stated = evidence.named_among(*LABELS).values()
    others = [column for column in evidence.open_to(*LABELS) if _could_be_ids(evidence, column)]
    return [*stated, *evidence.rivals("id"), *others]


def _could_be_ids(evidence: Evidence, column: Column) -> bool:
    """Whether its values differ, except where the rows of one activity follow each other."""
    profile = evidence.profile(column)
    runs = [cell for cell, _ in groupby(profile.filled)]
    is_grouped = len(set(runs)) == len(runs) and len(runs) >= FEWEST_RUNS * len(profile.filled)
    is_key = profile.distinctness >= NEARLY_ALL or is_grouped
    return is_key and not profile.is_sparse and profile.dates < MOSTLY


def id_points(evidence: Evidence, ids: Column) -> float:
    if ids.is_made_up:
        return 0
    profile = evidence.profile(ids)
    is_unique = profile.distinctness == 1 and profile.fullness >= NEARLY_ALL
    score = points.UNIQUE_IDS if is_unique else points.FLAWED_IDS
    if ids is evidence.named.get("id"):
        score += points.HEADED_IDS
    return score


def is_meant_as_ids(evidence: Evidence, ids: Column) -> bool:
    """Whether a column that links name is surely ids. Numbers that do not rise may be durations."""
    numbers = evidence.profile(ids).whole_numbers
    if ids is evidence.own_ids or numbers is None:
        return True
    return len(numbers) >= FEWEST_RISING and numbers == sorted(set(numbers))


def by_row_number(evidence: Evidence, links: Column, name: str | None) -> Trace | None:
    """The links under the first way of counting rows that makes them all point the right way.

    `name` is the list that their header says they are, if it does.
    """
    for numbers in _ways_to_count(evidence, links):
        ids = row_numbers(evidence.block, numbers)
        traced = trace(links, ids, evidence.resolver(ids))
        # Without a header to go by, a single link the other way is too many.
        points_the_way = traced.direction == name if name else traced.backwards in (0, 1)
        if traced.pairs and traced.fits and points_the_way and not traced.has_loop:
            return traced
    return None


def _ways_to_count(evidence: Evidence, links: Column) -> list[Sequence[int]]:
    """The rows' numbers: from the header with empty rows, without them, and as lines."""
    block = evidence.block
    count = len(block.lines)
    top = block.grid.lines[block.header.last] if block.header.names else block.lines[0] - 1
    ways = [[line - top for line in block.lines], range(1, count + 1), block.lines]

    # 0 is the first row, unless that row has it too and it means "none".
    cells = evidence.profile(links).sample
    names_zero = any(cell[:1] == "0" and not cell[1:2].isdigit() for cell in cells)
    if names_zero and cells[0] != "0":
        ways.insert(0, range(count))
    return ways
