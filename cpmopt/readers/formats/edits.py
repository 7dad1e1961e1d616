"""A scenario's changes to a project: cells set or scaled, and links added or dropped."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cpmopt.model.project import Estimate
from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.formats.source import Source
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES
from cpmopt.readers.values.cells import Number, to_cell
from cpmopt.readers.values.numbers import BadValueError, parse_number
from cpmopt.readers.values.spans import parse_span
from cpmopt.support.wording import listed, nearest, quoted

EDITS = ("set", "scale", "drop_link", "add_link")
_CELL = re.compile(r"(.+?)\.(\w+) *= *(.*)", re.DOTALL)
_SPANS = re.compile(r".*duration.*|work|crash_limit")
_FIXED = ("id", "start")


def split_edits(kind: str, text: str) -> list[str]:
    """Several edits in one cell are apart by semicolons, which a value may also hold."""
    separator = r"[;\n](?=[^;=]+\.\w+ *=|\s*$)" if kind == "set" else r"[;\n]"
    return [part.strip() for part in re.split(separator, text) if part.strip()]


def edited(source: Source, edits: Sequence[tuple[str, str]]) -> Source:
    """Apply (kind, text) edits in order. A link's ids are checked here, and used when built."""
    diagnostics, table = Diagnostics(source.hints), source.activities
    links = ("add_link", "drop_link")
    for kind, text in edits:
        try:
            if kind not in links:
                table = _with_cells(table, kind, text, diagnostics)
        except BadValueError as error:
            diagnostics.problems.append(f"{kind} {quoted(text)} {error}")
    diagnostics.stop_at_problems()
    changes = tuple((kind, text) for kind, text in edits if kind in links)
    return replace(source, activities=table, link_edits=changes, unedited=source)


def _with_cells(table: Table, kind: str, text: str, diagnostics: Diagnostics) -> Table:
    found = _CELL.fullmatch(text)
    if not found:
        raise BadValueError("is no edit. Write ID.COLUMN=VALUE; for ID, also trade:NAME or all.")
    target, name, value = found.groups()
    fields = [field for field in ACTIVITIES.sure if field not in _FIXED]
    if name not in fields:
        raise BadValueError(f"names no column that can change.{nearest(name, fields)}")
    if name == "cost_slope" and "crash_cost" in table:  # the two say the same thing
        table = _with_crash_costs(table, kind, target, value, diagnostics)
        if kind == "scale" and name not in table:
            return table
    if kind == "scale" and name not in table:
        raise BadValueError(
            f"names a column that the project lacks. It has {listed([*table.columns], 20)}."
        )
    column = table.columns.get(name) or Column(name, [""] * len(table), table.grid, 0, table.lines)
    cells = list(column.cells)
    new = (
        _scaled(table, name, value, diagnostics)
        if kind == "scale"
        else [_typed(value)] * len(table)
    )
    for row in _rows(table, target.strip()):
        cells[row] = new[row]
    kept = as_numbers(table, name, diagnostics) if column.grid.delimiter else {}
    cells = [kept.get(cell, cell) if type(cell) is str else cell for cell in cells]
    return replace(table, columns={**table.columns, name: _edited(column, cells)})


def _with_crash_costs(
    table: Table, kind: str, target: str, value: str, diagnostics: Diagnostics
) -> Table:
    """Clear crash costs under a new slope, or scale what they add to the normal cost."""
    if kind == "set":
        return _with_cells(table, kind, f"{target}.crash_cost=", diagnostics)
    values, factor = Values(table, diagnostics), _factor(value)
    normal, crashed = values.numbers("normal_cost"), values.numbers("crash_cost")
    for row in _rows(table, target.strip()):
        if (cost := crashed[row]) is not None:
            crashed[row] = cost + (factor - 1) * (cost - (normal[row] or 0))
    column = _edited(table.columns["crash_cost"], list(map(to_cell, crashed)))
    return replace(
        table, columns={**table.columns, "crash_cost": replace(column, header="crash_cost")}
    )


def _edited(column: Column, cells: Sequence[str]) -> Column:
    """Without a delimiter the grid counts as typed, so its numbers need no decimal mark."""
    grid = replace(column.grid, file=f"{column.grid.file} as edited", sheet=None, delimiter=None)
    return replace(column, cells=cells, grid=grid)


def _factor(text: str) -> float:
    factor = parse_number(text.removesuffix("%"), ".") / (100 if text.endswith("%") else 1)
    if factor < 0 or text[0] in "+-":
        raise BadValueError("needs a factor such as 1.1 or 110%.")
    return factor


def _typed(value: str) -> str:
    return Number(value) if re.fullmatch(r"-?\d+(\.\d+)?", value) else value


def _rows(table: Table, target: str) -> Sequence[int]:
    ids = table.cells("id")
    if target in ids:
        return [ids.index(target)]
    if target.lower() in ("all", "*"):
        return range(len(table))
    if not target.lower().startswith("trade:"):
        raise BadValueError(f"names no activity.{nearest(target, ids)}")
    trade, trades = target[len("trade:") :].strip(), table.cells("trade")
    if rows := [row for row, each in enumerate(trades) if each.casefold() == trade.casefold()]:
        return rows
    raise BadValueError(f"names no trade of the project.{nearest(trade, filter(None, trades))}")


def as_numbers(table: Table, name: str, diagnostics: Diagnostics) -> Mapping[str, str]:
    """The column's cells whose reading depended on the file's delimiter, as it was read."""
    doubtful = {cell for cell in table.cells(name) if re.search(r"[.,]\d{3}\b", cell)}
    if (
        not doubtful
        or not (name in Estimate._fields or _SPANS.fullmatch(name))
        or name in ("trade", "resources")
    ):
        return {}
    same = zip(table.cells(name), _scaled(table, name, "1", diagnostics), strict=True)
    return {cell: number for cell, number in same if cell in doubtful}


def _scaled(table: Table, name: str, by: str, diagnostics: Diagnostics) -> list[str]:
    factor = _factor(by)

    def scale(cell: str, decimal: str | None) -> str:
        if not _SPANS.fullmatch(name) or not cell.rstrip("?.")[-1].isalpha():
            return to_cell(parse_number(cell, decimal) * factor)
        span = parse_span(re.sub(r"(?i)(man|person|worker)[- ]?", "", cell), decimal)
        return " ".join(
            f"{amount * factor:.9f} {'e' * span.elapsed}{unit}" for amount, unit in span.terms
        )

    values = Values(table, diagnostics)
    return [cell or "" for cell in values.parse(name, values.with_decimal(name, scale))]
