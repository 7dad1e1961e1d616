"""Processes that use and yield limited resources."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from cpmopt.solvers.program import Floats, Ints, Program

# A row of the program, a column's bounds, or a row that says a place passes on what it gets.
Kind = Literal["row", "bound", "balance"]


class Bounds(NamedTuple):
    """The min and the max of each row of a table, with None for a blank."""

    least: Sequence[float | None]
    most: Sequence[float | None]


class Limits(NamedTuple):
    """Some of a program's rows, or of its columns' bounds, under the names that users gave them."""

    ids: Sequence[str]
    indices: Ints
    kind: Kind


@dataclass
class System:
    """A program with names for its columns, which are processes, and for its limits.

    The program always minimises, so a value is held as its negative.
    """

    title: str
    command: str
    maximise: bool
    processes: Sequence[str]
    program: Program
    limits: list[Limits] = field(default_factory=list)
    notices: Sequence[str] = ()
    table: object = None  # as it was read, for --verbose

    @property
    def sign(self) -> int:
        """The factor that turns the program's costs and prices into the user's."""
        return -1 if self.maximise else 1


def new_system(
    title: str,
    command: str,
    processes: Sequence[str],
    objective: Sequence[float | None],
    bounds: Bounds | None = None,
    *,
    maximise: bool = False,
) -> System:
    """A system with a column for each process, and no rows yet."""
    system = System(title, command, maximise, _numbered(processes), Program())
    program = system.program

    lower = filled(bounds.least, 0) if bounds else 0
    upper = filled(bounds.most, np.inf) if bounds else np.inf
    program.add_columns("process", len(processes), lower, upper, filled(objective, 0) * system.sign)

    bounded = np.flatnonzero((program.lower > 0) | np.isfinite(program.upper))
    ids = [system.processes[column] for column in bounded.tolist()]
    system.limits.append(Limits(ids, bounded, "bound"))
    return system


def filled(values: Sequence[float | None], blank: float) -> Floats:
    """The values as an array, with `blank` in place of None."""
    array = np.array(values, float)
    return np.where(np.isnan(array), blank, array)


def _numbered(ids: Sequence[str]) -> Sequence[str]:
    """The ids made distinct. A second route from A to B, as at a higher price, is A>B#2."""
    count = dict.fromkeys(ids, 0)
    if len(count) == len(ids):
        return ids

    numbered = list(ids)
    for at, name in enumerate(ids):
        count[name] += 1
        if count[name] > 1:
            numbered[at] = f"{name}#{count[name]}"
    return numbered
