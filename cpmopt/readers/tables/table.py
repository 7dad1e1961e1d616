"""A table: columns by field, each knowing where its cells came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from cpmopt.model.errors import quoted
from cpmopt.readers.files.grid import Grid, letter
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.values.cells import Broken


@dataclass(frozen=True)
class Column:
    header: str
    cells: Sequence[str]
    grid: Grid
    position: int
    lines: Sequence[int]

    @property
    def unit(self) -> str | None:
        return heading(self.header).unit

    def place(self, row: int) -> str:
        if self.grid.sheet is not None:
            cell = f"{letter(self.position)}{self.lines[row]}"
            return f"{self.grid.label}, cell {cell} ({self.header})"
        return f"{self.grid.where} {self.lines[row]}, {self.header}"

    def fault(self, row: int, problem: object) -> str:
        cell = self.cells[row]
        if isinstance(cell, Broken):
            return f"{self.place(row)}: the cell {cell}"
        return f"{self.place(row)}: {quoted(cell)} {problem}"

    def only(self, rows: Sequence[int]) -> "Column":
        cells, lines = [self.cells[row] for row in rows], [self.lines[row] for row in rows]
        return replace(self, cells=cells, lines=lines)


@dataclass(frozen=True)
class Table:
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

    def place(self, row: int) -> str:
        return f"{self.grid.where} {self.lines[row]}"

    def cells(self, name: str) -> Sequence[str]:
        return self.columns[name].cells if name in self else [""] * len(self)

    def only(self, rows: Sequence[int]) -> "Table":
        if len(rows) == len(self):
            return self
        return replace(
            self,
            lines=[self.lines[row] for row in rows],
            columns={name: column.only(rows) for name, column in self.columns.items()},
            extras=[column.only(rows) for column in self.extras],
        )


def table_unit(table: Table) -> str:
    """The unit of the duration column, which bare numbers of time follow throughout."""
    column = table.columns.get("duration") or table.columns.get("duration_1")
    return (column.unit if column else None) or "day"
