"""What the supply readers share."""

from collections.abc import Sequence

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.sheets import read_plain_table
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import is_nothing, is_total
from cpmopt.supply.system import Bounds
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

BOUNDS = {
    "min": "minimum,at least,lower,required,demand",
    "max": "maximum,at most,upper,capacity,available",
}
MOST_MISSPELT = 50  # rows that are reported, since finding each a suggestion is slow


def read_rows(path: str, vocabulary: Vocabulary, diagnostics: Diagnostics) -> Table:
    """The table in a file, which must have a row."""
    table = read_plain_table(path, vocabulary, diagnostics)
    if not len(table):
        raise InputError(f"{table.grid.label} has no rows. Add some below the header.")
    return table


def names(values: Values, field: str) -> list[str]:
    """A column of names. A dash or the like stands for no name, but NA may be a place."""
    texts = values.texts(field)
    blanks = {text for text in set(texts) if is_nothing(text)} - {"", "NA"}
    if not blanks:
        return texts
    return ["" if text in blanks else text for text in texts]


def without_total(table: Table, fields: Sequence[str], diagnostics: Diagnostics) -> Table:
    """The table without its last row, if the names in these fields show that to be a total."""
    last_row = len(table) - 1
    last = [table.cells(field)[last_row] for field in fields]
    looks_like_total = any(map(is_total, last)) and not all(last)
    if not looks_like_total or last_row == 0:
        return table

    earlier = {cell for field in fields for cell in table.cells(field)[:last_row]}
    if earlier.intersection(filter(None, last)):  # something is really called Total
        return table
    diagnostics.notice(f"{table.place(last_row)}: skipped, being a total.")
    return table.only(range(last_row))


def read_bounds(values: Values) -> Bounds:
    """The columns min and max. A table with neither may have them under unknown headers."""
    table = values.table
    problems = values.diagnostics.problems
    least = values.numbers("min")
    most = values.numbers("max")

    if table.extras and not table.columns.keys() & BOUNDS:
        unused = listed([quoted(column.header) for column in table.extras])
        problems.append(
            f"{table.grid.label} sets no limit, and does not use {unused}. "
            "Head a column 'min' or 'max', or give --column min=HEADER."
        )

    for row, (low, high) in enumerate(zip(least, most, strict=True)):
        if low and high is not None and low > high:
            fault = f"is above the max {high:g}. Correct one of them."
            problems.append(table.columns["min"].fault(row, fault))
    return Bounds(least, most)
