"""An activity on several rows: one for each of its links, or for each of its options."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.activities.rows import SHOWN_ROWS
from cpmopt.readers.tables.inference.lists import one_list
from cpmopt.readers.tables.profile import length_of
from cpmopt.readers.tables.table import Column, Table
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import LISTS, MOST_OPTIONS
from cpmopt.readers.values.numbers import is_nothing
from cpmopt.support.wording import counted, listed

_BESIDE_LINKS = {"link_type": "FS", "lag": "0"}  # with what a blank means
_OF_AN_OPTION = ("duration", "normal_cost", "option", "crew", "resources", "start", "finish")
_NUMBERS = {str(number): number for number in range(1, MOST_OPTIONS + 1)}

Group = list[int]  # the rows of one id
Costs = Sequence[float | None]  # by row


class _Option(NamedTuple):
    length: float
    cost: float


def with_repeats_merged(table: Table, diagnostics: Diagnostics) -> Table:
    """Put each activity on one row. Repeats that are neither links nor options stay as faults."""
    distinct = set(table.cells("id"))
    if len(distinct) == len(table) and "" not in distinct:
        return table

    groups = [group for group in _groups(table) if len(group) > 1]
    costs = Values(table, diagnostics.trial()).numbers("normal_cost")
    of_links = [group for group in groups if _are_links(table, group)]
    of_options = [group for group in groups if _are_options(table, group, costs)]
    _announce(table, of_links, "link", diagnostics)
    _announce(table, of_options, "option", diagnostics)

    merged = table.with_columns(_merged_columns(table, of_links, of_options, costs))
    return _without_later_rows(merged, [*of_links, *of_options])


def _announce(table: Table, groups: Sequence[Group], what: str, diagnostics: Diagnostics) -> None:
    if not groups:
        return
    names = listed([table.cells("id")[group[0]] for group in groups], SHOWN_ROWS)
    count = counted(len(groups), "activity has", "activities have")
    diagnostics.notice(f"{count} a row for each {what}, and those were put together: {names}.")


def _merged_columns(
    table: Table, of_links: Sequence[Group], of_options: Sequence[Group], costs: Costs
) -> dict[str, Column]:
    """The columns, with all that a group says in its first row."""
    columns = {name: list(column.cells) for name, column in table.columns.items()}
    for group in of_links:
        _merge_links(columns, group)
    for group in of_options:
        cheapest = min(group, key=lambda row: costs[row] or 0)
        for cells in columns.values():
            cells[group[0]] = cells[cheapest] or _first_filled(cells, group)
        for name in _own_needs(table, group):
            columns[name][group[0]] = ""

    changed = {name: replace(table.columns[name], cells=cells) for name, cells in columns.items()}
    return changed | _option_columns(table, of_options)


def _without_later_rows(table: Table, groups: Sequence[Group]) -> Table:
    later = {row for group in groups for row in group[1:]}
    return table.only([row for row in range(len(table)) if row not in later])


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
    varying = _varying(table, group)
    return bool(varying) and varying <= {*LISTS, *_BESIDE_LINKS}


def _are_options(table: Table, group: Group, costs: Costs) -> bool:
    """Whether the rows are options: numbered as such, or costing more as they get shorter."""
    if len(group) > MOST_OPTIONS or "duration_1" in table:
        return False
    durations = table.cells("duration")
    options = []
    for row in group:
        length = length_of(durations[row])
        cost = costs[row]
        if length is None or cost is None:
            return False
        options.append(_Option(length, cost))

    varying = _varying(table, group)
    if "option" in varying:
        return varying <= {"name", *_OF_AN_OPTION}
    return varying <= set(_OF_AN_OPTION) and _trade_off(options)


def _trade_off(options: Sequence[_Option]) -> bool:
    """Whether all the options take time, and each longer one is cheaper."""
    if not all(option.length for option in options):
        return False
    pairs = pairwise(sorted(options))
    return all(fast.length < slow.length and fast.cost > slow.cost for fast, slow in pairs)


def _first_filled(cells: Sequence[str], group: Group) -> str:
    return next((cells[row] for row in group if not is_nothing(cells[row])), cells[group[0]])


def _merge_links(columns: dict[str, list[str]], group: Group) -> None:
    """Put a group's links, and their types and lags, into its first row."""
    links = next(filter(None, map(columns.get, LISTS)), None)
    linked = [row for row in group if links and not is_nothing(links[row])]
    for name, cells in columns.items():
        if name in LISTS:
            merged = one_list([cells[row] for row in group])
        elif name in _BESIDE_LINKS:
            merged = _one_for_each_link(cells, linked, blank=_BESIDE_LINKS[name])
        else:
            merged = _first_filled(cells, group)
        cells[group[0]] = merged


def _one_for_each_link(cells: Sequence[str], rows: Group, blank: str) -> str:
    return ";".join(blank if is_nothing(cells[row]) else cells[row] for row in rows)


def _own_needs(table: Table, group: Group) -> list[str]:
    """Which of crew and resources differ by option. What only the first row gives is for all."""
    own = []
    for name in ("crew", "resources"):
        cells = table.cells(name)
        first, *others = ("" if is_nothing(cells[row]) else cells[row] for row in group)
        if any(others) and set(others) != {first}:
            own.append(name)
    return own


def _option_numbers(table: Table, group: Group) -> Sequence[int]:
    """The numbers that the rows give their options, or else their order."""
    cells = table.cells("option")
    stated = [_NUMBERS.get(cells[row]) for row in group]
    numbers = list(dict.fromkeys(filter(None, stated)))
    return numbers if len(numbers) == len(group) else range(1, len(group) + 1)


def _option_columns(table: Table, groups: Sequence[Group]) -> dict[str, Column]:
    """duration_1, cost_1, crew_1 and so on, filled on the first row of each group."""
    # By field and number, and then by the group's first row: the row that holds the cell.
    sources: dict[tuple[str, int], dict[int, int]] = defaultdict(dict)
    for group in groups:
        fields = ["duration", "normal_cost", *_own_needs(table, group)]
        sources.setdefault(("duration", 1), {})  # by which a table is known to have options
        for number, row in zip(_option_numbers(table, group), group, strict=True):
            for field in fields:
                sources[field, number][group[0]] = row

    return {
        f"{field.removeprefix('normal_')}_{number}": _gathered(table.columns[field], rows)
        for (field, number), rows in sources.items()
    }


def _gathered(column: Column, sources: Mapping[int, int]) -> Column:
    """A column that is blank but for some rows, which have the cells of others."""
    cells = [""] * len(column.cells)
    lines = list(column.lines)
    for row, source in sources.items():
        cells[row] = column.cells[source]
        lines[row] = column.lines[source]
    return replace(column, cells=cells, lines=lines)
