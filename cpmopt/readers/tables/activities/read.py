"""The activity table of a file: found, tidied, and with its ids."""

from collections.abc import Sequence
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_ACTIVITIES, SPARE_ROWS
from cpmopt.readers.tables.activities.ids import with_ids
from cpmopt.readers.tables.activities.implied_columns import with_implied_columns
from cpmopt.readers.tables.activities.meanings import with_meanings_settled
from cpmopt.readers.tables.activities.notes import without_notes
from cpmopt.readers.tables.activities.outline.implied import with_implied_outline
from cpmopt.readers.tables.activities.range_columns import with_range_columns
from cpmopt.readers.tables.activities.repeated_ids import with_repeats_merged
from cpmopt.readers.tables.activities.saved_plan import read_saved_plan
from cpmopt.readers.tables.activities.trailer import without_trailer
from cpmopt.readers.tables.activities.units import with_unit_column
from cpmopt.readers.tables.inference.question import question
from cpmopt.readers.tables.inference.readings import WEIGHED, TableReading
from cpmopt.readers.tables.inference.verdict import weigh
from cpmopt.readers.tables.naming import as_table, conflicts, lacking, report_columns
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES, OPTION_NEEDS
from cpmopt.support.errors import InputError, refuse

# What is done, in this order, to a table that cpmopt did not save itself.
_TIDYING = (
    with_ids,
    without_trailer,
    with_implied_columns,
    without_notes,
    with_repeats_merged,
    with_implied_outline,
)


def read_activities(grids: Sequence[Grid], diagnostics: Diagnostics) -> Table:
    """The activity table, from the sheets that may hold it, which are given the likeliest first."""
    for grid in grids:
        _check_size(grid)

    saved = read_saved_plan(grids[0], diagnostics)
    table = _inferred(grids, diagnostics) if saved is None else _as_saved(saved, diagnostics)
    if not len(table):
        diagnostics.problems.append(
            f"{table.grid.label} has no activities. Add rows below the header."
        )
        diagnostics.stop_at_problems()
    return table


def _check_size(grid: Grid) -> None:
    if len(grid.rows) > MOST_ACTIVITIES and sum(map(any, grid.rows)) > MOST_ACTIVITIES + SPARE_ROWS:
        raise InputError(
            f"{grid.label} has more than {MOST_ACTIVITIES:,} activities. Split the project."
        )


def _as_saved(table: Table, diagnostics: Diagnostics) -> Table:
    table = with_meanings_settled(_without_numbered_lists(table), diagnostics)
    table = with_range_columns(table, diagnostics.hints.columns)
    report_columns(table, diagnostics)
    return with_ids(table, diagnostics)


def _inferred(grids: Sequence[Grid], diagnostics: Diagnostics) -> Table:
    """The table under its one plausible reading, tidied."""
    reading = _sole_reading(grids, diagnostics)
    table = _as_read(reading, diagnostics)
    table = with_meanings_settled(_without_numbered_lists(table), diagnostics)
    table = with_range_columns(table, diagnostics.hints.columns)
    table = with_unit_column(table, diagnostics)
    report_columns(table, diagnostics, reading.inferred)

    for step in _TIDYING:
        table = step(table, diagnostics)
    return table


def _without_numbered_lists(table: Table) -> Table:
    """Where there are no options, "Crew 1" and "Resource 2" are the user's own columns."""
    if any(name.startswith("duration_") for name in table.columns):
        return table
    own = {
        name: column
        for name, column in table.columns.items()
        if name in OPTION_NEEDS and (table.saved or column.header != name)
    }
    if not own:
        return table
    columns = {name: column for name, column in table.columns.items() if name not in own}
    return replace(table, columns=columns, extras=[*table.extras, *own.values()])


def _sole_reading(grids: Sequence[Grid], diagnostics: Diagnostics) -> TableReading:
    """The one plausible reading. Where there is none, or several, the error says what to give."""
    verdict = weigh(grids, diagnostics.hints)
    evidence = verdict.evidence
    block = evidence.block
    if not verdict.readings:
        named = {name: column for name, column in evidence.named.items() if name != "finish"}
        refuse(lacking(block, named, ACTIVITIES))
        raise InputError(f"{block.grid.label}: one column cannot give two fields. Check --column.")

    if len(verdict.readings) > 1 or verdict.is_guess:
        raise question(verdict, diagnostics.hints, names_sheet=len(grids) > 1)
    refuse(conflicts(block, evidence.naming, ACTIVITIES, besides=WEIGHED))
    return verdict.readings[0]


def _as_read(reading: TableReading, diagnostics: Diagnostics) -> Table:
    """A reading's table. What was noted on the way to it is passed on."""
    evidence = reading.evidence
    absorbed = [*evidence.absorbed, *reading.logic.absorbed]
    for notice in evidence.naming.notices:
        diagnostics.notice(notice)
    diagnostics.problems += evidence.problems
    evidence.block.report(diagnostics, absorbed)
    return as_table(evidence.block, reading.columns, absorbed)
