"""The supply commands, as the catalogue calls them. NumPy loads only when one runs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpmopt.readers.reading import Hints, Reading
from cpmopt.results.supply import Supply
from cpmopt.support.time_budget import Effort

if TYPE_CHECKING:
    from cpmopt.supply.system import System


def read_system(command: str, path: str, hints: Hints) -> System:
    from cpmopt.supply.allocate import read_allocation
    from cpmopt.supply.flow import read_flow
    from cpmopt.supply.lp import read_lp

    reading = Reading(hints)
    system = {"allocate": read_allocation, "flow": read_flow, "lp": read_lp}[command](path, reading)
    reading.stop_at_problems()
    system.notices = reading.notices
    return system


def solve_system(system: System, effort: Effort, *, whole: bool) -> Supply:
    from cpmopt.supply.solve import solve

    return solve(system, effort, whole=whole)
