"""The supply commands, as the catalogue calls them. NumPy loads only when one runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.results.supply import Supply
from cpmopt.support.time_budget import TimeBudget

if TYPE_CHECKING:
    from cpmopt.supply.system import System


def read_system(command: str, path: str, hints: Hints) -> System:
    """Read the file of "allocate", "flow" or "lp". Raises InputError with all its faults."""
    from cpmopt.supply.allocate import read_allocation
    from cpmopt.supply.flow import read_flow
    from cpmopt.supply.lp import read_lp

    readers = {"allocate": read_allocation, "flow": read_flow, "lp": read_lp}
    diagnostics = Diagnostics(hints)
    system = readers[command](path, diagnostics)
    diagnostics.stop_at_problems()
    system.notices = diagnostics.notices
    return system


def solve_system(system: System, time_budget: TimeBudget, *, whole: bool) -> Supply:
    """The best quantities, which are `whole` numbers if asked, and the price of each limit."""
    from cpmopt.supply.solve import solve

    return solve(system, time_budget, whole=whole)
