"""The two halves of a reading, which are proposed and scored apart."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from cpmopt.readers.tables.profile import SHORT_SAMPLE, length_of
from cpmopt.readers.tables.table import Column

Pairs = frozenset[tuple[int, int]]  # of rows

_HOURS = {"hour": 1, "day": 8, "week": 40}
HOUR_DIGITS = 3  # durations that agree to so many decimals of an hour are the same


@dataclass(frozen=True)
class Logic:
    """One way to read the ids and the links."""

    columns: dict[str, Column]
    score: float
    links: Pairs = frozenset()  # of a sample, to tell whether two ways differ
    absorbed: Sequence[Column] = ()  # further cells of the same lists

    @property
    def has_links(self) -> bool:
        return bool(self.columns.keys() - {"id"})


@dataclass(frozen=True)
class Timing:
    """One way to read the durations."""

    columns: dict[str, Column]
    score: float

    @property
    def outcome(self) -> Hashable:
        """What two ways have in common if they give the same durations."""
        duration = self.columns.get("duration")
        if duration is None:
            return tuple((name, column.position) for name, column in self.columns.items())
        unit = duration.unit or "day"
        return tuple(_comparable(cell, unit) for cell in duration.cells[:SHORT_SAMPLE])


def _comparable(cell: str, unit: str) -> Hashable:
    """A duration in hours. One in an unusual unit is kept from equalling any number of hours."""
    length = length_of(cell)
    if not length:
        return length
    if unit in _HOURS:
        return round(length * _HOURS[unit], HOUR_DIGITS)
    return (length,)
