"""The columns whose cells name some ids, in runs that each make one list of links."""

from collections.abc import Sequence

from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.inference.links.tracing import FEW, Trace, trace
from cpmopt.readers.tables.profile import MOSTLY
from cpmopt.readers.tables.table import Column
from cpmopt.readers.values.numbers import is_nothing

Run = list[Column]  # first links, second links and so on


def columns_naming(evidence: Evidence, ids: Column, columns: Sequence[Column]) -> list[Column]:
    """Those of the columns that hold links to these ids."""
    resolver = evidence.resolver(ids)
    return [each for each in columns if _holds_links(evidence, each, trace(each, ids, resolver))]


def _holds_links(evidence: Evidence, column: Column, traced: Trace) -> bool:
    """Whether the cells are links. Slips or a loop are allowed where much else says so."""
    if not traced.pairs:
        return False
    if traced.resolved == 1 and not traced.has_loop:
        return True
    if evidence.suggested_lists(column):
        return traced.resolved >= FEW

    profile = evidence.profile(column)
    has_varied_codes = profile.is_varied and profile.whole_numbers is None and traced.hits > 1
    names_itself = sum(row == other for row, other in traced.pairs) > 1
    return traced.resolved >= MOSTLY and (traced.has_lists or has_varied_codes) and not names_itself


def in_runs(evidence: Evidence, columns: Sequence[Column]) -> list[Run]:
    """Columns in runs, each filled only where the one before it is."""
    runs: list[Run] = []
    for column in sorted(columns, key=lambda each: -len(_filled_rows(each))):
        for run in runs:
            if _continues(evidence, run, column):
                run.append(column)
                break
        else:
            runs.append([column])
    return runs


def _continues(evidence: Evidence, run: Run, column: Column) -> bool:
    """Whether a column has further links for some of the rows of a run."""
    first = run[0]
    rows = _filled_rows(column)
    is_new = all(column.cells[row] != first.cells[row] for row in rows)
    is_within = rows <= _filled_rows(run[-1]) and rows < _filled_rows(first)
    return is_new and is_within and _may_be_part(evidence, column) and _may_be_part(evidence, first)


def _filled_rows(column: Column) -> set[int]:
    return {row for row, cell in enumerate(column.cells) if not is_nothing(cell)}


def _may_be_part(evidence: Evidence, column: Column) -> bool:
    """Whether a column may be one of a run. One with lists is whole by itself."""
    if any("," in cell or ";" in cell for cell in column.cells):
        return False
    may_be_durations = evidence.block.has_header(column) and all(map(str.isdigit, column.cells))
    return not may_be_durations
