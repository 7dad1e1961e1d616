"""Finding the table in a grid: its header, its columns and its rows."""

import re
from collections.abc import Mapping, Sequence
from itertools import compress, islice, pairwise, zip_longest
from typing import NamedTuple

from cpmopt.model.errors import InputError, listed, nearest, quoted, refuse
from cpmopt.readers.files.grid import Grid, letter
from cpmopt.readers.reading import Reading
from cpmopt.readers.tables.headers import Vocabulary, heading
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.vocabulary import COMPUTED
from cpmopt.readers.values.cells import unguard
from cpmopt.readers.values.numbers import plain

SEARCH_ROWS = 60


class Header(NamedTuple):
    first: int  # rows of the grid
    last: int
    names: Sequence[str]
    score: int
    missing: Sequence[str]


def find_header(grid: Grid, vocabulary: Vocabulary, chosen: Mapping[str, str]) -> Header | None:
    """The row, or pair of rows, that names the most columns. `chosen` is from --column."""
    wanted = {_fold(header): name for name, header in chosen.items()}

    def rate(first: int, last: int, names: Sequence[str]) -> Header:
        named = {wanted[_fold(name)] for name in names if _fold(name) in wanted}
        missing = vocabulary.missing(vocabulary.fields(names) | named)
        return Header(first, last, names, vocabulary.known(names) + 2 * len(named), missing)

    filled = (index for index, row in enumerate(grid.rows) if any(map(str.strip, row)))
    rows = {i: [_clean(cell) for cell in grid.rows[i]] for i in islice(filled, SEARCH_ROWS)}
    found = [rate(index, index, row) for index, row in rows.items()]
    found += [
        rate(upper, lower, _joined(rows[upper], rows[lower], vocabulary))
        for upper, lower in pairwise(rows)
        if grid.lines[lower] == grid.lines[upper] + 1
        and not any(cell[:1].isdigit() for cell in rows[lower])
    ]
    best = max(found, key=lambda each: (not each.missing, each.score), default=None)
    if best is None or best.first != best.last or best.last + 1 not in rows:
        return best
    below = rows[best.last + 1]
    if all(_only_unit(cell) for cell in below):
        names = [f"{a} {b}".strip() for a, b in zip_longest(best.names, below, fillvalue="")]
        return best._replace(last=best.last + 1, names=names)
    return best


def _clean(cell: str) -> str:
    return cell.strip().strip("\u200b\ufeff")


def _fold(header: str) -> str:
    return plain(header[:200]).casefold()


def _only_unit(cell: str) -> bool:
    words, unit, _ = heading(cell)
    bracketed = cell[:1] + cell[-1:] in ("()", "[]")
    return bracketed or not words or (unit is not None and len(words) == 1)


def _joined(upper: Sequence[str], lower: Sequence[str], vocabulary: Vocabulary) -> list[str]:
    """One header from two rows. A blank in the upper row continues the group to its left."""
    names, group = [], ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        both = f"{group} {below}".strip()
        if not below or above == below:
            names.append(above)
            group = ""
        else:
            names.append(both if vocabulary.claims(both) else below)
    return names


def read_table(
    grid: Grid, vocabulary: Vocabulary, reading: Reading, chosen: Mapping[str, str] | None = None
) -> Table:
    chosen = chosen or {}
    header = find_header(grid, vocabulary, chosen)
    if header is None:
        raise InputError(f"{grid.label} is empty. `cpmopt init` writes a file to start from.")
    names = list(header.names)
    saved = {"independent_float", "on_longest_path", "id"} <= set(names)
    if saved:
        names = list(map(unguard, names))
        positions = {name: names.index(name) for name in vocabulary.sure if name in names}
        positions = {name: at for name, at in positions.items() if name not in COMPUTED}
        positions |= _chosen(grid, header, vocabulary, chosen)
    else:
        positions = _assign(grid, header, vocabulary, chosen, reading)
    above = [grid.lines[i] for i in range(header.first) if any(map(str.strip, grid.rows[i]))]
    if above:
        reading.notice(f"{grid.where} {listed(above)}: skipped, being above the header.")

    lines, cells = _body(grid, header, reading)
    if saved and grid.delimiter:
        cells = [[unguard(cell) if cell[:1] == "'" else cell for cell in each] for each in cells]
    columns = [
        Column(name or f"column {letter(at)}", each, grid, at, lines)
        for at, (name, each) in enumerate(zip_longest(names, cells, fillvalue=""))
    ]
    extras = [
        column
        for at, column in enumerate(columns)
        if at not in positions.values()
        and (any(column.cells) or (at < len(names) and names[at]))
        and not (saved and column.header in COMPUTED)
    ]
    if saved and "start_date" in names:
        positions["start"] = names.index("start_date")
    return Table(grid, lines, {name: columns[at] for name, at in positions.items()}, extras, saved)


def _shown(header: Header) -> str:
    return listed([quoted(name, 30) for name in header.names if name], 15)


def _chosen(
    grid: Grid, header: Header, vocabulary: Vocabulary, chosen: Mapping[str, str]
) -> dict[str, int]:
    """The positions that --column gives."""
    positions, problems, folded = {}, [], [_fold(name) for name in header.names]
    for name, wanted in chosen.items():
        option = f"--column {name}={wanted}"
        if name not in vocabulary.sure:
            hint = (
                nearest(name, vocabulary.sure) or f" Fields are {listed([*vocabulary.sure], 30)}."
            )
            problems.append(f"{option}: there is no field {quoted(name)}.{hint}")
        elif wanted and _fold(wanted) in folded:
            positions[name] = folded.index(_fold(wanted))
        elif wanted:
            problems.append(f"{option}: {grid.label} has no such header, only {_shown(header)}.")
    refuse(problems)
    return positions


def _assign(
    grid: Grid, header: Header, vocabulary: Vocabulary, chosen: Mapping[str, str], reading: Reading
) -> dict[str, int]:
    """The position of each field."""
    names, where = header.names, f"{grid.where} {grid.lines[header.last]}"
    positions, problems = _chosen(grid, header, vocabulary, chosen), []
    claims = sorted({
        (claim.rank, at, claim.field)
        for at, name in enumerate(names)
        for claim in vocabulary.claims(name)
        if claim.field not in chosen and at not in positions.values()
    })  # fmt: skip
    ranks: dict[str, int] = {}
    for rank, at, name in claims:
        if at in positions.values():
            continue
        if name not in positions:
            positions[name], ranks[name] = at, rank
            if rank >= 100:
                reading.notice(f"The column {quoted(names[at])} was read as {name}.")
        elif ranks[name] == rank and (rank == 0 or name not in ("name", "id", "start")):
            first = names[positions[name]]
            option = f", or choose with --column {quoted(f'{name}={first}')}" * vocabulary.mappable
            problems.append(
                f"{where}: the columns {quoted(first)} and {quoted(names[at])} both mean {name}. "
                f"Remove or rename one{option}."
            )
    for at, name in enumerate(names[:200]):
        near = vocabulary.misspelt(name) if name and at not in positions.values() else None
        if near and near not in positions and near not in chosen:
            positions[near] = at
            reading.notice(f"The column {quoted(name)} was read as {near}.")
    problems += [
        f"{where}: no column gives the {name}; the headers are {_shown(header)}. "
        f"Head a column '{name}'{f', or give --column {name}=HEADER' * vocabulary.mappable}."
        for name in vocabulary.missing(set(positions))
    ]
    refuse(problems)
    return positions


def _body(grid: Grid, header: Header, reading: Reading) -> tuple[list[int], list[Sequence[str]]]:
    """The lines and the columns of the rows below the header, without empty rows."""
    rows, lines = list(grid.rows[header.last + 1 :]), list(grid.lines[header.last + 1 :])
    top, width = grid.rows[header.last], len(header.names)
    filled = map(str.strip, map("".join, rows))
    keep = [i for i in compress(range(len(rows)), filled) if rows[i] != top]
    if len(keep) < len(rows):
        if again := [line for line, row in zip(lines, rows, strict=True) if row == top]:
            reading.notice(f"{grid.where} {listed(again)}: skipped, being the header again.")
        rows, lines = [rows[i] for i in keep], [lines[i] for i in keep]
    widest = max(map(len, rows), default=0)
    if grid.delimiter and widest > width:
        reading.problems += [
            f"{grid.where} {line}: {quoted(grid.delimiter.join(row[width:]))} lies beyond the last "
            f"header. Put double quotes around a cell that holds {quoted(grid.delimiter)}."
            for line, row in zip(lines, rows, strict=True)
            if any(map(str.strip, row[width:]))
        ]
        rows = [row[:width] for row in rows]
    columns: list[Sequence[str]] = list(zip_longest(*rows, fillvalue=""))
    columns += [[""] * len(rows)] * (width - len(columns))
    if grid.delimiter:
        return lines, [list(map(str.strip, column)) for column in columns]
    return lines, [[c.strip() if type(c) is str else c for c in column] for column in columns]


_TOTAL = re.compile(
    r"(?:(?:grand|project|sub)[- ]?)?(?:totals?|sum|summe|gesamt)"
    r"(?: (?:duration|costs?|days|project))?:?",
    re.IGNORECASE,
)


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def report_columns(table: Table, reading: Reading) -> None:
    """Say which columns were known by another name than their own, and which are not used."""
    renamed = [
        f"{quoted(column.header, 30)} as {name}"
        for name, column in table.columns.items()
        if name.replace("_", "") not in _fold(column.header).replace(" ", "").replace("_", "")
    ]
    if renamed and not table.saved:
        reading.notice(f"{table.grid.label}: read {listed(renamed, 12)}.")
    if table.extras:
        headers = listed([quoted(column.header, 30) for column in table.extras], 12)
        reading.notice(f"{table.grid.label}: columns not used: {headers}.")
