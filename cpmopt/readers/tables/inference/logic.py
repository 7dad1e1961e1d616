"""Which columns may hold the ids and the links.

The ids are the column whose values another column names. That column holds links if nearly all of
it resolves and forms no loop, and they are predecessors if they mostly name earlier rows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from cpmopt.readers.tables.inference.arrows import arrow_columns, is_network
from cpmopt.readers.tables.inference.evidence import LISTS, Evidence
from cpmopt.readers.tables.inference.lists import joined
from cpmopt.readers.tables.inference.tracing import Pairs, Trace, trace
from cpmopt.readers.tables.naming import ROW_NUMBER, row_numbers
from cpmopt.readers.tables.profile import MOSTLY, NEARLY_ALL, SAMPLE_ROWS
from cpmopt.readers.tables.table import Column
from cpmopt.readers.values.links import is_no_link
from cpmopt.readers.values.numbers import is_nothing

# Points. Readings that lie within `readings.CLOSE` of each other are put to the user.
NAMED = 8  # links that a header names
FOUND = 3  # links that the values alone show
SUGGESTED = 3  # more, if a word of the header agrees
UNIQUE_IDS = 1
FEW = 0.3  # a column of which less resolves does not name these ids at all
ONE_WAY = 0.75  # the share of links that must point one way to show their direction

_ARROWS: Pairs = frozenset({(-1, -1)})  # stands for the links of an arrow diagram


@dataclass(frozen=True)
class Logic:
    """One way to read the ids and the links."""

    columns: dict[str, Column]
    score: float
    links: Pairs = frozenset()  # of a sample, to tell whether two ways differ
    absorbed: Sequence[Column] = field(default_factory=tuple)  # further cells of the same lists

    @property
    def has_links(self) -> bool:
        return bool(self.columns.keys() - {"id"})


def logics(evidence: Evidence) -> list[Logic]:
    """Every plausible way. Where the headers are borne out by the values, there is one."""
    named = evidence.named
    arrow: dict[str, Column] = {end: named[end] for end in ("from", "to") if end in named}
    lists = _named_lists(evidence)
    if evidence.naming.local.intersection(arrow) and (lists or not is_network(*arrow.values())):
        arrow = {end: column for end, column in arrow.items() if end not in evidence.naming.local}
    if arrow and not (lists and len(arrow) == 1):  # a lone "to" may be the optimistic time
        ids = {"id": named["id"]} if "id" in named else {}
        return [Logic({**ids, **arrow, **lists}, NAMED)]

    if lists and (found := _with_named_lists(evidence, lists)):
        return found
    is_open = not evidence.chosen.keys() & {*LISTS, "from", "to"}
    found, beyond_doubt = _by_values(evidence) if is_open else ([], False)
    if beyond_doubt:
        return found
    if lists:
        # They name nothing, and are kept so that this is reported.
        return [Logic({"id": ids, **lists}, 0) for ids in _id_columns(evidence)[:1]]
    if is_open and not found and (arrow := arrow_columns(evidence)):
        # Two columns of numbers make a single chain too easily by chance.
        is_chain = evidence.profile(arrow["from"]).distinctness == 1
        unlinked = _without_links(evidence, FOUND - UNIQUE_IDS if is_chain else -FOUND)
        return [Logic(arrow, FOUND, _ARROWS), *unlinked]
    return found + _without_links(evidence, FOUND if found else 0)


def _named_lists(evidence: Evidence) -> dict[str, Column]:
    lists = {name: evidence.named[name] for name in LISTS if name in evidence.named}
    if "predecessors" in lists and "successors" in evidence.naming.local:
        del lists["successors"]  # they say the same again
    return lists


def _id_columns(evidence: Evidence) -> list[Column]:
    """The columns that could be ids, those that the headers name first."""
    named = evidence.named
    if evidence.chosen.get("id"):
        return [named["id"]]
    stated = [named[name] for name in ("id", "wbs", "name") if name in named]
    others = [c for c in evidence.open_to("id", "name", "wbs") if _could_be_ids(evidence, c)]
    return [*stated, *evidence.naming.rivals.get("id", ()), *others]


def _could_be_ids(evidence: Evidence, column: Column) -> bool:
    """Ids differ, except where the rows of one activity follow each other."""
    profile = evidence.profile(column)
    runs = [cell for cell, _ in groupby(profile.filled)]
    grouped = len(set(runs)) == len(runs) >= 0.2 * len(profile.filled)
    is_key = profile.distinctness >= NEARLY_ALL or grouped
    return is_key and profile.fullness >= 0.5 and profile.dates < MOSTLY


def _id_points(evidence: Evidence, ids: Column) -> float:
    if ids.position == ROW_NUMBER:
        return 0
    profile = evidence.profile(ids)
    is_unique = profile.distinctness == 1 and profile.fullness >= NEARLY_ALL
    return UNIQUE_IDS * (1 if is_unique else -1) + (ids is evidence.named.get("id"))


def _with_named_lists(evidence: Evidence, lists: dict[str, Column]) -> list[Logic]:
    """The ids that the named lists refer to; none if they refer to no column."""
    name, column = next(iter(lists.items()))
    found = []
    for links in (column, *evidence.naming.rivals.get(name, ())):
        for ids, traced in _named_by(evidence, links, name):
            score = NAMED + _id_points(evidence, ids) - FOUND * traced.has_loop
            parts = _with_further_cells(evidence, links, ids, name)
            columns = {"id": ids, **lists, name: joined(parts)}
            found.append(Logic(columns, score, traced.as_links(name), parts[1:]))
    return found


def _with_further_cells(evidence: Evidence, links: Column, ids: Column, name: str) -> list[Column]:
    """A list that is chosen by its position goes on in the cells that only more links fill."""
    if not evidence.chosen.get(name, "").startswith("#"):
        return [links]
    resolver = evidence.resolver(ids)
    further = [
        column
        for column in evidence.open_to(*LISTS)
        if _holds_links(evidence, column, trace(column, ids, resolver))
    ]
    return next((run for run in _nested(evidence, [links, *further]) if run[0] is links), [links])


def _named_by(evidence: Evidence, links: Column, name: str) -> list[tuple[Column, Trace]]:
    """The id columns that a column of links fits best."""
    own = evidence.own_ids
    if own and own.position != ROW_NUMBER:
        # The first rows mostly name each other, which spares an index of a million ids.
        for ids in (own.only(range(min(len(own.cells), SAMPLE_ROWS))), own):
            own_trace = trace(links, ids, evidence.resolver(ids))
            if not own_trace.misses:
                break
        if own_trace.resolved >= NEARLY_ALL or evidence.chosen.get("id"):
            return [(own, own_trace)]

    columns = [each for each in _id_columns(evidence) if each.position != ROW_NUMBER]
    traces = [(ids, trace(links, ids, evidence.resolver(ids))) for ids in columns]
    fitting = [(ids, traced) for ids, traced in traces if traced.resolved >= NEARLY_ALL]
    # A slip in a list must be reported, and not explained away by counting rows.
    faulty = [
        (ids, each) for ids, each in traces if each.resolved >= FEW or (each.pairs and ids is own)
    ]
    is_doubtless = any(_is_meant_as_ids(evidence, ids) for ids, _ in fitting or faulty)
    numbered = [] if is_doubtless else _by_row_number(evidence, links, name)
    return fitting + numbered or sorted(faulty, key=lambda pair: -pair[1].resolved)[:1]


def _is_meant_as_ids(evidence: Evidence, ids: Column) -> bool:
    """Numbers that rise are ids. Others that links seem to name may be durations."""
    numbers = evidence.profile(ids).whole_numbers
    rises = numbers is not None and len(numbers) > 2 and numbers == sorted(set(numbers))
    return ids is evidence.own_ids or numbers is None or rises


def _by_row_number(
    evidence: Evidence, links: Column, name: str | None
) -> list[tuple[Column, Trace]]:
    """The first way of counting rows under which the links all point the right way."""
    block = evidence.block
    count = len(block.lines)
    top = block.grid.lines[block.header.last] if block.header.names else block.lines[0] - 1
    ways = [[line - top for line in block.lines], range(1, count + 1), block.lines]
    # 0 is the first row, unless that row has it too and it means "none".
    cells = evidence.profile(links).sample
    if cells[0] != "0" and any(cell[:1] == "0" and not cell[1:2].isdigit() for cell in cells):
        ways.insert(0, range(count))

    for numbers in ways:
        ids = row_numbers(block, numbers)
        traced = trace(links, ids, evidence.resolver(ids))
        points_the_way = {
            "predecessors": traced.backwards >= ONE_WAY,
            "successors": traced.backwards <= 1 - ONE_WAY,
            None: traced.backwards in (0, 1),
        }[name]
        is_whole = traced.pairs and traced.resolved >= NEARLY_ALL
        if is_whole and points_the_way and not traced.has_loop:
            return [(ids, traced)]
    return []


def _by_values(evidence: Evidence) -> tuple[list[Logic], bool]:
    """The links that no header names, and whether any of them is more than chance."""
    found: list[Logic] = []
    beyond_doubt = False
    for ids, parts, traced in _traced_columns(evidence):
        links = joined(parts)
        hinted = [name for name in LISTS if evidence.suggests(links, name)]
        is_telling = bool(hinted) or _is_telling(evidence, links, traced)
        is_telling &= traced.hits > 1 or not evidence.speaks_against(links, *LISTS)
        if not is_telling and _is_remark(evidence, links):
            continue
        beyond_doubt |= is_telling
        score = FOUND + SUGGESTED * bool(hinted) + _id_points(evidence, ids)
        found += [
            Logic({"id": ids, name: links}, score, traced.as_links(name), parts[1:])
            for name in hinted or _directions(traced)
        ]
    return [each for each in found if not _mirrors_another(each, found)], beyond_doubt


def _mirrors_another(logic: Logic, found: Sequence[Logic]) -> bool:
    """Successors that mostly repeat a column of predecessors add nothing but their slips."""
    return "successors" in logic.columns and any(
        "predecessors" in other.columns and 2 * len(logic.links & other.links) > len(logic.links)
        for other in found
    )


def _traced_columns(evidence: Evidence) -> Iterator[tuple[Column, list[Column], Trace]]:
    """Each id column, with each run of columns that names its rows."""
    columns = [each for each in evidence.open_to(*LISTS) if _could_be_links(evidence, each)]
    explained: set[int] = set()
    for ids in _id_columns(evidence) if columns else ():
        resolver = evidence.resolver(ids)
        fitting = [
            column
            for column in columns
            if column is not ids and _holds_links(evidence, column, trace(column, ids, resolver))
        ]
        for parts in _nested(evidence, fitting):
            if _is_meant_as_ids(evidence, ids):
                explained.update(column.position for column in parts)
            yield ids, parts, trace(joined(parts), ids, resolver)

    others = [each for each in _id_columns(evidence) if evidence.profile(each).fullness == 1]
    has_ids = evidence.chosen.get("id") or any(evidence.profile(c).counts_rows for c in others)
    for column in () if has_ids else columns:
        is_hinted = any(evidence.suggests(column, name) for name in LISTS)
        if column.position not in explained and (is_hinted or not evidence.is_understood):
            for ids, traced in _by_row_number(evidence, column, None):
                yield ids, [column], traced


def _could_be_links(evidence: Evidence, column: Column) -> bool:
    """Some activity must come first, or last, so numbers on every row are no links."""
    profile = evidence.profile(column)
    has_end = profile.whole_numbers is None or any(map(is_no_link, set(column.cells)))
    return has_end and profile.dates < MOSTLY


def _holds_links(evidence: Evidence, column: Column, traced: Trace) -> bool:
    """A slip or a loop is allowed where the cells are too like links to be anything else."""
    if not traced.pairs:
        return False
    if traced.resolved == 1 and not traced.has_loop:
        return True
    if any(evidence.suggests(column, name) for name in LISTS):
        return traced.resolved >= FEW
    profile = evidence.profile(column)
    is_varied = profile.distinctness > 0.5 and profile.whole_numbers is None and traced.hits > 1
    names_itself = sum(row == other for row, other in traced.pairs) > 1
    return traced.resolved >= MOSTLY and (traced.has_lists or is_varied) and not names_itself


def _nested(evidence: Evidence, columns: Sequence[Column]) -> list[list[Column]]:
    """Columns in runs, each filled only where the one before it is: first links, second links."""

    def filled(column: Column) -> set[int]:
        return {row for row, cell in enumerate(column.cells) if not is_nothing(cell)}

    def is_one_a_cell(column: Column) -> bool:
        """A column with lists is whole, and one with a number on every row may hold durations."""
        has_lists = any("," in cell or ";" in cell for cell in column.cells)
        return not has_lists and not (
            evidence.has_header(column) and all(map(str.isdigit, column.cells))
        )

    runs: list[list[Column]] = []
    for column in sorted(columns, key=lambda each: -len(filled(each))):
        rows = filled(column)
        for run in runs:
            is_new = all(column.cells[row] != run[0].cells[row] for row in rows)
            is_within = rows <= filled(run[-1]) and rows < filled(run[0])
            if is_new and is_within and is_one_a_cell(column) and is_one_a_cell(run[0]):
                run.append(column)
                break
        else:
            runs.append([column])
    return runs


def _is_telling(evidence: Evidence, links: Column, traced: Trace) -> bool:
    """Whether the cells are too like links to be floors, zones or crews that happen to be ids."""
    profile = evidence.profile(links)
    if traced.has_lists:
        return True
    if profile.whole_numbers is None:
        is_short = all(len(cell) == 1 for cell in profile.filled)
        is_enough = traced.hits > 1 or not evidence.is_understood
        return is_enough and (not is_short or profile.distinctness > 0.5)
    enough = 5 if 0 in profile.whole_numbers or evidence.is_understood else 2
    return traced.hits >= enough and profile.distinctness >= ONE_WAY


def _is_remark(evidence: Evidence, links: Column) -> bool:
    """Whether weak links are not worth a question: a full column beside known headers is none."""
    profile = evidence.profile(links)
    is_full = profile.fullness == 1 and profile.distinctness < 1
    return evidence.speaks_against(links, *LISTS) or (evidence.is_understood and is_full)


def _directions(traced: Trace) -> Sequence[str]:
    if traced.backwards >= ONE_WAY:
        return ["predecessors"]
    return ["successors"] if traced.backwards <= 1 - ONE_WAY else LISTS


def _without_links(evidence: Evidence, score: float) -> list[Logic]:
    columns = _id_columns(evidence)
    if evidence.own_ids:
        columns = [evidence.own_ids, *evidence.naming.rivals.get("id", ())]
    return [Logic({"id": ids}, score + _id_points(evidence, ids)) for ids in columns]
