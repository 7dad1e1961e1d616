"""The generalized transportation problem: resources on tasks, each pairing at its own rate.

R. L. Arms, RAC-TP-337, 1968.
"""

import numpy as np

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.naming import report_columns
from cpmopt.readers.tables.values import Values
from cpmopt.supply.system import Limits, System, filled, new_system
from cpmopt.supply.tables import BOUNDS, bounds, names, read_rows, without_total
from cpmopt.support.wording import nearest

PAIRINGS = Vocabulary(
    "pairings",
    sure={"resource": "machine,crew,equipment", "task": "job,activity", "cost": "unit cost,cost U",
          "value": "profit,unit value", "rate": "output,productivity", **BOUNDS},
    needs=(("resource",), ("task",), ("cost", "value")),
)  # fmt: skip


def read_allocation(path: str, diagnostics: Diagnostics) -> System:
    table = without_total(read_rows(path, PAIRINGS, diagnostics), ("resource", "task"), diagnostics)
    report_columns(table, diagnostics)
    values, problems = Values(table, diagnostics), diagnostics.problems
    sides = {name: names(values, name) for name in ("resource", "task")}
    given = [name for name in ("cost", "value") if any(table.cells(name))] or ["cost"]
    if len(given) > 1:
        problems.append(f"{table.grid.label} has both costs and values. Keep one of the columns.")
    worth, rates, (least, most) = (
        values.numbers(given[0], signed=True),
        values.numbers("rate"),
        bounds(values),
    )
    pairs = [row for row, both in enumerate(zip(*sides.values(), strict=True)) if all(both)]
    for row in sorted(set(range(len(table))) - set(pairs)):
        if worth[row] or rates[row] is not None or not any(each[row] for each in sides.values()):
            problems.append(
                f"{table.place(row)}: a pairing needs a resource and a task. "
                "A limit has one of them, and only a min or a max."
            )
    problems += [
        f"{table.place(row)}: the pairing has no {given[0]}. Give one, or 0."
        for row in pairs
        if not table.cells(given[0])[row]
    ]
    ids = [f"{sides['resource'][row]}>{sides['task'][row]}" for row in pairs]
    own = [least[row] for row in pairs], [most[row] for row in pairs]
    system = new_system(
        table.grid.file,
        "allocate",
        ids,
        [worth[row] for row in pairs],
        own,
        maximise=given[0] == "value",
    )
    taken: set[str] = set()
    for side, weights in (("resource", np.ones(len(pairs))), ("task", filled(rates, 1)[pairs])):
        cells, limited = sides[side], _limit_rows(values, side, sides[side], pairs, taken)
        rows = list(limited.values())
        added = system.program.add_rows(
            side, len(rows), filled(least, -np.inf)[rows], filled(most, np.inf)[rows]
        )
        number = dict(zip(limited, added.tolist(), strict=True))
        members = [at for at, row in enumerate(pairs) if cells[row] in number]
        system.program.put([number[cells[pairs[at]]] for at in members], members, weights[members])
        system.limits.append(Limits(list(limited), added, "row"))
    if not pairs:
        problems.append(f"{table.grid.label} has no pairing. Add rows with a resource and a task.")
    system.table = table
    return system


def _limit_rows(
    values: Values, side: str, cells: list[str], pairs: list[int], taken: set[str]
) -> dict[str, int]:
    """The row that bounds each name. Once some are bounded, a name without such a row is a slip."""
    column, problems, paired = values.table.columns[side], values.diagnostics.problems, set(pairs)
    used, limited = {cells[row] for row in pairs}, dict[str, int]()
    for row, name in enumerate(cells):
        if name and row not in paired:
            if name in taken:
                problems.append(
                    column.fault(row, "has a limit already. Give min and max on one row.")
                )
            elif name not in used:
                problems.append(
                    column.fault(row, f"is in no pairing.{nearest(name, used) or ' Add one.'}")
                )
            limited[name] = row
            taken.add(name)
    for row in [row for row in pairs if limited and cells[row] not in limited][:50]:
        hint = nearest(cells[row], limited)
        problems.append(
            column.fault(
                row,
                f"has no row of its own.{hint} If it has no limit, add a row with only its name.",
            )
        )
    return limited
