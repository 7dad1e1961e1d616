"""What a workbook says and calamine does not, whatever the kind of file.

Calamine gives an error cell, or a formula without a saved value, as an empty cell, and gives 50%
as 0.5. It does not say from which day a workbook counts. It also allocates the whole rectangle
around a sheet's values, so that is measured before calamine sees the file.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial

from cpmopt.readers.files.grid import letter
from cpmopt.readers.limits import CELLS_PER_VALUE, MOST_CELLS, MOST_SPARSE_CELLS
from cpmopt.readers.values.cells import Broken, Measured, Number
from cpmopt.readers.values.spans import UNITS
from cpmopt.support.errors import InputError

# What to make of the cell that calamine gave.
Correction = Callable[[str], str]
Position = tuple[int, int]  # a row and a column, from 0

EPOCH_1904 = datetime(1904, 1, 1)
PERCENT_FORMATS = {9: "0%", 10: "0.00%"}  # built in, and so in no file

# Quoted text, an escaped character, padding as wide as a character, a fill, and a [colour].
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]')
_SECTION = re.compile(rf"(?:{_LITERAL.pattern}|[^;])*")


@dataclass
class Corrections:
    """What one sheet needs."""

    cells: dict[Position, Correction] = field(default_factory=dict)
    merged: list[tuple[Position, Position]] = field(default_factory=list)  # first and last cell
    epoch: datetime | None = None  # day 0 of its serials, where that is not the usual one
    is_scattered: bool = False  # its blank rows would take too much memory in calamine


@dataclass
class Extent:
    """The rectangle from a sheet's first cell to its last values."""

    label: str
    values: int = 0
    lowest: Position = (-1, -1)
    rightmost: Position = (-1, -1)

    def add(self, row: int, column: int, values: int = 1) -> None:
        """Count a value, or a block of them that ends in this cell."""
        self.values += values
        if row > self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column

    @property
    def cells(self) -> int:
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)

    @property
    def is_too_large(self) -> bool:
        return self.cells > MOST_CELLS or self._is_sparse(self.lowest[0] + 1)

    def _is_sparse(self, rows: int) -> bool:
        cells = rows * (self.rightmost[1] + 1)
        return cells > max(MOST_SPARSE_CELLS, CELLS_PER_VALUE * self.values)

    def check(self, filled_rows: int | None = None) -> None:
        """Refuse a sheet that is too large. Give `filled_rows` where blank ones cost nothing."""
        rows = self.lowest[0] + 1 if filled_rows is None else filled_rows
        if self.cells <= MOST_CELLS and not self._is_sparse(rows):
            return
        ends = dict.fromkeys((self.lowest, self.rightmost))
        names = " and ".join(f"cell {letter(column)}{row + 1}" for row, column in ends)
        size = f"{MOST_CELLS:,} cells"
        if self.cells <= MOST_CELLS:
            size = f"{MOST_SPARSE_CELLS:,} cells that are nearly all empty"
        raise InputError(
            f"{self.label}: values reach {names}, which spans more than {size}. "
            "Delete what lies outside the table."
        )


def by_format(number_format: str) -> Correction | None:
    """How a number format changes what a cell shows: 50%, 2 wks, the id 010."""
    section = _SECTION.match(number_format)
    for_positives = section[0] if section else ""
    code = _LITERAL.sub("", for_positives)
    if "%" in code:
        return _signed_percent if for_positives.lstrip('\\"').startswith("+") else percent

    texts = _LITERAL.findall(for_positives)
    word = "".join(in_quotes + escaped for in_quotes, escaped in texts).strip(" .").lower()
    if word in UNITS and word not in ("m", "t"):  # those may be metres and tonnes
        return partial(_measured, UNITS[word])
    return partial(_padded, len(code)) if re.fullmatch("00+", code) else None


def percent(cell: str) -> str:
    return f"{float(cell) * 100:.12g}%" if isinstance(cell, Number) else cell


def _signed_percent(cell: str) -> str:
    """A change such as +10%, which is not the share 10%."""
    return f"{float(cell) * 100:+.12g}%" if isinstance(cell, Number) else cell


def error(value: str | None) -> Correction:
    return partial(_broken, f"holds the error {value}. Mend the formula, or type the value.")


def unsaved(_: str) -> str:
    return Broken(
        "is a formula without a saved value. Open the workbook in a spreadsheet and save it again."
    )


def indented(steps: int, cell: str) -> str:
    return "  " * steps + cell if type(cell) is str and cell else cell


def _broken(reason: str, _: str) -> str:
    return Broken(reason)


def _measured(unit: str, cell: str) -> str:
    return Measured.of(cell, unit) if isinstance(cell, Number) else cell


def _padded(width: int, cell: str) -> str:
    return Number(cell.zfill(width)) if isinstance(cell, Number) and cell.isdigit() else cell
