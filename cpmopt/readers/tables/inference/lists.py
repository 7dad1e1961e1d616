"""Lists of links that lie in several cells of a row, put back into one."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cpmopt.readers.tables.block import Block, columns_of
from cpmopt.readers.tables.naming import Naming
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.cells import Broken, Stamp
from cpmopt.readers.values.links import Resolver
from cpmopt.readers.values.numbers import BadValueError, is_nothing
from cpmopt.support.wording import listed


def joined(parts: Sequence[Column]) -> Column:
    """One list from several columns, under the first one's header."""
    if len(parts) == 1:
        return parts[0]
    rows = zip(*(column.cells for column in parts), strict=True)
    return replace(parts[0], cells=list(map(one_list, rows)))


def one_list(cells: Sequence[str]) -> str:
    """Several cells of links as one. A faulty cell stands for them all, so that it is reported."""
    for cell in cells:
        if isinstance(cell, Broken | Stamp):
            return cell
    given = [cell for cell in cells if not is_nothing(cell)]
    return given[0] if len(given) == 1 else ";".join(given)  # a lone cell keeps its type


def numbered_columns(block: Block, naming: Naming, name: str) -> list[Column]:
    """The columns that are headed Predecessor 1, Predecessor 2 and so on."""
    return [
        column
        for column in block.headed_columns
        if column.header[-1].isdigit()
        and not naming.has(column)
        and name in ACTIVITIES.fields([column.header.rstrip("0123456789 #_.")])
    ]


def with_lists_rejoined(block: Block, links: Column, resolver: Resolver) -> Block:
    """Mend the rows that are too long because a list of links holds the delimiter unquoted."""
    grid = block.grid
    width = len(block.header.names)
    at = links.position
    by_line = dict(zip(grid.lines, grid.rows, strict=True))
    rows = [list(map(str.strip, by_line[line])) for line in block.lines]
    usual_width = max(width, min(map(len, rows)))

    mended = []
    for row, cells in enumerate(rows):
        surplus = len(cells) - usual_width
        stop = len(cells) if at == width - 1 else at + 1 + surplus
        parts = list(filter(None, cells[at:stop]))
        if len(parts) > 1 and _is_one_list(parts, cells[stop:], row, resolver):
            cells[at:stop] = [";".join(parts)]
            mended.append(block.lines[row])
    if not mended:
        return block

    notice = (
        f"{grid.where} {listed(mended)}: the cells that are too many were read as more links. "
        f"To be sure, put double quotes around each list in {links.title}."
    )
    columns = columns_of(grid, block.header.names, rows, block.lines)
    return replace(block, columns=columns).with_notice(notice)


def _is_one_list(parts: Sequence[str], rest: Sequence[str], row: int, resolver: Resolver) -> bool:
    """Whether some cells of a row are all links. `rest` are the cells after them."""
    try:
        named = [resolver.references(part) for part in parts]
    except BadValueError:
        return False
    if not all(named):
        return False
    if not any(part.isdigit() for part in parts):
        return True

    # Bare numbers may as well be the halves of a duration of 2,5 or of a cost of 1,500.
    splits_a_number = bool(rest) and bool(re.fullmatch(r"\d{3}(\.\d+)?", rest[0]))
    return not splits_a_number and all(each.row < row for links in named for each in links)
