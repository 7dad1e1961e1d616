"""Durations and earliest starts, from starts and finishes that are numbers of days."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.profile import length_of
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES, LINKING
from cpmopt.readers.values.cells import to_cell


class _Bar(NamedTuple):
    start: float
    finish: float


def from_day_numbers(evidence: Evidence) -> dict[str, Column]:
    """The columns `duration` and `start_after`; none, unless every row has two day numbers."""
    start = evidence.named.get("start")
    finish = _finish_column(evidence)
    if not start or not finish or evidence.profile(start).dates:
        return {}
    bars = _bars(start, finish)
    if not bars:
        return {}

    last_day = int(_includes_last_day(bars))
    lengths = [bar.finish - bar.start + last_day for bar in bars]
    # With links, a start holds only where it does not follow straight on from some finish.
    handovers = set()
    if evidence.named.keys() & LINKING:
        handovers = {bar.finish + last_day for bar in bars}

    unit = start.unit or finish.unit or "day"
    header = f"finish - start ({unit}s)"
    return {
        "duration": replace(finish, header=header, cells=list(map(to_cell, lengths))),
        "start_after": replace(start, cells=_offsets(bars, handovers, unit)),
    }


def _finish_column(evidence: Evidence) -> Column | None:
    """The column headed as a finish, which naming has passed over if it holds no dates."""
    if "finish" in evidence.named:
        return evidence.named["finish"]
    headed = (each for each in evidence.unnamed() if "finish" in ACTIVITIES.fields([each.header]))
    return next(headed, None)


def _bars(start: Column, finish: Column) -> list[_Bar]:
    """Each row's two numbers; or nothing, if any row lacks one or ends before it begins."""
    bars = []
    for first, last in zip(map(length_of, start.cells), map(length_of, finish.cells), strict=True):
        if first is None or last is None or last < first:
            return []
        bars.append(_Bar(first, last))
    return bars


def _includes_last_day(bars: Sequence[_Bar]) -> bool:
    """Whether a finish is a day of work. It is if days count from 1 and no work starts on it."""
    starts = {bar.start for bar in bars}
    finishes = {bar.finish for bar in bars if bar.start < bar.finish}
    return min(starts) == 1 and starts.isdisjoint(finishes)


def _offsets(bars: Sequence[_Bar], handovers: set[float], unit: str) -> list[str]:
    """Each start as a time from the first one, or blank where it is a handover."""
    origin = min(bar.start for bar in bars)
    return ["" if bar.start in handovers else f"{bar.start - origin:g} {unit}s" for bar in bars]
