"""Minimum-cost flow with gains, and with fixed splits and blends.

R. W. Langley, Georgia Institute of Technology, 1973; J. Koene, CWI Tract, 1983.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.naming import report_columns
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import BadValueError, parse_number
from cpmopt.solvers.program import Floats
from cpmopt.supply.system import Limits, System, filled, new_system
from cpmopt.supply.tables import BOUNDS, MOST_MISSPELT, names, read_bounds, read_rows, without_total
from cpmopt.support.wording import nearest, quoted

ARCS = Vocabulary(
    "arcs",
    sure={"from": "source,origin", "to": "destination", "cost": "unit cost,price",
          "factor": "gain,yield", "split": "", "blend": "", **BOUNDS},
    needs=(("from",), ("to",)),
)  # fmt: skip

SHARE_TOLERANCE = 1e-6  # by which the sum of shares that were rounded may miss 1
MOST_SUGGESTIONS = 2000  # places among which a misspelt one is sought
_OUTSIDE = -1  # in place of a row: the blank end of a supply or a demand has no balance

_STRAY_FAULTS = {
    "from": "is reached by nothing.{} For a supply, add a row with it under 'to' and no 'from'.",
    "to": "is left by nothing.{} For a demand, add a row with it under 'from' and no 'to'.",
}


class _Share(NamedTuple):
    """An arc that carries a fixed share of what leaves a place, or of what reaches it."""

    arc: int
    share: float
    siblings: list[int]  # every arc on that side of the place, with this one


def read_flow(path: str, diagnostics: Diagnostics) -> System:
    """Read a table with a row for each arc. One with a blank end is a supply or a demand."""
    table = read_rows(path, ARCS, diagnostics)
    table = without_total(table, ("from", "to"), diagnostics)
    report_columns(table, diagnostics)

    values = Values(table, diagnostics)
    tails = names(values, "from")
    heads = names(values, "to")
    factors = filled(_fractions(values, "factor"), 1)
    _check_places(values, tails, heads)

    ids = [f"{tail}>{head}" for tail, head in zip(tails, heads, strict=True)]
    costs = values.numbers("cost", signed=True)
    system = new_system(table.grid.file, "flow", ids, costs, read_bounds(values))
    system.table = table

    _add_balances(system, tails, heads, factors)
    _add_shares(system, values, "split", tails, np.ones(len(table)))
    _add_shares(system, values, "blend", heads, factors)
    return system


def _fractions(values: Values, field: str) -> list[float | None]:
    """A column whose cells are written as 0.8 or as 80%."""
    return values.parse(field, values.with_decimal(field, _fraction))


def _fraction(cell: str, decimal: str | None) -> float:
    if "%" in cell:
        fraction = parse_number(cell.rstrip("% "), decimal) / 100
    else:
        fraction = float(parse_number(cell, decimal))

    if fraction < 0:
        raise BadValueError("is negative. Give 0 or more.")
    return fraction


def _check_places(values: Values, tails: Sequence[str], heads: Sequence[str]) -> None:
    """Report the places that nothing reaches or that nothing leaves, and arcs without an end."""
    _check_strays(values, "from", tails, others=set(heads))
    _check_strays(values, "to", heads, others=set(tails))
    values.diagnostics.problems += [
        f"{values.table.place(row)}: the row has neither a 'from' nor a 'to'. Give one or both."
        for row, (tail, head) in enumerate(zip(tails, heads, strict=True))
        if not tail and not head
    ]


def _check_strays(values: Values, field: str, places: Sequence[str], others: set[str]) -> None:
    """Report the places that no arc has at its other end: a misspelt name, or a missing row."""
    strays = set(places) - others - {""}
    if not strays:
        return

    choices = list(others - {""})[:MOST_SUGGESTIONS]
    rows = [row for row, place in enumerate(places) if place in strays]
    for row in rows[:MOST_MISSPELT]:
        fault = _STRAY_FAULTS[field].format(nearest(places[row], choices))
        values.diagnostics.problems.append(values.table.columns[field].fault(row, fault))


def _add_balances(
    system: System, tails: Sequence[str], heads: Sequence[str], factors: Floats
) -> None:
    """Add a row for each place: what arrives, after gains and losses, less what leaves, is 0."""
    places = list(dict.fromkeys(filter(None, (*heads, *tails))))
    balances = system.program.add_rows("place", len(places), 0, 0)
    system.limits.append(Limits(places, balances, "balance"))

    row_of = dict(zip(places, balances.tolist(), strict=True))
    row_of[""] = _OUTSIDE
    for ends, weights in ((heads, factors), (tails, -np.ones(len(tails)))):
        rows = np.array(list(map(row_of.__getitem__, ends)))
        arcs = np.flatnonzero(rows != _OUTSIDE)
        system.program.put(rows[arcs], arcs, weights[arcs])


def _add_shares(
    system: System, values: Values, field: str, places: Sequence[str], weights: Floats
) -> None:
    """Add a row for each share: the arc's amount, less its share of its siblings' amounts, is 0."""
    if field not in values.table:
        return

    shares = _read_shares(values, field, places)
    rows = system.program.add_rows(field, len(shares), 0, 0)
    for row, (arc, share, siblings) in zip(rows, shares, strict=True):
        system.program.put(row, siblings, -share * weights[siblings])
        system.program.put(row, arc, weights[arc])


def _read_shares(values: Values, field: str, places: Sequence[str]) -> list[_Share]:
    """The splits or the blends that need a row. Those that do not add up are reported."""
    column = values.table.columns[field]
    fractions = enumerate(_fractions(values, field))
    given = {arc: share for arc, share in fractions if share is not None}

    shares = []
    for place, siblings in _arcs_at({places[arc] for arc in given}, places).items():
        fixed = [_Share(arc, given[arc], siblings) for arc in siblings if arc in given]
        is_complete = len(fixed) == len(siblings)
        if fault := _share_fault(place, sum(each.share for each in fixed), is_complete):
            values.diagnostics.problems += [column.fault(each.arc, fault) for each in fixed]
        if is_complete:
            fixed.pop()  # the last share follows from the others
        shares += fixed
    return shares


def _arcs_at(wanted: set[str], places: Sequence[str]) -> dict[str, list[int]]:
    """The arcs of each wanted place, given the place of each arc."""
    arcs = defaultdict(list)
    for arc, place in enumerate(places):
        if place in wanted:
            arcs[place].append(arc)
    return arcs


def _share_fault(place: str, total: float, is_complete: bool) -> str | None:
    """What is wrong with a place's shares. They may be less than 1 if some arc takes the rest."""
    if not place:
        return "is a share of nothing, since that end of the arc is blank. Clear it."
    if total > 1 + SHARE_TOLERANCE or (is_complete and total < 1 - SHARE_TOLERANCE):
        return (
            f"is one of the shares at {quoted(place)}, which add up to {total:g}. "
            "Make them 1, or leave one blank."
        )
    return None
