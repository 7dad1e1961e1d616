"""The activity table of a file: found, tidied, and with its ids."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cpmopt.readers.diagnostics import Diagnostics
from cpmopt.readers.files.grid import Grid
from cpmopt.readers.limits import MOST_ACTIVITIES, SPARE_ROWS
from cpmopt.readers.tables.activities.headings import with_implied_outline
from cpmopt.readers.tables.activities.implied_columns import with_implied_columns, with_unit_column
from cpmopt.readers.tables.activities.meanings import with_meanings_settled
from cpmopt.readers.tables.activities.notes import without_notes
from cpmopt.readers.tables.activities.repeated_ids import with_repeats_merged
from cpmopt.readers.tables.activities.saved_plan import read_saved_plan
from cpmopt.readers.tables.activities.trailer import without_trailer
from cpmopt.readers.tables.inference.question import question
from cpmopt.readers.tables.inference.readings import WEIGHED, weigh
from cpmopt.readers.tables.naming import as_table, conflicts, lacking, report_columns
from cpmopt.readers.tables.table import Table
from cpmopt.readers.tables.vocabulary import ACTIVITIES, LINKING
from cpmopt.readers.values.numbers import is_total
from cpmopt.support.errors import InputError, refuse

_ARROW_ID = re.compile(r"\(?(\d+) ?(?:-+>?|[–→,]) ?(\d+)\)?")


def read_activities(grids: Sequence[Grid], diagnostics: Diagnostics) -> Table:
    """`grids` are the sheets that may hold it, the likeliest first."""
    for grid in grids:
        _check_size(grid)
    table = read_saved_plan(grids[0], diagnostics)
    inferred: Sequence[str] = ()
    if table is None:
        table, inferred = _found(grids, diagnostics)
    table = with_meanings_settled(table, diagnostics)
    if not table.saved:
        table = with_unit_column(table, diagnostics)
    report_columns(table, diagnostics, inferred)
    table = _with_ids(table, diagnostics)

    if not table.saved:
        for step in (
            without_trailer,
            with_implied_columns,
            without_notes,
            with_repeats_merged,
            with_implied_outline,
        ):
            table = step(table, diagnostics)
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


def _found(grids: Sequence[Grid], diagnostics: Diagnostics) -> tuple[Table, list[str]]:
    """The table under its one plausible reading, and the fields that were found by their values."""
    verdict = weigh(grids, diagnostics.hints)
    evidence, block = verdict.evidence, verdict.evidence.block
    if not verdict.readings:
        unfit = [f"{block.grid.label}: one column cannot give two fields. Check --column."]
        named = {name: each for name, each in evidence.named.items() if name != "finish"}
        raise InputError(*lacking(block, named, ACTIVITIES) or unfit)
    if len(verdict.readings) > 1 or verdict.is_guess:
        raise question(verdict, diagnostics.hints, names_sheet=len(grids) > 1)
    refuse(conflicts(block, evidence.naming, ACTIVITIES, besides=WEIGHED))

    (taken,) = verdict.readings
    absorbed = [*evidence.absorbed, *taken.logic.absorbed]
    for notice in (*evidence.naming.notices, *block.notices):
        diagnostics.notice(notice)
    diagnostics.problems += [*evidence.problems, *block.overflow(besides=absorbed)]
    return as_table(block, taken.columns, absorbed), taken.inferred


def _with_ids(table: Table, diagnostics: Diagnostics) -> Table:
    """Give arrows their ids, and ids such as 1-2 their arrows."""
    if "id" not in table:
        stand_in = next((name for name in ("wbs", "name", "from", "to") if name in table), "id")
        names = table.cells(stand_in)
        is_arrows = "from" in table and "to" in table
        if is_arrows and (stand_in == "from" or not all(names) or len(set(names)) < len(names)):
            arrows = zip(table.cells("from"), table.cells("to"), strict=True)
            names = [a if is_total(a) else a and b and f"{a}-{b}" for a, b in arrows]
        return table.with_columns({"id": replace(table.columns[stand_in], cells=names)})

    ids = table.columns["id"]
    if table.columns.keys() & LINKING or not len(table):
        return table
    events = [_ARROW_ID.fullmatch(cell) for cell in ids.cells if cell and not is_total(cell)]
    if not events or not all(events):
        return table
    diagnostics.notice("Ids such as 1-2 were read as the events of an arrow diagram.")
    found = list(map(_ARROW_ID.fullmatch, ids.cells))
    ends = {
        name: replace(ids, cells=[each[group] if each else "" for each in found])
        for group, name in enumerate(("from", "to"), 1)
    }
    return table.with_columns(ends)
