"""Resources as fields of whole words, so that one subtraction tries several at once."""

from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from cpmopt.optimize.problem.whole_numbers import NEARLY_WHOLE, whole_factor
from cpmopt.optimize.resources.kernel.ticks import Ticks
from cpmopt.optimize.resources.modes import Mode
from cpmopt.optimize.resources.problem import Caps, ResourceProblem
from cpmopt.solvers.program import Ints

WORD_BITS = 62
MOST_UNITS = 2**29  # in a field, once scaled


class _Field(NamedTuple):
    word: int
    shift: int
    bits: int  # below its guard bit
    factor: float  # that makes its needs whole
    ample: float  # units, more than which there never are or are needed


class Words:
    def __init__(self, problem: ResourceProblem) -> None:
        self._problem = problem
        self._fields: dict[str, _Field] = {}
        self.guards = [0]

        used = 0
        for name in problem.names:
            needs = problem.needs(name)
            ample = max(1, min(problem.dated_capacity(name).most, sum(map(max, needs))))
            factor = min(whole_factor(need for each in needs for need in each), MOST_UNITS / ample)
            bits = ceil(ample * factor).bit_length()
            if used + bits + 1 > WORD_BITS:
                self.guards.append(0)
                used = 0
            self._fields[name] = _Field(len(self.guards) - 1, used, bits, factor, ample)
            self.guards[-1] |= 1 << (used + bits)
            used += bits + 1

    def needs(self, mode: Mode) -> dict[int, int]:
        """What a mode takes from each word that it touches."""
        words: dict[int, int] = {}
        for name, need in mode.needs.items():
            if need and (field := self._fields.get(name)):
                units = floor(need * field.factor + NEARLY_WHOLE)
                words[field.word] = words.get(field.word, 0) | units << field.shift
        return words

    def share(self, mode: Mode) -> float:
        """The sum of the shares of the resources that a mode holds."""
        fields = self._fields
        return sum(need / fields[name].ample for name, need in mode.needs.items() if name in fields)

    def capacity(self, ticks: Ticks, caps: Caps) -> Ints:
        """What there is in each slot, word by word. A slot has the least of any of its moments."""
        words = np.tile(np.array(self.guards, np.int64), (ticks.last + 1, 1))
        for name, field in self._fields.items():
            free = np.full(ticks.last + 1, float(field.ample))
            for begin, end, units in self._problem.dated_capacity(
                name, caps.get(name, inf)
            ).steps():
                slots = slice(ticks.down(begin), ticks.up(end))
                free[slots] = np.minimum(free[slots], units)
            whole = np.floor(free * field.factor + NEARLY_WHOLE).astype(np.int64)
            words[:, field.word] |= whole << field.shift
        return words.ravel()
