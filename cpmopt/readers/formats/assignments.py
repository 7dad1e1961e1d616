"""MS Project's Assignment_Table: the work and the crew of each task of an Excel export."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.formats.exchange import resource_name
from cpmopt.readers.tables.layout import find_header
from cpmopt.readers.tables.naming import read_table
from cpmopt.readers.tables.profile import attempt
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ASSIGNMENTS
from cpmopt.readers.values.cells import to_cell
from cpmopt.readers.values.numbers import parse_number
from cpmopt.readers.values.spans import Span, parse_span
from cpmopt.support.wording import listed, quoted

_OWN_LABOUR = ("work", "crew", "trade", "resources")


class _Labour(NamedTuple):
    """One resource's work on a task."""

    resource: str
    work: Span
    units: float | None


def holds_assignments(grid: Grid) -> bool:
    header = find_header(grid, ASSIGNMENTS, Hints())
    return header is not None and not header.missing


def lacks_labour(tasks: Table) -> bool:
    """Whether assignments would add to what the tasks say, and not count it again."""
    has_labour = any(any(tasks.cells(name)) for name in _OWN_LABOUR)
    return "name" in tasks and not tasks.saved and not has_labour


def with_assignments(tasks: Table, grid: Grid, diagnostics: Diagnostics) -> Table:
    """The tasks with `work`, `crew` and `trade`. Materials, which have no hours, are left out."""
    table = read_table(grid, ASSIGNMENTS, diagnostics)
    values = Values(table, diagnostics)
    of_rows = list(
        map(_labour, values.texts("resource"), table.cells("work"), table.cells("units"))
    )
    rows_by_task = _rows_by_task(values.texts("task"), tasks.cells("name"), grid, diagnostics)

    columns: dict[str, list[str]] = {name: [""] * len(tasks) for name in ("work", "crew", "trade")}
    for task, rows in rows_by_task.items():
        if labour := list(filter(None, (of_rows[row] for row in rows))):
            for name, cell in _cells(labour).items():
                columns[name][task] = cell

    diagnostics.notice(f"Work and crews were read from the sheet {quoted(grid.sheet)}.")
    return tasks.with_columns({name: tasks.made_up(name, cells) for name, cells in columns.items()})


def _labour(resource: str, work: str, units: str) -> _Labour | None:
    """The labour in one row's cells, if it names a resource and has hours."""
    span = attempt(lambda cell: parse_span(cell, ".", "hour"), work)
    if not resource or not span or not span.terms[0].amount:
        return None
    return _Labour(resource_name(resource), span, attempt(_share, units))


def _share(cell: str) -> float:
    """Units that are written as 0.5 or as 50%."""
    return parse_number(cell.rstrip("% "), ".") / (100 if cell.endswith("%") else 1)


def _cells(labour: Sequence[_Labour]) -> dict[str, str]:
    """A task's work and trade, and its crew if the units of every resource are known."""
    shares: dict[str, float] = defaultdict(float)
    for each in labour:
        shares[each.resource] += each.units or 1
    gang = ";".join(f"{name}:{share:.9f}" for name, share in shares.items())

    cells = {
        "work": _sum([each.work for each in labour]),
        "trade": gang if len(shares) > 1 else labour[0].resource,
    }
    if all(each.units for each in labour):
        cells["crew"] = to_cell(round(sum(shares.values()), 9))
    return cells


def _sum(spans: Sequence[Span]) -> str:
    """The total as text, with a term for each unit."""
    totals: dict[str, float] = defaultdict(float)
    for span in spans:
        for amount, unit in span.terms:
            totals[unit] += amount
    return " ".join(f"{amount:.6f} {unit}" for unit, amount in totals.items())


def _rows_by_task(
    assigned: Sequence[str], names: Sequence[str], grid: Grid, diagnostics: Diagnostics
) -> dict[int, list[int]]:
    """The sheet's rows for each task. It gives names, which may repeat, in the tasks' order."""
    tasks = defaultdict(list)
    for task, name in enumerate(names):
        tasks[name].append(task)
    runs = defaultdict(list)
    for name, rows in groupby(range(len(assigned)), key=assigned.__getitem__):
        runs[name].append(list(rows))

    found: dict[int, list[int]] = {}
    lost = []
    for name, groups in runs.items():
        if len(tasks[name]) == 1:
            found[tasks[name][0]] = [row for group in groups for row in group]
        elif len(tasks[name]) == len(groups):
            found.update(zip(tasks[name], groups, strict=True))
        elif name:
            lost.append(quoted(name, 30))

    if lost:
        diagnostics.caveat(
            f"{grid.label}: the work on {listed(lost)} was left out, since no one task has that "
            "name. Give each task a name of its own."
        )
    return found
