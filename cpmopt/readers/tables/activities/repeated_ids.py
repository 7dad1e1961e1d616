"""An activity on several rows: one for each of its links, or for each of its options."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.inference.lists import one_list
from cpmopt.readers.tables.profile import length_of
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import MOST_OPTIONS
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.support.wording import counted, listed

_LISTS = ("predecessors", "successors")
_BESIDE_LINKS = {"link_type": "FS", "lag": "0"}  # with what a blank means
_OF_AN_OPTION = ("duration", "normal_cost", "option", "crew", "resources", "start", "finish")

Group = list[int]


def with_repeats_merged(table: Table, diagnostics: Diagnostics) -> Table:
    """Rows that repeat an id and are neither links nor options stay, and are refused later."""
    ids = table.cells("id")
    distinct = set(ids)
    if len(distinct) == len(ids) and "" not in distinct:
        return table

    groups = [group for group in _groups(table) if len(group) > 1]
    costs = Values(table, diagnostics.trial()).numbers("normal_cost")
    of_links = [group for group in groups if _are_links(table, group)]
    of_options = [group for group in groups if _are_options(table, group, costs)]
    for merged, what in ((of_links, "link"), (of_options, "option")):
        if merged:
            names = listed([ids[group[0]] for group in merged], 4)
            count = counted(len(merged), "activity has", "activities have")
            diagnostics.notice(
                f"{count} a row for each {what}, and those were put together: {names}."
            )

    columns = {name: list(column.cells) for name, column in table.columns.items()}
    for group in of_links:
        _merge_links(columns, group)
    options = _option_columns(table, of_options)
    for group in of_options:
        cheapest = min(group, key=lambda row: costs[row] or 0)
        for cells in columns.values():
            cells[group[0]] = cells[cheapest] or _first_filled(cells, group)

    changed = {name: replace(table.columns[name], cells=cells) for name, cells in columns.items()}
    later_rows = {row for group in (*of_links, *of_options) for row in group[1:]}
    kept = [row for row in range(len(table)) if row not in later_rows]
    return table.with_columns(changed | options).only(kept)


def _groups(table: Table) -> list[Group]:
    """The rows of each id. A row with no id and no name goes on from the row above."""
    groups: dict[str, Group] = {}
    own = ""
    for row, (cell, name) in enumerate(zip(table.cells("id"), table.cells("name"), strict=True)):
        own = cell if cell or name else own
        if own:
            groups.setdefault(own, []).append(row)
    return list(groups.values())


def _varying(table: Table, group: Group) -> set[str]:
    """The fields in which the rows differ. A blank agrees with anything."""
    return {
        name
        for name, column in table.columns.items()
        if len({column.cells[row] for row in group if not is_nothing(column.cells[row])}) > 1
    }


def _are_links(table: Table, group: Group) -> bool:
    of_links = {*_LISTS, *_BESIDE_LINKS}
    varying = _varying(table, group)
    return bool(varying) and varying <= of_links


def _are_options(table: Table, group: Group, costs: Sequence[float | None]) -> bool:
    """Without a column that numbers them, options show by costing more as they get shorter."""
    varying = _varying(table, group)
    lengths = [length_of(table.cells("duration")[row]) for row in group]
    prices = [costs[row] for row in group]
    if None in lengths or None in prices or len(group) > MOST_OPTIONS or "duration_1" in table:
        return False
    if "option" in varying:
        return varying <= {"name", *_OF_AN_OPTION}
    ways = sorted(zip(filter(None, lengths), (price or 0 for price in prices), strict=False))
    trades_off = all(a < b and dear > cheap for (a, dear), (b, cheap) in pairwise(ways))
    return trades_off and len(ways) == len(group) and varying <= set(_OF_AN_OPTION)


def _first_filled(cells: Sequence[str], group: Group) -> str:
    return next((cells[row] for row in group if not is_nothing(cells[row])), cells[group[0]])


def _merge_links(columns: dict[str, list[str]], group: Group) -> None:
    """Put a group's links, and their types and lags, into its first row."""
    lists = [columns[name] for name in _LISTS if name in columns]
    linked = [row for row in group if lists and not is_nothing(lists[0][row])]
    for name, cells in columns.items():
        if name in _LISTS:
            merged = one_list([cells[row] for row in group])
        elif name in _BESIDE_LINKS:
            parts = (
                _BESIDE_LINKS[name] if is_nothing(cells[row]) else cells[row] for row in linked
            )
            merged = ";".join(parts)
        else:
            merged = _first_filled(cells, group)
        cells[group[0]] = merged


def _option_columns(table: Table, groups: Sequence[Group]) -> dict[str, Column]:
    """duration_1, cost_1 and so on, filled on the first row of each group."""
    columns = {}
    for number in range(max(map(len, groups), default=0)):
        for name, source in (("duration", "duration"), ("cost", "normal_cost")):
            column = table.columns[source]
            cells, lines = [""] * len(table), list(column.lines)
            for group in (each for each in groups if number < len(each)):
                cells[group[0]] = column.cells[group[number]]
                lines[group[0]] = column.lines[group[number]]
            columns[f"{name}_{number + 1}"] = replace(column, cells=cells, lines=lines)
    return columns
