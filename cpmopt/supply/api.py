"""The supply commands, as the catalogue calls them. NumPy loads only when one runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.results.supply import Supply
from cpmopt.support.time_budget import TimeBudget

if TYPE_CHECKING:
    from cpmopt.supply.system import System


def read_system(command: str, path: str, hints: Hints) -> System:
    from cpmopt.supply.allocate import read_allocation
    from cpmopt.supply.flow import read_flow
    from cpmopt.supply.lp import read_lp

    diagnostics = Diagnostics(hints)
    system = {"allocate": read_allocation, "flow": read_flow, "lp": read_lp}[command](
        path, diagnostics
    )
    diagnostics.stop_at_problems()
    system.notices = diagnostics.notices
    return system


def solve_system(system: System, time_budget: TimeBudget, *, whole: bool) -> Supply:
    from cpmopt.supply.solve import solve

    return solve(system, time_budget, whole=whole)
