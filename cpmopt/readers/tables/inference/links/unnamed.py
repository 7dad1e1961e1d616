"""Lists of links that no header names, found by their values."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from cpmopt.readers.tables.inference import points
from cpmopt.readers.tables.inference.candidates import Logic
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.inference.links.ids import (
    by_row_number,
    id_columns,
    id_points,
    is_meant_as_ids,
)
from cpmopt.readers.tables.inference.links.runs import Run, columns_naming, in_runs
from cpmopt.readers.tables.inference.links.tracing import Trace, trace
from cpmopt.readers.tables.inference.lists import joined
from cpmopt.readers.tables.profile import HALF, MOSTLY
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import LISTS
from cpmopt.readers.values.links import is_no_link

# Bare numbers are often ids by chance. To be links, so many cells must name a row:
FEWEST_NUMBERS = 2
FEWEST_SUSPECT_NUMBERS = 5  # where 0 is among them, or the other headers are known words
# And this share of them must differ, as the numbers of floors or crews would not.
DISTINCT_NUMBERS = 0.75


class Found(NamedTuple):
    logics: Sequence[Logic] = ()
    is_beyond_chance: bool = False  # whether any of them is


def unnamed_lists(evidence: Evidence) -> Found:
    """A way for each run of columns that names the rows of another column."""
    found: list[Logic] = []
    is_beyond_chance = False
    for run, traced in _traced_runs(evidence):
        links = joined(run)
        if _is_telling(evidence, links, traced):
            is_beyond_chance = True
        elif _is_remark(evidence, links):
            continue

        suggested = evidence.suggested_lists(links)
        score = points.FOUND + id_points(evidence, traced.ids)
        if suggested:
            score += points.SUGGESTED
        for name in suggested or traced.possible_lists:
            columns = {"id": traced.ids, name: links}
            found.append(Logic(columns, score, traced.as_links(name), run[1:]))

    return Found([each for each in found if not _mirrors_another(each, found)], is_beyond_chance)


def _traced_runs(evidence: Evidence) -> Iterator[tuple[Run, Trace]]:
    """Each run of columns under each id column that it names, and then under the rows' numbers."""
    columns = [each for each in evidence.open_to(*LISTS) if _could_be_links(evidence, each)]
    if not columns:
        return

    explained: set[int] = set()
    for ids in id_columns(evidence):
        others = [column for column in columns if column is not ids]
        for run in in_runs(evidence, columns_naming(evidence, ids, others)):
            if is_meant_as_ids(evidence, ids):
                explained.update(column.position for column in run)
            yield run, trace(joined(run), ids, evidence.resolver(ids))

    yield from _by_row_numbers(evidence, columns, explained)


def _by_row_numbers(
    evidence: Evidence, columns: Sequence[Column], explained: set[int]
) -> Iterator[tuple[Run, Trace]]:
    """The columns that name rows by their numbers, besides those at the `explained` positions."""
    if evidence.chosen.get("id") or _has_row_counter(evidence):
        return
    for column in columns:
        is_open = evidence.suggested_lists(column) or not evidence.is_understood
        if column.position in explained or not is_open:
            continue
        if traced := by_row_number(evidence, column, None):
            yield [column], traced


def _has_row_counter(evidence: Evidence) -> bool:
    profiles = map(evidence.profile, id_columns(evidence))
    return any(profile.fullness == 1 and profile.counts_rows for profile in profiles)


def _could_be_links(evidence: Evidence, column: Column) -> bool:
    """Whether it has no dates, and no number on some row: some activity must come first or last."""
    profile = evidence.profile(column)
    has_end = profile.whole_numbers is None or any(map(is_no_link, set(column.cells)))
    return has_end and profile.dates < MOSTLY


def _is_telling(evidence: Evidence, links: Column, traced: Trace) -> bool:
    """Whether the header or the cells show that a column names rows by more than chance."""
    if traced.hits <= 1 and evidence.speaks_against(links, *LISTS):
        return False
    if evidence.suggested_lists(links) or traced.has_lists:
        return True
    return _are_unlike_categories(evidence, links, traced)


def _are_unlike_categories(evidence: Evidence, links: Column, traced: Trace) -> bool:
    """Whether single ids are too like links to be floors, zones or crews that happen to be ids."""
    profile = evidence.profile(links)
    if profile.whole_numbers is None:
        are_letters = all(len(cell) == 1 for cell in profile.filled)
        are_enough = traced.hits > 1 or not evidence.is_understood
        return are_enough and (not are_letters or profile.is_varied)

    is_suspect = 0 in profile.whole_numbers or evidence.is_understood
    fewest = FEWEST_SUSPECT_NUMBERS if is_suspect else FEWEST_NUMBERS
    return traced.hits >= fewest and profile.distinctness >= DISTINCT_NUMBERS


def _is_remark(evidence: Evidence, links: Column) -> bool:
    """Whether weak links are not worth a question: a full column beside known headers is none."""
    profile = evidence.profile(links)
    is_full = profile.fullness == 1 and profile.distinctness < 1
    return evidence.speaks_against(links, *LISTS) or (evidence.is_understood and is_full)


def _mirrors_another(logic: Logic, found: Sequence[Logic]) -> bool:
    """Whether successors mostly repeat a column of predecessors, and so add only their slips."""
    if "successors" not in logic.columns:
        return False
    others = (other.links for other in found if "predecessors" in other.columns)
    return any(len(logic.links & links) > HALF * len(logic.links) for links in others)
