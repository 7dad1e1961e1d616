"""Processes that use and yield limited resources."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cpmopt.solvers.program import Floats, Ints, Program


class Limits(NamedTuple):
    """Some of a program's rows, or of its columns' bounds, under the names that users gave them."""

    ids: Sequence[str]
    indices: Ints
    kind: str  # "row", "bound", or "balance": a row that says a place passes on what it gets


@dataclass
class System:
    """The program always minimises, so a value is held as its negative."""

    title: str
    command: str
    maximise: bool
    processes: Sequence[str]
    program: Program
    limits: list[Limits] = field(default_factory=list)
    notices: Sequence[str] = ()
    table: object = None  # as it was read, for --verbose


def new_system(
    title: str,
    command: str,
    processes: Sequence[str],
    objective: Sequence[float | None],
    bounds: tuple[Sequence[float | None], Sequence[float | None]] | None = None,
    *,
    maximise: bool = False,
) -> System:
    program, count = Program(), len(processes)
    lower, upper = (
        filled(bounds[0], 0) if bounds else 0,
        filled(bounds[1], np.inf) if bounds else np.inf,
    )
    program.add_columns(
        "process", count, lower, upper, filled(objective, 0) * (-1 if maximise else 1)
    )
    system = System(title, command, maximise, _numbered(processes), program)
    bounded = np.flatnonzero((program.lower > 0) | np.isfinite(program.upper))
    system.limits.append(
        Limits([system.processes[at] for at in bounded.tolist()], bounded, "bound")
    )
    return system


def filled(values: Sequence[float | None], blank: float) -> Floats:
    array = np.array(values, float)
    return np.where(np.isnan(array), blank, array)


def _numbered(ids: Sequence[str]) -> Sequence[str]:
    """A second route between the same two places, as at a higher price, is A>B#2."""
    count = dict.fromkeys(ids, 0)
    if len(count) == len(ids):
        return ids
    numbered = list(ids)
    for at, name in enumerate(ids):
        count[name] = seen = count[name] + 1
        if seen > 1:
            numbered[at] = f"{name}#{seen}"
    return numbered
