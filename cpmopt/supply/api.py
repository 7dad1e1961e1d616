"""The supply commands, as the catalogue calls them. NumPy loads only when one runs."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from cpmopt.model.effort import Effort
from cpmopt.model.supply import Supply
from cpmopt.readers.reading import Hints, Reading

if TYPE_CHECKING:
    from cpmopt.supply.system import System

_READERS = {"allocate": "read_allocation", "flow": "read_flow", "lp": "read_lp"}


def read_system(command: str, path: str, hints: Hints) -> System:
    reading = Reading(hints)
    system: System = getattr(import_module(f"cpmopt.supply.{command}"), _READERS[command])(
        path, reading
    )
    reading.stop_at_problems()
    system.notices = reading.notices
    return system


def solve_system(system: System, effort: Effort, *, whole: bool) -> Supply:
    from cpmopt.supply.solve import solve

    return solve(system, effort, whole=whole)
