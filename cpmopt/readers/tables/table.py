"""A table: columns by field, each knowing where its cells came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cpmopt.readers.diagnostics import RowFault
from cpmopt.readers.files.grid import Grid, letter
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.values.cells import Broken
from cpmopt.support.wording import quoted

MADE_UP = -1  # the position of a column that the file does not have
SHOWN_HEADER = 30  # characters of a header in a message


@dataclass(frozen=True)
class Column:
    """A header and its cells, with the line of the file that each cell is on."""

    header: str
    cells: Sequence[str]
    grid: Grid
    position: int
    lines: Sequence[int]

    @property
    def unit(self) -> str | None:
        return heading(self.header).unit

    @property
    def is_made_up(self) -> bool:
        return self.position == MADE_UP

    @property
    def title(self) -> str:
        """How a message names it."""
        if self.is_made_up or self.header == stand_in_header(self.position):
            return self.header
        return quoted(self.header, SHOWN_HEADER)

    def place(self, row: int) -> str:
        if self.grid.sheet is not None and not self.is_made_up:
            cell = f"{letter(self.position)}{self.lines[row]}"
            return f"{self.grid.label}, cell {cell} ({self.header})"
        return f"{self.grid.where} {self.lines[row]}, {self.header}"

    def fault(self, row: int, problem: object) -> RowFault:
        """A message that shows the cell, and then the problem."""
        cell = self.cells[row]
        if isinstance(cell, Broken):
            return self.complaint(row, f"the cell {cell}")
        return self.complaint(row, str(problem), shown=f"{quoted(cell)} ")

    def complaint(self, row: int, text: str, shown: str = "") -> RowFault:
        """A message about a cell. Rows with the same `text` are reported together."""
        message = f"{self.place(row)}: {shown}{text}"
        return RowFault.of(message, f"{self.grid.label} {self.header}", text, self.lines[row])

    def only(self, rows: Sequence[int]) -> "Column":
        cells = [self.cells[row] for row in rows]
        lines = [self.lines[row] for row in rows]
        return replace(self, cells=cells, lines=lines)


@dataclass(frozen=True)
class Table:
    """The columns that have a meaning, by field, and the `extras` that have none."""

    grid: Grid
    lines: Sequence[int]
    columns: Mapping[str, Column]
    extras: Sequence[Column] = field(default_factory=tuple)
    saved: bool = False  # written by cpmopt itself
    imported: bool = False  # made from a P6 or MS Project file

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    @property
    def all_columns(self) -> list[Column]:
        return [*self.columns.values(), *self.extras]

    def place(self, row: int) -> str:
        return f"{self.grid.where} {self.lines[row]}"

    def cells(self, name: str) -> Sequence[str]:
        """A field's cells, which are blank where the table lacks it."""
        return self.columns[name].cells if name in self else [""] * len(self)

    def made_up(self, name: str, cells: Sequence[str]) -> Column:
        """A column that was worked out from the others."""
        return Column(name, cells, self.grid, MADE_UP, self.lines)

    def with_columns(self, columns: Mapping[str, Column], *used: Column) -> "Table":
        """The table with more columns, and without the extras that were `used` for them."""
        extras = [each for each in self.extras if not any(each is other for other in used)]
        return replace(self, columns={**self.columns, **columns}, extras=extras)

    def only(self, rows: Sequence[int]) -> "Table":
        if len(rows) == len(self):
            return self
        return replace(
            self,
            lines=[self.lines[row] for row in rows],
            columns={name: column.only(rows) for name, column in self.columns.items()},
            extras=[column.only(rows) for column in self.extras],
        )


def stand_in_header(position: int) -> str:
    """What a column without a header is called."""
    return f"column {letter(position)}"


def table_unit(table: Table) -> str:
    """The unit of the duration column, which bare numbers of time follow throughout."""
    column = table.columns.get("duration") or table.columns.get("duration_1")
    if column and column.unit:
        return column.unit
    return "day"
