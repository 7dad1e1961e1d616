"""The ids that go with a list of links whose header is known."""

from cpmopt.readers.tables.inference import points
from cpmopt.readers.tables.inference.candidates import Logic
from cpmopt.readers.tables.inference.evidence import Evidence
from cpmopt.readers.tables.inference.links.ids import (
    by_row_number,
    id_columns,
    id_points,
    is_meant_as_ids,
)
from cpmopt.readers.tables.inference.links.runs import Run, columns_naming, in_runs
from cpmopt.readers.tables.inference.links.tracing import FEW, Trace, trace
from cpmopt.readers.tables.inference.lists import joined
from cpmopt.readers.tables.profile import SAMPLE_ROWS
from cpmopt.readers.tables.table import Column
from cpmopt.readers.tables.vocabulary import LISTS


def named_lists(evidence: Evidence) -> dict[str, Column]:
    """The predecessors and successors that the headers name."""
    lists = evidence.named_among(*LISTS)
    if "predecessors" in lists and "successors" in evidence.naming.local:
        del lists["successors"]  # they say the same again
    return lists


def with_named_lists(evidence: Evidence, lists: dict[str, Column]) -> list[Logic]:
    """A way for each id column that the first of the lists refers to."""
    if not lists:
        return []

    name = next(iter(lists))
    found = []
    for links in evidence.claimants(name):
        for traced in _best_traces(evidence, links, name):
            score = points.NAMED + id_points(evidence, traced.ids)
            if traced.has_loop:
                score += points.LOOP
            run = _with_further_cells(evidence, links, traced.ids, name)
            columns = {"id": traced.ids, **lists, name: joined(run)}
            found.append(Logic(columns, score, traced.as_links(name), run[1:]))
    return found


def _with_further_cells(evidence: Evidence, links: Column, ids: Column, name: str) -> Run:
    """A list's run. One that is chosen by position goes on in the cells that more links fill."""
    if not evidence.chosen.get(name, "").startswith("#"):
        return [links]
    further = columns_naming(evidence, ids, evidence.open_to(*LISTS))
    runs = in_runs(evidence, [links, *further])
    return next((run for run in runs if run[0] is links), [links])


def _best_traces(evidence: Evidence, links: Column, name: str) -> list[Trace]:
    """A column of links under each of the id columns that it fits best."""
    own = evidence.own_ids
    if own and not own.is_made_up:
        traced = _trace_own(evidence, links, own)
        if traced.fits or evidence.chosen.get("id"):
            return [traced]

    columns = [ids for ids in id_columns(evidence) if not ids.is_made_up]
    traces = [trace(links, ids, evidence.resolver(ids)) for ids in columns]
    return _fittest(evidence, traces, links, name)


def _trace_own(evidence: Evidence, links: Column, own: Column) -> Trace:
    """The links under the ids that the headers name."""
    # The first rows mostly name each other, which spares an index of a million ids.
    first_ids = own.only(range(min(len(own.cells), SAMPLE_ROWS)))
    traced = trace(links, own, evidence.resolver(first_ids))
    if traced.misses:
        return trace(links, own, evidence.resolver(own))
    return traced


def _fittest(evidence: Evidence, traces: list[Trace], links: Column, name: str) -> list[Trace]:
    """The traces that fit, and that by row number if it does; or else the least faulty one."""
    fitting = [traced for traced in traces if traced.fits]
    faulty = [traced for traced in traces if _fits_in_part(evidence, traced)]

    # A slip in a list must be reported, and not explained away by counting rows.
    has_ids = any(is_meant_as_ids(evidence, traced.ids) for traced in fitting or faulty)
    if not has_ids and (numbered := by_row_number(evidence, links, name)):
        fitting.append(numbered)
    return fitting or sorted(faulty, key=lambda traced: -traced.resolved)[:1]


def _fits_in_part(evidence: Evidence, traced: Trace) -> bool:
    return traced.resolved >= FEW or (bool(traced.pairs) and traced.ids is evidence.own_ids)
