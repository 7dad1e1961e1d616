"""What is uncertain about a project: the ranges of its durations, and its register of risks."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from cpmopt.model.time import Minutes

TRIANGULAR, PERT, UNIFORM = DISTRIBUTIONS = ("triangular", "pert", "uniform")


class Triple(NamedTuple):
    """The least, the most likely and the greatest value of something."""

    low: float
    likely: float
    high: float

    def times(self, factor: float) -> "Triple":
        return Triple(self.low * factor, self.likely * factor, self.high * factor)


class Range(NamedTuple):
    """What one row estimates of its duration, in minutes. Any estimate may be left out."""

    basis: int  # the duration beside which the estimates were written
    optimistic: Minutes | None
    most_likely: Minutes | None
    pessimistic: Minutes | None
    distribution: str | None

    @property
    def is_bounded(self) -> bool:
        return self.optimistic is not None or self.pessimistic is not None

    @property
    def triple(self) -> Triple:
        """The estimates, with the duration for a missing likely one, and that for a bound."""
        likely = self.basis if self.most_likely is None else self.most_likely
        low = likely if self.optimistic is None else self.optimistic
        high = likely if self.pessimistic is None else self.pessimistic
        return Triple(low, likely, high)

    def share(self, duration: Minutes) -> float:
        """The factor on the estimates where progress or a plan has left this duration."""
        return duration / self.basis if self.basis else 1


class Risk(NamedTuple):
    """An event that may happen. One draw of its impact serves all its activities."""

    name: str
    probability: float
    activities: tuple[int, ...]
    impact: Triple | None  # in `unit`, or else a factor on the durations
    unit: str | None  # of the time that is added to each duration
    cost: float
    distribution: str | None
    stated_activities: str  # as the register names them


@dataclass(frozen=True)
class Estimates:
    """The rows' ranges. Their faults wait for a command that needs them."""

    ranges: Mapping[int, Range] = field(default_factory=dict)  # by activity
    headers: Mapping[str, str] = field(default_factory=dict)  # of the three columns, by field
    problems: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Register:
    """A table of risks. Its faults wait for a command that needs it."""

    risks: tuple[Risk, ...] = ()
    problems: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Uncertainty:
    """All that a simulation draws from, and how often."""

    estimates: Estimates = field(default_factory=Estimates)
    register: Register = field(default_factory=Register)
    spread: Triple | None = None  # factors on the durations of the rows that have no range
    distribution: str = TRIANGULAR
    correlation: float = 0  # of ranks, between the activities' own draws
    iterations: int = 10_000
    confidence: float | None = None  # the share of the draws in which a crash plan must be on time
