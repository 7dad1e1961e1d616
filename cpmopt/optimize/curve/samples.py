"""A curve's value and durations at one deadline."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from cpmopt.optimize.problem.incumbent import VALUE_NOISE
from cpmopt.results.plans import Status

RELATIVE_NOISE = 1e-13  # in a solver's value


class Sample(NamedTuple):
    """One deadline of a curve. `changes` has the durations that differ from the sample before."""

    deadline: float
    value: float | Fraction | None
    changes: dict[int, float]
    status: Status = "optimal"
    bound: float | None = None
    options: Mapping[int, int] = {}  # as in its solution


def only(samples: Iterable[Sample], deadlines: set[float]) -> list[Sample]:
    """The samples at some deadlines. Those that are left out hand on their changes."""
    kept = []
    changes = {}
    for sample in samples:
        changes.update(sample.changes)
        if sample.deadline in deadlines:
            kept.append(sample._replace(changes=changes))
            changes = {}
    return kept


def is_straight(first: Sample, middle: Sample, last: Sample) -> bool:
    """Whether three samples lie on one line: exactly, or for a solver's values very nearly."""
    if first.value is None or middle.value is None or last.value is None:
        return False

    begin, at, end = (Fraction(each.deadline) for each in (first, middle, last))
    off = middle.value - first.value - (last.value - first.value) * (at - begin) / (end - begin)
    if isinstance(off, Fraction):
        return off == 0
    return abs(off) <= VALUE_NOISE + RELATIVE_NOISE * abs(float(last.value))
