"""Which rows of a grid are the header of its table."""

from collections.abc import Sequence
from itertools import islice, pairwise, zip_longest

from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.block import Header, Row, cleaned, is_filled, trimmed
from cpmopt.readers.tables.headers import (
    LONGEST_INITIALS,
    WIDEST_HEADER,
    Vocabulary,
    fold_header,
    heading,
)
from cpmopt.readers.tables.profile import are_figures, count_filled, is_figure
from cpmopt.readers.values.links import is_no_link
from cpmopt.support.errors import InputError

SEARCH_ROWS = 60  # a header is looked for among this many filled rows
LOOK_AHEAD = 8  # and compared with this many beneath it
OVERHANG = 2  # columns by which a lower header row may pass the last group of the upper one
CHOSEN_SCORE = 2  # for a header that --column names: the user's word outweighs a known one


def find_header(grid: Grid, vocabulary: Vocabulary, hints: Hints) -> Header | None:
    """The row, or pair of rows, that names the most columns. None in an empty grid."""
    return max(headers(grid, vocabulary, hints), key=lambda each: each.rank, default=None)


def headers(grid: Grid, vocabulary: Vocabulary, hints: Hints) -> list[Header]:
    """Each of the first rows, and each pair of them, rated as the header."""
    rows = leading_rows(grid, hints)
    if hints.header_line == 0:
        return [Header.none_above(index) for index in islice(rows, 1)]

    found = _singles_and_pairs(grid, rows, vocabulary, hints)
    if hints.header_line is None:
        return found

    on_line = [
        header
        for header in found
        if hints.header_line in (grid.lines[header.first], grid.lines[header.last])
    ]
    if not on_line:
        raise InputError(
            f"--header-row {hints.header_line}: that row of {grid.label} is empty. "
            "Give the row that holds the headers, or 0 for none."
        )
    return on_line


def leading_rows(grid: Grid, hints: Hints) -> dict[int, list[str]]:
    """The first filled rows by index, from where --rows and --header-row say to look."""
    allowed = hints.lines
    begin = hints.header_line - 1 if hints.header_line else allowed.start
    filled = (
        index
        for index, (line, row) in enumerate(zip(grid.lines, grid.rows, strict=True))
        if begin <= line < allowed.stop and is_filled(row)
    )
    indices = list(islice(filled, SEARCH_ROWS + LOOK_AHEAD))
    if indices and hints.rows and hints.header_line is None:
        indices = [*_header_above(grid, indices[0]), *indices]
    return {index: cleaned(grid.rows[index]) for index in indices}


def rows_beneath(rows: dict[int, list[str]], index: int) -> list[Row]:
    """The leading rows with which the one at an index is compared."""
    later = (row for at, row in rows.items() if at > index)
    return list(islice(later, LOOK_AHEAD))


def stands_out(row: Row, beneath: Sequence[Row]) -> bool:
    """Whether a row has words where the rows beneath it have figures, as a header does."""
    words = figures = 0
    for at, cell in enumerate(row[:WIDEST_HEADER]):
        below = [other[at] for other in beneath if at < len(other) and other[at]]
        if is_no_link(cell) or not below or not are_figures(below):
            continue
        if is_figure(cell):
            figures += 1
        else:
            words += 1
    return words > figures and count_filled(row) > 1


def _header_above(grid: Grid, first: int) -> list[int]:
    """The nearest row of words above the rows of --rows, unless they begin with their own."""
    for index in range(first, -1, -1):
        cells = list(filter(None, cleaned(grid.rows[index])))
        if len(cells) > 1 and not any(map(is_figure, cells)):
            return [index] if index < first else []
    return []


def _singles_and_pairs(
    grid: Grid, rows: dict[int, list[str]], vocabulary: Vocabulary, hints: Hints
) -> list[Header]:
    """The headers of one row, then those of two. A row that plainly goes on is not one alone."""
    searched = list(rows)[:SEARCH_ROWS]
    singles = {index: _rated(index, index, rows[index], vocabulary, hints) for index in searched}
    pairs = []
    for upper, lower in pairwise(searched):
        below = rows[lower][: len(trimmed(rows[upper])) + OVERHANG]
        has_numbers = any(cell[:1].isdigit() for cell in below)
        if has_numbers or grid.lines[lower] != grid.lines[upper] + 1:
            continue

        if all(map(_is_only_unit, below)):
            cells = zip_longest(rows[upper], below, fillvalue="")
            names = [f"{name} {unit}".strip() for name, unit in cells]
            singles[upper] = _rated(upper, lower, names, vocabulary, hints)
            continue

        names = _joined(rows[upper], rows[lower], vocabulary)
        pairs.append(_rated(upper, lower, names, vocabulary, hints))
        if _goes_on(singles[upper], singles[lower], rows_beneath(rows, lower)):
            del singles[upper]
    return [*singles.values(), *pairs]


def _goes_on(upper: Header, lower: Header, beneath: Sequence[Row]) -> bool:
    """Whether the lower row is more of the header, and not the first row of the table."""
    if not stands_out(lower.names, beneath):
        return False
    if not lower.missing and lower.score > 1:
        return True

    stacked = [pair for pair in zip(upper.names, lower.names, strict=False) if pair[0]]
    if any(fold_header(above) == fold_header(below) for above, below in stacked):
        return True
    if upper.score:  # its first header may span both rows, where an activity would have its id
        return any(not below for _, below in stacked[:1])
    return all(lower.names[: len(trimmed(upper.names))])


def _rated(first: int, last: int, names: Row, vocabulary: Vocabulary, hints: Hints) -> Header:
    """Some names as a header, with the fields that they and --column give."""
    wanted = {fold_header(header): name for name, header in hints.columns.items() if header}
    chosen = {wanted[header] for header in map(fold_header, names) if header in wanted}
    placed = {name for header, name in wanted.items() if header.startswith("#")}

    trusted = _trusted(names, vocabulary)
    score = vocabulary.known(trusted) + CHOSEN_SCORE * len(chosen)
    missing = vocabulary.missing(vocabulary.fields(trusted) | chosen | placed)
    return Header(first, last, names, score, missing)


def _trusted(names: Row, vocabulary: Vocabulary) -> Row:
    """The names that count. In a row with figures, I and J are activities and not events."""
    words = [name for name in names if len(name) > LONGEST_INITIALS or not name.isascii()]
    if vocabulary.known(words) > 1 or not any(map(is_figure, names)):
        return names
    return words


def _is_only_unit(cell: str) -> bool:
    """Whether a cell says no more than "(days)" does."""
    parts = heading(cell)
    is_bracketed = cell[:1] + cell[-1:] in ("()", "[]")
    return is_bracketed or not parts.words or (parts.unit is not None and len(parts.words) == 1)


def _joined(upper: Row, lower: Row, vocabulary: Vocabulary) -> list[str]:
    """One header from two rows. A blank in the upper row continues the group to its left."""
    names = []
    group = ""
    for above, below in zip_longest(upper, lower, fillvalue=""):
        group = above or group
        both = f"{group} {below}".strip()
        if not below or above == below:
            names.append(above)
            group = ""
        elif vocabulary.known([both]) or vocabulary.known([group]) > vocabulary.known([below]):
            names.append(both)
        else:
            names.append(below)
    return names
