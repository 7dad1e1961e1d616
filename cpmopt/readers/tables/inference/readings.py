"""Whole readings of a table, and the choice among them.

A clear winner is taken. Readings that are close and give different schedules are put to the user.
"""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from cpmopt.readers.diagnostics import Hints
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.tables.activities.saved_dates import duration_fit
from cpmopt.readers.tables.headers import heading
from cpmopt.readers.tables.inference import logic, timing
from cpmopt.readers.tables.inference.evidence import LISTS, Evidence
from cpmopt.readers.tables.inference.extent import blocks
from cpmopt.readers.tables.inference.logic import Logic
from cpmopt.readers.tables.inference.timing import Timing
from cpmopt.readers.tables.layout import Block
from cpmopt.readers.tables.naming import empty
from cpmopt.readers.tables.profile import MOSTLY, NEARLY_ALL, length_of
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import ACTIVITIES, ESTIMATES, LINKING
from cpmopt.readers.values.dates import may_be_date
from cpmopt.readers.values.links import is_no_link, parse_type
from cpmopt.readers.values.weeks import parse_week
from cpmopt.support.errors import InputError

CLOSE = 1.5  # points
WEIGHED = ("id", *LINKING, "duration", *ESTIMATES)  # the fields that a reading decides


@dataclass(frozen=True)
class TableReading:
    """A meaning for each column of a block."""

    evidence: Evidence
    logic: Logic
    timing: Timing
    more: dict[str, Column]  # other fields that were found by their values

    @property
    def score(self) -> float:
        return self.logic.score + self.timing.score

    @property
    def outcome(self) -> Hashable:
        """What two readings have in common if they give the same schedule."""
        lag = self.more.get("lag")
        return self.logic.links, self.timing.values, lag and lag.position

    @property
    def decided(self) -> dict[str, Column]:
        return {**self.more, **self.logic.columns, **self.timing.columns}

    @cached_property
    def columns(self) -> dict[str, Column]:
        """Every field's column: those decided here, and those that the headers name."""
        named, decided = self.evidence.named, self.decided
        taken = {column.position for column in decided.values()}
        start = named.get("start")
        if (
            start
            and "start" not in self.evidence.chosen
            and not any(map(may_be_date, set(start.cells)))
        ):
            named = {name: column for name, column in named.items() if name != "start"}
        if self._has_due_dates:
            named = {name: column for name, column in named.items() if name != "finish"}
        columns = {
            name: column
            for name, column in named.items()
            if name not in WEIGHED
            and (
                column.position not in taken
                or name in ("name", "wbs")
                or name in self.evidence.chosen
            )
        }
        # Labels that the links do not name are still worth showing.
        if "id" in named and named["id"].position not in taken:
            columns.setdefault("name", named["id"])
        return columns | decided

    @property
    def _has_due_dates(self) -> bool:
        """A due date is a finish only if it goes with the durations."""
        named, duration = self.evidence.named, self.timing.columns.get("duration")
        if (
            "finish" not in self.evidence.naming.local
            or duration is None
            or not any(duration.cells)
        ):
            return False
        is_due = bool({"due", "fallig"}.intersection(heading(named["finish"].header).words))
        return (
            is_due
            and duration_fit(duration, named.get("start", duration), named["finish"]) < MOSTLY
        )

    @property
    def inferred(self) -> list[str]:
        """The fields whose headers did not say what they hold."""
        named = self.evidence.named
        stated = {name: column.position for name, column in named.items()}
        if own := self.evidence.own_ids:
            stated["id"] = own.position
        return [name for name, each in self.decided.items() if stated.get(name) != each.position]


@dataclass(frozen=True)
class Verdict:
    """The readings of one block that are close to the best, each with another outcome."""

    evidence: Evidence
    readings: Sequence[TableReading]

    @property
    def rank(self) -> tuple[bool, bool, bool]:
        """Of two blocks, the later one is taken only if it is of a better kind."""
        if not self.readings:
            return False, False, False
        best = self.readings[0]
        return (
            True,
            best.logic.has_links and best.logic.score > 0,
            best.timing.score >= timing.NAMED,
        )

    @property
    def is_beyond_doubt(self) -> bool:
        return all(self.rank)

    @property
    def is_guess(self) -> bool:
        """Whether the durations are doubtful, or all that speaks for a table of activities."""
        best = self.readings[0]
        needed = timing.DOUBTFUL + 1 if best.logic.has_links else timing.SUPPORTED
        has_no_support = best.timing.score < needed and not self._has_only_blanks_against(best)
        return has_no_support and bool({"duration", *ESTIMATES} & {*best.inferred})

    def _has_only_blanks_against(self, best: TableReading) -> bool:
        """Those are headings, or are reported as missing."""
        duration = best.timing.columns.get("duration")
        return best.logic.has_links and bool(
            duration and self.evidence.profile(duration).fullness < 1
        )


def weigh(grids: Sequence[Grid], hints: Hints) -> Verdict:
    """The best block of some sheets, which are given in the order of their headers' promise."""
    verdicts: list[Verdict] = []
    refusals = []
    for block in _blocks(grids, hints):
        try:
            verdicts.append(_verdict(Evidence(block, hints)))
        except InputError as error:  # --column names a header that this block lacks
            refusals.append(error)
            continue
        if verdicts[-1].is_beyond_doubt:
            break
    if not verdicts:
        raise refusals[0] if refusals else empty(grids[0], hints)
    return max(verdicts, key=lambda verdict: verdict.rank)


def _blocks(grids: Sequence[Grid], hints: Hints) -> Iterator[Block]:
    for grid in grids:
        with suppress(*[InputError] * (grid is not grids[0])):
            yield from blocks(grid, hints)
    # Textbooks also set out a table with a column for each activity.
    grid = grids[0]
    if hints.header_line is None and not hints.rows and len(grid.rows) < 20:
        first_cells = [next(filter(None, row), "") for row in grid.rows]
        if ACTIVITIES.known([cell for cell in first_cells if len(cell) > 2]) > 1:
            yield from blocks(grid.transposed(), hints)


def _verdict(evidence: Evidence) -> Verdict:
    found_dates = evidence.unnamed_dates()
    dates = found_dates or {n: c for n, c in evidence.named.items() if n in ("start", "finish")}
    if (
        "baseline_finish" in evidence.named
        and "start" in dates
        and "duration" not in evidence.named
    ):
        dates.setdefault("finish", evidence.named["baseline_finish"])
    if len(dates) < 2 or not evidence.profile(dates["start"]).fits("start"):
        dates = {}

    readings = [
        TableReading(evidence, each_logic, each_timing, {})
        for each_logic, each_timing in product(
            logic.logics(evidence), timing.timings(evidence, dates)
        )
        if _are_apart(each_logic, each_timing)
    ]
    readings.sort(key=lambda reading: -reading.score)
    distinct: dict[Hashable, TableReading] = {}
    for reading in readings:
        if reading.score >= readings[0].score - CLOSE:
            for whole in _completed(reading, found_dates):
                distinct.setdefault(whole.outcome, whole)
    return Verdict(evidence, list(distinct.values()))


def _are_apart(logic: Logic, timing: Timing) -> bool:
    taken = {column.position for column in (*logic.columns.values(), *logic.absorbed)}
    return all(column.position not in taken for column in timing.columns.values())


def _completed(reading: TableReading, dates: dict[str, Column]) -> Iterator[TableReading]:
    """The reading with the lesser fields that its other columns plainly hold."""
    evidence = reading.evidence
    duration = reading.timing.columns.get("duration")
    more = dict(dates)
    if dates and duration and evidence.is_understood:
        agree = duration_fit(duration, dates["start"], dates["finish"]) >= MOSTLY
        more = more if agree else {}
    used = (*reading.decided.values(), *reading.logic.absorbed, *more.values())
    taken = {column.position for column in used}
    spare = evidence.open_to("name", "link_type", "lag", "calendar", *LISTS)
    links = next((reading.logic.columns[n] for n in LISTS if n in reading.logic.columns), None)
    lags = []
    for column in (each for each in spare if each.position not in taken):
        field = _lesser_field(evidence, column, links)
        if field is None or field in evidence.named or field in evidence.chosen:
            continue
        if field == "lag" and "lag" in heading(column.header).words:
            more.setdefault(field, column)
        elif field == "lag":
            is_open = not evidence.is_understood and not evidence.speaks_against(column, "lag")
            lags += [column] if is_open and "duration" in reading.inferred else []
        elif field == "link_type" or not evidence.is_understood:
            more.setdefault(field, column)
    yield replace(reading, more=more)
    for column in lags if len(lags) == 1 else ():  # several are workings, such as early starts
        yield replace(reading, more={**more, "lag": column})


def _lesser_field(evidence: Evidence, column: Column, links: Column | None) -> str | None:
    profile = evidence.profile(column)
    if links and profile.parses(parse_type) == 1:
        return "link_type"
    if (
        profile.share(lambda cell: "-" in cell)
        and profile.parses(lambda c: parse_week(c, ((0, 1),))) == 1
    ):
        return "calendar"
    if links and profile.fits("lag"):
        # A lag stands only beside a link.
        amounts = (length_of(cell.lstrip("+-")) for cell in profile.sample)
        beside = [
            not is_no_link(cell) for cell, each in zip(links.cells, amounts, strict=False) if each
        ]
        return "lag" if beside and all(beside) else None
    is_text = profile.share(lambda cell: sum(map(str.isalpha, cell)) > 1) >= NEARLY_ALL
    is_full = profile.fullness >= NEARLY_ALL and profile.distinctness >= NEARLY_ALL
    return "name" if is_text and is_full and profile.dates + profile.times < 0.5 else None
