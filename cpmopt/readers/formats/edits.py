"""A scenario's changes to a project: cells set or scaled, and links added or dropped."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from cpmopt.model.project import Estimate
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import Source
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES, ESTIMATES, NOW_DAYS, RANGE_FIELDS
from cpmopt.readers.values.cells import Number, to_cell
from cpmopt.readers.values.numbers import BadValueError, parse_number
from cpmopt.readers.values.spans import parse_span
from cpmopt.support.wording import listed, nearest, quoted

EDITS = ("set", "scale", "drop_link", "add_link")
_LINK_EDITS = ("drop_link", "add_link")
_CELL = re.compile(r"(.+?)\.(\w+) *= *(.*)", re.DOTALL)
_SPANS = re.compile(r".*duration.*|work|crash_limit|optimistic|most_likely|pessimistic")
_FIXED = ("id", "start")


class _CellEdit(NamedTuple):
    """TARGET.COLUMN=VALUE, taken apart."""

    target: str  # an id, trade:NAME or all
    column: str
    value: str


def split_edits(kind: str, text: str) -> list[str]:
    """The edits in one cell. They are apart by semicolons, which a value may also hold."""
    separator = r"[;\n](?=[^;=]+\.\w+ *=|\s*$)" if kind == "set" else r"[;\n]"
    return [part.strip() for part in re.split(separator, text) if part.strip()]


def edited(source: Source, edits: Sequence[tuple[str, str]]) -> Source:
    """Apply (kind, text) edits in order. Those of links are kept until the project is built."""
    diagnostics = Diagnostics(source.hints)
    table = source.activities
    link_edits = []
    for kind, text in edits:
        if kind in _LINK_EDITS:
            link_edits.append((kind, text))
            continue
        apply = _scale if kind == "scale" else _set
        try:
            table = apply(table, _cell_edit(text), diagnostics)
        except BadValueError as error:
            diagnostics.problems.append(f"{kind} {quoted(text)} {error}")

    diagnostics.stop_at_problems()
    return replace(source, activities=table, link_edits=tuple(link_edits), unedited=source)


def _cell_edit(text: str) -> _CellEdit:
    found = _CELL.fullmatch(text)
    if not found:
        raise BadValueError("is no edit. Write ID.COLUMN=VALUE; for ID, also trade:NAME or all.")
    target, name, value = found.groups()
    fields = [field for field in (*ACTIVITIES.sure, *RANGE_FIELDS) if field not in _FIXED]
    if name not in fields:
        raise BadValueError(f"names no column that can change.{nearest(name, fields)}")
    return _CellEdit(target.strip(), name, value)


def _set(table: Table, edit: _CellEdit, diagnostics: Diagnostics) -> Table:
    if edit.column == "cost_slope" and "crash_cost" in table:  # the two say the same thing
        table = _set(table, _CellEdit(edit.target, "crash_cost", ""), diagnostics)
    return _with_cells(table, edit, [_typed(edit.value)] * len(table), diagnostics)


def _scale(table: Table, edit: _CellEdit, diagnostics: Diagnostics) -> Table:
    if edit.column == "cost_slope" and "crash_cost" in table:
        table = _with_crash_costs_scaled(table, edit, diagnostics)
        if "cost_slope" not in table:
            return table
    if edit.column not in table:
        raise BadValueError(
            f"names a column that the project lacks. It has {listed([*table.columns], 20)}."
        )
    scaled = _scaled(table, edit.column, _factor(edit.value), diagnostics)
    if edit.column == "duration" and NOW_DAYS not in table:
        table = _with_estimates_scaled(table, edit, diagnostics.trial())
    return _with_cells(table, edit, scaled, diagnostics)


def _with_estimates_scaled(table: Table, edit: _CellEdit, quiet: Diagnostics) -> Table:
    """Three estimates follow their duration. A percentage does so itself, and a fault waits."""
    for name in filter(table.__contains__, ESTIMATES):
        scaled = _scaled(table, name, _factor(edit.value), quiet)
        cells = [new or old for new, old in zip(scaled, table.cells(name), strict=True)]
        if "%" not in table.columns[name].header:
            table = _with_cells(table, edit._replace(column=name), cells, quiet)
    return table


def _with_cells(
    table: Table, edit: _CellEdit, new: Sequence[str], diagnostics: Diagnostics
) -> Table:
    """The table with the `new` cells in the edit's rows of its column."""
    name = edit.column
    column = table.columns.get(name) or Column(name, [""] * len(table), table.grid, 0, table.lines)
    cells = list(column.cells)
    for row in _rows(table, edit.target):
        cells[row] = new[row]

    if column.grid.delimiter:
        numbers = as_numbers(table, name, diagnostics)
        cells = [numbers.get(cell, cell) if type(cell) is str else cell for cell in cells]
    return table.with_columns({name: _edited(column, cells)})


def _with_crash_costs_scaled(table: Table, edit: _CellEdit, diagnostics: Diagnostics) -> Table:
    """Scale what the crash costs add to the normal costs."""
    factor = _factor(edit.value)
    values = Values(table, diagnostics)
    normal = values.numbers("normal_cost")
    crashed = values.numbers("crash_cost")
    for row in _rows(table, edit.target):
        if (cost := crashed[row]) is not None:
            added = cost - (normal[row] or 0)
            crashed[row] = cost + (factor - 1) * added

    column = _edited(table.columns["crash_cost"], list(map(to_cell, crashed)))
    # The costs are in whole units now, so a header such as "Crash ($000)" must go.
    return table.with_columns({"crash_cost": replace(column, header="crash_cost")})


def _edited(column: Column, cells: Sequence[str]) -> Column:
    """The column with new cells. Without a delimiter they count as typed, as a workbook's do."""
    grid = replace(column.grid, file=f"{column.grid.file} as edited", sheet=None, delimiter=None)
    return replace(column, cells=cells, grid=grid)


def _factor(text: str) -> float:
    factor = parse_number(text.removesuffix("%"), ".") / (100 if text.endswith("%") else 1)
    if factor < 0 or text[0] in "+-":
        raise BadValueError("needs a factor such as 1.1 or 110%.")
    return factor


def _typed(value: str) -> str:
    """The value as a cell. A plain number has a decimal point, whatever mark the file uses."""
    return Number(value) if re.fullmatch(r"-?\d+(\.\d+)?", value) else value


def _rows(table: Table, target: str) -> Sequence[int]:
    """The rows that an edit's target names."""
    ids = table.cells("id")
    if target in ids:
        return [ids.index(target)]
    if target.lower() in ("all", "*"):
        return range(len(table))
    if not target.lower().startswith("trade:"):
        raise BadValueError(f"names no activity.{nearest(target, ids)}")

    trade = target[len("trade:") :].strip()
    trades = table.cells("trade")
    if rows := [row for row, each in enumerate(trades) if each.casefold() == trade.casefold()]:
        return rows
    raise BadValueError(f"names no trade of the project.{nearest(trade, filter(None, trades))}")


def as_numbers(table: Table, name: str, diagnostics: Diagnostics) -> Mapping[str, str]:
    """Each cell of a column whose reading rests on the file's delimiter, as it was read."""
    is_numeric = name.rstrip("_0123456789") in (*Estimate._fields, "cost") or _SPANS.fullmatch(name)
    if not is_numeric or name.startswith(("trade", "resources")):
        return {}
    doubtful = {cell for cell in table.cells(name) if re.search(r"[.,]\d{3}\b", cell)}
    if not doubtful:
        return {}
    same = zip(table.cells(name), _scaled(table, name, 1.0, diagnostics), strict=True)
    return {cell: number for cell, number in same if cell in doubtful}


def _scaled(table: Table, name: str, factor: float, diagnostics: Diagnostics) -> list[str]:
    """A column's numbers or lengths of time, times a factor."""

    def scale(cell: str, decimal: str | None) -> str:
        if name in RANGE_FIELDS and cell.endswith("%"):
            raise BadValueError("is a percentage, which follows the duration. Scale that instead.")
        has_unit = _SPANS.fullmatch(name) and cell.rstrip("?.")[-1].isalpha()
        if not has_unit:
            return to_cell(parse_number(cell, decimal) * factor)
        span = parse_span(re.sub(r"(?i)(man|person|worker)[- ]?", "", cell), decimal)
        prefix = "e" if span.elapsed else ""
        return " ".join(f"{amount * factor:.9f} {prefix}{unit}" for amount, unit in span.terms)

    values = Values(table, diagnostics)
    return [cell or "" for cell in values.parse(name, values.with_decimal(name, scale))]
