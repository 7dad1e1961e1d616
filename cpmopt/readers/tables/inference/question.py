"""What is asked where a table can be read in several ways. One further run is then enough."""

from collections.abc import Iterator, Sequence

from cpmopt.readers.diagnostics import Diagnostics, Hints
from cpmopt.readers.tables.inference.readings import TableReading
from cpmopt.readers.tables.inference.verdict import Verdict
from cpmopt.readers.tables.naming import as_table, column_option, conflicts, position_option
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.values import Values
from cpmopt.readers.tables.vocabulary import ACTIVITIES, LINKING
from cpmopt.support.errors import InputError, Verbatim
from cpmopt.support.wording import option

MOST_READINGS = 12  # that are offered; nobody would read through more


def question(verdict: Verdict, hints: Hints, *, names_sheet: bool) -> InputError:
    """The options for each reading, ready to paste."""
    block = verdict.evidence.block
    readings = verdict.readings[:MOST_READINGS]
    head = f"{block.grid.label} can be read in {len(readings)} ways. Add the right one's options:"
    if len(readings) == 1:
        head = f"{block.grid.label} has no header for durations. If this reading is right, add:"

    common = []
    if names_sheet and hints.sheet is None:
        common.append(option("--sheet", block.grid.sheet or ""))
    if not block.header.names and hints.header_line is None:
        common.append("--header-row 0")

    lines = [
        Verbatim(" ".join([*common, *_column_options(reading, readings, hints)]))
        for reading in readings
    ]
    others = conflicts(block, verdict.evidence.naming, ACTIVITIES, besides=readings[0].decided)
    return InputError(head, *lines, *others, *_open_notations(readings, hints))


def _column_options(
    reading: TableReading, readings: Sequence[TableReading], hints: Hints
) -> Iterator[str]:
    """The options that give this reading's columns, and that rule out those of the others."""
    for name, column in _columns_to_give(reading, readings).items():
        if column and name in LINKING and reading.logic.absorbed:
            yield position_option(name, column)  # only so does a list go on in further columns
        elif name not in hints.columns:
            yield column_option(reading.evidence.block, name, column)


def _columns_to_give(
    reading: TableReading, readings: Sequence[TableReading]
) -> dict[str, Column | None]:
    """A reading's columns, and None for each field that only the other readings have."""
    columns: dict[str, Column | None] = dict(reading.decided)
    if not columns.keys() & LINKING and any(each.logic.has_links for each in readings):
        columns["predecessors"] = None
    for name in ("duration", "lag"):
        if any(name in each.decided for each in readings):
            columns.setdefault(name, None)
    return columns


def _open_notations(readings: Sequence[TableReading], hints: Hints) -> list[str]:
    """The questions about dates and decimals that the next run would otherwise ask."""
    trial = Diagnostics(hints)
    for reading in readings:
        values = Values(as_table(reading.evidence.block, reading.columns), trial)
        values.check_notation()

    # Each question is asked once, about the first cell that raised it.
    questions = {}
    for fault in reversed(trial.doubts):
        _, complaint = fault.kind
        questions[complaint] = str(fault)
    return list(questions.values())
