"""The choice among the blocks of a file, and among the readings of a block.

A clear winner is taken. Readings that are close and give different schedules are put to the user.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.block import Block
from cpmopt.readers.tables.headers import LONGEST_INITIALS
from cpmopt.readers.tables.inference import points
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.inference.extent import blocks
from cpmopt.readers.tables.inference.lesser_fields import completed
from cpmopt.readers.tables.inference.links.logic import logics
from cpmopt.readers.tables.inference.readings import TableReading
from cpmopt.readers.tables.inference.timing import timings
from cpmopt.readers.tables.naming import empty_error
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES, DATES, ESTIMATES
from cpmopt.support.errors import InputError

MOST_SIDEWAYS_ROWS = 19  # a table on its side has a row for each field, and so only a few


class Rank(NamedTuple):
    """How good a block is. Of two, the later one is taken only if it is of a better kind."""

    is_readable: bool = False
    has_links: bool = False
    has_named_durations: bool = False


@dataclass(frozen=True)
class Verdict:
    """The readings of one block that are close to the best, each with another outcome."""

    evidence: Evidence
    readings: Sequence[TableReading]

    @property
    def rank(self) -> Rank:
        if not self.readings:
            return Rank()
        best = self.readings[0]
        return Rank(
            is_readable=True,
            has_links=best.logic.has_links and best.logic.score > 0,
            has_named_durations=best.timing.score >= points.NAMED,
        )

    @property
    def is_guess(self) -> bool:
        """Whether the durations are doubtful, or all that speaks for a table of activities."""
        best = self.readings[0]
        if {"duration", *ESTIMATES}.isdisjoint(best.inferred):
            return False
        if not best.logic.has_links:
            return best.timing.score < points.SUPPORTED

        # Blank durations are no ground for a question: they are headings, or are reported.
        duration = best.timing.columns.get("duration")
        has_blanks = duration is not None and self.evidence.profile(duration).fullness < 1
        return best.timing.score < points.ENOUGH_BESIDE_LINKS and not has_blanks


def weigh(grids: Sequence[Grid], hints: Hints) -> Verdict:
    """The best block of some sheets, which are given in the order of their headers' promise."""
    verdicts = []
    refusals = []
    for block in _blocks(grids, hints):
        try:
            verdict = _verdict(Evidence(block, hints))
        except InputError as error:  # --column names a header that this block lacks
            refusals.append(error)
            continue
        if all(verdict.rank):
            return verdict
        verdicts.append(verdict)

    if verdicts:
        return max(verdicts, key=lambda verdict: verdict.rank)
    raise refusals[0] if refusals else empty_error(grids[0], hints)


def _blocks(grids: Sequence[Grid], hints: Hints) -> Iterator[Block]:
    """The blocks of every sheet. Only the likeliest sheet has to suit --header-row."""
    likeliest, *others = grids
    yield from blocks(likeliest, hints)
    for grid in others:
        with suppress(InputError):
            yield from blocks(grid, hints)

    if hints.header_line is None and not hints.rows and _may_lie_sideways(likeliest):
        yield from blocks(likeliest.transposed(), hints)


def _may_lie_sideways(grid: Grid) -> bool:
    """Whether headers run down the side. Textbooks also give each activity a column."""
    if len(grid.rows) > MOST_SIDEWAYS_ROWS:
        return False
    first_cells = [next(filter(None, row), "") for row in grid.rows]
    return ACTIVITIES.known([cell for cell in first_cells if len(cell) > LONGEST_INITIALS]) > 1


def _verdict(evidence: Evidence) -> Verdict:
    unnamed_dates = evidence.unnamed_dates()
    dates = _saved_dates(evidence, unnamed_dates)
    halves = product(logics(evidence), timings(evidence, dates))
    paired = (TableReading(evidence, logic, timing) for logic, timing in halves)
    readings = [reading for reading in paired if reading.is_possible]
    readings.sort(key=lambda reading: -reading.score)

    distinct: dict[Hashable, TableReading] = {}
    for reading in readings:
        if reading.score >= readings[0].score - points.CLOSE:
            for whole in completed(reading, unnamed_dates):
                distinct.setdefault(whole.outcome, whole)
    return Verdict(evidence, list(distinct.values()))


def _saved_dates(evidence: Evidence, unnamed: dict[str, Column]) -> dict[str, Column]:
    """The starts and finishes that may give or check the durations; none unless there are both."""
    named = evidence.named
    dates = dict(unnamed) or {name: column for name, column in named.items() if name in DATES}
    if "baseline_finish" in named and "duration" not in named:
        dates.setdefault("finish", named["baseline_finish"])
    if len(dates) == len(DATES) and evidence.profile(dates["start"]).fits("start"):
        return dates
    return {}
