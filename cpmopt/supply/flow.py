"""Minimum-cost flow with gains, and with fixed splits and blends.

R. W. Langley, Georgia Institute of Technology, 1973; J. Koene, CWI Tract, 1983.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.naming import report_columns
from cpmopt.readers.tables.values import Values
from cpmopt.readers.values.numbers import BadValueError, parse_number
from cpmopt.solvers.program import Floats
from cpmopt.supply.system import Limits, System, filled, new_system
from cpmopt.supply.tables import BOUNDS, bounds, names, read_rows, without_total
from cpmopt.support.wording import nearest, quoted

ARCS = Vocabulary(
    "arcs",
    sure={"from": "source,origin", "to": "destination", "cost": "unit cost,price",
          "factor": "gain,yield", "split": "", "blend": "", **BOUNDS},
    needs=(("from",), ("to",)),
)  # fmt: skip


def read_flow(path: str, diagnostics: Diagnostics) -> System:
    table = without_total(read_rows(path, ARCS, diagnostics), ("from", "to"), diagnostics)
    report_columns(table, diagnostics)
    values = Values(table, diagnostics)
    tails, heads, factors = (
        names(values, "from"),
        names(values, "to"),
        filled(_shares(values, "factor"), 1),
    )
    _check_places(values, tails, heads)
    ids = [f"{tail}>{head}" for tail, head in zip(tails, heads, strict=True)]
    system = new_system(
        table.grid.file, "flow", ids, values.numbers("cost", signed=True), bounds(values)
    )
    places = list(dict.fromkeys(filter(None, (*heads, *tails))))
    rows = system.program.add_rows("place", len(places), 0, 0)
    number = dict(zip(places, rows.tolist(), strict=True)) | {"": -1}
    for ends, weights in ((heads, factors), (tails, -np.ones(len(table)))):
        at = np.array(list(map(number.__getitem__, ends)))
        system.program.put(at[at >= 0], np.flatnonzero(at >= 0), weights[at >= 0])
    system.limits.append(Limits(places, rows, "balance"))
    _add_shares(system, values, "split", tails, np.ones(len(table)))
    _add_shares(system, values, "blend", heads, factors)
    system.table = table
    return system


def _shares(values: Values, name: str) -> list[float | None]:
    def parse(cell: str, decimal: str | None) -> float:
        share = parse_number(cell.rstrip("% ") if "%" in cell else cell, decimal) / (
            100 if "%" in cell else 1
        )
        if share < 0:
            raise BadValueError("is negative. Give 0 or more.")
        return share

    return values.parse(name, values.with_decimal(name, parse))


def _check_places(values: Values, tails: Sequence[str], heads: Sequence[str]) -> None:
    """A place that nothing reaches, or that nothing leaves, is a misspelt name or a missing row."""
    table, problems = values.table, values.diagnostics.problems
    reached, left = set(heads), set(tails)
    for field, ends, others, fault in (
        (
            "from",
            tails,
            reached,
            "is reached by nothing.{} For a supply, add a row with it under 'to' and no 'from'.",
        ),
        (
            "to",
            heads,
            left,
            "is left by nothing.{} For a demand, add a row with it under 'from' and no 'to'.",
        ),
    ):
        if strays := set(ends) - others - {""}:
            for row in [row for row, name in enumerate(ends) if name in strays][:50]:
                hint = nearest(ends[row], list(others - {""})[:2000])
                problems.append(table.columns[field].fault(row, fault.format(hint)))
    problems += [
        f"{table.place(row)}: the row has neither a 'from' nor a 'to'. Give one or both."
        for row, (tail, head) in enumerate(zip(tails, heads, strict=True))
        if not tail and not head
    ]


def _add_shares(
    system: System, values: Values, name: str, places: Sequence[str], weights: Floats
) -> None:
    """Each share is a row: the arc's amount, less its share of all its siblings' amounts, is 0."""
    if name not in values.table:
        return
    shares, column, program = _shares(values, name), values.table.columns[name], system.program
    sharing = {places[row] for row, share in enumerate(shares) if share is not None}
    siblings = defaultdict(list)
    for row, place in enumerate(places):
        if place in sharing:
            siblings[place].append(row)
    equations = []
    for place, arcs in siblings.items():
        fixed = [row for row in arcs if shares[row] is not None]
        whole, complete = sum(shares[row] or 0 for row in fixed), len(fixed) == len(arcs)
        if not place or whole > 1 + 1e-6 or (complete and whole < 1 - 1e-6):
            fault = f"is one of the shares at {quoted(place)}, which add up to {whole:g}. "
            fault += "Make them 1, or leave one blank."
            if not place:
                fault = "is a share of nothing, since that end of the arc is blank. Clear it."
            values.diagnostics.problems += [column.fault(row, fault) for row in fixed]
        equations += [(row, arcs) for row in fixed[: len(fixed) - complete]]  # the last follows
    for equation, (row, arcs) in zip(
        program.add_rows(name, len(equations), 0, 0), equations, strict=True
    ):
        program.put(equation, arcs, -(shares[row] or 0) * weights[arcs])
        program.put(equation, row, weights[row])
