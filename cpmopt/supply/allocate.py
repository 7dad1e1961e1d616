"""The generalized transportation problem: resources on tasks, each pairing at its own rate.

R. L. Arms, RAC-TP-337, 1968.
"""

from collections.abc import Sequence

import numpy as np

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.tables.headers import Vocabulary
from cpmopt.readers.tables.naming import report_columns
from cpmopt.readers.tables.values import Values
from cpmopt.solvers.program import Floats
from cpmopt.supply.system import Bounds, Limits, System, filled, new_system
from cpmopt.supply.tables import BOUNDS, MOST_MISSPELT, names, read_bounds, read_rows, without_total
from cpmopt.support.wording import nearest

PAIRINGS = Vocabulary(
    "pairings",
    sure={"resource": "machine,crew,equipment", "task": "job,activity", "cost": "unit cost,cost U",
          "value": "profit,unit value", "rate": "output,productivity", **BOUNDS},
    needs=(("resource",), ("task",), ("cost", "value")),
)  # fmt: skip


def read_allocation(path: str, diagnostics: Diagnostics) -> System:
    """Read a table in which each row pairs a resource with a task, or limits one of them."""
    table = read_rows(path, PAIRINGS, diagnostics)
    table = without_total(table, ("resource", "task"), diagnostics)
    report_columns(table, diagnostics)

    allocation = _Allocation(Values(table, diagnostics))
    allocation.check_rows()
    system = allocation.system()
    system.table = table
    return system


class _Allocation:
    """The table's columns, by row. Each pairing is a process."""

    def __init__(self, values: Values) -> None:
        self.table = values.table
        self.problems = values.diagnostics.problems

        self.resources = names(values, "resource")
        self.tasks = names(values, "task")
        self.measure = self._measure()
        self.worth = values.numbers(self.measure, signed=True)
        self.rates = values.numbers("rate")
        self.bounds = read_bounds(values)

        self.pairings = [row for row in range(len(self.table)) if self._is_pairing(row)]
        self._limited: set[str] = set()  # the names that have a limit, on either side

    def _is_pairing(self, row: int) -> bool:
        return bool(self.resources[row] and self.tasks[row])

    def _measure(self) -> str:
        """Which of "cost" and "value" the table gives."""
        has_costs = any(self.table.cells("cost"))
        has_values = any(self.table.cells("value"))
        if has_costs and has_values:
            self.problems.append(
                f"{self.table.grid.label} has both costs and values. Keep one of the columns."
            )
        return "value" if has_values and not has_costs else "cost"

    def check_rows(self) -> None:
        """Report the rows that are neither a pairing nor a limit, and pairings without a price."""
        table = self.table
        for row in range(len(table)):
            has_name = self.resources[row] or self.tasks[row]
            has_figures = self.worth[row] or self.rates[row] is not None
            if not self._is_pairing(row) and (has_figures or not has_name):
                self.problems.append(
                    f"{table.place(row)}: a pairing needs a resource and a task. "
                    "A limit has one of them, and only a min or a max."
                )

        prices = table.cells(self.measure)
        for row in self.pairings:
            if not prices[row]:
                self.problems.append(
                    f"{table.place(row)}: the pairing has no {self.measure}. Give one, or 0."
                )

    def system(self) -> System:
        grid = self.table.grid
        pairings = self.pairings
        ids = [f"{self.resources[row]}>{self.tasks[row]}" for row in pairings]
        worth = [self.worth[row] for row in pairings]
        bounds = Bounds(
            least=[self.bounds.least[row] for row in pairings],
            most=[self.bounds.most[row] for row in pairings],
        )
        maximise = self.measure == "value"
        system = new_system(grid.file, "allocate", ids, worth, bounds, maximise=maximise)

        # A unit of a pairing takes one unit of its resource, and does its rate of the task.
        self._add_limits(system, "resource", self.resources, np.ones(len(pairings)))
        self._add_limits(system, "task", self.tasks, filled(self.rates, 1)[pairings])
        if not pairings:
            self.problems.append(
                f"{grid.label} has no pairing. Add rows with a resource and a task."
            )
        return system

    def _add_limits(self, system: System, side: str, cells: Sequence[str], weights: Floats) -> None:
        """Give the program a row for each resource, or each task, that has a row in the table."""
        limit_rows = self._limit_rows(side, cells)
        if limit_rows:
            self._check_all_limited(side, cells, limit_rows)

        rows = list(limit_rows.values())
        lower = filled(self.bounds.least, -np.inf)[rows]
        upper = filled(self.bounds.most, np.inf)[rows]
        added = system.program.add_rows(side, len(rows), lower, upper)
        system.limits.append(Limits(list(limit_rows), added, "row"))

        number = dict(zip(limit_rows, added.tolist(), strict=True))
        paired = [cells[row] for row in self.pairings]
        processes = [process for process, name in enumerate(paired) if name in number]
        their_rows = [number[paired[process]] for process in processes]
        system.program.put(their_rows, processes, weights[processes])

    def _limit_rows(self, side: str, cells: Sequence[str]) -> dict[str, int]:
        """The row of the table that bounds each name."""
        column = self.table.columns[side]
        used = {cells[row] for row in self.pairings}

        limit_rows: dict[str, int] = {}
        for row, name in enumerate(cells):
            if not name or self._is_pairing(row):
                continue
            if name in limit_rows:
                fault = "has a limit already. Give min and max on one row."
                self.problems.append(column.fault(row, fault))
            elif name in self._limited:
                fault = (
                    "names both a resource and a task, whose limits could not be told apart. "
                    "Rename one of them."
                )
                self.problems.append(column.fault(row, fault))
            elif name not in used:
                hint = nearest(name, used) or " Add one."
                self.problems.append(column.fault(row, f"is in no pairing.{hint}"))
            limit_rows[name] = row
            self._limited.add(name)
        return limit_rows

    def _check_all_limited(self, side: str, cells: Sequence[str], limited: dict[str, int]) -> None:
        """Report the names without a row of their own. Where others have one, that is a slip."""
        strays = [row for row in self.pairings if cells[row] not in limited]
        for row in strays[:MOST_MISSPELT]:
            hint = nearest(cells[row], limited)
            fault = (
                f"has no row of its own.{hint} If it has no limit, add a row with only its name."
            )
            self.problems.append(self.table.columns[side].fault(row, fault))
