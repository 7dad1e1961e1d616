"""What the supply readers share."""

from collections.abc import Sequence

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.sheets import read_plain_table
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import is_nothing, is_total
from cpmopt.support.errors import InputError
from cpmopt.support.wording import listed, quoted

BOUNDS = {
    "min": "minimum,at least,lower,required,demand",
    "max": "maximum,at most,upper,capacity,available",
}


def read_rows(path: str, vocabulary: Vocabulary, diagnostics: Diagnostics) -> Table:
    table = read_plain_table(path, vocabulary, diagnostics)
    if not len(table):
        raise InputError(f"{table.grid.label} has no rows. Add some below the header.")
    return table


def names(values: Values, field: str) -> list[str]:
    """A dash or the like stands for no name."""
    texts = values.texts(field)
    blank = {text for text in set(texts) if is_nothing(text) and text != "NA"}
    return ["" if text in blank else text for text in texts] if blank - {""} else texts


def without_total(table: Table, fields: Sequence[str], diagnostics: Diagnostics) -> Table:
    last = [table.cells(name)[-1] for name in fields]
    if not any(map(is_total, last)) or all(last) or len(table) == 1:
        return table
    if any(cell in table.cells(name)[:-1] for cell in filter(None, last) for name in fields):
        return table
    diagnostics.notice(f"{table.place(len(table) - 1)}: skipped, being a total.")
    return table.only(range(len(table) - 1))


def bounds(values: Values) -> tuple[list[float | None], list[float | None]]:
    table, least, most = values.table, values.numbers("min"), values.numbers("max")
    if table.extras and not table.columns.keys() & BOUNDS:
        values.diagnostics.problems.append(
            f"{table.grid.label} sets no limit, and does not use "
            f"{listed([quoted(each.header) for each in table.extras])}. "
            "Head a column 'min' or 'max', or give --column min=HEADER."
        )
    values.diagnostics.problems += [
        values.table.columns["min"].fault(row, f"is above the max {high:g}. Correct one of them.")
        for row, (low, high) in enumerate(zip(least, most, strict=True))
        if low and high is not None and low > high
    ]
    return least, most
