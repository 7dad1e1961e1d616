"""A solution of a problem, and what a planner knows of it."""

from collections.abc import Callable, Mapping, Sequence
from math import inf
from typing import NamedTuple

from cpmopt.model.time import Instant, Minutes
from cpmopt.results.plans import Status

# Parts of a minute. It is a power of two, so that the schedule's sums of times are exact.
TICKS = 2**20


class Solution(NamedTuple):
    """A duration for each activity. Window costs may also hold some starts back, to `holds`.

    Limits may hold some back to `starts`, and may choose options that are not the cheapest.
    """

    durations: Sequence[float]
    holds: Mapping[int, float] = {}
    starts: Mapping[int, Instant] = {}
    options: Mapping[int, int] = {}


class SolveResult(NamedTuple):
    """What a planner found for one deadline."""

    status: Status
    solution: Solution | None = None
    value: float = inf  # with the indirect cost
    bound: float = -inf
    finish: float = inf
    model: Callable[[], bytes] | None = None  # writes the program as an MPS file


def in_minutes(durations: Sequence[float], units: Sequence[int], whole: bool) -> list[Minutes]:
    """Durations that are each in their own unit, to the minute or else to the tick."""
    pairs = zip(durations, units, strict=True)
    if whole:
        return [round(duration * unit) for duration, unit in pairs]
    return [round(duration * unit * TICKS) / TICKS for duration, unit in pairs]
