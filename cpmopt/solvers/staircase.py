"""A MIP in which each choice of one column from several is restated as a staircase.

Step k says that the choice is column k or a later one. The relaxation is the same, but a cut or a
branch on a step splits an ordered choice in two, where one on a column only rules out one value.
"""

from collections.abc import Iterable
from copy import deepcopy

import numpy as np

from cpmopt.solvers.program import Floats, Ints, Program


class Staircase:
    """Each of `choices` is a run of 0-1 columns, in order, whose sum a row holds at 1."""

    def __init__(self, program: Program, choices: Iterable[Ints]) -> None:
        self._choices = list(choices)
        following = np.full(len(program.cost), -1)
        for columns in self._choices:
            following[columns[:-1]] = columns[1:]
        self._lower = lower = np.flatnonzero(following >= 0)
        self._higher = higher = following[lower]

        # A column is its own step less the next one, so the next gets its entries, negated.
        self.program = stepped = deepcopy(program)
        matrix = program.matrix()
        next_steps = following[matrix.columns]
        has_next = next_steps >= 0
        stepped.put(matrix.rows[has_next], next_steps[has_next], -matrix.values[has_next])
        stepped.cost[higher] -= program.cost[lower]

        rows = stepped.add_rows("step", len(lower), 0)
        stepped.put(rows, lower, 1)
        stepped.put(rows, higher, -1)

    def to_steps(self, columns: Ints, values: Floats) -> tuple[Ints, Floats]:
        """A start for the original program, which has every choice, as one for the staircase."""
        steps = np.zeros(len(self.program.cost))
        steps[columns] = values
        for choice in self._choices:
            steps[choice] = steps[choice][::-1].cumsum()[::-1]
        return columns, steps[columns]

    def from_steps(self, steps: Floats) -> Floats:
        """A solution of the staircase as one of the original program."""
        values = steps.copy()
        values[self._lower] -= steps[self._higher]
        return values
